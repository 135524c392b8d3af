"""Intervals and tests. A method's *sample* has a row for each training, and a column for each shop or episode."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

_RESAMPLES, _PERMUTATIONS = 2000, 10_000
_NORMAL = 1.959964  # what ``student`` gives for endless samples
_AT_A_TIME = 2**21  # random numbers
Statistic = Callable[[np.ndarray], np.ndarray]  # of the samples' means


class Estimate(NamedTuple):
    """A value with its 95% interval."""

    value: float
    low: float
    high: float


def interval(samples: Sequence[np.ndarray], statistic: Statistic = lambda means: means[0]) -> Estimate:
    """From resampling the trainings and the columns. All ``samples`` get the same columns, which keeps pairs."""
    rng, columns = np.random.default_rng(0), np.array([sample.mean(axis=0) for sample in samples])
    means, count = columns.mean(axis=1), columns.shape[1]
    parts = [rng.integers(count, size=(size, count)) for size in _sizes(_RESAMPLES, count)]
    resampled = np.hstack([[column[part].mean(axis=1) for column in columns] for part in parts])
    retrained = means[:, None] + _training_noise(samples, rng, _RESAMPLES)
    # A plain percentile interval is too narrow for few columns. This makes it as wide as Student's.
    widening = student(count - 1) / _NORMAL * np.sqrt(count / (count - 1)) if count > 1 else 0.0
    with np.errstate(divide="ignore", invalid="ignore"):
        value = statistic(means)
        draws = statistic(retrained) + widening * (statistic(resampled) - value)
        return Estimate(float(value), *np.percentile(draws, [2.5, 97.5]).tolist())


def p_value(own: np.ndarray, other: np.ndarray) -> float:
    """Two-sided, for equal means of two paired samples. A permutation swaps the two in some of the columns."""
    rng, differences = np.random.default_rng(0), own.mean(axis=0) - other.mean(axis=0)
    noise, count = _training_noise([own, other], rng, _PERMUTATIONS), len(differences)
    draws, trained = noise[0] - noise[1], _training_variance(own) + _training_variance(other)
    if count > 1 or not trained:
        # The part of the observed difference that the trainings may explain is in the draws already.
        share = trained / (trained + differences.var(ddof=1) / count) if trained else 0.0
        swapped = differences - share * differences.mean()
        signs = (2.0 * rng.integers(2, size=(size, count)) - 1 for size in _sizes(_PERMUTATIONS, count))
        draws += np.concatenate([part @ swapped for part in signs]) / count
    tolerance = 1e-9 * max(abs(own.mean()), abs(other.mean()))
    return float((np.abs(draws) >= abs(differences.mean()) - tolerance).sum() + 1) / (_PERMUTATIONS + 1)


def holm(p_values: Sequence[float]) -> list[float]:
    """Corrected for their number, by the method of Holm (1979)."""
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return corrected.clip(max=1.0).tolist()


def _training_noise(samples: Sequence[np.ndarray], rng: np.random.Generator, size: int) -> np.ndarray:
    """For each sample, draws of how far its mean could move if all trainings were made anew.

    A handful are too few to draw from, so the draws come from Student's t, with Welch's degrees of freedom.
    """
    variances = np.array([_training_variance(sample) for sample in samples])
    if not variances.any():
        return np.zeros((len(samples), size))
    degrees = variances.sum() ** 2 / (variances**2 / [max(1, len(sample) - 1) for sample in samples]).sum()
    return np.sqrt(variances[:, None] * degrees / rng.chisquare(degrees, size)) * rng.normal(size=(len(samples), size))


def _training_variance(sample: np.ndarray) -> float:
    """Of the mean. The part that comes from single columns is left out, since resampling those counts it."""
    trainings, count = sample.shape
    if trainings < 2:
        return 0.0
    variance = sample.mean(axis=1).var(ddof=1)
    if count > 1:
        residuals = sample - sample.mean(axis=0) - sample.mean(axis=1, keepdims=True) + sample.mean()
        variance -= (residuals**2).sum() / ((trainings - 1) * (count - 1)) / count
    return max(float(variance), 0.0) / trainings


def _sizes(draws: int, count: int) -> list[int]:
    """Into how many at a time some ``draws`` of ``count`` numbers each are split."""
    step = max(1, _AT_A_TIME // count)
    return [min(step, draws - first) for first in range(0, draws, step)]


def relative_change(means: np.ndarray) -> np.ndarray:
    """Of the first against the second, in percent."""
    return 100 * (means[0] / means[1] - 1)


@cache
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
