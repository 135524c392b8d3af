"""A shop or a stream as the tables with which a run begins."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import groupby, product
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ..compiled import Pinned
from ..problem.errors import InputError
from ..problem.floor.reach import expect_no_doubt
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance
from ..problem.shop.remainder import Remainder
from ..timing import in_ticks, is_in_days, once_for_a_shop, pin_limits, pin_roads, wait_ticks
from .loop.tables import AGV, ARRIVAL_STEP, CLOSED, EMPTY_RUN, IDLE, JOB, NONE, PLANNED, SHOP, STATION, VISIT, Run


class Packed(NamedTuple):
    shop: Instance  # for a stream, one that stands for it
    first: Run  # the tables that depend on nothing else
    pace: float  # in ticks: the mean time for one trip and the work that it leads to
    limits: Pinned | None
    roads: Pinned | None


class _Endless(Remainder):
    """A stream's template. So many jobs come that every buffer can be full."""

    @cached_property
    def places(self) -> Mapping[str, int]:
        return MappingProxyType({name: buffer + 1 for name, buffer in self.buffers.items()})


@once_for_a_shop
def pack(source: Any) -> Packed:
    """The ``source`` is a shop or a stream."""
    if not isinstance(source, Instance):
        return _pack_stream(source)
    expect_no_doubt(source)
    visits, ticks = _visits(source), in_ticks(source)
    jobs = _jobs(source, visits)
    jobs["due"] = source.due_dates([job.release for job in source.jobs])
    first = _floor(source)._replace(
        visits=visits, jobs=jobs, releases=np.argsort(jobs["release"], kind="stable").astype(np.int32)
    )
    loaded = sum(ticks.travel[way] + ticks.handling for way in source.shortest_trips if way[0] != way[1])
    work = ticks.grid.ticks(np.array([min(map(sum, stop.durations)) for stop in source.stops])).sum()
    dead_ends = source.reach.dead_ends if source.battery else ()
    flags = np.array([key in dead_ends for key in visits[["slot", "operation", "station"]].tolist()])
    return Packed(source, first, float(loaded + work) / len(source.stops), *_limits(source, flags))


def _pack_stream(stream: Any) -> Packed:
    template = stream.template
    shop = _Endless(template, {}, jobs=(template.jobs[0]._replace(release=ARRIVAL_STEP), *template.jobs[1:]))
    if stream.shop:
        visits = _visits(shop)
        patterns, room = _jobs(shop, visits), int(np.bincount(visits["slot"]).max())
    else:
        visits, room = np.zeros(0, VISIT), stream.operations[1] * stream.options[1] + 1
        patterns = np.zeros(len(stream.weights) * stream.families, JOB)
        patterns["weight"], patterns["family"] = zip(*product(stream.weights, range(stream.families)), strict=True)
        patterns["tooling"] = [in_ticks(shop).tooling_of(shop.jobs[family], 0) for family in patterns["family"]]
        patterns["at"] = shop.station_number[shop.source]
    fields = {"is_stream": 1, "gap": stream.mean_gap, "due_factor": stream.due_factor, "visits_a_slot": room}
    for name, range_ in {
        "operations": stream.operations,
        "options": stream.options,
        "duration": stream.durations,
    }.items():
        fields[f"least_{name}"], fields[f"most_{name}"] = range_
    first = _floor(shop, **fields)._replace(
        patterns=patterns,
        pattern_visits=visits,
        visits=np.zeros(stream.max_jobs * room, VISIT),
        jobs=np.zeros(stream.max_jobs, JOB),
        free_slots=np.arange(stream.max_jobs, dtype=np.int32)[::-1].copy(),
        deck=np.array([shop.station_number[name] for name in shop.machines], np.int32),
    )
    trips, loaded = stream.mean_trips
    pace = in_ticks(shop).grid.unrounded((loaded + stream.mean_work) / trips)
    return Packed(shop, first, pace, *_limits(shop, np.zeros(len(first.visits), bool)))


def _floor(shop: Instance, **own: float) -> Run:
    ticks, number = in_ticks(shop), shop.station_number
    fields = dict.fromkeys(SHOP.names or (), 0) | own | ticks.grid._asdict()
    fields |= {
        "handling": ticks.handling,
        "load_time": ticks.grid.ticks(shop.load_time),
        "sink": number[shop.sink],
        "return_trip": shop.return_trip,
        "changeover_places": len(ticks.changeovers),
        "changeover_shapes": ticks.changeover_shapes,
        "buffers": bool(shop.places),
    }
    agvs, stations = np.zeros(shop.agvs, AGV), np.zeros(len(shop.stations), STATION)
    for table, openings in ((agvs, ticks.openings[: shop.agvs]), (stations, ticks.openings[shop.agvs :])):
        table["expected"], table["state"] = openings["free"], np.where(openings["free"] > 0, CLOSED, IDLE)
    agvs["at"], stations["tooling"] = ticks.openings["at"][: shop.agvs], ticks.openings["tooling"][shop.agvs :]
    stations["is_machine"][[number[name] for name in shop.machines]] = 1
    return EMPTY_RUN._replace(
        shop=np.array([tuple(fields.values())], SHOP),
        travel=np.ascontiguousarray(ticks.travel, float),
        changeovers=ticks.changeovers,
        nobody=np.zeros(len(stations), np.int32),
        in_use=np.zeros(len(shop.resources) if shop.scarce_resources else 0),
        agvs=agvs,
        stations=stations,
    )


