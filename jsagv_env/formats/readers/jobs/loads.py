"""An order that does not fit on one pallet becomes several jobs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ....problem import size_caps
from ....problem.errors import counted, listed
from ....problem.shop.orders import load_name
from ....problem.timegrid import tidy
from ...account import note
from .progress import Rest


def in_loads(rests: Sequence[Rest]) -> list[Rest]:
    """A job that needs an order waits for all its loads."""
    if all(_count(rest) == 1 for rest in rests):
        return list(rests)
    size_caps.at_most(sum(map(_count, rests)), size_caps.JOBS, "loads")
    loads = {rest.route.name: list(_loads(rest)) for rest in rests if _count(rest) > 1}
    count = sum(map(len, loads.values()))
    note(
        "read",
        f"{counted(len(loads), 'order')} in {counted(count, 'load')}, by the pieces per load: {listed(list(loads))}",
    )
    names = {name: [load.route.name for load in own] for name, own in loads.items()}
    return [
        load._replace(after=tuple(each for name in load.after for each in names.get(name, [name])))
        for rest in rests
        for load in loads.get(rest.route.name, [rest])
    ]


def _count(rest: Rest) -> float:
    values = rest.route.values
    return max(1, math.ceil(min(1e9, tidy(values.get("quantity", 1.0) / values.get("per_load", math.inf)))))


def _loads(rest: Rest) -> Iterator[Rest]:
    """Completed pieces fill the first. A load that is through its last step is left out."""
    route, count = rest.route, int(_count(rest))
    quantity, full = route.values["quantity"], route.values["per_load"]
    found = []
    for number in range(count):
        size = min(full, tidy(quantity - number * full))
        completed = {step: min(size, max(0.0, done - number * full)) for step, done in rest.completed.items()}
        steps, before = list(rest.steps), rest.before
        while steps and completed.get(steps[0], 0.0) == size and (len(steps) > 1 or number + 1 < count):
            before = steps.pop(0)
        if steps:
            own = replace(
                route, name=load_name(route.name, number + 1, count), values=route.values | {"quantity": size}
            )
            has_begun = bool(rest.completed.get(steps[0])) and steps[0] == rest.steps[0]
            found.append(Rest(own, steps, before, completed, rest.after, size / quantity, has_begun))
    for load in found:
        load.route.values["weight"] = route.values.get("weight", 1.0) / len(found)
        yield load
