"""One run of a shop or a stream, from Python."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..compiled import Pinned, aligned, call
from ..problem.errors import InputError, JamError, whole
from ..problem.floor.buffers import jam_at_the_start
from ..problem.scenario import SCENARIOS, Scenario
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance
from ..timing import LimitState, failures_in_paces, in_ticks, pin_stack, scenario_table
from .loop import arrivals, calendar, closing, fleet, luck, moments, redrawing, resources
from .loop.hooks import invoke
from .loop.tables import (
    ARRIVAL_TIMER,
    CLOSED,
    EMPTY_RUN,
    EVENTS,
    FIRST_STATION_TIMER,
    IDLE,
    NEEDS_ROOM,
    NONE,
    REGISTER,
    RESTING,
    STUCK,
    TIMER,
    Run,
    pin_run,
)
from .packing import Packed, pack, planned_rows
from .programs import Keys, assemble
from .rules import MOST_KEYS, LiveRules

MOMENTS_AT_A_TIME = 200_000  # a few hundredths of a second
_SAMPLES = 256
_ARRIVALS_FOR_EACH = 10  # a run is unstable after so many times the arrivals that were asked for
_STATE = Run._fields[Run._fields.index("clock") : Run._fields.index("registers")]
# The rest of the state is written before it is read.
_RESET = (
    "clock",
    "totals",
    "lookout",
    "deck",
    "timers",
    "jobs",
    "stations",
    "agvs",
    "free_slots",
    "idle",
    "in_use",
    "log",
)


class Setting(NamedTuple):
    """What is played. ``warm_up`` and ``jobs`` are for a shop; a stream has its own."""

    source: Any  # a shop or a stream
    scenario: Scenario | None = None
    warm_up: int = 0
    jobs: int | None = None
    logged: bool = False  # whether a shop's schedule is kept


class Play:
    """The tables of a run, which can begin again and again, with other ``rules`` too."""

    def __init__(self, setting: Setting, rules: Sequence[LiveRules], others: Sequence[Keys] = ()) -> None:
        self.setting, self.packed = setting, pack(setting.source)
        self._first = _first_tables(setting, self.packed)
        self.tables = self._first._replace(**{name: getattr(self._first, name).copy() for name in _RESET})
        self.limit_state: LimitState | None = None
        self._plan: Schedule | None = None
        self.use(rules, others)

    def use(self, rules: Sequence[LiveRules], others: Sequence[Keys] = ()) -> None:
        """Each of the ``rules`` becomes an action, and the ``others`` become the first programs."""
        self._rules, self._others, self.tables.addresses["choose"] = rules, others, 0
        programs, plans = assemble(rules, others), [each.plan for each in rules if each.plan]
        if any(plan is not plans[0] for plan in plans):
            raise InputError("rules that take turns in one run must have the same plan")
        if not plans and any(each.follows_a_plan for each in rules):
            raise InputError("the fields PLANNED and AS_PLANNED need a schedule, as plan=")
        planned = self.tables.planned if plans else EMPTY_RUN.planned
        if plans and plans[0] is not self._plan:
            planned = planned_rows(self.packed, plans[0])
        self._plan = plans[0] if plans else None
        longest = int((programs.programs["stop"] - programs.programs["first"]).max())
        registers = aligned((longest + 1,), REGISTER)
        self._pin(self.tables._replace(**programs._asdict(), planned=planned, registers=registers))

    def let_choose(self, hook: int, tables: Pinned) -> None:
        """A ``hook`` makes all choices, and gets the address of its ``tables``. The next ``use`` ends that."""
        self._chooser = tables
        self.tables.addresses["choose"], self.tables.addresses["chooser"] = hook, tables.address

    def begin(self, seed: int) -> None:
        """With the luck of a 64-bit ``seed``. The first action makes all choices."""
        tables, shop = self.tables, self.packed.shop
        for name in _RESET:
            getattr(tables, name)[:] = getattr(self._first, name)
        if shop.limits:
            self._pin_limits(in_ticks(shop).first_state.copy(*self._room_for_movements(0, 0)).stacked(1))
        tables.jobs["seed"] = self._seed(seed)
        if any(job.at in shop.places for job in shop.jobs if shop.places) and not self.ask(closing.has_way_out()):
            raise jam_at_the_start(shop)

    def redraw(self, seed: int) -> None:
        """Draw the luck that lies ahead anew."""
        self._seed(seed)
        self.ask(redrawing.redraw())

    def ask(self, hook: int, number: int = 0) -> float:
        return call(invoke, hook, self.address, number)

    def advance(self) -> int:
        """Returns the status, which may be ``RESTING``."""
        return self.after(int(self.ask(moments.advance(), MOMENTS_AT_A_TIME)))

    def after(self, status: int) -> int:
        """Do for the loop what it cannot do itself. Returns ``RESTING`` if it is to be called again."""
        if status == STUCK:
            raise JamError(f"{self.packed.shop.name} has come to a stop with these rules; use the method search")
        if status != NEEDS_ROOM:
            return status
        tables, log = self.tables, self.tables.log[0]
        grown = {name: _grown(getattr(tables, name), 2 * log[name] + 1) for name in ("trips", "outages")}
        self._pin(tables._replace(**grown))
        if log["full"] and (state := self.limit_state):
            room = self._room_for_movements(*state.totals[["drives", "charges"]].item())
            drives, charges = map(_grown, (state.drives[0], state.charges[0]), room)
            self._pin_limits(state._replace(drives=drives[None], charges=charges[None]))
            log["full"] = 0
        return RESTING

    def __getstate__(self) -> dict[str, Any]:
        """Without addresses, which hold only in this process. A copy is made in the same way."""
        state = {name: getattr(self.tables, name) for name in _STATE}
        return {"arguments": (self.setting, self._rules, self._others), "state": state, "limits": self.limit_state}

    def __setstate__(self, data: dict[str, Any]) -> None:
        Play.__init__(self, *data["arguments"])
        self._pin(self.tables._replace(**{name: table.copy() for name, table in data["state"].items()}))
        if data["limits"]:
            self._pin_limits(LimitState._make(table.copy() for table in data["limits"]))

    def _seed(self, seed: int) -> np.int64:
        word = np.uint64(seed).astype(np.int64)
        self.tables.clock["seed"], self.tables.chance[0] = word, seed
        if self.tables.addresses["fail"].item():
            self.ask(luck.draw_failures())
        return word

    def _room_for_movements(self, drives: int, charges: int) -> tuple[int, int]:
        """When so many are written down."""
        if not (self.tables.log["kept"].item() and self.packed.roads):
            return 0, 0
        return 2 * drives + self.tables.log["most_drives"].item(), 2 * charges + len(self.packed.roads.tables.chargers)

    def _pin(self, tables: Run) -> None:
        self.tables, self._pinned = tables, pin_run(tables)
        self.address = tables.addresses["run"] = self._pinned.address

    def _pin_limits(self, stack: LimitState) -> None:
        self.limit_state, self._pinned_limits = stack, pin_stack(stack)
        self.tables.addresses["state"] = self._pinned_limits.address


def _grown(table: np.ndarray, rows: int) -> np.ndarray:
    return np.concatenate([table, np.zeros(max(0, rows - len(table)), table.dtype)])


def _first_tables(setting: Setting, packed: Packed) -> Run:
    first, shop, scenario = packed.first, packed.shop, setting.scenario or SCENARIOS["calm"]
    slots, agvs, stations = len(first.jobs), len(first.agvs), len(first.stations)
    logged, guarded = setting.logged and isinstance(setting.source, Instance), bool(shop.places)
    rows = dict.fromkeys(("addresses", "clock", "totals", "lookout", "chance", "log"), 1)
    rows |= dict.fromkeys(("present", "ready", "calls"), slots)
    rows |= {"idle": agvs, "awake": stations, "samples": _SAMPLES, "best_keys": MOST_KEYS}
    rows["candidates"] = max(slots * agvs, stations)
    if logged:
        rows |= {"operations": shop.operation_count, "trips": len(first.visits) + 1, "outages": 16}
    if guarded:
        rows |= {"probes": slots, "inside": slots, "rooms": stations + 1, "trail": len(first.visits) + 2}
    tables = first._replace(
        shop=first.shop.copy(),
        scenario=scenario_table(scenario),
        queues=np.zeros((stations, slots), np.int32),
        visits=first.visits
        if isinstance(setting.source, Instance)
        else np.zeros(len(first.visits), first.visits.dtype),
        **{name: np.zeros(count, getattr(EMPTY_RUN, name).dtype) for name, count in rows.items()},
    )
    _set_measured(tables.shop[0], setting)
    _set_failures(tables.shop[0], scenario, packed.pace)
    _set_addresses(tables, packed, scenario)
    (idle,) = np.nonzero(first.agvs["state"] == IDLE)
    tables.idle[: len(idle)] = idle
    clock = {"stage": EVENTS, "chosen": NONE, "held_until": np.inf, "acted_at": -np.inf}
    for name, value in (clock | {"idle": len(idle), "free_slots": len(first.free_slots)}).items():
        tables.clock[name] = value
    tables.totals["interval"] = tables.totals["next_sample"] = (packed.pace or 1.0) / _SAMPLES
    tables.lookout["count"], tables.lookout["scale"], tables.log["kept"] = NONE, 1, logged
    if packed.roads:  # a way to each charger, one to the job, and one with it
        tables.log["most_drives"] = 2 * (len(packed.roads.tables.chargers) + 2) * len(packed.roads.tables.points)
    return tables._replace(timers=_first_timers(tables, "waits" in shop.limits))


def _set_measured(row: Any, setting: Setting) -> None:
    source = setting.source
    if not isinstance(source, Instance):
        warm_up, jobs = source.warm_up, source.jobs
    else:
        warm_up = whole(setting.warm_up, "warm_up")
        jobs = max(1, len(source.jobs) - warm_up) if setting.jobs is None else whole(setting.jobs, "jobs", least=1)
        if warm_up + jobs > len(source.jobs):
            raise InputError(
                f"{source.name} has {len(source.jobs):,} jobs, too few to measure {jobs:,} after {warm_up:,}"
            )
    row["first_measured"], row["measured"] = warm_up, jobs
    row["most_arrivals"] = _ARRIVALS_FOR_EACH * (warm_up + jobs)


def _set_failures(row: Any, scenario: Scenario, pace: float) -> None:
    laws = failures_in_paces(scenario, pace * row["numerator"] / row["denominator"])
    for kind, (rate, repair) in zip(("agv", "machine"), laws, strict=True):
        if rate and repair and pace:
            row[f"{kind}_uptime"], row[f"{kind}_repair"] = pace / rate, repair * pace


def _set_addresses(tables: Run, packed: Packed, scenario: Scenario) -> None:
    shop, row, limits = packed.shop, tables.shop[0], packed.shop.limits
    closes = shop.places or shop.battery or "begun work" in limits or shop.scarce_resources or "pins" in limits
    needed = {
        "advance": (moments.advance, True),
        "arrive": (arrivals.draw_job if row["is_stream"] else arrivals.release_job, True),
        "draw_factor": (luck.draw_factor, scenario.processing_noise or scenario.travel_noise),
        "fail": (luck.fail, row["agv_uptime"] or row["machine_uptime"]),
        "time_work": (calendar.time_work, "pauses" in limits),
        "time_resume": (calendar.time_resume, "pauses" in limits),
        "time_wait": (calendar.time_wait, "waits" in limits),
        "follow_links": (calendar.follow_links, "links" in limits),
        "note_begun": (calendar.note_begun, "begun work" in limits),
        "count_in_use": (resources.count_in_use, shop.scarce_resources),
        "close": (closing.close, closes),
        "open_pass": (closing.open_pass, shop.places or "pins" in limits),
        "take_place": (closing.take_place, shop.places),
        "leave_place": (closing.leave_place, shop.places),
        "drive": (fleet.drive, shop.fleet_limits),
        "charge": (fleet.charge, shop.battery),
        "level": (fleet.level, shop.battery),
    }
    for name, (hook, is_needed) in needed.items():
        if is_needed:
            tables.addresses[name] = hook()
    for name, pinned in {"limits": packed.limits, "roads": packed.roads}.items():
        tables.addresses[name] = pinned.address if pinned else 0


def _first_timers(tables: Run, has_waits: bool) -> np.ndarray:
    row, failing = tables.shop[0], len(tables.agvs) + len(tables.stations)
    row["first_agv_timer"] = FIRST_STATION_TIMER + len(tables.stations)
    row["first_failure_timer"] = FIRST_STATION_TIMER + failing
    row["first_wait_timer"] = row["first_failure_timer"] + (failing if tables.addresses["fail"].item() else 0)
    count = int(row["first_wait_timer"]) + (len(tables.jobs) if has_waits else 0)
    leaves = [(np.inf, number) for number in range(count)]
    leaves[ARRIVAL_TIMER] = tables.jobs["release"].min(), ARRIVAL_TIMER
    for first, table in ((FIRST_STATION_TIMER, tables.stations), (row["first_agv_timer"], tables.agvs)):
        for number in np.flatnonzero(table["state"] == CLOSED).tolist():
            leaves[first + number] = table["expected"][number], first + number
    nodes = leaves + leaves
    for node in reversed(range(1, count)):
        nodes[node] = min(nodes[2 * node], nodes[2 * node + 1])
    return np.array(nodes, TIMER)
