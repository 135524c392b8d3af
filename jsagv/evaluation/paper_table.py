"""A study's summary in LaTeX, ready for a paper."""

import math
from collections.abc import Mapping, Sequence

from ..reporting.tables import escaped, tabular
from .statistics import Summary

_LEVELS = 0.05, 0.01, 0.001


def paper_table(
    summaries: Mapping[str, Summary], objective: str, chosen: Mapping[str, str], title: str, failed: Mapping[str, int]
) -> str:
    all_ = list(summaries.values())
    baseline, has_gaps = all_[0].baseline, all(summary.gap for summary in all_)
    means = [(summary.gap or summary.objective).value for summary in all_]
    decimals = 1 if has_gaps else _decimals(means)
    columns = {"Method": [escaped(f"{name} ({chosen[name]})" if name in chosen else name) for name in summaries]}
    counts = {summary.trainings for summary in all_} - {1}
    if len(counts) > 1:
        columns["Runs"] = [str(summary.trainings) if summary.trainings > 1 else "" for summary in all_]
    cells = _mean_cells(means, [summary.sd for summary in all_], decimals, best=min(means))
    columns[r"Gap (\%)" if has_gaps else objective.capitalize()] = cells
    columns[r"Difference [95\% CI]"] = [_difference(summary, decimals) for summary in all_]
    columns["$p$"] = [_p(summary.p) for summary in all_]
    for measure in all_[0].measures:  # it is unknown whether less is better, so none is bold
        values = [summary.measures[measure].value for summary in all_]
        spreads = [summary.measure_sds[measure] for summary in all_]
        columns[escaped(measure) + "{}"] = _mean_cells(values, spreads, _decimals(values))

    notes = [escaped(f"{title}. The best is in bold. Differences are from {baseline}.")]
    notes.append(r"Paired permutation tests with Holm's correction: $^{*}p<0.05$, $^{**}p<0.01$, $^{***}p<0.001$.")
    if counts:
        runs = f"{min(counts)} training runs" if len(counts) == 1 else "the training runs"
        notes.append(rf"Mean $\pm$ standard deviation over {runs}.")
    notes += [escaped(f"{name} is the best built-in rule on these shops, chosen in hindsight.") for name in chosen]
    notes += [escaped(f"{name} failed on {count} of the shops.") for name, count in failed.items()]
    notes += [
        escaped(f"{name} ran out of time, and a rule finished {summary.finished_by_rule} of its runs.")
        for name, summary in summaries.items()
        if summary.finished_by_rule
    ]
    return tabular("l" + "r" * (len(columns) - 1), list(columns), list(zip(*columns.values(), strict=True)), notes)


def _decimals(values: Sequence[float]) -> int:
    """For four digits in the largest."""
    return max(0, 3 - math.floor(math.log10(max(map(abs, values)) or 1.0)))


def _mean_cells(
    means: Sequence[float], spreads: Sequence[float | None], decimals: int, best: float | None = None
) -> list[str]:
    cells = []
    for mean, spread in zip(means, spreads, strict=True):
        text = f"{mean:z.{decimals}f}".replace("-", "$-$")
        if best is not None and round(mean, decimals) == round(best, decimals):
            text = rf"\textbf{{{text}}}"
        cells.append(text if spread is None else rf"{text} $\pm$ {spread:.{decimals}f}")
    return cells


def _difference(summary: Summary, decimals: int) -> str:
    if summary.difference is None:
        return "--"
    value, low, high = (f"{each:+z.{decimals}f}" for each in summary.difference)
    return rf"${value}$ $[{low}, {high}]$"


def _p(p: float | None) -> str:
    if p is None:
        return "--"
    marks = "*" * sum(p < level for level in _LEVELS)
    figure = "{<}0.001" if p < 0.001 else f"{p:.3f}"
    return rf"${figure}\makebox[1.4em][l]{{$^{{{marks}}}$}}$"
