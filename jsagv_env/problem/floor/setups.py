"""Set-ups, which neighbours on a machine share if their names are the same."""

from collections.abc import Mapping
from typing import Any

from .. import size_caps
from ..errors import InputError, label
from ..json_fields import plain, record
from ..shop.jobs import Job
from ..shop.tooling import Setup
from .limit import Limit, Past, for_each_operation
from .resources import checked_uses, uses_to_json


class Setups(Limit):
    name, phrase = "set-ups", "set-ups"
    version, job_field, operation_keys, option_keys = 4, "setups", ("setup",), ("setup",)
    only_delays = True

    def checked_in_job(self, job: Job) -> tuple[tuple[Setup, ...], ...]:
        given = zip(for_each_operation(job, "setups"), job.operations, strict=False)
        setups = [_of_operation(own, where, dict(step.options)) for (own, where), step in given]
        return tuple(setups) if any(setups) else ()

    def holds_up(self, shop: Any) -> bool:
        return any(any(job.setups) for job in shop.jobs)

    def is_given(self, shop: Any) -> bool:
        return self.holds_up(shop) or any(start.setup for start in shop.start.machines.values())

    def write_job(self, job: Job, entry: dict[str, Any], operations: list[dict[str, Any]]) -> None:
        for operation, setups in zip(operations, job.setups, strict=False):
            options = {option["machine"]: option for option in operation.get("options", ())}
            for name, time, uses, machine in setups:
                written = {"name": name, "time": plain(time)} | ({"uses": uses_to_json(uses)} if uses else {})
                options.get(machine, operation)["setup"] = written

    def read_job(self, entry: Mapping[str, Any]) -> list[Any]:
        def own(part: Mapping[str, Any], machine: str | None) -> list[Any]:
            return [] if part.get("setup") is None else [(part["setup"], machine)]

        return [
            [each for option in step.get("options", ()) for each in own(option, option["machine"])] + own(step, None)
            for step in entry["operations"]
        ]

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        names: dict[str | None, int] = {}
        setups = [
            job.tooling(index).setup_on(machine)
            for job in shop.jobs
            for index, step in enumerate(job.operations)
            for machine, _ in step.options
        ]
        numbered = [setup and (names.setdefault(setup.name, len(names)), setup.time) for setup in setups]
        machines = sorted(shop.machines, key=numbers.__getitem__)
        return numbered, [names.get(shop.machine_start(name).setup) for name in machines]

    def times(self, shop: Any) -> set[float]:
        return {setup.time for job in shop.jobs for own in job.setups for setup in own}

    def rest_of_job(self, shop: Any, number: int, rest: Job, past: Past) -> Job:
        return rest._replace(setups=rest.setups[past.done[number] :])


def _of_operation(given: Any, where: str, options: Mapping[str, float]) -> tuple[Setup, ...]:
    """Those of single options come first. An operation without a choice has one, which names no machine."""
    if given is None:
        return ()
    is_list = isinstance(given, list | tuple) and not isinstance(given, Setup)
    found: dict[str | None, Setup] = {}
    for setup in (_checked(each, where) for each in (given if is_list else [given])):
        if setup.machine is not None and setup.machine not in options:
            raise InputError(f"{where} has a set-up on {setup.machine}, which is none of its machines")
        if found.setdefault(setup.machine, setup) is not setup:
            raise InputError(f"{where} has two set-ups for {setup.machine or 'all its machines'}")
    setups = tuple(found[machine] for machine in (*options, None) if machine in found)
    return tuple(each._replace(machine=None) for each in setups[:1]) if len(options) == 1 else setups


def _checked(given: Any, where: str) -> Setup:
    """A ``Setup``, its JSON, or that JSON with the machine of its option."""
    if not isinstance(given, Setup):
        data, machine = given if isinstance(given, tuple) and len(given) == 2 else (given, None)
        given = Setup(**record(data, f"{where}: the set-up", ("name", "time"), ("uses",)), machine=machine)
    name, time = label(given.name, f"{where}: the set-up's name"), size_caps.time(given.time, f"{where}: the set-up")
    return Setup(name, time, checked_uses(given.uses, f"{where}, set-up"), given.machine)
