"""Means, bootstrap confidence intervals, and paired comparisons."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from .rows import Row

_RESAMPLES = 2000


class Estimate(NamedTuple):
    """A value with its 95% interval."""

    value: float
    low: float
    high: float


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


def bootstrap(columns: np.ndarray, statistic: Callable[[np.ndarray], np.ndarray] = lambda means: means[0]) -> Estimate:
    """The percentile interval of a function of the columns' means. Rows are resampled whole, which keeps pairs."""
    rng, count = np.random.default_rng(0), len(columns)
    means = np.array([columns[rng.integers(count, size=count)].mean(axis=0) for _ in range(_RESAMPLES)])
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high = np.percentile(statistic(means.T), [2.5, 97.5])
        return Estimate(float(statistic(columns.mean(axis=0))), float(low), float(high))


def paired_change(pairs: np.ndarray) -> Estimate:
    """Of the first column's mean against the second's, in percent."""
    return bootstrap(pairs, lambda means: 100 * (means[0] / means[1] - 1))


def student(degrees: int) -> float:
    """The factor on a standard error that gives a 95% interval, from Student's t with so many degrees of freedom."""
    # With t = √degrees · tan(angle), the density of the angle is that of cos^(degrees − 1).
    angles = np.linspace(0, np.pi / 2, 20_001)
    density = np.cos(angles) ** (degrees - 1)
    mass = np.cumsum(density) - (density + density[0]) / 2
    return float(np.sqrt(degrees) * np.tan(np.interp(0.95 * mass[-1], mass, angles)))


def change_over_seeds(own: np.ndarray, other: np.ndarray) -> Estimate:
    """Of the mean of ``own`` against that of ``other``, in percent. Student's t holds for few seeds too."""
    ratio, count = own.mean() / other.mean(), len(own)
    margin = np.nan
    if count > 1:
        margin = student(count - 1) * (own - ratio * other).std(ddof=1) / (other.mean() * np.sqrt(count))
    return Estimate(*(float(100 * (each - 1)) for each in (ratio, ratio - margin, ratio + margin)))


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


def summarise(all_rows: list[Row], objective: str, by_episode: bool, baselines: list[list[str]]) -> dict[str, Summary]:
    """The sample is the episodes, or else the shops, each with its mean over the seeds.

    The baseline is the best method of the first group in ``baselines`` that has any results, or else the first method.
    """
    by_method = comparable(all_rows)
    values = {name: _means(rows, objective, by_episode) for name, rows in by_method.items()}
    if not values:
        return {}
    group = next(filter(None, ([name for name in names if name in values] for names in baselines)), [*values][:1])
    baseline = min(group, key=lambda name: np.mean([*values[name].values()]))

    summaries = {}
    for name, rows in by_method.items():
        gaps = _means(rows, "gap", by_episode)
        paired = np.array(
            [(value, values[baseline][key]) for key, value in values[name].items() if key in values[baseline]]
        )
        own, other = paired.reshape(-1, 2).T
        ties = np.isclose(own, other, rtol=1e-9, atol=0)
        summaries[name] = Summary(
            len(rows),
            bootstrap(np.array([*values[name].values()])[:, None]),
            bootstrap(np.array([*gaps.values()])[:, None]) if gaps else None,
            _mean_gap(rows, "optimal"),
            _mean_gap(rows, "feasible"),
            baseline,
            paired_change(paired) if other.any() else None,
            int((own < other)[~ties].sum()),
            int(ties.sum()),
            int((own > other)[~ties].sum()),
            float(np.mean([row.seconds or 0.0 for row in rows])),
            len({row.instance for row in rows}),
            failures(all_rows)[name],
            sum(bool(row.finished_by) for row in rows),
        )
    return dict(sorted(summaries.items(), key=lambda item: (item[1].gap or item[1].objective).value))


def _means(rows: list[Row], column: str, by_episode: bool) -> dict[Hashable, float]:
    groups = defaultdict(list)
    for row in rows:
        if getattr(row, column) is not None:
            groups[(row.instance, row.seed) if by_episode else row.instance].append(getattr(row, column))
    return {key: sum(group) / len(group) for key, group in groups.items()}


def _mean_gap(rows: list[Row], status: str) -> float | None:
    gaps = [row.gap for row in rows if row.reference_status == status and row.gap is not None]
    return sum(gaps) / len(gaps) if gaps else None
