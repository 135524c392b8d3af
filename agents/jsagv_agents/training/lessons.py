"""Which moves agree with a teacher's schedules, in whatever order they are made."""

from collections.abc import Callable

import numpy as np

from jsagv_env import Instance, Schedule
from jsagv_env.engine import Batch

# From a shop, an objective, a number of moves and a seed to a good schedule.
Teacher = Callable[[Instance, str, int, int], Schedule]
_NONE = -1
# A job's operation, or its trip to the sink: where it is done, and the jobs and indices that come before it.
_STOP = np.dtype([(name, np.int32) for name in ("station", "machine_job", "machine_index", "agv_job", "agv_index")])


class Lessons:
    """A schedule for each lane of a ``batch``.

    A move agrees if it goes to the schedule's machine, is the next there, and follows the same trip on its AGV.
    """

    def __init__(self, batch: Batch, jobs: int, route: int, agvs: int) -> None:
        self._batch = batch
        self._stops = np.zeros((batch.lanes, jobs, route + 1), _STOP)
        self._carriers = np.zeros(self._stops.shape, np.int32)  # the AGV that has made each trip
        self._driven = np.zeros((batch.lanes, agvs + 1), bool)  # the last column is for a job that stays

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

    def agreeing(self) -> np.ndarray:
        """By lane and action."""
        moves, state = self._batch.moves(), self._batch.states()
        lanes, standing = np.arange(self._batch.lanes)[:, None], self._batch.standing()
        self._driven[standing.steps_left == standing.steps] = False
        reached = np.where(state["job_trips_left"] > 0, state["job_next"], self._stops.shape[2])
        self._moves, self._indices = moves, state["job_next"][lanes, moves["job"]]
        stops = self._stops[lanes, moves["job"], self._indices]

        def is_done(kind: str) -> np.ndarray:
            return reached[lanes, stops[f"{kind}_job"]] > stops[f"{kind}_index"]

        on_machine = (stops["station"] == moves["machine"]) & is_done("machine")
        carriers = self._carriers[lanes, stops["agv_job"], stops["agv_index"]]
        unused = ~self._driven[lanes, moves["agv"]] | (moves["agv"] == _NONE)
        on_agv = np.where(stops["agv_job"] == _NONE, unused, is_done("agv") & (carriers == moves["agv"]))
        return (moves["job"] != _NONE) & on_machine & on_agv

    def note(self, actions: np.ndarray) -> None:
        """Those that are taken after ``agreeing``."""
        chosen = np.arange(len(actions)), actions
        self._carriers[chosen[0], self._moves["job"][chosen], self._indices[chosen]] = self._moves["agv"][chosen]
        self._driven[chosen[0], self._moves["agv"][chosen]] = True
