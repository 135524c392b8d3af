"""Pins as people name them: by order and step."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from ...problem.errors import InputError, listed, unknown
from ...problem.shop.instance import Instance
from ...problem.shop.jobs import Pin
from ...problem.timegrid import tidy
from ...problem.units import SECONDS
from ..account import note
from ..files import about
from .cells.amounts import TimeBase
from .cells.vocabulary import fold
from .hours import started
from .parts import JobLabel
from .tables.table import Table

Pinning = Mapping[tuple[int, int], Pin]  # by job and index


class PinRow(NamedTuple):
    place: str
    order: str
    step: str
    machine: str | None
    start: datetime | float | None


def read_pins(table: Table, base: TimeBase, order: str | None) -> list[PinRow]:
    """The ``base`` must be settled."""
    found = []
    for row in table.rows():
        names = [str(table.at(row, role)) for role in ("order", "step", "machine")]
        if not all(names[:2]):
            raise table.sheet.error(row, "a pin needs its order and its step")
        start: datetime | float | None = None
        if table.at(row, "since") and not (start := table.date(row, "since", base.start, order, "the start")):
            value, unit = table.time(row, table.columns["since"], "the start")
            start = value * SECONDS[unit.time] / base.seconds if unit.time and base.unit else value
        if not names[2] and start is None:
            raise table.sheet.error(row, "a pin needs a machine, a start, or both")
        place = table.sheet.place(row) if table.sheet.where else f"{table.path.name}: {table.sheet.place(row)}"
        found.append(PinRow(place, names[0], names[1], names[2] or None, start))
    return found


def pins_of(shop: Instance, rows: Sequence[PinRow], labels: Mapping[str, JobLabel]) -> Pinning:
    """A table of pins outlives the work that it names, so a row that is not open is left out."""
    found, gone = dict[tuple[int, int], Pin](), list[str]()
    orders: dict[str, Sequence[int]] = {fold(job.name): (number,) for number, job in enumerate(shop.jobs)}
    orders |= {fold(name): jobs for name, jobs in shop.orders.items()}
    for row in rows:
        places = list(steps_named(shop, labels, orders.get(fold(row.order), ()), row.step))
        if not places:
            gone.append(f"{row.order}/{row.step}")
        with about(row.place):
            start = row.start
            if isinstance(start, datetime):
                seconds = started(shop.calendar, "pins with dates").seconds_until(start)
                start = max(0.0, tidy(seconds / SECONDS[shop.time_unit or ""]))
            for job, index in places:
                if (job, index) in found:
                    raise InputError(f"{row.order}/{row.step} is pinned twice")
                found[job, index] = Pin(row.machine and option_named(shop, job, index, row.machine), start)
    if gone:
        note("left out", f"the pins of steps that are not open: {listed(gone)}", True, "pins that are not open")
    return found


def step_name(label: JobLabel | None, steps: int, index: int) -> str:
    """The planner's own, or else counted from 1; empty for the trip to the sink."""
    return "" if index == steps else label.steps[index] if label and label.steps else str(index + 1)


def steps_named(
    shop: Instance, labels: Mapping[str, JobLabel], jobs: Sequence[int], step: str
) -> Iterator[tuple[int, int]]:
    """For each of the ``jobs`` that has this ``step``, its number and the index. 0010 is 10."""
    for job in jobs:
        count, label = len(shop.jobs[job].operations), labels.get(shop.jobs[job].name)
        names = [fold(step_name(label, count, index)).lstrip("0") for index in range(count)]
        if (name := fold(step).removesuffix(".0").lstrip("0")) in names:
            yield job, names.index(name)


def option_named(shop: Instance, job: int, index: int, machine: str) -> str:
    options = {fold(name): name for name, _ in shop.jobs[job].operations[index].options}
    if fold(machine) in options:
        return options[fold(machine)]
    if fold(machine) in map(fold, shop.stations):
        raise InputError(f"that step of {shop.jobs[job].name} runs on {' or '.join(options.values())}, not {machine}")
    raise unknown("machine", machine, list(options.values()))


def with_pins(shop: Instance, pins: Pinning) -> Instance:
    """In place of any that these operations have."""
    jobs = list(shop.jobs)
    for (job, index), pin in pins.items():
        own = [pin if n == index else jobs[job].pin(n) for n in range(len(jobs[job].operations))]
        jobs[job] = jobs[job]._replace(pins=own)
    return shop.replace(jobs=jobs) if pins else shop
