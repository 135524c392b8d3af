"""The decisions that made a schedule. Its times follow from them, but they cannot always be told from the times."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

NO_CHARGER = -1
# The flags of a trip's driving.
TOPS_UP = 1  # the AGV charges in time that it would spend waiting for its job
MAY_DETOUR = 2  # it makes a detour where that is quicker
LEAVES_LATE = 4  # it sets off for its job no sooner than it must


class Driving(NamedTuple):
    """How a trip is made in a shop with batteries or traffic. By default as in the step."""

    charger: int = NO_CHARGER  # by its place in Instance.plugs: where the AGV charges first
    charge_to: float = math.inf  # the driving that its battery is to hold at the pick-up, if it charges
    flags: int = 0


class Decisions(NamedTuple):
    order: tuple[Any, ...]  # the schedule's own trips and operations, in the order in which they were placed
    driving: Mapping[tuple[int, int], Driving]  # by job and index, with batteries or traffic
