"""How every annealing cools."""

from collections.abc import Iterator

from .team import Budget


def cooling(budget: Budget, moves: float, hot: float, cold: float, quench: bool = False) -> Iterator[float]:
    """A temperature for each stride, until so many ``moves`` of the ``budget`` are spent.

    It falls by equal shares. To ``quench`` is to take it down to almost nothing in the last twentieth.
    """
    left, progress = budget.left(), 0.0
    while progress < 1:
        temperature = hot * (cold / hot) ** progress
        yield temperature * min(1.0, 10.5 - 10 * progress) ** 3 if quench else temperature
        progress = (left - budget.left()) / moves if budget.left() else 1.0
