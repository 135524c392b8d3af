"""What a planner asks first, in sentences."""

from jsagv_env import Instance, Result, Schedule, places_needed, time_shares
from jsagv_env.formats.moments import shown_moment, shown_span
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.problem.errors import listed
from jsagv_env.problem.floor.movements import waits_by_point

_NAMED_ORDERS, _NAMED_MACHINES = 10, 20


def summary(view: PlanView, result: Result) -> list[str]:
    shop = view.shop
    lines = [f"All is done at {shown_moment(shop, view.schedule.makespan, ending=True)}.", *_lateness(view)]
    if count := len(view.warnings):
        lines.insert(
            0, f"This plan rests on {count} warning{'s' * (count > 1)} about the files, which could change it."
        )
    if view.now is not None:
        later = sorted(
            (order for order in view.orders if (order.moved or 0) > 0), key=lambda order: -(order.moved or 0)
        )
        names = listed([f"{order.name} by {shown_span(shop, order.moved or 0)}" for order in later], _NAMED_ORDERS)
        kept = f", and so does {result.note}" * bool(result.note)
        moved = f"Later than before: {names}." if later else "No order ends later than before."
        lines.append(f"What began before {shown_moment(shop, view.now)} stays{kept}. {moved}")
    return [
        *lines,
        _bottleneck(view),
        *fleet_lines(shop, view.schedule),
        places_line(shop, view.schedule),
        _distance_from_best(view, result),
    ]


def _lateness(view: PlanView) -> list[str]:
    shop, orders = view.shop, view.orders
    if all(order.due is None for order in orders):
        return []
    late = sorted((order for order in orders if order.late), key=lambda order: -order.late)
    if not late:
        return ["No order is late."]
    working = " (in working time)" * bool(shop.calendar and shop.calendar.shifts)
    lines = [f"{len(late):,} of {len(orders):,} orders {'are' if len(late) > 1 else 'is'} late{working}:"]
    for order in late[:_NAMED_ORDERS]:
        due, done = (shown_moment(shop, time or 0.0, ending=True) for time in (order.due, order.end))
        lines.append(f"  {order.name} by {shown_span(shop, order.late)}: due {due}, done {done}")
    return lines + [f"  and {len(late) - _NAMED_ORDERS:,} more"] * (len(late) > _NAMED_ORDERS)


def _bottleneck(view: PlanView) -> str:
    shares = time_shares(view.shop, view.schedule)
    fleet, (name, machine) = shares.fleet, max(shares.machines.items(), key=lambda item: item[1].busy)
    if fleet.busy > machine.busy:
        lost = f", {fleet.waiting + fleet.charging:.0%} held up or charging" * bool(view.shop.fleet_limits)
        return (
            f"The bottleneck is transport: the AGVs are busy {fleet.busy:.0%} of the time ({fleet.working:.0%} "
            f"loaded, {fleet.empty:.0%} empty{lost}), and the busiest machine, {name}, {machine.busy:.0%}."
        )
    changing = f" ({machine.working:.0%} working, {machine.changeover:.0%} changing over)" * bool(machine.changeover)
    return f"The bottleneck is {name}: it is busy {machine.busy:.0%} of the time{changing}, the AGVs {fleet.busy:.0%}."


def fleet_lines(shop: Instance, schedule: Schedule) -> list[str]:
    if not shop.fleet_limits:
        return []
    shares, waits, count = time_shares(shop, schedule).fleet, waits_by_point(shop, schedule), len(schedule.charges)
    places = listed([f"{point} ({shown_span(shop, time)})" for point, time in list(waits.items())[:3]])
    held = (
        f"The AGVs are held up {shares.waiting:.1%} of the time, most at {places}." if waits else "No AGV is held up."
    )
    charging = (
        f"The AGVs charge {count:,} time{'s' * (count > 1)}, {shares.charging:.1%} of the time."
        if count
        else "No AGV needs to charge."
    )
    return [held] * bool(shop.traffic or waits) + [charging] * bool(shop.battery)


def places_line(shop: Instance, schedule: Schedule) -> str:
    """With the machines that need most first."""
    needed = sorted(places_needed(shop, schedule).items(), key=lambda item: -item[1])
    parts = [
        f"{name} {count}" + (f" of {shop.buffers[name] + 1}" if name in shop.buffers else "") for name, count in needed
    ]
    return f"Places needed at each machine, the job in work included: {listed(parts, _NAMED_MACHINES)}."


def _distance_from_best(view: PlanView, result: Result) -> str:
    shop, value, bound = view.shop, result.value, result.bound or 0.0
    name = result.objective.replace("_", " ")
    weighted = " (weight × lateness)" * (name == "tardiness" and any(job.weight != 1 for job in shop.jobs))
    figure = f"The {name} is {shown_span(shop, value)}{weighted}"
    if result.status == "optimal":
        proven = "optimal for the shop as read" if view.warnings else "proven optimal"
        return f"{figure}, which is {proven}{' from here on' * (view.now is not None)}."
    if result.bound is None:
        return f"{figure}."
    stopped = " The search was stopped by Ctrl-C." * result.interrupted
    share = f" ({1 - bound / value:.1%})" if value and bound else ""
    return f"{figure}. The best possible plan is at most {shown_span(shop, value - bound)} better{share}.{stopped}"
