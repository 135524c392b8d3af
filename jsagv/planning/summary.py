"""What a planner asks first, in sentences."""

from collections.abc import Sequence
from typing import NamedTuple

from jsagv_env import Instance, Result, Schedule, places_needed, time_shares
from jsagv_env.formats.moments import shown_moment, shown_span
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.problem.errors import counted, listed
from jsagv_env.problem.schedules.changeovers import needed_changeovers
from jsagv_env.problem.schedules.changes import tolerance_of
from jsagv_env.problem.schedules.movements import waits_by_point
from jsagv_env.timing import outages_of, working_time

from .understood import pin_lines

_NAMED_ORDERS, _NAMED_NEW, _NAMED_MACHINES = 10, 30, 20
_TELLING = 0.2  # a bound that lies further below the value tells nothing
_GAINING_SUM, _GAINING_SPAN = 0.15, 0.02  # what the second half of a search that is still gaining takes off
_GAINING_TOLERANCES = 4  # and at least so much, which is an hour


class Summary(NamedTuple):
    """The ``lead`` has what needs a decision. Its lines that begin with a space list single orders."""

    lead: list[str]
    details: list[str]


def summary(view: PlanView, result: Result, understood: Sequence[str] = ()) -> Summary:
    """``understood`` repeats what a replan was told."""
    shop, lead, details = view.shop, list[str](), list[str]()
    if count := len(view.warnings):
        lead.append(f"This plan rests on {counted(count, 'warning')} about the files, which could change it.")
    lead += [*understood, f"All is done at {shown_moment(shop, view.schedule.makespan, ending=True)}."]
    lead += [*_lateness(view), *_at_risk(view), *pin_lines(view)]
    if view.earlier_ends:
        lead += [*_new_orders(view), _moves(view, result)]
        details += _later_orders(view)
    if view.outlook:
        lead.append(f"How to work: {view.outlook.advice}")
    loads = _resource_loads(view)
    details += [_bottleneck(view, loads), *_setups(view, loads), *fleet_lines(shop, view.schedule)]
    details += [places_line(shop, view.schedule), _distance_from_best(view, result), *_expected(view, result)]
    return Summary(lead, [*details, *_still_gaining(result)])


def _at_risk(view: PlanView) -> list[str]:
    if not (count := len(view.at_risk)):
        return []
    lines = [f"{counted(count, 'order')} {'are' if count > 1 else 'is'} in time here, but at risk:"]
    for order, chance in view.at_risk[:_NAMED_ORDERS]:
        promise = shown_moment(view.shop, chance.promise, ending=True)
        lines.append(f"  {order.name} is in time with a chance of {chance.on_time:.0%}; you can promise {promise}")
    if count > _NAMED_ORDERS:
        lines.append(f"  and {count - _NAMED_ORDERS:,} more")
    return lines


def _expected(view: PlanView, result: Result) -> list[str]:
    shop, outlook, name = view.shop, view.outlook, result.objective.replace("_", " ")
    if outlook is None:
        return []
    line = f"If times vary by {outlook.vary:.0%}, expect a {name} of {shown_span(shop, outlook.mean)}"
    if outlook.in_sequence is not None and outlook.in_sequence > outlook.mean:
        line += f", or {shown_span(shop, outlook.in_sequence)} if the floor follows its lists to the letter"
    return [f"{line}."]


def _still_gaining(result: Result) -> list[str]:
    if result.status == "optimal" or result.interrupted or len(result.history) < 2:
        return []
    halfway = [each.value for each in result.history if each.seconds <= result.seconds / 2] or [result.history[0].value]
    gain = halfway[-1] - result.value
    share = _GAINING_SPAN if result.objective == "makespan" else _GAINING_SUM
    if gain <= max(share * halfway[-1], _GAINING_TOLERANCES * tolerance_of(result.instance)):
        return []
    return [
        f"The search was still gaining at the end: its second half took {gain / halfway[-1]:.0%} off. "
        "A longer --time-limit may find a better plan."
    ]


