"""Machines that have room for only so many jobs."""

from collections import Counter
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

from ..errors import InputError, JamError, listed, shown, unknown, whole
from .limit import Limit, Past, Renaming, Site


class Buffers(Limit):
    name, phrase = "buffers", "limited room at machines"
    argument, absent = "buffers", MappingProxyType[str, int]({})
    is_booked = True

    def checked(self, given: Any, site: Site) -> Mapping[str, int]:
        if not isinstance(given, Mapping):
            raise InputError(f"buffers must map names of machines to numbers, not {shown(given)}")
        for name in given:
            if name in site.stations and name not in site.machines:
                raise InputError(f"buffers: {name} is the source or the sink, which have no limit")
            if name not in site.machines:
                raise InputError(f"buffers: {unknown('machine', name, sorted(site.machines))}")
        named = [name for name in site.stations if name in given]
        return MappingProxyType({name: whole(given[name], f"the buffer of {name}") for name in named})

    def holds_up(self, shop: Any) -> bool:
        return bool(shop.places)

    def expect_workable(self, shop: Any) -> None:
        for machine, places in shop.places.items():
            if len(there := [job.name for job in shop.jobs if job.at == machine]) > places:
                raise InputError(
                    f"{len(there)} jobs start at {machine} ({listed(there)}), but with a buffer of {places - 1} "
                    f"it holds only {places}"
                )

    def to_json(self, value: Mapping[str, int]) -> dict[str, int]:
        return dict(value)

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        places = sorted((numbers[name], count) for name, count in shop.places.items())
        return places, shop.load_time if places else 0.0

    def times(self, shop: Any) -> list[float]:
        return [shop.load_time, *(time for name in shop.places for time in shop.leaving(name))]

    def stations(self, value: Mapping[str, int]) -> Iterable[str]:
        return value.keys()

    def renamed(self, value: Mapping[str, int], name_of: Renaming) -> dict[str, int]:
        return {new: buffer for name, buffer in value.items() if (new := name_of(name))}

    def still_held(self, shop: Any, past: Past) -> dict[str, list[float]]:
        return {
            name: [past.since(time) for time in times if time > past.now] for name, times in past.departures.items()
        }


def places_of(shop: Any) -> dict[str, int]:
    """By machine, how many jobs it holds. One that has room for all that could come to it is left out."""
    visitors = Counter[str]()
    for job in shop.jobs if shop.buffers else ():
        visitors.update({job.at, *(option.machine for step in job.operations for option in step.options)})
    return {
        name: buffer + 1
        for name, buffer in shop.buffers.items()
        if buffer + 1 < visitors[name] + len(shop.leaving(name))
    }


def jam_at_the_start(shop: Any) -> JamError:
    """The error for a shop from whose start the deadlock guard finds no way out."""
    expect_no_standoff(shop)
    return JamError(
        f"in {shop.name}, the jobs that start at machines block each other unless some exchange their places, "
        "which no step can do; use the method search"
    )


def expect_no_standoff(shop: Any) -> None:
    """Refuse a shop in which jobs fill a machine while they wait for a job that needs it. No exchange helps there."""
    unfinished, count = set(range(len(shop.jobs))), -1
    while count != len(unfinished):
        count = len(unfinished)
        waiting = [job for job in sorted(unfinished) if unfinished.intersection(shop.links[job])]
        held = Counter(shop.jobs[job].at for job in waiting)
        full = {name for name, places in shop.places.items() if held[name] >= places}
        shut_out = {}
        for job in shop.link_order:
            if job in unfinished and not unfinished.intersection(shop.links[job]):
                own = shop.jobs[job]
                steps = [list(dict(own.open_options(index))) for index in range(len(own.operations))]
                if needed := next(filter(full.issuperset, steps), None):
                    shut_out[job] = needed
                else:
                    unfinished.remove(job)
    causes = [
        f"{shop.jobs[job].name} holds {shop.jobs[job].at} and waits for {shop.jobs[link].name}, "
        f"which needs {' or '.join(shut_out[link])}"
        for job in waiting
        if shop.jobs[job].at in full
        for link in _all_links(shop, job)
        if link in shut_out
    ]
    if causes:
        raise InputError(f"{shop.name} has no schedule: {'; '.join(causes[:3])}")


def _all_links(shop: Any, job: int) -> list[int]:
    """With the links of its links."""
    found = set(shop.links[job])
    for other in reversed(shop.link_order):
        if other in found:
            found.update(shop.links[other])
    return sorted(found)
