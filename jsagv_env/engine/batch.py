"""Episodes side by side in one set of tables. Environments, baselines and agents all step through this."""

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..compiled import call, entry, thread_count
from ..problem.errors import InputError, JamError
from ..problem.scenario import Scenario
from ..problem.schedules.measures import objective_number
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance
from ..rules import RuleSet
from . import branching, stepping
from .branching import Frontier
from .choices import MOVE, describe_choices
from .dynamic.luck import Luck
from .dynamic.redrawing import redraw_luck
from .dynamic.tables import DynamicTables
from .limits.driving import address_of_driving
from .limits.offers import address_of_limits
from .limits.tables import LaneLimits, pin_lane_limits
from .memory import Capacity, new_dynamic_tables, new_limit_tables, new_tables
from .observe.graph import GraphObserver
from .observe.graph_layout import GraphSizes
from .observe.state import StateObserver, StateSizes, write_states
from .packing import pack
from .readout import outcomes, read_schedule
from .rule_kernels import address_of
from .sharing import step_lanes
from .slots import Slots
from .space import ActionSpace
from .tables import ILLEGAL, Tables

# With fewer lanes for each thread, waking it costs more than it saves.
_LANES_PER_THREAD = 32
_ILLEGAL = np.array(ILLEGAL, np.int32)  # NumPy compares with this twice as fast as with a Python number


class Standing(NamedTuple):
    """How each lane stands, with times in ticks.

    Parameters
    ----------
    done
        Not 0 where the episode is over.
    illegal
        Not 0 where the last direct action was illegal.
    steps, steps_left
        The trips of the known jobs, and those still to decide.
    known
        The number of jobs that have arrived.
    makespan, bound, forecast
        The latest end so far, a lower bound on the last, and an estimate of it.
    objective
        Its place in ``OBJECTIVES``.
    opening_cost
        The estimate of the objective at the start.
    scale
        What rewards are divided by.
    unit
        The mean time of a trip or an operation.
    """

    done: np.ndarray
    illegal: np.ndarray
    steps: np.ndarray
    steps_left: np.ndarray
    known: np.ndarray
    makespan: np.ndarray
    bound: np.ndarray
    forecast: np.ndarray
    objective: np.ndarray
    opening_cost: np.ndarray
    scale: np.ndarray
    unit: np.ndarray


