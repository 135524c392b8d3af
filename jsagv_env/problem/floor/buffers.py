"""Machines that have room for only so many jobs."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..errors import InputError, listed, shown, unknown, whole


def checked_buffers(given: Any, stations: Sequence[str], machines: Collection[str]) -> dict[str, int]:
    if not isinstance(given, Mapping):
        raise InputError(f"buffers must map names of machines to numbers, not {shown(given)}")
    for name in given:
        if name in stations and name not in machines:
            raise InputError(f"buffers: {name} is the source or the sink, which have no limit")
        if name not in machines:
            raise InputError(f"buffers: {unknown('machine', name, sorted(machines))}")
    return {name: whole(given[name], f"the buffer of {name}") for name in stations if name in given}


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


def expect_room(shop: Any) -> None:
    for machine, places in shop.places.items():
        if len(there := [job.name for job in shop.jobs if job.at == machine]) > places:
            raise InputError(
                f"{len(there)} jobs start at {machine} ({listed(there)}), but with a buffer of {places - 1} "
                f"it holds only {places}"
            )
