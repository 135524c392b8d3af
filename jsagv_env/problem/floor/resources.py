"""Resources: operators, fixtures and tools, which operations and set-ups hold while they last."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

from .. import size_caps
from ..errors import InputError, label, real, shown, unknown
from ..json_fields import plain
from ..schedules.holds import Hold
from ..shop.jobs import Job
from ..shop.tooling import Uses
from .limit import Limit, Past, Site, for_each_operation

SPARE = 1e-9  # by which the amounts in use may pass a count, since thirds do not add up


class Resources(Limit):
    name, phrase = "resources", "resources that can run short"
    argument, absent = "resources", MappingProxyType[str, float]({})
    version, job_field, operation_keys = 4, "uses", ("uses",)
    is_booked = True

    def checked(self, given: Any, site: Site) -> Mapping[str, float]:
        if not isinstance(given, Mapping):
            raise InputError(f"resources must map names to how many there are, not {shown(given)}")
        size_caps.at_most(len(given), size_caps.RESOURCES, "resources")
        counts = {label(name, "a resource"): size_caps.time(n, f"the count of {name}") for name, n in given.items()}
        return MappingProxyType(counts)

    def checked_in_job(self, job: Job) -> tuple[Uses, ...]:
        uses = [checked_uses(given, where) for given, where in for_each_operation(job, "uses")]
        return tuple(uses) if any(uses) else ()

    def holds_up(self, shop: Any) -> bool:
        return bool(shop.scarce_resources)

    def expect_known(self, shop: Any) -> None:
        size_caps.at_most(sum(len(uses) for *_, uses in all_uses(shop)), size_caps.USES, "uses of resources")
        for job, index, _, uses in all_uses(shop):
            for name, amount in uses:
                where = f"job {job.name}, operation {index}"
                if name not in shop.resources:
                    raise InputError(f"{where}: {unknown('resource', name, shop.resources)}")
                if amount > shop.resources[name] + SPARE:
                    raise InputError(f"{where} uses {amount:g} of {name}, but the shop has {shop.resources[name]:g}")

    def to_json(self, value: Mapping[str, float]) -> dict[str, float]:
        return uses_to_json(value)

    def write_job(self, job: Job, entry: dict[str, Any], operations: list[dict[str, Any]]) -> None:
        for operation, uses in zip(operations, job.uses, strict=False):
            if uses:
                operation["uses"] = uses_to_json(uses)

    def read_job(self, entry: Mapping[str, Any]) -> list[Any]:
        return [operation.get("uses") for operation in entry["operations"]]

    def taken_from(self, job: Job) -> Job:
        return job._replace(uses=(), setups=tuple(tuple(each._replace(uses=()) for each in own) for own in job.setups))

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        users = defaultdict(list)
        for place, (*_, uses) in enumerate(all_uses(shop, empty_too=True)):
            for name, amount in uses:
                users[name].append((place, amount))
        return tuple(sorted((count, users[name]) for name, count in shop.scarce_resources.items()))

    def times(self, shop: Any) -> list[float]:
        return [time for hold in shop.earlier_holds() for time in (hold.start, hold.end)]

    def rest_of_job(self, shop: Any, number: int, rest: Job, past: Past) -> Job:
        return rest._replace(uses=rest.uses[past.done[number] :])

    def still_held(self, shop: Any, past: Past) -> list[Hold]:
        return [
            hold._replace(start=max(0.0, past.since(hold.start)), end=past.since(hold.end))
            for hold in past.holds
            if hold.end > past.now and hold.resource in shop.scarce_resources
        ]


def checked_uses(given: Any, where: str) -> Uses:
    """Sorted by name, and without amounts of 0."""
    is_pairs = isinstance(given, tuple) and all(isinstance(each, tuple) and len(each) == 2 for each in given)
    if given is not None and not is_pairs and not isinstance(given, Mapping):
        raise InputError(f'{where}: "uses" must map names of resources to amounts, not {shown(given)}')
    amounts = {
        label(name, f"{where}: a resource"): real(amount, f"{where}: the amount of {name}")
        for name, amount in dict(given or ()).items()
    }
    return tuple(sorted((name, amount) for name, amount in amounts.items() if amount))


def uses_to_json(uses: Uses | Mapping[str, float]) -> dict[str, float]:
    return {name: plain(amount) for name, amount in dict(uses).items()}


def all_uses(shop: Any, empty_too: bool = False) -> Iterator[tuple[Job, int, str, Uses]]:
    """For each option of each operation: its job, index and machine, with its set-up's uses, and then with its own."""
    for job in shop.jobs:
        for index, step in enumerate(job.operations if job.uses or job.setups or empty_too else ()):
            tooling = job.tooling(index)
            for machine, _ in step.options:
                setup = tooling.setup_on(machine)
                for uses in (setup.uses if setup else (), tooling.uses):
                    if uses or empty_too:
                        yield job, index, machine, uses


def scarce_resources_of(shop: Any) -> dict[str, float]:
    """Those that do not suffice when each machine holds the most that it ever does."""
    most: dict[str, dict[str, float]] = {name: defaultdict(float) for name in shop.resources}
    for _, _, machine, uses in all_uses(shop) if shop.resources else ():
        for name, amount in uses:
            most[name][machine] = max(most[name][machine], amount)
    wanted = {name: sum(amounts.values()) for name, amounts in most.items()}
    for hold in shop.earlier_holds():
        wanted[hold.resource] += hold.amount
    return {name: count for name, count in shop.resources.items() if wanted[name] > count + SPARE}
