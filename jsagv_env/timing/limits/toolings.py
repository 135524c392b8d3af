"""Toolings: a job's family, together with an operation's set-ups and the resources that it uses.

Kernels know a tooling by its number. The first are the plain families, so a shop with neither needs no table of them.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...compiled import index, inline, outlined
from ...problem.floor.resources import SPARE
from ...problem.shop.instance import Instance
from ...problem.shop.tooling import Tooling
from ...problem.timegrid import TimeGrid
from ..changeovers import NONE, changeover_time
from .tables import NEED, SETUP, TOOLING, limits_at

TOOLED = 1 << 8  # among the shapes of the changeovers: some toolings are no plain families


def setup_names(shop: Instance) -> dict[str, int]:
    """Their numbers."""
    names = [setup.name for job in shop.jobs for own in job.setups for setup in own]
    names += [start.setup for start in shop.start.machines.values() if start.setup]
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def tooling_rows(
    shop: Instance, grid: TimeGrid, toolings: Sequence[tuple[int, Tooling]]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The ``toolings``, ``setups`` and ``needs`` of its tables. Each tooling comes with the number of its family."""
    names, numbers = setup_names(shop), {name: number for number, name in enumerate(shop.resources)}
    rows, setups, needs = list[Any](), list[Any](), list[Any]([(0.0, 0.0, 0, True)])
    firsts: dict[Any, int] = {(): 0}

    def needs_of(uses: Mapping[str, float]) -> int:
        scarce = tuple((name, amount) for name, amount in uses.items() if name in shop.scarce_resources)
        if scarce not in firsts:
            firsts[scarce] = len(needs)
            for name, amount in scarce:
                needs.append((amount, shop.resources[name] - amount + SPARE, numbers[name], name == scarce[-1][0]))
        return firsts[scarce]

    for family, tooling in toolings:
        rows.append((family, len(setups), len(setups) + len(tooling.setups), needs_of(dict(tooling.uses))))
        for name, time, uses, machine in tooling.setups:
            station = NONE if machine is None else shop.station_number[machine]
            setups.append((grid.ticks(time), station, names[name], needs_of(dict(uses))))
    return np.array(rows, TOOLING), np.array(setups, SETUP), np.array(needs, NEED)


@inline
def family_of(limits: Any, tooling: int) -> int:
    return NONE if tooling == NONE else limits.toolings[index(tooling)].family


@inline
def setup_on(limits: Any, station: int, tooling: int) -> int:
    """Its row of the set-ups, or NONE."""
    if tooling != NONE:
        own = limits.toolings[index(tooling)]
        for number in range(own.first_setup, own.last_setup):
            if limits.setups[index(number)].station == station or limits.setups[index(number)].station == NONE:
                return number
    return NONE


@inline
def setup_between(limits: Any, station: int, before: int, after: int) -> int:
    """The row of the set-up that must be made, or NONE."""
    wanted, present = setup_on(limits, station, after), setup_on(limits, station, before)
    if wanted != NONE and present != NONE and limits.setups[index(wanted)].name == limits.setups[index(present)].name:
        return NONE
    return wanted


@inline
def needs_of_setup(limits: Any, station: int, before: int, after: int) -> int:
    setup = setup_between(limits, station, before, after)
    return 0 if setup == NONE else limits.setups[index(setup)].needs


@inline
def needs_of_work(limits: Any, tooling: int) -> int:
    return limits.toolings[index(tooling)].needs


@outlined
def _with_setup(
    address: int, table: np.ndarray, places: int, shapes: int, station: int, before: int, after: int
) -> float:
    limits = limits_at(address)
    time = changeover_time(table, places, shapes - TOOLED, station, family_of(limits, before), family_of(limits, after))
    setup = setup_between(limits, station, before, after)
    return time if setup == NONE else time + limits.setups[index(setup)].time


@inline
def changeover_between(
    limits: int, table: np.ndarray, places: int, shapes: int, station: int, before: int, after: int
) -> float:
    """As ``changeover_time``, but between two toolings. ``limits`` is their address."""
    if shapes < TOOLED:
        return changeover_time(table, places, shapes, station, before, after)
    return 0.0 if before == after else _with_setup(limits, table, places, shapes, station, before, after)
