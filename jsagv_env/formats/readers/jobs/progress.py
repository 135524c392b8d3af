"""Which orders are still to be planned, what is left of each, and which wait for others."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ....problem.errors import InputError, counted, listed, shown
from ....problem.shop.orders import order_name
from ...account import note
from ..cells.vocabulary import fold
from ..tables.columns import step_number
from ..tables.routing import Route
from ..tables.values import CANCELLED, DONE, HELD, OPEN

_LISTED = {DONE: "closed or done", CANCELLED: "cancelled", HELD: "on hold"}


class Rest(NamedTuple):
    """Of a route."""

    route: Route
    steps: list[float]
    before: float | None  # the last step that is finished
    completed: dict[float, float]  # by step: the pieces that are through it
    after: tuple[str, ...] = ()
    share: float = 1.0  # of its order's pieces, for a load
    is_next_load: bool = False  # its order is in work at its first step, so it needs no set-up there

    def has_begun(self, step: float) -> bool:
        return bool(self.completed.get(step)) or (self.is_next_load and step == self.steps[0])


def rests_of(routes: Sequence[Route], planned: Collection[str] = ()) -> list[Rest]:
    """Without the orders that are not open. They may need jobs that are ``planned`` already."""
    statuses = {id(route): _status(route) for route in routes}
    for status, words in _LISTED.items():
        if names := [route.name for route in routes if statuses[id(route)] == status]:
            note("left out", f"{counted(len(names), 'order')} {words}: {listed(names, 50)}")
    rests = [_rest(route) for route in routes if statuses[id(route)] == OPEN]
    if any("needs" in rest.route.values for rest in rests):
        out = {fold(route.name): statuses[id(route)] for route in routes if statuses[id(route)] != OPEN}
        rests = _linked(rests, out, planned)
    if not rests:
        raise InputError("no order is left to plan: all are closed, cancelled or on hold, or need one that is")
    return rests


def _is_over(route: Route, step: float) -> bool:
    quantity = route.steps[step][0].quantity or route.values.get("quantity", float("inf"))
    return route.statuses.get(step) in (DONE, CANCELLED) or route.completed.get(step, 0.0) >= quantity


def _status(route: Route) -> str:
    """By its order's row, or else by the rows of its steps."""
    if route.values.get("status", OPEN) != OPEN or not (route.statuses or route.completed):
        return route.values.get("status", OPEN)
    if all(_is_over(route, step) for step in route.steps):
        return CANCELLED if all(route.statuses.get(step) == CANCELLED for step in route.steps) else DONE
    return HELD if HELD in route.statuses.values() else OPEN


def _rest(route: Route) -> Rest:
    steps, completed = sorted(route.steps), dict(route.completed)
    if not (route.statuses or completed or route.values.keys() & {"current_step", "completed"}):
        return Rest(route, steps, None, completed)
    first = _current(route, steps) if "current_step" in route.values else steps[0]
    left = [step for step in steps if step >= first and not _is_over(route, step)] or steps[-1:]
    finished = [step for step in steps if step < left[0] and route.statuses.get(step) != CANCELLED]
    if skipped := [
        route.labels.get(step) or f"{step:g}" for step in steps if route.statuses.get(step) and step not in left
    ]:
        note(
            "left out",
            f"{route.place}: the operations {listed(skipped)} of {route.name}, which are closed, done or cancelled",
        )
    if "completed" in route.values:
        completed[left[0]] = route.values["completed"]
        if "current_step" not in route.values and len(steps) > 1:
            text = "an order with a completed quantity but no current step is at its first operation"
            note("assumed", text, matters=True, topic="completed without a current step")
    return Rest(route, left, finished[-1] if finished else None, completed)


def _current(route: Route, steps: list[float]) -> float:
    """By its label, its description or its number; in a routing without numbers, counted from 1."""
    cell = route.values["current_step"]
    number = (step_number(cell) or "").replace(",", ".").replace(" ", "").replace("'", "")
    for place, step in enumerate(steps, 1):
        label = route.labels.get(step)
        if fold(cell) in (fold(label or ""), fold(route.descriptions.get(step, ""))):
            return step
        if re.fullmatch(r"[0-9]+(\.[0-9]*)?", number) and float(number) == _number_of(label, place):
            return step
    known = listed([route.labels.get(step) or place for place, step in enumerate(steps, 1)], 20)
    raise InputError(
        f"{route.place}: the current operation of {route.name} is {shown(cell)}, but its operations are {known}"
    )


def _number_of(label: str | None, place: int) -> float:
    digits = (step_number(label or "") or "").replace(",", ".")
    return float(digits) if re.fullmatch(r"[0-9]+(\.[0-9]*)?", digits) else place


def _linked(rests: list[Rest], out: dict[str, str], planned: Collection[str]) -> list[Rest]:
    """``out`` has the status of each order that is not open."""
    jobs: dict[str, list[str]] = {}
    for name in planned:
        for key in {fold(name), fold(order_name(name))}:
            jobs.setdefault(key, []).append(name)
    for rest in rests:
        for key in {fold(rest.route.name), fold(rest.route.values.get("order", rest.route.name))}:
            jobs.setdefault(key, []).append(rest.route.name)
    linked, blocked, needed_by = [], list[str](), dict[str, list[str]]()
    for rest in rests:
        route, cell, after = rest.route, rest.route.values.get("needs", ""), list[str]()
        whole = fold(cell) in jobs or fold(cell) in out
        for name in filter(None, map(str.strip, [cell] if whole else re.split("[,;，；、]", cell))):
            after += jobs.get(fold(name), [])
            if fold(name) not in jobs and fold(name) not in out:
                text = f"{route.place}: {route.name} needs {name}, which is not among the orders and counts as finished"
                note("assumed", text, matters=True, topic="needed orders that are missing")
            elif fold(name) not in jobs and out[fold(name)] != DONE:
                blocked.append(route.name)
        for name in after:
            needed_by.setdefault(name, []).append(route.name)
        linked.append(rest._replace(after=tuple(dict.fromkeys(after))))
    gone = dict.fromkeys(blocked)
    while blocked:
        blocked = [name for each in blocked for name in needed_by.get(each, ()) if name not in gone]
        gone |= dict.fromkeys(blocked)
    if gone:
        text = f"orders that need one which is on hold or cancelled: {listed(list(gone), 50)}"
        note("left out", text, matters=True, topic="orders that need a held one")
    return [rest for rest in linked if rest.route.name not in gone]
