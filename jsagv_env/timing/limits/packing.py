"""A shop's limits as tables for the kernels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...compiled import Pinned
from ...problem.shop.instance import Instance
from ...problem.shop.tooling import Tooling
from ...problem.timegrid import TimeGrid
from .begun import begun_rows
from .buffers import first_departures
from .links import link_rows
from .movements import book_movements
from .pauses import pause_rows
from .pins import pin_rows
from .resources import book_hold, with_first_profiles
from .roads import pin_roads, roads_of, with_first_fleet
from .state import EMPTY_STATE, LimitState, pin_stack
from .tables import SETTINGS, STATION_LIMITS, Limits, pin_limits
from .toolings import tooling_rows


class PackedLimits(NamedTuple):
    """Their addresses hold as long as this lives."""

    limits: Pinned
    roads: Pinned | None  # with batteries or traffic
    first_state: LimitState  # as the shop starts; change only a copy
    first_stack: Pinned  # the same for kernels


def pack_limits(shop: Instance, grid: TimeGrid, toolings: Sequence[tuple[int, Tooling]]) -> PackedLimits:
    """The ``toolings`` are as for ``tooling_rows``."""
    settings, stations = np.zeros(1, SETTINGS), np.zeros(len(shop.stations) + 1, STATION_LIMITS)
    starts = [shop.station_number[job.at or shop.source] for job in shop.jobs]
    begun_at, begun = begun_rows(shop)
    state = EMPTY_STATE._replace(
        begun=begun,
        held=np.bincount(starts, minlength=len(shop.stations)).astype(np.int32),
        departures=grid.ticks(first_departures(shop, stations)),
    )
    state = with_first_profiles(state, shop)
    for hold in shop.earlier_holds():
        book_hold(shop, state, hold, grid.ticks(hold.start), grid.ticks(hold.end))
    roads = pin_roads(roads_of(shop, grid)) if shop.fleet_limits else None
    if roads:
        settings["roads"], settings["battery"] = roads.address, bool(shop.battery)
        state = with_first_fleet(state, shop, grid, roads.tables)
        if any(shop.earlier_movements()):
            book_movements(shop, grid, roads.tables, state, *shop.earlier_movements())
    stack = pin_stack(state.stacked(1))
    settings["first_state"], settings["load_time"] = stack.address, grid.ticks(shop.load_time)
    settings["pauses"], settings["buffers"] = bool(shop.rotas), bool(shop.places)
    settings["blocking"], settings["resources"] = 1 in shop.places.values(), len(state.profiles)
    pauses = pause_rows(shop, grid, stations)
    by_job = *link_rows(shop), begun_at, pin_rows(shop, grid)
    limits = Limits(settings, stations, pauses, *by_job, *tooling_rows(shop, grid, toolings))
    return PackedLimits(pin_limits(limits), roads, state, stack)
