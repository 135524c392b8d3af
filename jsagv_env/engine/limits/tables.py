"""The memory of episodes on shops with limits, beside the engine's own."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ...compiled import block_type, by_reference, call_address, index, inline, lent, pinning, record_type, row, spliced
from ...timing import CHARGE, DRIVE, LABEL, RESERVATION, STEP_TRIP, TOTALS, Fleet, is_served, limits_at, roads_at
from ..tables import LANES_PER_GROUP, Episode, Record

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
    labels: np.ndarray  # from here on as in a Fleet
    queue: np.ndarray
    totals: np.ndarray  # by lane again
    levels: np.ndarray
    counts: np.ndarray
    reservations: np.ndarray
    drives: np.ndarray  # these two stay empty
    charges: np.ndarray
    trips: np.ndarray  # by lane and entry of the log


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
        np.zeros((groups, sizes.labels), LABEL),
        np.zeros((groups, sizes.labels), np.int32),
        np.zeros((lanes, 1), TOTALS),
        np.zeros((lanes, sizes.agvs)),
        np.zeros((lanes, sizes.resources), np.int32),
        np.zeros((lanes, sizes.resources, sizes.reservations), RESERVATION),
        np.zeros(0, DRIVE),
        np.zeros(0, CHARGE),
        np.zeros((lanes, sizes.log * sizes.roads), STEP_TRIP),
    )


_ONE_OF_EACH = SimpleNamespace(
    agvs=1, blocks=1, places=1, jobs=1, stations=1, stops=1, labels=1, resources=1, reservations=1, log=1, roads=1
)
pin_lane_limits, lane_limits_at = pinning(new_lane_limits(1, 1, _ONE_OF_EACH))


@spliced
def fleet_of(e: Episode) -> Fleet:
    own, lane, group = lane_limits_at(e.space.lane_limits), index(e.number), index(e.number // LANES_PER_GROUP)
    rows = Fleet(
        own.totals[lane],
        own.levels[lane],
        own.counts[lane],
        own.reservations[lane],
        own.labels[group],
        own.queue[group],
        own.drives,
        own.charges,
    )
    return by_reference(rows)


@inline
def can_be_served(e: Episode, origin: int, visit: int) -> bool:
    """Whether the batteries let a job go from an ``origin`` to a ``visit``."""
    if not limits_at(e.shop.limits).settings[0].battery:
        return True
    return is_served(roads_at(e.shop.roads), origin, e.visits[index(visit)].station, visit)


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
