"""Half-done work: a job is in the middle of its first operation, and its machine takes no other job before."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError, flag
from ..shop.jobs import Job
from .limit import Limit, Past


class Begun(Limit):
    name, phrase = "begun work", "half-done operations"
    version, job_field, job_keys = 4, "begun", ("begun",)

    def checked_in_job(self, job: Job) -> bool:
        return flag(job.begun, f'"begun" of job {job.name}')

    def expect_workable(self, shop: Any) -> None:
        for job in (job for job in shop.jobs if job.begun):
            if [option.machine for option in job.operations[0].options] != [job.at]:
                raise InputError(f'job {job.name} has begun, so it must be "at" the one machine of its first operation')
            if job.after:
                raise InputError(f"job {job.name} has begun, so it cannot wait for {job.after[0]}")

    def write_job(self, job: Job, entry: dict[str, Any], operations: list[dict[str, Any]]) -> None:
        if job.begun:
            entry["begun"] = True

    def read_job(self, entry: Mapping[str, Any]) -> Any:
        return False if entry.get("begun") is None else entry["begun"]

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        return tuple(job.begun for job in shop.jobs)

    def rest_of_job(self, shop: Any, number: int, rest: Job, past: Past) -> Job:
        return rest._replace(begun=rest.begun and not past.done[number])
