"""A study's methods side by side."""

import os
from collections.abc import Callable
from typing import Any

from jsagv_env.problem.errors import counted, listed

from ..reporting.tables import Table
from .rows import Row
from .statistics import Estimate, Summary, comparable, failures

_LABELS = {
    "low": "95% from",
    "high": "95% to",
    "to optimal": "gap % where proven",
    "to best known": "gap % elsewhere",
    "ms": "time (ms)",
}


def summary_table(results: list[Row], summaries: dict[str, Summary], objective: str, shops: int) -> Table:
    objective = objective.replace("_", " ")
    kept = next(iter(comparable(results).values()), [])
    statuses = {row.instance: row.reference_status for row in kept if row.reference_status}
    proven = list(statuses.values()).count("optimal")
    baseline = next((summary.baseline for summary in summaries.values()), "")

    columns: dict[str, Callable[[Summary], Any]] = {f"mean {objective}": lambda s: round(s.objective.value, 1)}
    note = f"The next two columns give its 95% interval. Wins, ties and losses count against {baseline}."
    if statuses:
        columns |= _with_interval("gap %", lambda s: s.gap)
        if 0 < proven < len(statuses):
            columns["to optimal"] = lambda s: _rounded(s.gap_to_optimal)
            columns["to best known"] = lambda s: _rounded(s.gap_to_best_known)
        kinds = f"{proven} proven optimal, {len(statuses) - proven} best known"
        note = f"The gap is how far a makespan lies above the reference ({kinds}). {note}"
    else:
        columns |= _with_interval("change %", lambda s: s.change)
        note = f"The change is that of the mean against {baseline}, with the same luck. {note}"
    columns |= {"wins": lambda s: s.wins, "ties": lambda s: s.ties, "losses": lambda s: s.losses}
    columns["ms"] = lambda s: round(1000 * s.seconds, 1)
    if any(summary.finished_by_rule for summary in summaries.values()):
        columns["finished by a rule"] = lambda s: s.finished_by_rule
        rules = listed(sorted({row.finished_by for row in results if row.finished_by}))
        note += f" Where a method ran out of time, {rules} made the last moves."
    header = ["method", *columns]
    rows = [[name, *(cell(summary) for cell in columns.values())] for name, summary in summaries.items()]
    if failed := failures(results):
        rows += [[name, *[None] * len(columns)] for name in sorted(failed) if name not in summaries]
        header, rows = [*header, "failed shops"], [[*row, failed[row[0]]] for row in rows]
    compared = next((summary.shops for summary in summaries.values()), 0)
    title = f"Methods on {counted(shops, 'shop')}"
    if compared < shops:
        title = f"Methods on {compared} of {shops} shops"
        note += " The figures are from the shops on which all these methods succeeded."
    return Table("summary", title, header, rows, note, labels=_LABELS)


def verdict(summaries: dict[str, Summary], objective: str) -> list[str]:
    """The best method, each trained one and the baseline in sentences."""
    lines, baseline = [], next((summary.baseline for summary in summaries.values()), "")
    for place, (name, s) in enumerate(summaries.items()):
        if place and name != baseline and not os.path.isdir(name):
            continue
        figure = f"has a mean {objective.replace('_', ' ')} of {s.objective.value:,.1f}"
        figure = f"is {s.gap.value:.1f}% above the references on average" if s.gap else figure
        record = (
            f"; against {baseline} it wins {s.wins}, ties {s.ties} and loses {s.losses}" if name != baseline else ""
        )
        subject = name if place else f"The best method, {name},"
        lines.append(f"{subject} {figure}{record}.")
    return lines


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2)


def _with_interval(heading: str, pick: Callable[[Summary], Estimate | None]) -> dict[str, Callable[[Summary], Any]]:
    def cell(position: int) -> Callable[[Summary], float | None]:
        return lambda summary: _rounded((pick(summary) or (None,) * 3)[position])

    return {name: cell(position) for position, name in enumerate((heading, "low", "high"))}
