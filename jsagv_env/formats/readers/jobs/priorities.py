"""From priorities to weights: each level up doubles the weight."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...account import note
from ..tables.values import Priority

DIRECTIONS = ("1-first", "1-last")
_MOST_LEVELS = 10  # numbers that lie further apart are ranked, and spread over so many levels
Scale = Sequence[tuple[float, float]]  # numbers in rising order, each with its level


def scale_of(priorities: Iterable[Priority], direction: str | None) -> Scale:
    """The least urgent number is the level of "normal". Empty if numbers are not to be used."""
    numbers = sorted({priority.value for priority in priorities if not priority.is_level})
    if not numbers:
        return []
    if direction is None:
        text = "priorities that are numbers; say --priority 1-first if 1 is the most urgent, or --priority 1-last"
        note("left out", text, matters=True, topic="priority numbers")
        return []
    levels = np.subtract(numbers, numbers[0])
    if levels[-1] > _MOST_LEVELS:
        levels = np.linspace(0, min(_MOST_LEVELS, len(numbers) - 1), len(numbers))
    levels = levels[-1] - levels if direction == "1-first" else levels
    note(
        "read", ", and ".join(f"priority {numbers[n]:g} multiplies the weight by {2 ** levels[n]:.4g}" for n in (0, -1))
    )
    return list(zip(numbers, levels.tolist(), strict=True))


def factor_of(priority: Priority | None, scale: Scale) -> float:
    if priority is None or not (priority.is_level or scale):
        return 1.0
    return 2 ** (
        priority.value if priority.is_level else round(np.interp(priority.value, *np.transpose(scale)).item(), 2)
    )
