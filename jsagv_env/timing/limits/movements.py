"""Between the charges and drives of a schedule, and the reservations in a ``LimitState``."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...compiled import call, kernel, record_type
from ...problem.schedules.schedule import Charge, Drive
from ...problem.shop.instance import Instance
from ...problem.timegrid import TimeGrid
from .reservations import reserve
from .roads import BAY, Roads, network_of
from .state import LimitState

_BOOKING = record_type("start end", "agv resource")
_DRIVES_A_TRIP = 16  # a first guess at the room that is needed


def book_movements(
    shop: Instance, grid: TimeGrid, roads: Roads, state: LimitState, charges: Sequence[Charge], drives: Sequence[Drive]
) -> None:
    """Reserve what charges and drives take whose times stand already."""
    bookings = np.array(sorted([*_plugs_taken(shop, roads, charges), *tracks_taken(shop, drives)]), _BOOKING)
    bookings["start"], bookings["end"] = grid.unrounded(bookings["start"]), grid.unrounded(bookings["end"])
    call(_reserve_all, state, bookings[bookings["end"] > bookings["start"]])


def _plugs_taken(shop: Instance, roads: Roads, charges: Sequence[Charge]) -> Iterator[tuple[float, float, int, int]]:
    frees: dict[int, float] = {}
    for charge in sorted(charges, key=lambda charge: charge.start):
        _, first, plugs = roads.chargers[list(shop.plugs).index(charge.station)].item()
        if first != BAY and charge.start < charge.end:
            plug = min(range(first, first + plugs), key=lambda plug: frees.get(plug, -np.inf))
            frees[plug] = charge.end
            yield charge.start, charge.end, charge.agv, plug


def tracks_taken(shop: Instance, drives: Sequence[Drive]) -> Iterator[tuple[float, float, int, int]]:
    """From when and until when an AGV holds which resource. Its first drive may begin at a junction."""
    network, bays = network_of(shop), len(shop.stations)
    for before, drive in pairwise([None, *sorted(drives, key=lambda drive: (drive.agv, drive.enter, drive.leave))]):
        assert drive
        if (track := network.tracks.get(frozenset((drive.origin, drive.destination)))) is not None:
            yield drive.enter, drive.leave, drive.agv, track
        if (junction := network.names[drive.origin] - bays) >= 0:
            since = before.leave if before and before.agv == drive.agv else min(0.0, drive.enter)
            yield since, drive.enter + shop.clearance, drive.agv, junction


@kernel
def _reserve_all(state: LimitState, bookings: np.ndarray) -> None:
    for booking in bookings:
        reserve(state, booking.resource, booking.agv, booking.start, booking.end)


def movements_of(shop: Instance, state: LimitState, time: Callable[[float], float]) -> tuple[list[Charge], list[Drive]]:
    """Those that a ``state`` has written down."""
    names, (drives, charges) = list(network_of(shop).names), state.totals[["drives", "charges"]].item()
    return (
        [Charge(agv, shop.stations[at], *map(time, times)) for *times, agv, at in state.charges[:charges].tolist()],
        [
            Drive(agv, names[a], names[b], time(enter), time(leave))
            for enter, leave, agv, a, b in state.drives[:drives].tolist()
        ],
    )


def written_down(state: LimitState, trips: int, work: Callable[[LimitState], object]) -> LimitState:
    """A copy of a ``state`` after some ``work`` with so many ``trips``. That is repeated if room runs out."""
    room = _DRIVES_A_TRIP * trips if len(state.labels) else 0, trips
    while True:
        work(twin := state.copy(*room))
        needed = twin.totals["drives"].item(), twin.totals["charges"].item()
        if needed[0] <= room[0] and needed[1] <= room[1]:
            return twin
        room = needed
