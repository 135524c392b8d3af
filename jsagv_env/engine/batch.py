"""Episodes side by side in one set of tables. Environments, baselines and agents all step through this."""

import os
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ..instance import Instance
from ..layout import ObservationLayout
from ..scenario import Scenario
from ..schedule import Schedule
from . import future, stepping, tables
from .future import Futures
from .packing import pack
from .readout import outcomes, read_schedule
from .tables import Tables

if TYPE_CHECKING:
    from ..rules import RuleSet

# Below this many lanes, waking other threads costs more than it saves.
_PARALLEL_FROM = 64
_threads_started_in: list[int] = []
_step_all = cache(stepping.for_all_lanes)


class Batch:
    """``rules=None`` makes the action a job and an AGV; a ``scenario`` makes the shop dynamic.

    There is a slot for each of ``instances``, or else an empty one for each lane.
    Commands are not checked here: callers must pass only valid ones.
    """

    def __init__(
        self,
        lanes: int,
        rules: "RuleSet | None",
        *,
        instances: Sequence[Instance] = (),
        scenario: Scenario | None = None,
        dense: bool = True,
        max_jobs: int = 1,
        max_agvs: int = 1,
        parallel: bool = False,
    ) -> None:
        self.rules, self.scenario, self.dense = rules, scenario, dense
        self.parallel = parallel and lanes >= _PARALLEL_FROM
        self.layout = ObservationLayout(len(rules) if rules else max_jobs * max_agvs, dynamic=scenario is not None)
        self.instances: dict[int, Instance] = {}
        slots = len(instances) or lanes
        self.units = np.zeros(slots, tables.UNITS)
        self._counts = lanes, slots
        self._log_room: int = 0
        self._sizes = {"jobs": max_jobs, "agvs": max_agvs, "stations": 0, "visits": 0, "log": 0, "outages": 0}
        for instance in instances:
            self._grow(self._needs(instance))
        self.tables, self.futures = self._allocate()
        for slot, instance in enumerate(instances):
            self.load(slot, instance)
        self._link()

    @classmethod
    def of(
        cls, instances: Sequence[Instance], rules: "RuleSet | None", lanes: int | None = None, **options: Any
    ) -> "Batch":
        """One lane for each instance, where the same object may come many times; or ``lanes`` on one instance."""
        distinct = {id(instance): instance for instance in instances}
        sizes: dict[str, Any] = {
            "max_jobs": max(len(instance.jobs) for instance in distinct.values()),
            "max_agvs": max(instance.agvs for instance in distinct.values()),
        }
        batch = cls(lanes or len(instances), rules, instances=list(distinct.values()), **(sizes | options))
        slots = {key: slot for slot, key in enumerate(distinct)}
        batch.tables.lanes["slot"] = [slots[id(instance)] for instance in instances]
        return batch

    def load(self, slot: int, instance: Instance) -> None:
        packed = pack(instance)
        jobs, visits, stations = len(packed.orders), len(packed.visits), len(packed.travel)
        self._reserve(**self._needs(instance))
        self.tables.shops[slot] = packed.shop
        self.tables.orders[slot, :jobs] = packed.orders
        self.tables.visits[slot, :visits] = packed.visits
        self.tables.travel[slot, :stations, :stations] = packed.travel
        self.instances[slot] = instance
        self.units[slot] = packed.grid.numerator, packed.grid.denominator, instance.speed

    def step_lane(self, lane: int, command: int) -> tuple[np.ndarray, float, bool]:
        """The observation, the reward, and whether the episode is over."""
        observation = np.empty(self.layout.size, np.float32)
        if self.futures is not None:
            self._keep_log_room()
        reward, done = _call(self._step, self.tables, self.futures, int(lane), int(command), self.dense, observation)
        return observation, reward, done

    def step(self, commands: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The same for the first ``len(commands)`` lanes, in one kernel call."""
        count = len(commands)
        results = np.empty((count, self.layout.size), np.float32), np.empty(count), np.empty(count, bool)
        if self.futures is not None:
            self._keep_log_room()
        step_all = _step_all(self._step, self.parallel and _may_use_threads())
        _call(step_all, self.tables, self.futures, np.ascontiguousarray(commands, np.int64), self.dense, *results)
        return results

    def reset(self, count: int | None = None) -> np.ndarray:
        return self.step(np.full(count or len(self.tables.lanes), stepping.RESET))[0]

    def play_pair(self, lane: int, action: int) -> float:
        """The makespan of a whole static episode with one pair."""
        return pack(self.instance(lane)).grid.times(_call(stepping.play_pair, self.tables, lane, action))

    def copy_lanes(self, sources: np.ndarray) -> None:
        """Lane i becomes a copy of lane ``sources[i]``, for static episodes."""
        t, logged = self.tables, self.tables.lanes["logged"][sources].max()
        for table in (t.lanes, t.jobs, t.live, t.agvs, t.stations, t.choices):
            rows = table.view(np.uint8).reshape(len(table), -1)
            rows[: len(sources)] = rows[sources]
        log = t.log.view(np.uint8)[:, : logged * t.log.itemsize]
        log[: len(sources)] = log[sources]

    def lane_bytes(self) -> int:
        """Roughly the memory that one more lane would take."""
        return 8 * self.layout.size + sum(table[0].nbytes for table in (self.tables.jobs, self.tables.log))

    def instance(self, lane: int) -> Instance:
        return self.instances[int(self.tables.lanes["slot"][lane])]

    def schedule(self, lane: int) -> Schedule:
        """What has been decided so far; in a dynamic episode, what has been finished so far."""
        return read_schedule(self.instance(lane), self.tables, self.futures, lane)

    def outcomes(self, lanes: np.ndarray) -> dict[str, np.ndarray]:
        """The objectives and metrics of finished lanes."""
        return outcomes(self.tables, self.futures, lanes, self.units)

    def reward_scale(self, lane: int) -> float:
        return float(pack(self.instance(lane)).grid.times(self.tables.lanes["scale"][lane]))

    def _keep_log_room(self) -> None:
        # Abandoned runs lengthen the log. A step adds at most one entry, so a look now and then is enough.
        if self._log_room <= 0:
            fullest = int(self.tables.lanes["logged"].max())
            if fullest == self._sizes["log"]:
                self._reserve(log=2 * fullest)
            self._log_room = self._sizes["log"] - fullest
        self._log_room -= 1

    def _needs(self, instance: Instance) -> dict[str, int]:
        visits = len(instance.legs)
        outages = future.outage_count(self.scenario, visits) + 1 if self.scenario else 0
        sizes = {"jobs": len(instance.jobs), "agvs": instance.agvs, "stations": len(instance.stations)}
        return sizes | {"visits": visits, "log": visits, "outages": outages}

    def _grow(self, needs: dict[str, int]) -> bool:
        larger = {name: size for name, size in needs.items() if size > self._sizes[name]}
        self._sizes |= larger
        return bool(larger)

    def _reserve(self, **needs: int) -> None:
        if not self._grow(needs):
            return
        old = [*self.tables, *(self.futures or ())]
        self.tables, self.futures = self._allocate()
        for before, after in zip(old, [*self.tables, *(self.futures or ())], strict=True):
            after[tuple(map(slice, before.shape))] = before

    def _allocate(self) -> tuple[Tables, Futures | None]:
        (lanes, slots), rules = self._counts, self.rules
        jobs, agvs, stations, visits, log, outages = self._sizes.values()
        sequencing_rules, agv_rules = (len(rules.sequencing), len(rules.agv)) if rules else (0, 0)
        static = Tables(
            shops=np.zeros(slots, tables.SHOP),
            orders=np.zeros((slots, jobs), tables.ORDER),
            visits=np.zeros((slots, visits), tables.VISIT),
            travel=np.zeros((slots, stations, stations)),
            lanes=np.zeros(lanes, tables.LANE),
            jobs=np.zeros((lanes, jobs), tables.JOB),
            live=np.zeros((lanes, jobs), np.int32),
            agvs=np.zeros((lanes, agvs), tables.AGV),
            stations=np.zeros((lanes, stations), tables.STATION),
            log=np.zeros((lanes, log), tables.ENTRY),
            assigned=np.zeros((lanes // tables.LANES_PER_BLOCK + 1, agv_rules, jobs), tables.ASSIGNMENT),
            choices=np.zeros((lanes, sequencing_rules * agv_rules), tables.CHOICE),
            sequencing_rules=np.zeros(sequencing_rules, np.int64),
            agv_rules=np.zeros(agv_rules, np.int64),
        )
        if self.scenario is None:
            return static, None
        return static, Futures(
            scenario=np.array([tuple(vars(self.scenario).values())], future.SCENARIO),
            seeds=np.zeros(lanes, np.uint64),
            fate=np.zeros(lanes, future.FATE),
            factors=np.zeros((lanes, visits), future.FACTORS),
            outages=np.full((lanes, agvs + stations, outages), np.array((np.inf, np.inf), future.OUTAGE)),
            jobs=np.zeros((lanes, jobs), future.JOB_FATE),
            resources=np.zeros((lanes, agvs + stations), future.RESOURCE),
            progress=np.zeros((lanes, log), future.PROGRESS),
        )

    def _link(self) -> None:
        """Set up all that holds only within this process."""
        self._step: Any = stepping.step_direct
        if self.rules is not None:
            self._step = stepping.step_dynamic if self.scenario else stepping.step_pairs
            self.tables.sequencing_rules[:] = [rule.address for rule in self.rules.sequencing]
            self.tables.agv_rules[:] = [rule.address for rule in self.rules.agv]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_step": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        # Arrays that crossed a network may be read-only.
        self.tables = Tables(*(table.copy() for table in self.tables))
        self.futures = self.futures and Futures(*(table.copy() for table in self.futures))
        self._link()


_entry_points: dict[Any, Any] = {}


def _call(kernel: Any, *arguments: Any) -> Any:
    """Call a kernel's one specialisation without numba's look at the types, which costs more than a step."""
    if kernel not in _entry_points:
        _entry_points[kernel] = kernel.compile(tuple(kernel.typeof_pyval(value) for value in arguments))
    return _entry_points[kernel](*arguments)


def _may_use_threads() -> bool:
    """GNU OpenMP aborts in a process forked after its threads were started."""
    if not _threads_started_in:
        _threads_started_in.append(os.getpid())
    return _threads_started_in[0] == os.getpid()
