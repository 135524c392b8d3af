"""A study's methods side by side."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from jsagv_env.problem.errors import counted, listed

from ..reporting.tables import Table
from .inference import Estimate
from .paper_table import paper_table
from .rows import Row
from .statistics import Summary, comparable, failures

_LABELS = {
    "low": "95% from",
    "high": "95% to",
    "to optimal": "gap % where proven",
    "to best known": "gap % elsewhere",
    "ms": "time (ms)",
    "sd": "SD",
}
_DIFFERENCE = "difference", "difference_low", "difference_high"
HEADINGS = (*_LABELS, *_DIFFERENCE, "gap %", "change %", "wins", "ties", "losses", "trainings", "p", "chosen")
Columns = dict[str, Callable[[Summary], Any]]


def summary_table(
    results: list[Row], summaries: dict[str, Summary], objective: str, shops: int, chosen: Mapping[str, str]
) -> Table:
    """``chosen`` has the rule that best-fixed stands for, by the name that it has in the study."""
    objective = objective.replace("_", " ")
    kept = next(iter(comparable(results).values()), [])
    statuses = {row.instance: row.reference_status for row in kept if row.reference_status}
    proven = list(statuses.values()).count("optimal")
    baseline = next((summary.baseline for summary in summaries.values()), "")

    columns: Columns = {f"mean {objective}": lambda s: round(s.objective.value, 1)}
    note = f"The next two columns give its 95% interval. Wins, ties, losses and p count against {baseline}."
    if statuses:
        columns |= _with_interval(("gap %", "low", "high"), lambda s: s.gap)
        if 0 < proven < len(statuses):
            columns["to optimal"] = lambda s: _rounded(s.gap_to_optimal)
            columns["to best known"] = lambda s: _rounded(s.gap_to_best_known)
        kinds = f"{proven} proven optimal, {len(statuses) - proven} best known"
        note = f"The gap is how far a makespan lies above the reference ({kinds}). {note}"
    else:
        columns |= _with_interval(("change %", "low", "high"), lambda s: s.change)
        note = f"The change is that of the mean against {baseline}, with the same luck. {note}"
    columns |= {"wins": lambda s: s.wins, "ties": lambda s: s.ties, "losses": lambda s: s.losses}
    columns["ms"] = lambda s: round(1000 * s.seconds, 1)
    columns |= {"trainings": lambda s: s.trainings, "sd": lambda s: _rounded(s.sd)}
    columns |= _with_interval(_DIFFERENCE, lambda s: s.difference)
    columns["p"] = lambda s: s.p and round(s.p, 4)
    only_in_csv = [*_DIFFERENCE, "chosen"]
    if any(summary.trainings > 1 for summary in summaries.values()):
        note += f" SD is that of the trainings' mean {'gaps' if statuses else objective}."
        note += " The interval and p allow for it."
    else:
        only_in_csv += ["trainings", "sd"]
    for measure in next((summary.measures for summary in summaries.values()), {}):
        columns[measure] = _mean_of(measure)
    if any(summary.finished_by_rule for summary in summaries.values()):
        columns["finished by a rule"] = lambda s: s.finished_by_rule
        rules = listed(sorted({row.finished_by for row in results if row.finished_by}))
        note += f" Where a method ran out of time, {rules} made the last moves."
    header = ["method", *columns]
    rows = [[name, *(cell(summary) for cell in columns.values())] for name, summary in summaries.items()]
    failed = failures(results)
    rows += [[name, *[None] * len(columns)] for name in sorted(failed) if name not in summaries]
    if chosen:
        header, rows = [*header, "chosen"], [[*row, chosen.get(row[0])] for row in rows]
    if failed:
        header, rows = [*header, "failed shops"], [[*row, failed[row[0]]] for row in rows]
    compared = next((summary.shops for summary in summaries.values()), 0)
    title = f"Methods on {counted(shops, 'shop')}"
    if compared < shops:
        title = f"Methods on {compared} of {shops} shops"
        note += " The figures are from the shops on which all these methods succeeded."
    names = {name: f"{name} ({rule}, chosen in hindsight)" for name, rule in chosen.items()}
    tex = paper_table(summaries, objective, chosen, title, failed) if summaries else ""
    return Table("summary", title, header, rows, note, labels=_LABELS, names=names, only_in_csv=only_in_csv, tex=tex)


def _mean_of(measure: str) -> Callable[[Summary], float]:
    """To five digits or one decimal, since its unit is unknown."""
    return lambda s: round(value, 1) if abs(value := s.measures[measure].value) > 1e4 else float(f"{value:.5g}")


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2)


def _with_interval(headings: Sequence[str], pick: Callable[[Summary], Estimate | None]) -> Columns:
    def cell(position: int) -> Callable[[Summary], float | None]:
        return lambda summary: _rounded((pick(summary) or (None,) * 3)[position])

    return {name: cell(position) for position, name in enumerate(headings)}
