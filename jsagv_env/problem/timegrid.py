"""Times as whole numbers of ticks, so that 0.1 + 0.2 ties with 0.3 and solvers can be exact."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

_FINEST = 10**7
_NOISE = 2e-15  # relative; a few roundings' worth


class TimeGrid(NamedTuple):
    """A tick lasts ``numerator / denominator``. If not ``exact``, times are kept as they are."""

    numerator: float = 1.0
    denominator: float = 1.0
    exact: bool = False

    def ticks(self, times: Any) -> Any:
        scaled = self.unrounded(times)
        return np.rint(scaled) if self.exact else scaled

    def unrounded(self, times: Any) -> Any:
        """In ticks, for times that may lie between two."""
        return times * self.denominator / self.numerator

    def times(self, ticks: Any) -> Any:
        return ticks * self.numerator / self.denominator


def find_grid(times: np.ndarray) -> TimeGrid:
    """The longest tick of which all ``times`` are multiples, if there is one of workable size."""
    denominator = 1
    while True:
        scaled = times * denominator
        whole = np.rint(scaled)
        off_grid = scaled[np.abs(scaled - whole) > _NOISE * scaled]
        if not len(off_grid):
            break
        finer = Fraction(off_grid[0]).limit_denominator(_FINEST // denominator).denominator
        if finer == 1:
            return TimeGrid()
        denominator *= finer
    if whole.sum() > 2**48:
        return TimeGrid()
    return TimeGrid(float(np.gcd.reduce(whole.astype(np.int64)) or 1), float(denominator), True)


def tidy(value: float) -> float:
    """Without the rounding errors of a conversion, so that 30 × 0.4 is 12."""
    return float(f"{value:.15g}")


def tidy_sum(value: float) -> float:
    """Without the larger rounding errors of many additions, so that equal sums compare as equal."""
    return float(f"{value:.12g}")
