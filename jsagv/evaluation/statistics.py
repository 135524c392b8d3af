"""From a study's rows to the figures of each method."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from .inference import Estimate, holm, interval, p_value, relative_change
from .rows import Row

Means = dict[Hashable, list[float]]  # by shop or episode, the mean of each training


class Summary(NamedTuple):
    runs: int
    objective: Estimate  # the mean
    gap: Estimate | None  # the mean, in percent
    gap_to_optimal: float | None  # on the shops whose reference is proven
    gap_to_best_known: float | None  # on the others
    baseline: str
    change: Estimate | None  # of the mean objective against the baseline's, in percent
    wins: int
    ties: int
    losses: int
    seconds: float
    shops: int = 0  # those that all the figures above are taken from
    failed: int = 0  # the shops on which it failed
    finished_by_rule: int = 0  # its runs that ran out of time
    trainings: int = 1
    sd: float | None = None  # of the trainings' mean gaps, or without references of their mean objectives
    difference: Estimate | None = None  # of that mean, from the baseline's
    p: float | None = None  # for that difference, corrected for the number of methods
    measures: Mapping[str, Estimate] = MappingProxyType({})
    measure_sds: Mapping[str, float | None] = MappingProxyType({})


def failures(rows: list[Row]) -> Counter[str]:
    """By method, the number of shops on which it failed."""
    return Counter(method for method, _ in {(row.method, row.instance) for row in rows if row.error})


def comparable(rows: list[Row]) -> dict[str, list[Row]]:
    """By method, its rows on the shops where all methods succeeded. One that would leave no shop is left out."""
    failed, by_method = {(row.method, row.instance) for row in rows if row.error}, defaultdict(list)
    for row in rows:
        if (row.method, row.instance) not in failed:
            by_method[row.method].append(row)
    solved = {name: {row.instance for row in own} for name, own in by_method.items()}
    common = {row.instance for row in rows}
    for name in sorted(solved, key=lambda name: -len(solved[name])):
        common = common & solved[name] or common
    return {
        name: [row for row in own if row.instance in common]
        for name, own in by_method.items()
        if common <= solved[name]
    }


def summarise(
    all_rows: list[Row], objective: str, by_episode: bool, baselines: list[list[str]], measures: Sequence[str] = ()
) -> dict[str, Summary]:
    """The sample is the episodes, or else the shops, each with its mean over the seeds.

    The baseline is the best method of the first group in ``baselines`` that has any results, or else the first method.
    """
    by_method = comparable(all_rows)
    if not by_method:
        return {}
    values = {name: _means(rows, objective, by_episode) for name, rows in by_method.items()}
    gaps = {name: _means(rows, "gap", by_episode) for name, rows in by_method.items()}
    scores = gaps if all(gaps.values()) else values
    group = next(filter(None, ([name for name in names if name in values] for names in baselines)), [*values][:1])
    baseline, failed = min(group, key=lambda name: _sample(values[name]).mean()), failures(all_rows)

    summaries = {}
    for name, rows in by_method.items():
        paired, scored = _paired(values[name], values[baseline]), _paired(scores[name], scores[baseline])
        own, other = (sample.mean(axis=0) for sample in paired)
        ties, is_tested = np.isclose(own, other, rtol=1e-9, atol=0), name != baseline and scored[0].size > 0
        measured = {measure: _sample(_means(rows, measure, by_episode)) for measure in measures}
        change = interval(paired, relative_change) if other.any() else None
        summaries[name] = Summary(
            runs=len(rows),
            objective=interval([_sample(values[name])]),
            gap=interval([_sample(gaps[name])]) if gaps[name] else None,
            gap_to_optimal=_mean_gap(rows, "optimal"),
            gap_to_best_known=_mean_gap(rows, "feasible"),
            baseline=baseline,
            change=Estimate(0.0, 0.0, 0.0) if change and name == baseline else change,
            wins=int((own < other)[~ties].sum()),
            ties=int(ties.sum()),
            losses=int((own > other)[~ties].sum()),
            seconds=float(np.mean([row.seconds or 0.0 for row in rows])),
            shops=len({row.instance for row in rows}),
            failed=failed[name],
            finished_by_rule=sum(bool(row.finished_by) for row in rows),
            trainings=len(_sample(scores[name])),
            sd=_spread(_sample(scores[name])),
            difference=interval(scored, lambda means: means[0] - means[1]) if is_tested else None,
            p=p_value(*scored) if is_tested else None,
            measures={measure: interval([sample]) for measure, sample in measured.items()},
            measure_sds={measure: _spread(sample) for measure, sample in measured.items()},
        )
    tested = {name: summary.p for name, summary in summaries.items() if summary.p is not None}
    for name, p in zip(tested, holm([*tested.values()]), strict=True):
        summaries[name] = summaries[name]._replace(p=p)
    return dict(sorted(summaries.items(), key=lambda item: (item[1].gap or item[1].objective).value))


def _means(rows: list[Row], column: str, by_episode: bool) -> Means:
    """Of the shops or episodes that all trainings have finished."""
    groups = defaultdict[Hashable, dict[str | None, list[float]]](dict)
    for row in rows:
        if (value := row.value(column)) is not None:
            groups[(row.instance, row.seed) if by_episode else row.instance].setdefault(row.run, []).append(value)
    trainings = max(map(len, groups.values()), default=0)
    return {
        key: [sum(each) / len(each) for each in runs.values()] for key, runs in groups.items() if len(runs) == trainings
    }


def _sample(table: Means) -> np.ndarray:
    return np.array([*table.values()], float, ndmin=2).T


def _paired(own: Means, other: Means) -> list[np.ndarray]:
    common = [key for key in own if key in other]
    return [_sample({key: table[key] for key in common}) if common else np.zeros((1, 0)) for table in (own, other)]


def _spread(sample: np.ndarray) -> float | None:
    return float(sample.mean(axis=1).std(ddof=1)) if len(sample) > 1 else None


def _mean_gap(rows: list[Row], status: str) -> float | None:
    gaps = [row.gap for row in rows if row.reference_status == status and row.gap is not None]
    return sum(gaps) / len(gaps) if gaps else None
