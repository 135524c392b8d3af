"""Episodes side by side in one set of tables. Environments, baselines and agents all step through this."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..problem.instance import Instance
from ..problem.measures import objective_number
from ..problem.scenario import Scenario
from ..problem.schedule import Schedule
from ..rules import RuleSet
from . import fields, stepping
from .future import Futures
from .jit import call, entry
from .luck import Luck
from .memory import Room, new_futures, new_tables
from .packing import pack
from .readout import outcomes, read_schedule, state_keys
from .rule_kernels import address_of
from .sharing import step_lanes
from .slots import Slots
from .tables import ILLEGAL, Tables
from .threads import thread_count

# With fewer lanes for each thread, waking it costs more than it saves.
_LANES_PER_THREAD = 32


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
        The actions; with ``None`` an action names a job and an AGV.
    instances
        Shops to keep loaded. Others are loaded while a lane plays them.
    scenario
        Makes the shops dynamic.
    dense
        Whether rewards are paid at every step, or only at the last.
    max_jobs, max_agvs
        The size of the direct action space.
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
        parallel: bool = False,
    ) -> None:
        self.lanes, self.rules, self.scenario, self.dense, self.parallel = lanes, rules, scenario, dense, parallel
        self.actions, dynamic = len(rules) if rules else max_jobs * max_agvs, scenario is not None
        self.observation_size = len(fields.shop_fields(dynamic)) + self.actions * len(fields.action_fields(dynamic))
        distinct = {id(shop): shop for shop in instances}.values()
        room = Room(len(distinct) or lanes, max_jobs, max_agvs)
        for shop in distinct:
            room = room.joined(Room.needed(shop, scenario))
        self._room, self._slots, self._log_room = room, Slots(lanes), 0
        self._tables, self._futures = self._allocate(room)
        for shop in distinct:
            self._load(shop, kept=True)
        self._link()

    @classmethod
    def of(cls, shops: Sequence[Instance], rules: RuleSet | None, **options: Any) -> "Batch":
        """A lane on each of ``shops``, among which one may come many times; ``rules`` and ``options`` as above."""
        distinct = list({id(shop): shop for shop in shops}.values())
        sizes: dict[str, Any] = {
            "max_jobs": max(len(shop.jobs) for shop in distinct),
            "max_agvs": max(shop.agvs for shop in distinct),
        }
        batch = cls(len(shops), rules, instances=distinct, **(sizes | options))
        # Kept slots need no count of their lanes.
        batch._tables.lanes["slot"] = [batch._slots.find(shop) for shop in shops]
        return batch

    def place(self, lane: int, shop: Instance) -> None:
        """Make ``shop`` that of the ``lane``, which must be reset next."""
        slot = self._slots.find(shop)
        slot = self._load(shop, kept=False) if slot is None else slot
        self._slots.enter(lane, slot)
        self._tables.lanes["slot"][lane] = slot

    def aim_at(self, objectives: Sequence[str]) -> None:
        """The lanes take the ``objectives`` in turn."""
        self._tables.lanes["objective"] = np.resize([objective_number(name) for name in objectives], self.lanes)

    def seed(self, lane: int, seed: int) -> None:
        """Fix the disturbances that follow the next reset of a ``lane``, by a ``seed`` of 64 bits."""
        if self._futures is not None:
            self._futures.seeds[lane] = seed

    def step_lane(self, lane: int, command: int) -> tuple[np.ndarray, float, bool]:
        """Give a ``lane`` a ``command``: an action, RESET or OBSERVE. Returns the observation, reward and end."""
        observation = np.empty(self.observation_size, np.float32)
        if self._futures is not None:
            self._keep_log_room()
        if self._enter is None:
            self._enter = entry(self._step, (self._tables, self._futures, 0, 0, self.dense, observation))
        reward, done = self._enter(self._tables, self._futures, lane, command, self.dense, observation)
        return observation, reward, done

    def step(self, commands: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The same for as many of the first lanes as there are ``commands``, in one kernel call."""
        count = len(commands)
        results = np.empty((count, self.observation_size), np.float32), np.empty(count), np.empty(count, bool)
        if self._futures is not None:
            self._keep_log_room()
        threads = min(thread_count(None), count // _LANES_PER_THREAD) if self.parallel else 1
        commands = np.array(commands, np.int64)
        step_lanes(self._step, (self._tables, self._futures, commands, self.dense, results), threads)
        return results

    def reset(self, count: int | None = None) -> np.ndarray:
        """Reset the first ``count`` lanes, or all, and return their observations."""
        return self.step(np.full(count or self.lanes, stepping.RESET))[0]

    def play_pair(self, lane: int, action: int) -> float:
        """The makespan of a whole static episode in a ``lane``, with one ``action`` throughout."""
        return pack(self.instance(lane)).grid.times(call(stepping.play_pair, self._tables, lane, action))

    def copy_lanes(self, sources: np.ndarray) -> None:
        """Lane i becomes a copy of lane ``sources[i]``, for static episodes on one shop."""
        t, logged = self._tables, self._tables.lanes["logged"][sources].max()
        for table in (t.lanes, t.jobs, t.live, t.agvs, t.stations, t.choices):
            rows = table.view(np.uint8).reshape(len(table), -1)
            rows[: len(sources)] = rows[sources]
        log = t.log.view(np.uint8)[:, : logged * t.log.itemsize]
        log[: len(sources)] = log[sources]

    def lane_bytes(self) -> int:
        """Roughly the memory that one more lane would take."""
        return 8 * self.observation_size + self._tables.jobs[0].nbytes + self._tables.log[0].nbytes

    def standing(self) -> Standing:
        """Views that follow the steps, until another shop is placed."""
        return Standing._make(self._tables.lanes[name] for name in Standing._fields)

    def legal(self, lanes: int | slice = slice(None)) -> np.ndarray:
        """Whether each action is legal now, in some ``lanes`` or all."""
        jobs = self._tables.choices["job"][lanes]
        return jobs != ILLEGAL if self.rules is None else np.ones(jobs.shape, bool)

    def was_illegal(self, lanes: int | slice = slice(None)) -> Any:
        """Whether the last direct action was illegal, in some ``lanes`` or all."""
        return self._tables.lanes["illegal"][lanes] != 0

    def same_moves(self, actions: np.ndarray) -> np.ndarray:
        """For each of the first lanes, which actions would make the same move as its entry in ``actions``."""
        choices = self._tables.choices[: len(actions)]
        return choices == choices[np.arange(len(actions)), actions][:, None]

    def distinct_lanes(self, count: int) -> np.ndarray:
        """Of the first ``count`` lanes, one for each state. Other orders of moves often lead to the same one."""
        return np.unique(state_keys(self._tables, count), return_index=True)[1]

    def instance(self, lane: int) -> Instance:
        """The shop of a ``lane``."""
        return self._slots.shops[self._tables.lanes["slot"][lane]]

    def schedule(self, lane: int) -> Schedule:
        """What has been decided so far in a ``lane``; in a dynamic episode, what has been finished so far."""
        return read_schedule(self.instance(lane), self._tables, self._futures, lane)

    def luck(self, lane: int) -> Luck:
        """The disturbances of the episode in a ``lane``."""
        return Luck(self.instance(lane), self._futures, lane)

    def outcomes(self, lanes: np.ndarray) -> dict[str, np.ndarray]:
        """The objectives and metrics of finished ``lanes``."""
        return outcomes(self._tables, self._futures, lanes)

    def reward_scale(self, lane: int) -> float:
        """What the rewards of a ``lane`` are divided by, in the shop's unit of time."""
        return float(pack(self.instance(lane)).grid.times(self._tables.lanes["scale"][lane]))

    def _load(self, shop: Instance, kept: bool) -> int:
        packed, slot, slots = pack(shop), self._slots.next_free(), self._room.slots
        self._reserve(Room.needed(shop, self.scenario)._replace(slots=slots if slot < slots else slot + slot // 4 + 1))
        t, stations = self._tables, len(packed.travel)
        t.shops[slot] = packed.shop
        t.orders[slot, : len(packed.orders)] = packed.orders
        t.visits[slot, : len(packed.visits)] = packed.visits
        t.travel[slot, :stations, :stations] = packed.travel
        return self._slots.add(shop, kept)

    def _keep_log_room(self) -> None:
        # Abandoned runs lengthen the log. A step adds at most one entry, so a look now and then is enough.
        if self._log_room <= 0:
            fullest = int(self._tables.lanes["logged"].max())
            if fullest == self._room.log:
                self._reserve(Room(log=2 * fullest))
            self._log_room = self._room.log - fullest
        self._log_room -= 1

    def _reserve(self, needed: Room) -> None:
        """The batch changes only once the larger tables are whole, so that a lack of memory leaves it sound."""
        room = self._room.joined(needed)
        if room != self._room:
            tables, futures = self._allocate(room)
            for before, after in zip([*self._tables, *(self._futures or ())], [*tables, *(futures or ())], strict=True):
                after[tuple(map(slice, before.shape))] = before
            self._room, self._tables, self._futures = room, tables, futures

    def _allocate(self, room: Room) -> tuple[Tables, Futures | None]:
        futures = None if self.scenario is None else new_futures(room, self.lanes, self.scenario)
        return new_tables(room, self.lanes, self.rules, self.actions), futures

    def _link(self) -> None:
        """Set up all that holds only within this process."""
        self._step: Any = stepping.step_direct
        self._enter = None
        if self.rules is not None:
            self._step = stepping.step_dynamic if self.scenario else stepping.step_pairs
            self._tables.sequencing_rules[:] = [address_of(rule) for rule in self.rules.sequencing]
            self._tables.agv_rules[:] = [address_of(rule) for rule in self.rules.agv]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_step": None, "_enter": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        # Arrays that crossed a network may be read-only.
        self._tables = Tables(*(table.copy() for table in self._tables))
        self._futures = self._futures and Futures(*(table.copy() for table in self._futures))
        self._link()