def _new_orders(view: PlanView) -> list[str]:
    shop, new = view.shop, [order for order in view.orders if order.moved is None and not order.cancelled]
    lines = []
    for order in new[:_NAMED_NEW]:
        line = f"The new order {order.name} is done at {shown_moment(shop, order.end, ending=True)}"
        if order.due is not None:
            line += f", {shown_span(shop, view.lateness(order))} late" if order.late else ", in time"
        if chance := view.chance(order):
            line += f". You can promise {shown_moment(shop, chance.promise, True)}, which holds nine times in ten"
        lines.append(f"{line}.")
    if len(new) > _NAMED_NEW:
        lines.append(f"{len(new) - _NAMED_NEW:,} more orders are new.")
    if late := [each for each in view.orders if 0 < each.late <= (each.moved or 0.0) * (1 + 1e-12)]:
        names = listed([f"{order.name} by {shown_span(shop, view.lateness(order))}" for order in late], _NAMED_NEW)
        lines.append(f"Late now, and not before: {names}.")
    elif new and shop.has_due_dates:
        lines.append("No other order becomes late.")
    return lines


def _moves(view: PlanView, result: Result) -> str:
    count = sum(op.start >= (view.now or 0.0) and (op.job, op.index) in view.slots for op in view.schedule.operations)
    moved = f"{len(view.moved):,} of {count:,} open operations moved." if view.moved else "No operation moved."
    if view.now is None:
        return moved
    also = f", and so does {result.note}" if result.note else ""
    return f"What began before {shown_moment(view.shop, view.now)} stays{also}. {moved}"


def _later_orders(view: PlanView) -> list[str]:
    later = sorted((order for order in view.orders if view.delay(order) > 0), key=view.delay, reverse=True)
    names = listed([f"{order.name} by {shown_span(view.shop, view.delay(order))}" for order in later], _NAMED_ORDERS)
    return [f"Later than before: {names}."] if later else []


def _lateness(view: PlanView) -> list[str]:
    shop, orders, late = view.shop, [order for order in view.orders if not order.cancelled], view.late_orders
    if all(order.due is None for order in orders):
        return []
    if not late:
        return ["No order is late."]
    lines = [f"{len(late):,} of {len(orders):,} orders {'are' if len(late) > 1 else 'is'} late:"]
    for order in late[:_NAMED_ORDERS]:
        span, done = shown_span(shop, view.lateness(order)), shown_moment(shop, order.end, ending=True)
        lines.append(f"  {order.name} by {span}: due {view.shown_due(order)}, done {done}")
    if len(late) > _NAMED_ORDERS:
        lines.append(f"  and {len(late) - _NAMED_ORDERS:,} more")
    return lines


def _bottleneck(view: PlanView, loads: dict[str, float]) -> str:
    """Machines count by the time in which they can work."""
    fleet, name = view.shares.fleet, view.busiest[0]
    machine = view.shares.machines[name]
    available = max(1e-9, 1 - machine.unavailable)
    busy, working, changeover = (share / available for share in (machine.busy, machine.working, machine.changeover))
    scarcest = max(view.shop.scarce_resources.keys() & loads.keys(), key=loads.__getitem__, default=None)
    if scarcest and loads[scarcest] > max(busy, fleet.busy):
        return (
            f"The bottleneck is {scarcest}: it is in use {loads[scarcest]:.0%} of the time in which its machines can "
            f"work. The busiest machine, {name}, is busy {busy:.0%}, and the AGVs {fleet.busy:.0%}."
        )
    if fleet.busy > busy:
        lost = f", {fleet.waiting + fleet.charging:.0%} held up or charging" if view.shop.fleet_limits else ""
        return (
            f"The bottleneck is transport: the AGVs are busy {fleet.busy:.0%} of the time ({fleet.working:.0%} "
            f"loaded, {fleet.empty:.0%} empty{lost}), and the busiest machine, {name}, {busy:.0%}."
        )
    time = "the time in which it can work" if machine.unavailable else "the time"
    changing = f" ({working:.0%} working, {changeover:.0%} changing over)" if changeover else ""
    return f"The bottleneck is {name}: it is busy {busy:.0%} of {time}{changing}, the AGVs {fleet.busy:.0%}."


