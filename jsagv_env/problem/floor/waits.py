"""Waits: after an operation a job stays where it is and needs no machine, as when it cools."""

from collections.abc import Mapping
from typing import Any

from .. import size_caps
from ..json_fields import plain
from ..shop.jobs import Job
from .limit import Limit, Past, for_each_operation


class Waits(Limit):
    name, phrase = "waits", "waits after operations"
    job_field, operation_keys = "waits", ("wait",)
    only_delays = True

    def checked_in_job(self, job: Job) -> tuple[float, ...]:
        waits = [size_caps.time(wait, f"{where}: the wait") for wait, where in for_each_operation(job, "waits")]
        return tuple(waits) if any(waits) else ()

    def write_job(self, job: Job, entry: dict[str, Any], operations: list[dict[str, Any]]) -> None:
        for operation, wait in zip(operations, job.waits, strict=False):
            if wait:
                operation["wait"] = plain(wait)

    def read_job(self, entry: Mapping[str, Any]) -> list[Any]:
        return [operation.get("wait") or 0 for operation in entry["operations"]]

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        return (list(map(shop.wait_after, shop.stops)),)

    def times(self, shop: Any) -> list[float]:
        return [wait for job in shop.jobs for wait in job.waits]

    def rest_of_job(self, shop: Any, number: int, rest: Job, past: Past) -> Job:
        return rest._replace(waits=rest.waits[past.done[number] :])
