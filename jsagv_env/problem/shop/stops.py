"""Routes as the stops that a job makes."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .jobs import Choice, Job


class Stop(NamedTuple):
    """An operation with a choice, or operations back to back on one machine, or the sink. A trip may lead to it."""

    job: int
    operation: int  # the index of its first
    origins: tuple[int, ...]  # the stations where the job may be before it, by number
    stations: tuple[int, ...]  # one for each option
    durations: tuple[tuple[float, ...], ...]  # for each option, those of its operations; the sink has none


def stops_of(job_number: int, job: Job, number: Mapping[str, int], source: str, sink: str | None) -> Iterator[Stop]:
    """Without a return trip, no ``sink``."""
    origins: tuple[int, ...] = (number[job.at or source],)
    steps, index = job.operations, 0
    while index < len(steps):
        step, first = steps[index], index
        index += 1
        if isinstance(step, Choice):
            options = job.open_options(first)
            stations = tuple([number[option.machine] for option in options])
            durations: tuple[tuple[float, ...], ...] = tuple([(option.duration,) for option in options])
        else:
            while index < len(steps) and getattr(steps[index], "machine", None) == step.machine:
                if not job.may_join(index):
                    break
                index += 1
            stations = (number[step.machine],)
            durations = (tuple([each.options[0].duration for each in steps[first:index]]),)
        yield Stop(job_number, first, origins, stations, durations)
        origins = stations
    if sink is not None:
        yield Stop(job_number, index, origins, (number[sink],), ((),))
