"""The raw state, in the shop's own units. docs/research.md says what each key means."""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import index, inline, kernel, record_type, viewed
from ...problem.shop.instance import Instance
from ...timing import (
    family_of,
    in_ticks,
    in_use_at,
    is_full,
    last_change,
    limits_at,
    next_pause,
    once_for_a_shop,
    place_free,
    setup_names,
    setup_on,
)
from ..limits.tables import state_of
from ..tables import NONE, Episode, Record, Tables, episode_of, in_time_units

# What a step changes. A lane's row holds one of the first, and then so many of each of the others as there is room for.
_TOTALS = record_type("now makespan bound empty_time")
_JOB = record_type("job_ready job_time_left", "job_at job_next job_trips_left job_awaits", "i8")
_STATION = record_type(
    "machine_free machine_work_left machine_place_free machine_pause_start machine_pause_end",
    "machine_family machine_down machine_jobs",
    "i8",
)
_AGV = record_type("agv_free agv_charge", "agv_at agv_down", "i8")
_SETUP = record_type("", "machine_setup", "i8")
_RESOURCE = record_type("resource_in_use resource_free")
_TOTALS_WORDS, _JOB_WORDS, _STATION_WORDS, _AGV_WORDS = (kind.itemsize // 8 for kind in (_TOTALS, _JOB, _STATION, _AGV))

_LARGEST_BUFFER = 2000  # that a state shows


class StateSizes(NamedTuple):
    """The most ``jobs``, operations in a ``route``, ``options`` for one of them, ``stations``, ``agvs``, ``links`` of
    one job, ``pauses`` and ``resources``; and ``setups``, which is 1 if there are any.
    """

    jobs: int
    route: int
    options: int
    stations: int
    agvs: int
    links: int = 1
    pauses: int = 1
    resources: int = 0
    setups: int = 0

    @classmethod
    def of(cls, shop: Instance) -> "StateSizes":
        """Those that a ``shop`` needs."""
        return _sizes(shop)


@once_for_a_shop
def _sizes(shop: Instance) -> StateSizes:
    route = max(len(job.operations) for job in shop.jobs)
    links, pauses = max(1, *(len(job.after) for job in shop.jobs)), max(1, len(shop.pauses))
    tooling = len(shop.resources), int("set-ups" in shop.limits)
    return StateSizes(len(shop.jobs), route, shop.max_options, len(shop.stations), shop.agvs, links, pauses, *tooling)


@inline
def _write_limits(e: Episode, number: int, time: float, shown: Record) -> None:
    limits, state = limits_at(e.shop.limits), state_of(e)
    if not is_full(limits, number, state.held[index(number)]):
        shown.machine_place_free = in_time_units(e, place_free(limits, state, number))
    shown.machine_family = family_of(limits, e.stations[index(number)].tooling)
    start, end = next_pause(limits, number, time)
    if start < np.inf:
        shown.machine_pause_start, shown.machine_pause_end = in_time_units(e, start), in_time_units(e, end)


@inline
def _write_toolings(e: Episode, out: np.ndarray, now: float) -> None:
    limits, state = limits_at(e.shop.limits), state_of(e)
    setups, resources = viewed(out, _SETUP), viewed(out[e.space.state_setups :], _RESOURCE)
    for number in range(min(e.shop.stations, e.space.state_setups)):
        setup = setup_on(limits, number, e.stations[index(number)].tooling)
        setups[index(number)].machine_setup = 0 if setup == NONE else limits.setups[index(setup)].name + 1
    for number in range(min(limits.settings[0].resources, e.space.state_resources)):
        resources[index(number)].resource_in_use = in_use_at(state, number, now)
        resources[index(number)].resource_free = in_time_units(e, last_change(state, number))


@inline
def write_state(e: Episode, out: np.ndarray, now: float) -> None:
    lane, first_station = e.lane, _TOTALS_WORDS + _JOB_WORDS * e.space.state_jobs
    first_agv = first_station + _STATION_WORDS * e.space.state_stations
    out[:] = 0
    totals, jobs = viewed(out, _TOTALS)[0], viewed(out[_TOTALS_WORDS:], _JOB)
    stations, agvs = viewed(out[first_station:], _STATION), viewed(out[first_agv:], _AGV)
    totals.now, totals.makespan = in_time_units(e, now), in_time_units(e, lane.makespan)
    totals.bound, totals.empty_time = in_time_units(e, lane.bound), in_time_units(e, lane.empty_travel)
    for number in range(e.shop.jobs):
        job, shown = e.jobs[index(number)], jobs[index(number)]
        if job.known:
            shown.job_ready = in_time_units(e, job.ready)
            shown.job_time_left = in_time_units(e, job.time_left if job.options else 0.0)
            shown.job_at, shown.job_next, shown.job_trips_left = job.at, job.next, job.trips_left
            shown.job_awaits = job.awaits
    for number in range(e.shop.stations):
        station, shown_station = e.stations[index(number)], stations[index(number)]
        shown_station.machine_free = in_time_units(e, station.free)
        shown_station.machine_work_left = in_time_units(e, max(station.work_left, 0.0))
        shown_station.machine_family, shown_station.machine_down = station.tooling, station.down
        shown_station.machine_jobs = station.jobs_here
        if e.shop.limits:
            _write_limits(e, number, max(station.free, now), shown_station)
    for number in range(e.shop.agvs):
        agv, shown_agv = e.agvs[index(number)], agvs[index(number)]
        shown_agv.agv_free, shown_agv.agv_at, shown_agv.agv_down = in_time_units(e, agv.free), agv.at, agv.down
        shown_agv.agv_charge = in_time_units(e, agv.level)
    if e.shop.limits:
        _write_toolings(e, out[first_agv + _AGV_WORDS * e.space.state_agvs :], now)


@kernel
def write_states(t: Tables, nows: np.ndarray, first_lane: int, out: np.ndarray) -> None:
    for place in range(len(out)):
        write_state(episode_of(t, first_lane + place), out[place], nows[place])


class StateObserver:
    """Makes dicts of the rows that kernels write, together with what a step does not change, for so many ``lanes``."""

    def __init__(self, sizes: StateSizes, lanes: int) -> None:
        self.sizes, self.stale = sizes, set(range(lanes))  # the lanes whose shop or known jobs may have changed
        parts = {"totals": (_TOTALS, (1,)), "jobs": (_JOB, sizes.jobs), "stations": (_STATION, sizes.stations)}
        parts |= {"agvs": (_AGV, sizes.agvs), "setups": (_SETUP, sizes.setups * sizes.stations)}
        parts |= {"resources": (_RESOURCE, sizes.resources)}
        self._row = np.dtype([(name, *form) for name, form in parts.items() if form[1]])
        self.width = self._row.itemsize // 8
        self._fixed = {key: np.zeros((lanes, *shape), kind) for key, (shape, kind) in _fixed_arrays(sizes).items()}

    def example(self) -> dict[str, np.ndarray]:
        """Has the shapes and types of one lane's state."""
        return self.named(np.zeros(self.width), 0)

    def named(self, rows: np.ndarray, lane: int | None) -> dict[str, np.ndarray]:
        """From the row of a ``lane``, or the ``rows`` of all. Those of all share what is fixed, so it is read-only."""
        records = rows.view(self._row)[..., 0]
        state = self._fixed.copy() if lane is None else {key: part[lane].copy() for key, part in self._fixed.items()}
        for name, (kind, _) in self._row.fields.items():  # type: ignore[misc, union-attr]
            part = records[name]
            for key in kind.base.names or ():
                state[key] = part[key]
        return state

    def lanes_with_arrivals(self, t: Tables) -> list[int]:
        return np.flatnonzero(t.lanes["known"] != self._fixed["job_mask"].sum(axis=1)).tolist()

    def refresh(self, t: Tables, shops: list[Instance]) -> None:
        """``shops`` are by slot. Earlier states keep the arrays that they have."""
        fixed = self._fixed = {key: part.copy() for key, part in self._fixed.items()}
        for lane in self.stale:
            shop = shops[t.lanes["slot"][lane]]
            for part in fixed.values():
                part[lane] = 0
            for key, given in (_shop_arrays(shop) | _known_arrays(shop, t, lane)).items():
                fixed[key][lane][tuple(map(slice, np.shape(given)))] = given
            unknown = fixed["job_mask"][lane] == 0
            for key in (key for key in fixed if key.startswith(("job_", "operation_"))):
                fixed[key][lane, unknown] = 0
        for part in fixed.values():
            part.flags.writeable = False
        self.stale = set()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, stale=set(state["stale"]))
        for part in self._fixed.values():
            part.flags.writeable = False


