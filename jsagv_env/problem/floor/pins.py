"""Pins: a planner has fixed an operation's machine, its start, or both."""

from collections.abc import Mapping
from typing import Any

from .. import size_caps
from ..errors import InputError, label, listed
from ..json_fields import plain, record
from ..shop.jobs import Choice, Job, Pin
from .limit import Limit, Past, for_each_operation


class Pins(Limit):
    name, phrase = "pins", "pinned operations"
    version, job_field, operation_keys = 4, "pins", ("pin",)
    is_booked = True

    def checked_in_job(self, job: Job) -> tuple[Pin | None, ...]:
        given = zip(for_each_operation(job, "pins"), job.operations, strict=False)
        pins = [_checked(pin, where, list(dict(step.options))) for (pin, where), step in given]
        return tuple(pins) if any(pins) else ()

    def write_job(self, job: Job, entry: dict[str, Any], operations: list[dict[str, Any]]) -> None:
        for operation, pin in zip(operations, job.pins, strict=False):
            if pin:
                fields = {"machine": pin.machine, "start": pin.start and plain(pin.start)}
                operation["pin"] = {key: value for key, value in fields.items() if value is not None}

    def read_job(self, entry: Mapping[str, Any]) -> list[Any]:
        return [operation.get("pin") for operation in entry["operations"]]

    def taken_from(self, job: Job) -> Job:
        """An operation keeps its pinned machine as its only one, so that the numbers of the options stay."""
        if not job.pins:
            return job
        steps, setups = [], []
        for index in range(len(job.operations)):
            options = job.open_options(index)
            steps.append(Choice(options) if len(options) > 1 else options[0])
            setups.append(tuple(each for each in job.tooling(index).setups if each.machine in (None, *dict(options))))
        return job._replace(operations=tuple(steps), setups=tuple(setups) if job.setups else (), pins=())

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        """The machines show in the routes."""
        return tuple([pin and pin.start for pin in job.pins] for job in shop.jobs)

    def times(self, shop: Any) -> list[float]:
        return [pin.start for job in shop.jobs for pin in job.pins if pin and pin.start]

    def rest_of_job(self, shop: Any, number: int, rest: Job, past: Past) -> Job:
        pins = [
            pin._replace(start=max(0.0, past.since(pin.start))) if pin and pin.start else pin
            for pin in rest.pins[past.done[number] :]
        ]
        return rest._replace(pins=tuple(pins) if any(pins) else ())


def _checked(given: Any, where: str, machines: list[str]) -> Pin | None:
    if given is None:
        return None
    machine, start = given if isinstance(given, Pin) else Pin(**record(given, f"{where}: the pin", (), Pin._fields))
    if machine is None and start is None:
        return None
    if machine is not None and label(machine, f"{where}: the pin's machine") not in machines:
        raise InputError(f"{where} is pinned to {machine}, but can only run on {listed(machines)}")
    return Pin(machine and str(machine), None if start is None else size_caps.time(start, f"{where}: the pin's start"))
