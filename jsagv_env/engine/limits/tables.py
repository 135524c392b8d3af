"""The memory of episodes on shops with limits, beside the engine's own."""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import block_type, call_address, index, inline, pinning, record_type, row, spliced
from ..tables import Episode, Record

# For each AGV, beside each offer: the move's times under the limits.
TIMES = block_type(
    """agv_free empty pickup arrive release start end
    known_begin  # the start and the end were worked out for work that could begin then, and for this visit""",
    "known_visit",
)
# Beside each offer.
DELAYS = block_type(
    "pickup release  # the first that its place allows; when its machine is set up, with the pauses",
    "closed",
)
# For the look ahead at deadlocks, by job: where it is and where it goes next, as moves are tried.
PROBE = record_type("", "at visit needed gone  # some job on a machine waits for it; the depth at which it got out")
ROOM = record_type("", "free stamp  # by station: its free places; the last test in which it could get one", "i8")
TRIED = record_type("", "place option at visit  # a job's place in the list, its option, and how it stood before")


class LaneLimits(NamedTuple):
    times: np.ndarray  # by lane
    delays: np.ndarray
    departures: np.ndarray
    probes: np.ndarray  # by group of lanes
    inside: np.ndarray  # the jobs that matter for a deadlock
    rooms: np.ndarray
    trail: np.ndarray


def new_lane_limits(lanes: int, groups: int, sizes: Any, make_blocks: Any = np.zeros) -> LaneLimits:
    """``sizes`` is a ``Capacity``."""
    return LaneLimits(
        make_blocks((lanes, sizes.agvs, sizes.blocks), TIMES),
        make_blocks((lanes, sizes.blocks), DELAYS),
        np.zeros((lanes, sizes.places)),
        np.zeros((groups, sizes.jobs), PROBE),
        np.zeros((groups, sizes.jobs), np.int32),
        np.zeros((groups, sizes.stations + 1), ROOM),
        np.zeros((groups, sizes.stops + 1), TRIED),
    )


_KINDS = (TIMES, 3), (DELAYS, 2), (float, 2), (PROBE, 2), (np.int32, 2), (ROOM, 2), (TRIED, 2)
pin_lane_limits, lane_limits_at = pinning(LaneLimits._make(np.zeros((1,) * axes, kind) for kind, axes in _KINDS))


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
def heed_limits(e: Episode) -> None:
    """After the beginning, and after each move."""
    if e.shop.limits:
        call_address(e.space.heed_limits, e)
