"""The memory of episodes on shops with limits, beside the engine's own."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ...compiled import (
    LANES_PER_GROUP,
    block_type,
    by_reference,
    call_address,
    index,
    inline,
    lent,
    pinning,
    row,
    spliced,
)
from ...timing import PROBE, ROOM, STEP_TRIP, TRIED, Guard, LimitState, stack_at, state_in
from ..tables import Episode, Record

# For each AGV, beside each offer: the move's times under the limits.
TIMES = block_type(
    """agv_free empty pickup arrive release start end
    known_begin  # the start and the end were worked out for work that could begin then, and for this visit""",
    "known_visit",
)
# Beside each offer.
DELAYS = block_type(
    """pickup                    # the first that its place allows
    changeover_start release  # when its machine is set up, with the pauses and the resources
    earliest                  # for the work: that, or its pinned start""",
    "closed setup_needs",
)


class LaneLimits(NamedTuple):
    """What the engine needs beside the stack of the lanes' states."""

    times: np.ndarray  # by lane
    delays: np.ndarray
    trips: np.ndarray  # and by entry of the log, with batteries or traffic
    probes: np.ndarray  # by group of lanes, as in a Guard
    inside: np.ndarray
    rooms: np.ndarray
    trail: np.ndarray


def new_lane_limits(lanes: int, groups: int, sizes: Any, make_blocks: Any = np.zeros) -> LaneLimits:
    """``sizes`` is a ``Capacity``."""
    return LaneLimits(
        times=make_blocks((lanes, sizes.agvs, sizes.blocks), TIMES),
        delays=make_blocks((lanes, sizes.blocks), DELAYS),
        trips=np.zeros((lanes, sizes.log if sizes.roads else 0), STEP_TRIP),
        probes=np.zeros((groups, sizes.jobs), PROBE),
        inside=np.zeros((groups, sizes.jobs), np.int32),
        rooms=np.zeros((groups, sizes.stations + 1), ROOM),
        trail=np.zeros((groups, sizes.stops + 1), TRIED),
    )


_ONE_OF_EACH = SimpleNamespace(agvs=1, blocks=1, jobs=1, stations=1, stops=1, log=1, roads=True)
pin_lane_limits, lane_limits_at = pinning(new_lane_limits(1, 1, _ONE_OF_EACH))


@spliced
def state_of(e: Episode) -> LimitState:
    return state_in(stack_at(e.space.limit_states), e.number, e.number // LANES_PER_GROUP)


@spliced
def guard_of(e: Episode) -> Guard:
    own, group = lane_limits_at(e.space.lane_limits), index(e.number // LANES_PER_GROUP)
    guard = Guard(e.shop.limits, e.visits, own.probes[group], own.inside[group], own.rooms[group], own.trail[group])
    return by_reference(guard)


@spliced
def times_of(space: Record, lane: int, agv: int) -> np.ndarray:
    return lane_limits_at(space.lane_limits).times[index(lane), index(max(agv, 0))]


@spliced
def delays_of(space: Record, lane: int) -> np.ndarray:
    return lane_limits_at(space.lane_limits).delays[index(lane)]


@inline
def is_closed(e: Episode, offer: int) -> bool:
    return e.shop.limits != 0 and row(delays_of(e.space, e.number), offer).closed != 0


@inline
def apply_limits(e: Episode) -> None:
    """After the beginning, and after each move."""
    if e.shop.limits:
        call_address(e.space.apply_limits, lent(e))
