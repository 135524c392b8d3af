"""What would happen if an AGV carried a job to its next station now."""

from typing import NamedTuple

import numpy as np

from ..rules import Move
from .jit import index, inline
from .tables import Record


class Timing(NamedTuple):
    """A move's times in ticks. The table of assignments has the same fields."""

    agv_free: float
    empty: float
    pickup: float
    arrive: float
    release: float
    start: float


@inline
def time_move(job: Record, agv: Record, stations: np.ndarray, travel: np.ndarray) -> Timing:
    empty = travel[index(agv.at), index(job.at)]
    pickup = max(agv.free + empty, job.ready)
    arrive = pickup + job.loaded
    # The sink is never busy, so its time is 0.
    release = max(stations[index(job.station)].free, job.ready * (1 - job.to_machine))
    return Timing(agv.free, empty, pickup, arrive, release, max(arrive, release))


@inline
def describe_move(job_number: int, agv_number: int, job: Record, times: Record, now: float, tick: float) -> Move:
    """Inlined, so only the fields that the caller reads are ever computed."""
    return Move(
        job=np.int64(job_number),  # type: ignore[arg-type]
        agv=np.int64(agv_number),  # type: ignore[arg-type]
        agv_free=times.agv_free * tick,
        job_ready=job.ready * tick,
        empty=times.empty * tick,
        pickup=times.pickup * tick,
        waste=(times.pickup - times.agv_free) * tick,
        loaded=job.loaded * tick,
        arrive=times.arrive * tick,
        release=times.release * tick,
        start=times.start * tick,
        duration=job.duration * tick,
        end=(times.start + job.duration) * tick,
        work_left=job.work_left * tick,
        time_left=(job.loaded + job.duration + job.tail) * tick,
        trips_left=np.int64(job.trips_left),  # type: ignore[arg-type]
        due=job.due * tick,
        weight=job.weight,
        now=now * tick,
    )