def _resource_loads(view: PlanView) -> dict[str, float]:
    """The share of each resource that is in use, of the time in which the most available of its machines works."""
    shop, outages, loads = view.shop, outages_of(view.schedule.breakdowns), {}
    for name, holds in view.holds.items():
        used = sum(
            each.amount * working_time(shop, each.machine, outages.get(each.machine), each.start, each.end)
            for each in holds
        )
        available = max(1 - view.shares.machines[each.machine].unavailable for each in holds)
        loads[name] = min(1.0, used / (shop.resources[name] * view.schedule.makespan * available))
    return loads


def _setups(view: PlanView, loads: dict[str, float]) -> list[str]:
    shop, lines = view.shop, []
    if ranked := sorted(loads.items(), key=lambda item: -item[1]):
        lines.append(f"Resources in use: {listed([f'{name} {load:.0%}' for name, load in ranked], _NAMED_MACHINES)}.")
    if "set-ups" in shop.limits:
        made = [each.setup.time for each in needed_changeovers(shop, view.schedule.operations) if each.setup]
        wanted = (shop.jobs[op.job].tooling(op.index).setup_on(op.machine) for op in view.schedule.operations)
        saved = sum(setup.time > 0 for setup in wanted if setup) - sum(time > 0 for time in made)
        lines.append(
            f"Set-ups take {shown_span(shop, sum(made))}. Neighbours that share theirs save {saved:,} of them."
        )
    return lines


def fleet_lines(shop: Instance, schedule: Schedule) -> list[str]:
    if not shop.fleet_limits:
        return []
    shares, waits, count = time_shares(shop, schedule).fleet, waits_by_point(shop, schedule), len(schedule.charges)
    places = listed([f"{point} ({shown_span(shop, time)})" for point, time in list(waits.items())[:3]])
    held = (
        f"The AGVs are held up {shares.waiting:.1%} of the time, most at {places}." if waits else "No AGV is held up."
    )
    charging = (
        f"The AGVs charge {counted(count, 'time')}, {shares.charging:.1%} of the time."
        if count
        else "No AGV needs to charge."
    )
    lines = [held] if shop.traffic or waits else []
    return [*lines, charging] if shop.battery else lines


def places_line(shop: Instance, schedule: Schedule) -> str:
    """With the machines that need most first."""
    needed = sorted(places_needed(shop, schedule).items(), key=lambda item: -item[1])
    limits = {name: f" (of {size + 1})" for name, size in shop.buffers.items()}
    parts = [f"{count}{limits.get(name, '')} at {name}" for name, count in needed]
    return f"Places needed, the order in work included: {listed(parts, _NAMED_MACHINES)}."


def _distance_from_best(view: PlanView, result: Result) -> str:
    shop, value, bound = view.shop, result.value, result.bound or 0.0
    name = result.objective.replace("_", " ")
    weighted = " (weight × lateness)" if name == "tardiness" and any(job.weight != 1 for job in shop.jobs) else ""
    working = " of working time" if value and shop.calendar and shop.calendar.ever_stops else ""
    figure = f"The {name} is {shown_span(shop, value)}{working}{weighted}"
    if result.status == "optimal":
        proven = "optimal for the shop as read" if view.warnings else "proven optimal"
        return f"{figure}, which is {proven}{'' if view.now is None else ' from here on'}."
    stopped = " The search was stopped by Ctrl-C." if result.interrupted else ""
    if bound < value * (1 - _TELLING):
        return f"{figure}.{stopped}"
    share = f" ({1 - bound / value:.1%})" if value and bound else ""
    return f"{figure}. The best possible plan is at most {shown_span(shop, value - bound)} better{share}.{stopped}"
