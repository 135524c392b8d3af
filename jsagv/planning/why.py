"""Why an order is done when it is."""

from jsagv_baselines.plans.tasks import Tasks
from jsagv_env import Instance, Schedule, load_instance
from jsagv_env.formats.delays import Delays, Part
from jsagv_env.formats.files import PathLike
from jsagv_env.formats.moments import shown_moment, shown_span
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.problem.errors import listed
from jsagv_env.problem.shop.orders import order_name

from .naming import jobs_named


def why(shop: Instance | PathLike, schedule: Schedule, order: str) -> list[Part]:
    """Explain where the time of an ``order`` goes in a ``schedule`` for a ``shop``.

    Each part of the answer has a ``kind``, a ``machine``, a ``time``, and the orders that this one waits ``behind``.
    The longest part comes first, and the times add up to the moment at which the order is done. For an order
    of several loads, they are those of its last.
    """
    shop = load_instance(shop)
    delays = Delays(shop, schedule)
    return delays.of(max(jobs_named(shop, order), key=delays.ends.__getitem__))


def earliest_ends(shop: Instance) -> list[float]:
    """By job: a bound on its end, if it and those that it needs were alone."""
    tasks = Tasks.of(shop)
    return [tasks.grid.times(end) for end in tasks.finishes]


def why_lines(view: PlanView, name: str) -> list[str]:
    shop, loads = view.shop, [view.jobs[job] for job in jobs_named(view.shop, name)]
    order = max(loads, key=lambda load: (not load.cancelled, load.end))
    job, parts = order.job, Delays(shop, view.schedule).of(order.job)
    last = f", with its last load, {order.name}" if len(loads) > 1 else ""
    order = order._replace(name=order_name(order.name)) if last else order
    verdict = "" if order.due is None else f"; it is due {view.shown_due(order)}, so it is "
    verdict += (
        "" if order.due is None else f"{shown_span(shop, view.lateness(order))} late" if order.late else "in time"
    )
    lines = [f"{order.name} is done at {shown_moment(shop, order.end, True)}{last}{verdict}."]
    lines = [f"{order.name} is cancelled."] if order.cancelled else lines
    working = " of working time" if shop.calendar and shop.calendar.ever_stops else ""
    lines.append(f"From the start of the plan, that is {shown_span(shop, order.end)}{working}:")
    spans = [shown_span(shop, part.time) for part in parts]
    for part, span in zip(parts, spans, strict=True):
        behind = f"{':' if part.kind == 'link' else ', behind'} {listed(part.behind, 5)}" if part.behind else ""
        lines.append(f"  {span:>{max(map(len, spans))}}  {part.title}{behind}")
    if view.outlook and (chance := view.outlook.chances.get(order_name(order.name))):
        in_time = "" if chance.on_time is None else f"it is in time with a chance of {chance.on_time:.0%}, and "
        promise = shown_moment(shop, chance.promise, ending=True)
        lines.append(f"If times vary by {view.outlook.vary:.0%}, {in_time}you can promise {promise}.")
    if order.late and (alone := earliest_ends(shop)[job]) > (order.due or 0.0):
        lines.append(f"It would be late even alone: it cannot be done before {shown_moment(shop, alone, True)}.")
    return lines