def _fixed_arrays(sizes: StateSizes) -> dict[str, tuple[tuple[int, ...], Any]]:
    by_job, by_option = (sizes.jobs,), (sizes.jobs, sizes.route, sizes.options)
    return {
        **dict.fromkeys(("job_mask", "job_due_mask"), (by_job, np.int8)),
        **dict.fromkeys(("job_release", "job_due", "job_weight"), (by_job, np.float64)),
        "job_family": (by_job, np.int64),
        "operation_mask": (by_option, np.int8),
        "operation_machine": (by_option, np.int64),
        "operation_duration": (by_option, np.float64),
        "operation_wait": ((sizes.jobs, sizes.route), np.float64),
        "job_after": ((sizes.jobs, sizes.links), np.int64),
        "job_after_mask": ((sizes.jobs, sizes.links), np.int8),
        "pause_machine": ((sizes.pauses,), np.int64),
        **dict.fromkeys(("pause_start", "pause_end", "pause_every"), ((sizes.pauses,), np.float64)),
        **dict.fromkeys(("machine_places", "machine_plugs"), ((sizes.stations,), np.int64)),
        **dict.fromkeys(("battery_range", "charge_time", "clearance"), ((1,), np.float64)),
        "machine_mask": ((sizes.stations,), np.int8),
        "agv_mask": ((sizes.agvs,), np.int8),
        "travel": ((sizes.stations,) * 2, np.float64),
        "handling": ((1,), np.float64),
        **dict.fromkeys(("source", "sink"), ((1,), np.int64)),
        **_tooling_forms(sizes),
    }