class Batch:
    """Episodes side by side. Nothing is checked here: a lane must be placed and reset before any other command.

    Parameters
    ----------
    lanes
        The number of episodes.
    rules
        The actions; with ``None`` an action names a job, an option and an AGV.
    instances
        Shops to keep loaded. Others are loaded while a lane plays them.
    scenario
        Makes the shops dynamic.
    dense
        Whether rewards are paid at every step, or only at the last.
    max_jobs, max_agvs, max_options
        The size of the direct action space. With one option, EET chooses the machine.
    shortlist
        If not 0, a direct action is a place among that many of the most promising moves.
    wide
        Whether observations have the wide fields; by default with machine rules, several options or a shortlist.
    plant
        Whether they also have those for a plant, which makes the shortlist heed the objective.
    graph_sizes
        Makes room for ``graphs``.
    state_sizes, raw
        The least lengths of the arrays in ``states``, and whether steps return the state in place of observations.
    parallel
        Whether a step of many lanes uses all cores.
    """

    _states: StateObserver | None
    _enter: Any  # the quickest way into the step's kernel, once it is loaded

    def __init__(
        self,
        lanes: int,
        rules: RuleSet | None,
        *,
        instances: Sequence[Instance] = (),
        scenario: Scenario | None = None,
        dense: bool = True,
        max_jobs: int = 1,
        max_agvs: int = 1,
        max_options: int = 1,
        shortlist: int = 0,
        wide: bool | None = None,
        graph_sizes: GraphSizes | None = None,
        parallel: bool = False,
        state_sizes: StateSizes | None = None,
        raw: bool = False,
        plant: bool = False,
    ) -> None:
        self.lanes, self.rules, self.scenario, self.dense, self.parallel = lanes, rules, scenario, dense, parallel
        self.wide = (bool(rules.machine) if rules else max_options > 1 or shortlist > 0) if wide is None else wide
        self.wide, self.plant = self.wide or plant, plant
        sizes = max_jobs, max_options, max_agvs, shortlist
        self._space = space = ActionSpace(rules, *sizes, scenario is not None, self.wide, plant)
        self.widths = space.widths
        self.actions, self.observation_size = space.actions, space.widths[0] + space.actions * space.widths[1]
        distinct = {id(shop): shop for shop in instances}.values()
        capacity = Capacity(len(distinct) or lanes)
        for shop in distinct:
            capacity = capacity.joined(Capacity.needed(shop, scenario))
        self._capacity, self._slots, self._log_space = capacity, Slots(lanes), 0
        self._tables, self._dynamic, self._limits = self._allocate(capacity)
        self._choice, self._graphs = False, graph_sizes and GraphObserver(graph_sizes)
        self._least_sizes, self.raw, self._states = state_sizes, raw, None
        self._output: tuple[int, Any] = self.observation_size, np.float32
        if raw:
            self._output = self._state_observer().width, np.float64
        self._link()
        for shop in distinct:
            self._load(shop, kept=True)

    @classmethod
    def of(cls, shops: Sequence[Instance], rules: RuleSet | None, **options: Any) -> "Batch":
        """A lane on each of ``shops``, among which one may come many times; ``rules`` and ``options`` as above."""
        distinct = list({id(shop): shop for shop in shops}.values())
        sizes: dict[str, Any] = {
            "max_jobs": max(len(shop.jobs) for shop in distinct),
            "max_agvs": max(shop.agvs for shop in distinct),
            "max_options": max(shop.max_options for shop in distinct),
        }
        batch = cls(len(shops), rules, instances=distinct, **(sizes | options))
        # Kept slots need no count of their lanes.
        if len(distinct) > 1:
            batch._tables.lanes["slot"] = [batch._slots.find(shop) for shop in shops]
        for lane, shop in {id(shop): (lane, shop) for lane, shop in enumerate(shops) if shop.buffers}.values():
            batch._expect_way_out(lane, shop)
        return batch

    def place(self, lane: int, shop: Instance) -> None:
        """Make ``shop`` that of the ``lane``, which must be reset next."""
        slot = self._slots.find(shop)
        loaded = slot is None
        slot = self._load(shop, kept=False) if slot is None else slot
        self._slots.enter(lane, slot)
        if self._states and (loaded or self.scenario or self._tables.lanes["slot"][lane] != slot):
            self._states.stale.add(lane)
        self._tables.lanes["slot"][lane] = slot
        if shop.buffers:
            self._expect_way_out(lane, shop)

    def aim_at(self, objectives: Sequence[str]) -> None:
        """The lanes take the ``objectives`` in turn."""
        self._tables.lanes["objective"] = np.resize([objective_number(name) for name in objectives], self.lanes)

    def seed(self, lane: int, seed: int) -> None:
        """Fix the disturbances that follow the next reset of a ``lane``, by a ``seed`` of 64 bits."""
        if self._dynamic is not None:
            self._dynamic.seeds[lane] = seed

    def step_lane(self, lane: int, command: int) -> tuple[np.ndarray, float, bool]:
        """Give a ``lane`` a ``command``: an action, RESET or OBSERVE. Returns the observation, reward and end."""
        observation = np.empty(*self._output)
        if self._dynamic is not None:
            self._keep_log_space()
        if self._enter is None:
            self._enter = entry(self._step, (self._tables, self._dynamic, 0, 0, self.dense, observation))
        reward, done = self._enter(self._tables, self._dynamic, lane, command, self.dense, observation)
        return observation, reward, done

    def step(self, commands: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The same for as many of the first lanes as there are ``commands``, in one kernel call."""
        count = len(commands)
        width, kind = self._output
        results = np.empty((count, width), kind), np.empty(count), np.empty(count, bool)
        if self._dynamic is not None:
            self._keep_log_space()
        threads = min(thread_count(None), count // _LANES_PER_THREAD) if self.parallel else 1
        commands = np.array(commands, np.int64)
        step_lanes(self._step, (self._tables, self._dynamic, commands, self.dense, results), threads)
        return results

    def reset(self, count: int | None = None) -> np.ndarray:
        """Reset the first ``count`` lanes, or all, and return their observations."""
        return self.step(np.full(count or self.lanes, stepping.RESET))[0]

    def play_pair(self, lane: int, action: int, objective: str = "makespan") -> tuple[float, float]:
        """The ``objective`` and the makespan of a whole static episode in a ``lane``, with one ``action``."""
        return call(stepping.play_pair, self._tables, lane, action, True, objective_number(objective))

    def play_by_weights(self, action: int, weights: np.ndarray) -> np.ndarray:
        """When each job ends in the first lane, with one ``action`` throughout, if rules see those ``weights``."""
        t = self._tables
        t.orders["weight"][t.lanes["slot"][0], : len(weights)] = weights
        call(stepping.play_pair, t, 0, action, True, 0)
        return t.jobs["ready"][0, : len(weights)]

    def finish(self, lane: int, one: RuleSet) -> None:
        """Play the rest of the episode in a ``lane`` with ``one``, a set of one pair or triple."""
        space = self._space._replace(rules=one, wide=False, plant=False)
        record, addresses = space.record(), np.zeros((2, 3), np.int64)
        self._fill_in_addresses(space, record, addresses)
        with_rules = {"space": record, "rules": addresses, "choices": self._tables.choices[:, :1].copy()}
        if self._dynamic is None:
            call(stepping.play_pair, self._tables._replace(**with_rules), lane, 0, False, 0)
            return
        observation, command, done = np.empty(sum(space.widths), np.float32), stepping.OBSERVE, False
        while not done:
            self._keep_log_space()
            arguments = self._tables._replace(**with_rules), self._dynamic, lane, command, self.dense, observation
            done, command = call(stepping.step_kernel(False, True, "flat"), *arguments)[1], 0

    def finishing_seconds(self, lane: int) -> float:
        """Roughly how long ``finish`` takes in a ``lane``, for each step that is left."""
        shop = pack(self.instance(lane)).shop
        seconds = shop["blocks"].item() * (shop["agvs"].item() * 8e-9 + (2e-7 if self.scenario else 4e-8))
        return seconds * (5 if shop["limits"] else 1) + (5e-6 if shop["roads"] else 0)

    def copy_lanes(self, sources: np.ndarray, first: int = 0) -> None:
        """Lane ``first + i`` becomes a copy of ``sources[i]``, which must stay as it is. For kept shops."""
        call(branching.copy_lanes, self._tables, sources, first)
        for name, table in self._dynamic._asdict().items() if self._dynamic else ():
            if name != "scenario":
                table[first : first + len(sources)] = table[sources]

    def frontier(self) -> Frontier:
        """Room for what ``branch`` finds."""
        observations, lanes = np.empty((self.lanes, self.observation_size), np.float32), self.lanes
        return Frontier(observations, np.empty(lanes, np.int64), np.empty(lanes), np.empty(2 * lanes, np.uint64))

    def branch(
        self, parents: np.ndarray, commands: np.ndarray, count: int, to_beat: float, out: Frontier
    ) -> tuple[int, int]:
        """Make the first ``count`` lanes copies of their ``parents``, and give them ``commands``.

        Those that may still end below ``to_beat`` ticks go into ``out``, one for each state. Returns their number, and
        the best finished lane or -1.
        """
        return call(branching.branching(self._step), self._tables, parents, commands, count, to_beat, out)

    def standing(self) -> Standing:
        """Views that follow the steps, until another shop is placed."""
        return Standing._make(self._tables.lanes[name] for name in Standing._fields)

    def legal(self, lanes: int | slice = slice(None)) -> np.ndarray:
        """Whether each action is legal now, in some ``lanes`` or all."""
        offers = self._chosen_offers[lanes]
        return offers != _ILLEGAL if self.rules is None else np.ones(offers.shape, bool)

    def was_illegal(self, lanes: int | slice = slice(None)) -> Any:
        """Whether the last direct action was illegal, in some ``lanes`` or all."""
        return self._illegal.item(lanes) != 0 if type(lanes) is int else self._illegal[lanes] != 0

    def same_moves(self, actions: np.ndarray) -> np.ndarray:
        """For each of the first lanes, which actions would make the same move as its entry in ``actions``."""
        choices = self._tables.choices[: len(actions)]
        return choices == choices[np.arange(len(actions)), actions][:, None]

    def instance(self, lane: int) -> Instance:
        """The shop of a ``lane``."""
        return self._slots.shops[self._tables.lanes["slot"][lane]]

    def schedule(self, lane: int) -> Schedule:
        """What has been decided so far in a ``lane``; in a dynamic episode, what has been finished so far."""
        return read_schedule(self.instance(lane), self._tables, self._dynamic, self._limits, lane)

    def graphs(self, lane: int | None = None) -> dict[str, np.ndarray]:
        """The graph observation of a ``lane``; or those of all, as arrays by lane."""
        assert self._graphs
        if lane is None:
            return self._graphs.observe(self._tables, self._dynamic, self.lanes)
        return self._graphs.observe_lane(self._tables, self._dynamic, lane)

    def states(self, lane: int | None = None, rows: np.ndarray | None = None) -> dict[str, np.ndarray]:
        """The state of a ``lane``, or those of all; from the ``rows`` that a raw step has returned, if given."""
        t, observer = self._tables, self._states
        if observer and self.scenario and self.scenario.arrival_share:
            observer.stale.update(observer.lanes_with_arrivals(t))
        if observer is None or observer.stale:
            observer = self._state_observer()
            observer.refresh(t, self._slots.shops)
        if rows is None:
            lanes = slice(None) if lane is None else slice(lane, lane + 1)
            nows = np.array((t.lanes["clock"] if self._dynamic is None else self._dynamic.simulation["now"])[lanes])
            rows = np.empty((len(nows), observer.width))
            call(write_states, t, nows, lane or 0, rows)
            rows = rows if lane is None else rows[0]
        return observer.named(rows, lane)

    def moves(self, lane: int | None = None) -> dict[str, np.ndarray]:
        """What each action would do now, in a ``lane`` or in all."""
        found = np.zeros((self.lanes if lane is None else 1, self.actions), MOVE)
        found[["job", "option", "machine", "agv"]] = (-1,) * 4
        call(describe_choices, self._tables, lane or 0, found)
        return {key: (found if lane is None else found[0])[key].copy() for key in MOVE.names or ()}

    def flat(self, lane: int) -> np.ndarray:
        """The flat observation of a ``lane``, even where steps are raw."""
        observation = np.empty(self.observation_size, np.float32)
        call(self._kernel(False), self._tables, self._dynamic, lane, stepping.OBSERVE, self.dense, observation)
        return observation

    def redraw(self, lane: int, seed: int) -> None:
        """Draw the luck that lies ahead in a ``lane`` anew, from a ``seed`` of 64 bits."""
        if self._dynamic and self.scenario and not (self.scenario.is_calm or self._tables.lanes["done"][lane]):
            self.seed(lane, seed)
            call(redraw_luck, self._tables, self._dynamic, lane, self._dynamic.factors[lane].copy())

    def relink(self) -> None:
        """Let rules of one's own see the present values of the variables that they read."""
        if self._own_rules:
            self._link()

    def luck(self, lane: int) -> Luck:
        """The disturbances of the episode in a ``lane``."""
        return Luck(self.instance(lane), self._dynamic, lane)

    def outcomes(self, lanes: np.ndarray) -> dict[str, np.ndarray]:
        """The objectives and metrics of finished ``lanes``."""
        return outcomes(self._tables, self._dynamic, self._limits, lanes)

    def reward_scale(self, lane: int) -> float:
        """What the rewards of a ``lane`` are divided by, in the shop's unit of time."""
        return float(pack(self.instance(lane)).grid.times(self._tables.lanes["scale"][lane]))

    def _load(self, shop: Instance, kept: bool) -> int:
        if self.scenario and not self.scenario.is_calm and (shop.places or shop.fleet_limits):
            limits = " and ".join(name for name in shop.limits if name in ("buffers", *shop.fleet_limits))
            raise InputError(
                f"{shop.name} has {limits}, which cannot be simulated when things go wrong; use no scenario, or calm"
            )
        packed, slot, slots = pack(shop), self._slots.next_free(), self._capacity.slots
        if not kept:
            self._reserve(
                Capacity.needed(shop, self.scenario)._replace(slots=slots if slot < slots else slot + slot // 4 + 1)
            )
        t, stations = self._tables, len(packed.travel)
        rows = packed.shop.reshape(1), packed.orders, packed.visits, packed.openings, packed.changeovers
        for table, given in zip((t.shops[:, None], t.orders, t.visits, t.openings, t.changeovers), rows, strict=True):
            # As bytes, since NumPy would first compare the two lists of fields.
            table[slot, : len(given)].view(np.uint8)[:] = given.view(np.uint8)
        t.travel[slot, :stations, :stations] = packed.travel
        if self._graphs:
            self._graphs.load(slot, shop)
        if packed.shop["choice"] and not self._choice:
            self._choice = True
            self._link()
        return self._slots.add(shop, kept)

    def _expect_way_out(self, lane: int, shop: Instance) -> None:
        if any(job.at in shop.places for job in shop.jobs) and not call(stepping.can_begin, self._tables, lane):
            raise JamError(
                f"in {shop.name}, the jobs that start at machines block each other unless some exchange their places, "
                "which no step can do; use the method search"
            )

    def _kernel(self, raw: bool) -> Any:
        observation: Any = "state" if raw else "plant" if self.plant else "wide" if self.wide else "flat"
        return stepping.step_kernel(self.rules is None, self.scenario is not None, observation)

    def _state_observer(self) -> StateObserver:
        """Unless steps are raw, its arrays grow to hold the lanes' shops."""
        old = self._states
        needed = [each for each in (self._least_sizes, old and old.sizes) if each]
        if not self.raw:
            needed += [StateSizes.of(self.instance(lane)) for lane in (old.stale if old else range(self.lanes))]
        sizes = StateSizes._make(map(max, zip(*needed, strict=True)))
        if old is None or old.sizes != sizes:
            old = self._states = StateObserver(sizes, self.lanes)
            self._tables.space[["state_jobs", "state_stations", "state_agvs"]] = sizes.jobs, sizes.stations, sizes.agvs
        return old

    def _keep_log_space(self) -> None:
        # Abandoned runs lengthen the log. A step adds at most one entry, so a look now and then is enough.
        if self._log_space <= 0:
            fullest = int(self._tables.lanes["logged"].max())
            if fullest == self._capacity.log:
                self._reserve(Capacity(log=2 * fullest))
            self._log_space = self._capacity.log - fullest
        self._log_space -= 1

    def _reserve(self, needed: Capacity) -> None:
        """The batch changes only once the larger tables are whole, so that a lack of memory leaves it sound."""
        capacity = self._capacity.joined(needed)
        if capacity != self._capacity:
            larger = self._allocate(capacity)
            for old, new in zip((self._tables, self._dynamic, self._limits), larger, strict=True):
                for before, after in zip(old or (), new or (), strict=False):
                    after[tuple(map(slice, before.shape))] = before
            self._capacity, (self._tables, self._dynamic, self._limits) = capacity, larger
            self._link()

    def _allocate(self, capacity: Capacity) -> tuple[Tables, DynamicTables | None, LaneLimits | None]:
        dynamic = None if self.scenario is None else new_dynamic_tables(capacity, self.lanes, self.scenario)
        return new_tables(capacity, self.lanes, self._space), dynamic, new_limit_tables(capacity, self.lanes)

    def _link(self) -> None:
        """Set up all that holds only within this process, or for these tables."""
        self._step = self._kernel(self.raw)
        self._enter = None
        self._chosen_offers, self._illegal = self._tables.choices["offer"], self._tables.lanes["illegal"]
        self._own_rules = not all(rule.built_in for rules in self._space.rules_by_kind for rule in rules)
        self._pinned = self._limits and pin_lane_limits(self._limits)
        self._fill_in_addresses(self._space, self._tables.space, self._tables.rules)
        for slot, shop in enumerate(self._slots.shops if self._limits else ()):
            self._tables.shops[["limits", "roads"]][slot] = pack(shop).shop[["limits", "roads"]]

    def _fill_in_addresses(self, space: ActionSpace, record: np.ndarray, addresses: np.ndarray) -> None:
        """Code for a choice of machines, and for limits, is compiled only once a shop needs it."""
        sequencing, agv, machine = space.rules_by_kind
        rules = *sequencing, *agv, *machine * self._choice
        addresses[0, : len(rules)] = [address_of(rule) for rule in rules]
        if self._pinned:
            addresses[1, : len(rules)] = [address_of(rule, limited=True) for rule in rules]
            record["lane_limits"], record["apply_limits"] = self._pinned.address, address_of_limits()
        if self._capacity.roads:
            record["drive"] = address_of_driving()

    def __copy__(self) -> "Batch":
        """With tables of its own. The shops are shared."""
        twin = object.__new__(Batch)
        parts = {"_slots": self._slots, "_graphs": self._graphs, "_states": self._states}
        twin.__setstate__(vars(self) | {name: copy.copy(part) for name, part in parts.items()})
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_step": None, "_enter": None, "_pinned": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        # Arrays that crossed a network may be read-only.
        self._tables = Tables(*(table.copy() for table in self._tables))
        self._dynamic = self._dynamic and DynamicTables(*(table.copy() for table in self._dynamic))
        self._limits = self._limits and LaneLimits(*(table.copy() for table in self._limits))
        self._link()
