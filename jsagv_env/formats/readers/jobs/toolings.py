"""The set-ups that neighbours of one part share, and the resources that a step uses."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ....problem.shop.orders import order_name
from ....problem.shop.tooling import Setup, Uses
from ..tables.routing import Route

SETUPS = ("shared", "included")


class Option(NamedTuple):
    """Of a step, on one machine."""

    duration: float
    setup: float  # the part of the duration that is its set-up
    shared: Setup | None = None  # a set-up beside the duration


def implies_shared_setups(routes: Iterable[Route]) -> bool:
    return any(
        "per_load" in route.values or any(work.setup_by for step in route.steps.values() for work in step)
        for route in routes
    )


def setup_name(route: Route, step: float) -> str:
    """The part and the step, such as "Shaft/20"."""
    label = route.labels.get(step) or str(sorted(route.steps).index(step) + 1)
    if list(route.labels.values()).count(label) > 1:
        label = f"{label} {route.descriptions.get(step, '')}".strip()
    return f"{route.part or order_name(route.name)}/{label}"


def setups_of(route: Route, step: float, options: Mapping[str, Option]) -> tuple[Setup, ...]:
    if step in route.toolings:
        return route.toolings[step].setups
    setups = {machine: option.shared for machine, option in options.items() if option.shared}
    if len(setups) == len(options) and len(set(setups.values())) == 1:
        return (*set(setups.values()),)
    return tuple(setup._replace(machine=machine) for machine, setup in setups.items())


def uses_of(route: Route, step: float, options: Mapping[str, Option]) -> Uses:
    """They hold for all its options, so each counts with the most that any row gives.

    Where the set-up is part of the duration, what that uses is held throughout.
    """
    if step in route.toolings:
        return route.toolings[step].uses
    is_included = any(option.setup for option in options.values())
    uses = [use for work in route.steps[step] for use in work.uses + work.setup_by * is_included]
    return tuple(dict(sorted(uses)).items())