def _jobs(shop: Instance, visits: np.ndarray) -> np.ndarray:
    positions, jobs = in_ticks(shop).jobs, np.zeros(len(shop.jobs), JOB)
    jobs["release"], jobs["at"], jobs["family"] = positions["free"], positions["at"], in_ticks(shop).families
    jobs["number"], jobs["weight"] = np.arange(len(jobs)), [job.weight for job in shop.jobs]
    jobs["visit"] = np.searchsorted(visits["slot"], jobs["number"])
    return jobs


class _Step(NamedTuple):
    """An operation, or the trip to the sink."""

    operation: int
    stop: int
    stations: tuple[int, ...]
    durations: list[float]


def _steps(shop: Instance) -> Iterator[tuple[int, list[_Step]]]:
    """By job. Operations that a stop has back to back are apart here, and share its luck."""
    grid = in_ticks(shop).grid
    ticks = iter(
        grid.ticks(
            np.array([time for stop in shop.stops for part in zip(*stop.durations, strict=True) for time in part])
        ).tolist()
    )
    for job, stops in groupby(enumerate(shop.stops), key=lambda each: each[1].job):
        steps = []
        for number, stop in stops:
            for part in range(len(stop.durations[0])):
                steps.append(_Step(stop.operation + part, number, stop.stations, [next(ticks) for _ in stop.stations]))
            if not stop.durations[0]:
                steps.append(_Step(stop.operation, number, stop.stations, [0.0]))
        yield job, steps


def _visits(shop: Instance) -> np.ndarray:
    rows, grid = list[tuple[float, ...]](), in_ticks(shop).grid
    for job, steps in _steps(shop):
        own, operations = list[tuple[float, ...]](), len(shop.jobs[job].operations)
        first = len(rows) + sum(len(step.stations) for step in steps)
        following, next_duration, work_after, waits_left = NONE, 0.0, 0.0, 0.0
        for index, stop, stations, durations in reversed(steps):
            wait = wait_ticks(shop, grid, job, index)
            first, waits_left = first - len(stations), waits_left + wait
            times = wait, next_duration, work_after, waits_left
            rest = (
                stop,
                following,
                operations - index,
                is_in_days(shop, job, index),
                in_ticks(shop).tooling_of(shop.jobs[job], index),
            )
            own[:0] = [
                (duration, *times, job, index, station, option, len(stations), *rest)
                for option, (station, duration) in enumerate(zip(stations, durations, strict=True))
            ]
            following, next_duration, work_after = first, min(durations), work_after + min(durations)
        rows += own
    return np.array(rows, VISIT)


def _limits(shop: Instance, dead_ends: np.ndarray) -> tuple[Pinned | None, Pinned | None]:
    """The shop's own, but with the ``dead_ends`` by the live shop's visits."""
    packed = in_ticks(shop).packed
    if packed is None:
        return None, None
    if packed.roads is None:
        return packed.limits, None
    roads, settings = pin_roads(packed.roads.tables._replace(dead_ends=dead_ends)), packed.limits.tables.settings.copy()
    settings["roads"] = roads.address
    return pin_limits(packed.limits.tables._replace(settings=settings)), roads


def planned_rows(packed: Packed, plan: Schedule) -> np.ndarray:
    """By visit. The trip to the sink counts from its pick-up."""
    shop, visits = packed.shop, packed.first.visits
    if packed.first.shop["is_stream"].item():
        raise InputError("a plan is for a shop, and a stream has none")
    planned = {(trip.job, trip.index): (trip.pickup, trip.destination) for trip in plan.trips}
    planned |= {(op.job, op.index): (op.start, op.machine) for op in plan.operations}
    rows = []
    for job, index, station in visits[["slot", "operation", "station"]].tolist():
        if (job, index) not in planned:
            raise InputError(f"the plan has no step {index} of job {shop.jobs[job].name}, so it is not for {shop.name}")
        start, machine = planned[job, index]
        rows.append((start, machine == shop.stations[station]))
    return np.array(rows, PLANNED)
