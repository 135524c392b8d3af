"""A study's methods side by side."""

from collections.abc import Callable
from typing import Any

from ..reporting.tables import Table
from .rows import Row
from .statistics import Estimate, Summary


def summary_table(results: list[Row], summaries: dict[str, Summary], objective: str, shops: int) -> Table:
    objective = objective.replace("_", " ")
    statuses = {row.instance: row.reference_status for row in results if row.reference_status}
    proven = list(statuses.values()).count("optimal")
    baseline = next((summary.baseline for summary in summaries.values()), "")

    columns: dict[str, Callable[[Summary], Any]] = {f"mean {objective}": lambda s: round(s.objective.value, 1)}
    note = f"Compared with {baseline}. Low to high is the 95% bootstrap interval."
    if statuses:
        columns |= _with_interval("gap %", lambda s: s.gap)
        if 0 < proven < len(statuses):
            columns["to optimal"] = lambda s: _rounded(s.gap_to_optimal)
            columns["to best known"] = lambda s: _rounded(s.gap_to_best_known)
        note = f"References: {proven} proven optimal, {len(statuses) - proven} best known. {note}"
    else:
        columns |= _with_interval("change %", lambda s: s.change)
        note = f"The change is in the mean, on the same luck. {note}"
    columns |= {"wins": lambda s: s.wins, "ties": lambda s: s.ties, "losses": lambda s: s.losses}
    columns["ms"] = lambda s: round(1000 * s.seconds, 1)
    if len({summary.runs for summary in summaries.values()}) > 1:
        columns["runs"] = lambda s: s.runs
    rows = [[name, *(cell(summary) for cell in columns.values())] for name, summary in summaries.items()]
    return Table("summary", f"Methods on {shops} shop{'s' * (shops != 1)}", ["method", *columns], rows, note)


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2)


def _with_interval(heading: str, pick: Callable[[Summary], Estimate | None]) -> dict[str, Callable[[Summary], Any]]:
    def cell(position: int) -> Callable[[Summary], float | None]:
        return lambda summary: _rounded((pick(summary) or (None,) * 3)[position])

    return {name: cell(position) for position, name in enumerate((heading, "low", "high"))}
