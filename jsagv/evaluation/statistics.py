"""Means, bootstrap confidence intervals, and paired comparisons."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from .study import Row, Study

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


def bootstrap(columns: np.ndarray, statistic: Callable[[np.ndarray], np.ndarray] = lambda means: means[0]) -> Estimate:
    """The percentile interval of a function of the columns' means. Rows are resampled whole, which keeps pairs."""
    rng, count = np.random.default_rng(0), len(columns)
    means = np.array([columns[rng.integers(count, size=count)].mean(axis=0) for _ in range(_RESAMPLES)])
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high = np.percentile(statistic(means.T), [2.5, 97.5])
        return Estimate(float(statistic(columns.mean(axis=0))), float(low), float(high))


def summarise(study: Study) -> dict[str, Summary]:
    """Without a scenario the shops are the sample, each with its mean over the seeds. Under one, the episodes are."""
    by_method: dict[str, list[Row]] = defaultdict(list)
    for row in study.rows:
        if not row.error:
            by_method[row.method].append(row)
    by_episode = study.conditions.scenario is not None or len(study.shops) == 1
    values = {name: _means(rows, study.conditions.objective, by_episode) for name, rows in by_method.items()}
    if not values:
        return {}
    baseline = study.baseline if study.baseline in values else _default_baseline(study, values)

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
            bootstrap(paired, lambda means: 100 * (means[0] / means[1] - 1)) if other.any() else None,
            int((own < other)[~ties].sum()),
            int(ties.sum()),
            int((own > other)[~ties].sum()),
            float(np.mean([row.seconds or 0.0 for row in rows])),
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


def _default_baseline(study: Study, values: dict[str, dict[Hashable, float]]) -> str:
    """``best-rule`` where it needs no hindsight, else the best single pair, else the first method."""
    if "best-rule" in values and study.conditions.scenario is None:
        return "best-rule"
    pairs = [
        method.name for method in study.methods if method.name in values and "+" in method.name and not method.agent
    ]
    return min(pairs, key=lambda name: np.mean([*values[name].values()]), default=next(iter(values)))