def _tooling_forms(sizes: StateSizes) -> dict[str, tuple[tuple[int, ...], Any]]:
    """Only shops with resources or set-ups have these, so that all others keep their observation spaces."""
    by_option = sizes.jobs, sizes.route, sizes.options
    forms: dict[str, tuple[tuple[int, ...], Any]] = {
        "resource_count": ((sizes.resources,), np.float64),
        "operation_uses": ((sizes.jobs, sizes.route, sizes.resources), np.float64),
    }
    if sizes.setups:
        forms |= {"operation_setup": (by_option, np.int64), "operation_setup_time": (by_option, np.float64)}
        forms |= {"operation_setup_uses": ((*by_option, sizes.resources), np.float64)}
    return {key: form for key, form in forms.items() if all(form[0])}


@once_for_a_shop
def _shop_arrays(shop: Instance) -> dict[str, Any]:
    sizes, number, ticks = StateSizes.of(shop), shop.station_number, in_ticks(shop)
    mask, machines, durations = np.zeros((3, sizes.jobs, sizes.route, sizes.options))
    for job, each in enumerate(shop.jobs):
        for operation in range(len(each.operations)):
            for option, (machine, duration) in enumerate(each.open_options(operation)):
                place = job, operation, option
                mask[place], machines[place], durations[place] = 1, number[machine], duration
    return (
        _limit_arrays(shop, sizes)
        | _tooling_arrays(shop, sizes)
        | {
            "job_weight": [job.weight for job in shop.jobs],
            "job_family": ticks.families,
            "operation_mask": mask,
            "operation_machine": machines,
            "operation_duration": durations,
            "machine_mask": np.ones(sizes.stations),
            "agv_mask": np.ones(shop.agvs),
            "travel": ticks.grid.times(ticks.travel),
            "handling": shop.handling,
            "source": number[shop.source],
            "sink": number[shop.sink] if shop.return_trip else -1,
        }
    )


def _limit_arrays(shop: Instance, sizes: StateSizes) -> dict[str, Any]:
    waits, (after, linked) = np.zeros((sizes.jobs, sizes.route)), np.zeros((2, sizes.jobs, sizes.links))
    for number, (job, links) in enumerate(zip(shop.jobs, shop.links, strict=True)):
        waits[number, : len(job.waits)], after[number, : len(links)], linked[number, : len(links)] = job.waits, links, 1
    return {
        "operation_wait": waits,
        "job_after": after,
        "job_after_mask": linked,
        "pause_machine": [shop.station_number[pause.machine] for pause in shop.pauses],
        "pause_start": [pause.start for pause in shop.pauses],
        "pause_end": [pause.end for pause in shop.pauses],
        "pause_every": [pause.every or 0.0 for pause in shop.pauses],
        "machine_places": [min(shop.buffers.get(name, -1), _LARGEST_BUFFER) + 1 for name in shop.stations],
        "machine_plugs": [shop.plugs.get(name, 0) for name in shop.stations],
        "battery_range": shop.battery.usable if shop.battery else 0.0,
        "charge_time": shop.battery.charge_time * (1 - shop.battery.reserve) if shop.battery else 0.0,
        "clearance": shop.clearance,
    }


def _tooling_arrays(shop: Instance, sizes: StateSizes) -> dict[str, Any]:
    arrays = {key: np.zeros(shape) for key, (shape, _) in _tooling_forms(sizes).items()}
    names, numbers = setup_names(shop), {name: number for number, name in enumerate(shop.resources)}
    for number, job in enumerate(shop.jobs if arrays else ()):
        for operation in range(len(job.operations)):
            tooling = job.tooling(operation)
            for name, amount in tooling.uses:
                arrays["operation_uses"][number, operation, numbers[name]] = amount
            for option, (machine, _) in enumerate(job.open_options(operation)):
                if setup := tooling.setup_on(machine):
                    place = number, operation, option
                    arrays["operation_setup"][place] = names[setup.name] + 1
                    arrays["operation_setup_time"][place] = setup.time
                    for name, amount in dict(setup.uses).items():
                        arrays["operation_setup_uses"][place][numbers[name]] = amount
    return arrays | ({"resource_count": list(shop.resources.values())} if shop.resources else {})


def _known_arrays(shop: Instance, t: Tables, lane: int) -> dict[str, Any]:
    """What becomes known only when a job arrives."""
    jobs, times = t.jobs[lane, : len(shop.jobs)], in_ticks(shop).grid.times
    dated = np.isfinite(jobs["due"])
    dues = times(np.where(dated, jobs["due"], 0.0))
    return {"job_mask": jobs["known"], "job_release": times(jobs["release"]), "job_due": dues, "job_due_mask": dated}
