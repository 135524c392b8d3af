"""What a rule sees."""

from typing import NamedTuple


class Move(NamedTuple):
    """What would happen if an AGV carried a job to its next station now. Times are in the shop's own unit.

    Parameters
    ----------
    job, agv
        Their numbers, from 0. A job that stays on its machine has the AGV -1, and no run.
    agv_free
        When the AGV has delivered its last load.
    job_ready
        When the job's last operation ends.
    empty
        The time of the empty run to the job.
    pickup
        When the job is picked up.
    waste
        ``pickup - agv_free``: the empty run and the wait.
    loaded
        The time of the run with the job, with loading and unloading.
    arrive
        When the job is delivered.
    release
        When the machine's last scheduled operation ends, plus its changeover; to the sink, ``job_ready``.
    start, duration, end
        The times of the job's work on that machine. Several operations in a row count as one.
    work_left
        The job's processing time, this move's included. Later operations count with their shortest option.
    time_left
        ``work_left`` plus the job's shortest loaded runs.
    trips_left
        The job's trips, this one included.
    due, weight
        The job's due time and its weight.
    now
        When the first AGV is free.
    option, machine
        The option's number among those of the operation, and its station's among the shop's.
    changeover
        The time that the machine needs before this job.
    pace
        The shop's mean time for a trip and the work that it leads to.
    """

    job: int
    agv: int
    agv_free: float
    job_ready: float
    empty: float
    pickup: float
    waste: float
    loaded: float
    arrive: float
    release: float
    start: float
    duration: float
    end: float
    work_left: float
    time_left: float
    trips_left: int
    due: float
    weight: float
    now: float
    option: int = 0
    machine: int = 0
    changeover: float = 0.0
    pace: float = 1.0
