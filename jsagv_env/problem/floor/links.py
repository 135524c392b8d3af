"""Jobs that wait for other jobs, as when parts go into an assembly."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

from .. import size_caps
from ..errors import InputError, shown, unknown
from ..shop.jobs import Job
from .limit import Limit, Past


class Links(Limit):
    name, phrase = "links", "jobs that need others"
    job_field, job_keys = "after", ("after",)

    def checked_in_job(self, job: Job) -> tuple[str, ...]:
        if not isinstance(job.after, list | tuple) or not all(isinstance(name, str) for name in job.after):
            raise InputError(f'"after" of job {job.name} must be a list of names of jobs, not {shown(job.after)}')
        return tuple(dict.fromkeys(map(str, job.after)))

    def expect_workable(self, shop: Any) -> None:
        link_order(shop.jobs, shop.links)

    def write_job(self, job: Job, entry: dict[str, Any], operations: list[dict[str, Any]]) -> None:
        if job.after:
            entry["after"] = list(job.after)

    def read_job(self, entry: Mapping[str, Any]) -> Any:
        return () if entry.get("after") is None else entry["after"]

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        return (list(map(sorted, shop.links)),)

    def rest_of_job(self, shop: Any, number: int, rest: Job, past: Past) -> Job:
        """A link that has nothing left to do becomes a release."""
        finishes = [past.since(past.finishes[link]) for link in shop.links[number] if link in past.finishes]
        after = tuple(shop.jobs[link].name for link in shop.links[number] if link not in past.finishes)
        return rest._replace(release=max([rest.release, *finishes]), after=after)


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
