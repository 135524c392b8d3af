"""Which moves agree with a teacher's schedules, in whatever order they are made."""

from collections.abc import Callable

import numpy as np

from jsagv_env import Instance, Schedule
from jsagv_env.engine import Batch, fleet_load

# From a shop, an objective, a number of moves and a seed to a good schedule.
Teacher = Callable[[Instance, str, int, int], Schedule]
_NONE = -1
_BUSY_FLEET = 0.3  # below this load, which AGV a search gives a trip is mostly chance
# A job's operation, or its trip to the sink: where it is done, and the jobs and indices that come before it.
_STOP = np.dtype([(name, np.int32) for name in ("station", "machine_job", "machine_index", "agv_job", "agv_index")])


class Lessons:
    """A schedule for each lane of a ``batch``.

    A move agrees if it goes to the schedule's machine and is the next there. Where the fleet is busy, it must also
    follow the same trip on its AGV.
    """

    def __init__(self, batch: Batch, jobs: int, route: int) -> None:
        self._batch, self._strict = batch, np.zeros(batch.lanes, bool)
        self._stops = np.zeros((batch.lanes, jobs, route + 1), _STOP)
        self._carriers = np.zeros(self._stops.shape, np.int32)  # the AGV that has made each trip

    def set(self, lane: int, schedule: Schedule) -> None:
        shop, stops = self._batch.instance(lane), self._stops[lane]
        stops[:] = shop.station_number[shop.sink], _NONE, _NONE, _NONE, _NONE
        lasts: dict[str | int, tuple[int, int]] = {}
        for op in sorted(schedule.operations, key=lambda op: (op.start, op.end)):
            stop = stops[op.job, op.index]
            stop["station"] = shop.station_number[op.machine]
            stop["machine_job"], stop["machine_index"] = lasts.get(op.machine, (_NONE, _NONE))
            lasts[op.machine] = op.job, op.index
        for trip in sorted(schedule.trips, key=lambda trip: (trip.pickup, trip.arrive)):
            stop = stops[trip.job, trip.index]
            stop["agv_job"], stop["agv_index"] = lasts.get(trip.agv, (_NONE, _NONE))
            lasts[trip.agv] = trip.job, trip.index
        self._strict[lane] = fleet_load(shop) > _BUSY_FLEET

    def agreeing(self) -> np.ndarray:
        """By lane and action."""
        moves, state = self._batch.moves(), self._batch.states()
        lanes = np.arange(self._batch.lanes)[:, None]
        reached = np.where(state["job_trips_left"] > 0, state["job_next"], self._stops.shape[2])
        self._moves, self._indices = moves, state["job_next"][lanes, moves["job"]]
        stops = self._stops[lanes, moves["job"], self._indices]

        def is_done(kind: str) -> np.ndarray:
            return reached[lanes, stops[f"{kind}_job"]] > stops[f"{kind}_index"]

        on_machine = (stops["station"] == moves["machine"]) & is_done("machine")
        carriers = self._carriers[lanes, stops["agv_job"], stops["agv_index"]]
        on_agv = (stops["agv_job"] == _NONE) | (is_done("agv") & (carriers == moves["agv"]))
        return (moves["job"] != _NONE) & on_machine & (on_agv | ~self._strict[:, None])

    def note(self, actions: np.ndarray) -> None:
        """Those that are taken after ``agreeing``."""
        chosen = np.arange(len(actions)), actions
        self._carriers[chosen[0], self._moves["job"][chosen], self._indices[chosen]] = self._moves["agv"][chosen]
