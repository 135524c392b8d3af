"""The tables of a shop's limits. Kernels find them by their address, which is 0 for a shop that has none."""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import Pinned, pinning, record_type
from ...problem.shop.instance import Instance
from ...problem.timegrid import TimeGrid
from ..outages import NEVER, OUTAGE
from .roads import fleet_times

SETTINGS = record_type(
    "load_time",
    """pauses buffers blocking  # whether the shop has any; whether some machine has only one place
    roads battery            # the address of its Roads, or 0; whether it has batteries""",
    "i8",
)
STATION_LIMITS = record_type(
    "since cycle  # as in a Rota",
    """first_pause first_repeat last_pause  # its rows of the pauses: those that come once, then the pattern
    first_place places                      # its rows of the departures; no places stands for no limit""",
)


class Limits(NamedTuple):
    settings: np.ndarray  # one row
    stations: np.ndarray
    pauses: np.ndarray  # each station's two lists both end with a row that lies beyond them
    first_links: np.ndarray  # by job; one more ends the last
    links: np.ndarray
    departures: np.ndarray  # by place: when it is free at the start


_KINDS: tuple[Any, ...] = SETTINGS, STATION_LIMITS, OUTAGE, np.int32, np.int32, np.float64
_pin, limits_at = pinning(Limits._make(np.zeros(0, kind) for kind in _KINDS))


def limit_times(shop: Instance) -> list[float]:
    """Those that must lie on the shop's grid."""
    times = [wait for job in shop.jobs for wait in job.waits] + [shop.load_time] * bool(shop.places) + fleet_times(shop)
    for rota in shop.rotas.values():
        times += [rota.since, rota.cycle, *(time for span in (*rota.once, *rota.pattern) for time in span)]
    return times + [time for name in shop.places for time in shop.leaving(name)]


def pinned_limits(shop: Instance, grid: TimeGrid, roads: Pinned | None) -> Pinned:
    stations, pauses, departures = [], list[tuple[float, float]](), list[float]()
    for name in shop.stations:
        rota, places, first = shop.rotas.get(name), shop.places.get(name, 0), len(pauses)
        once, pattern, since, cycle = rota or ([], [], 0.0, 0.0)
        if rota:
            pauses += [*once, NEVER, *pattern, *[(start + cycle, end + cycle) for start, end in pattern[:1]]]
        rows = first, first + bool(rota) * (len(once) + 1), len(pauses)
        stations.append((grid.ticks(since), grid.ticks(cycle), *rows, len(departures), places))
        departures += [*sorted(shop.leaving(name), reverse=True), *[0.0] * places][:places]
    kinds = bool(pauses), bool(departures), 1 in shop.places.values()
    tables = (
        [(grid.ticks(shop.load_time), *kinds, roads.address if roads else 0, bool(shop.battery))],
        stations,
        list(map(tuple, grid.ticks(np.array(pauses)).tolist())),
        np.cumsum([0, *map(len, shop.links)]),
        [link for own in shop.links for link in own],
        grid.ticks(np.array(departures)),
    )
    return _pin(Limits._make(np.array(table, kind) for table, kind in zip(tables, _KINDS, strict=True)))
