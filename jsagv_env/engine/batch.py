"""Episodes side by side. Environments, baselines and agents all step through this."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiled import call, entry, share_out
from ..problem.floor.buffers import jam_at_the_start
from ..problem.floor.reach import expect_no_doubt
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
from .observe.graph import GraphObserver
from .observe.graph_layout import GraphSizes
from .observe.lane_states import LaneStates
from .observe.state import StateSizes
from .packing import pack
from .readout import outcomes, read_schedule
from .sharing import for_all_lanes
from .space import ActionSpace
from .standing import Standing
from .store import Store
from .tables import ILLEGAL

_ILLEGAL = np.array(ILLEGAL, np.int32)  # NumPy compares with this twice as fast as with a Python number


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
        space = ActionSpace(rules, *sizes, scenario is not None, self.wide, plant)
        self.widths = space.widths
        self.actions, self.observation_size = space.actions, space.widths[0] + space.actions * space.widths[1]
        self._store = Store(lanes, space, scenario, instances)
        self._graphs = graph_sizes and GraphObserver(graph_sizes)
        if self._graphs:
            for slot, shop in enumerate(self._store.slots.shops):
                self._graphs.load(slot, shop)
        self._states, self.raw = LaneStates(state_sizes, lanes, grows=not raw), raw
        self._output: tuple[int, Any] = self.observation_size, np.float32
        if raw:
            self._output = self._states.observer_for(self._store).width, np.float64
        self._own_rules = not all(rule.built_in for kind in space.rules_by_kind for rule in kind)
        self._open()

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
            batch._tables.lanes["slot"] = [batch._store.slots.find(shop) for shop in shops]
        for lane, shop in {id(shop): (lane, shop) for lane, shop in enumerate(shops) if shop.booked_limits}.values():
            batch._expect_way_out(lane, shop)
        return batch

    def place(self, lane: int, shop: Instance) -> None:
        """Make ``shop`` that of the ``lane``, which must be reset next."""
        slot = self._store.slots.find(shop)
        if slot is None or self.scenario or self._tables.lanes["slot"][lane] != slot:
            self._states.forget(lane)
        if slot is None:
            try:
                slot = self._store.load(shop, kept=False)
            finally:
                self._take_tables()
            if self._graphs:
                self._graphs.load(slot, shop)
        self._store.slots.enter(lane, slot)
        self._tables.lanes["slot"][lane] = slot
        if shop.booked_limits:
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
        if self._dynamic is not None and self._store.keep_log_space():
            self._take_tables()
        if self._enter is None:
            self._enter = entry(self._step, (self._tables, self._dynamic, 0, 0, self.dense, observation))
        reward, done = self._enter(self._tables, self._dynamic, lane, command, self.dense, observation)
        return observation, reward, done

    def step(self, commands: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The same for as many of the first lanes as there are ``commands``, in one kernel call."""
        count = len(commands)
        width, kind = self._output
        results = np.empty((count, width), kind), np.empty(count), np.empty(count, bool)
        if self._dynamic is not None and self._store.keep_log_space():
            self._take_tables()
        commands = np.array(commands, np.int64)
        arguments = self._tables, self._dynamic, commands, self.dense, results
        share_out(for_all_lanes(self._step), arguments, count, self.parallel)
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
        space = self._store.space._replace(rules=one, wide=False, plant=False)
        record, addresses = space.record(), np.zeros((2, 3), np.int64)
        self._store.fill_in_addresses(space, record, addresses)
        with_rules = {"space": record, "rules": addresses, "choices": self._tables.choices[:, :1].copy()}
        if self._dynamic is None:
            call(stepping.play_pair, self._tables._replace(**with_rules), lane, 0, False, 0)
            return
        observation, command, done = np.empty(sum(space.widths), np.float32), stepping.OBSERVE, False
        while not done:
            if self._store.keep_log_space():
                self._take_tables()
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
        return self._store.slots.shops[self._tables.lanes["slot"][lane]]

    def schedule(self, lane: int) -> Schedule:
        """What has been decided so far in a ``lane``; in a dynamic episode, what has been finished so far."""
        return read_schedule(self.instance(lane), self._store.memory, lane)

    def graphs(self, lane: int | None = None) -> dict[str, np.ndarray]:
        """The graph observation of a ``lane``; or those of all, as arrays by lane."""
        assert self._graphs
        if lane is None:
            return self._graphs.observe(self._tables, self._dynamic, self.lanes)
        return self._graphs.observe_lane(self._tables, self._dynamic, lane)

    def states(self, lane: int | None = None, rows: np.ndarray | None = None) -> dict[str, np.ndarray]:
        """The state of a ``lane``, or those of all; from the ``rows`` that a raw step has returned, if given."""
        return self._states.read(self._store, lane, rows)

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
            self._store.link()

    def luck(self, lane: int) -> Luck:
        """The disturbances of the episode in a ``lane``."""
        return Luck(self.instance(lane), self._dynamic, lane)

    def outcomes(self, lanes: np.ndarray) -> dict[str, np.ndarray]:
        """The objectives and metrics of finished ``lanes``."""
        return outcomes(self._store.memory, lanes)

    def reward_scale(self, lane: int) -> float:
        """What the rewards of a ``lane`` are divided by, in the shop's unit of time."""
        return float(pack(self.instance(lane)).grid.times(self._tables.lanes["scale"][lane]))

    def _expect_way_out(self, lane: int, shop: Instance) -> None:
        expect_no_doubt(shop)
        if any(job.at in shop.places for job in shop.jobs) and not call(stepping.can_begin, self._tables, lane):
            raise jam_at_the_start(shop)

    def _kernel(self, raw: bool) -> Any:
        observation: Any = "state" if raw else "plant" if self.plant else "wide" if self.wide else "flat"
        return stepping.step_kernel(self.rules is None, self.scenario is not None, observation)

    def _open(self) -> None:
        self._step, self._enter = self._kernel(self.raw), None
        self._take_tables()

    def _take_tables(self) -> None:
        """A step finds them quicker here than in the store, which may have made them anew."""
        self._tables, self._dynamic = self._store.memory.tables, self._store.memory.dynamic
        self._chosen_offers, self._illegal = self._tables.choices["offer"], self._tables.lanes["illegal"]

    def __copy__(self) -> "Batch":
        """With tables of its own. The shops are shared."""
        twin = object.__new__(Batch)
        parts = {"_store": self._store, "_graphs": self._graphs, "_states": self._states}
        twin.__setstate__(vars(self) | {name: copy.copy(part) for name, part in parts.items()})
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | dict.fromkeys(("_step", "_enter", "_tables", "_dynamic", "_chosen_offers", "_illegal"))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._open()
