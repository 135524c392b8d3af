"""The check of a generator's ranges."""

import math
from typing import Any

from ..problem.errors import InputError, real, shown, whole


def expect_range(
    ends: Any, name: str, least: float = 0.0, most: float = math.inf, counts: bool = False, positive: bool = False
) -> None:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError(f"{name} must be a range of two numbers, such as (1, 3), not {shown(ends)}")
    low, high = (whole(end, name) if counts else real(end, name, positive=positive) for end in ends)
    if high > most:
        raise InputError(f"{name} must be at most {most:g}, not {high:g}")
    if low < least:
        raise InputError(f"{name} must be at least {least:g}, not {low:g}")
    if low > high:
        raise InputError(f"the range of {name} is empty: {low:g} to {high:g}")
