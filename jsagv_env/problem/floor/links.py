"""Jobs that wait for other jobs, as when parts go into an assembly."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from .. import size_caps
from ..errors import InputError, shown, unknown
from ..shop.jobs import Job


def checked_links(job: str, given: object) -> tuple[str, ...]:
    if not isinstance(given, list | tuple) or not all(isinstance(name, str) for name in given):
        raise InputError(f'"after" of job {job} must be a list of names of jobs, not {shown(given)}')
    return tuple(dict.fromkeys(map(str, given)))


def links_of(jobs: Sequence[Job]) -> tuple[tuple[int, ...], ...]:
    """By job, the numbers of those that it waits for."""
    size_caps.at_most(sum(len(job.after) for job in jobs), size_caps.LINKS, "links between jobs")
    number = {job.name: n for n, job in enumerate(jobs)}
    for job in jobs:
        for name in job.after:
            if name not in number:
                raise InputError(f"job {job.name} waits for an {unknown('job', name, number)}")
    return tuple(tuple(number[name] for name in job.after) for job in jobs)


def link_order(jobs: Sequence[Job], links: Sequence[Sequence[int]]) -> tuple[int, ...]:
    """The jobs' numbers, each after those that it waits for."""
    if not any(links):
        return tuple(range(len(jobs)))
    try:
        return tuple(TopologicalSorter(dict(enumerate(links))).static_order())
    except CycleError as error:
        names = [jobs[number].name for number in reversed(error.args[1])]
        circle = " waits for ".join(names if len(names) <= 8 else [*names[:6], "…", names[-1]])
        raise InputError(f"the links go round in a circle: {circle}") from None
