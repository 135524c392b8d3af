"""Why an order is done when it is."""

from jsagv_baselines.plans.tasks import Tasks
from jsagv_env import Instance, Schedule, load_instance
from jsagv_env.formats.delays import Delays, Part
from jsagv_env.formats.files import PathLike
from jsagv_env.formats.moments import shown_moment, shown_span
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.problem.errors import listed

from .events import job_named


def why(shop: Instance | PathLike, schedule: Schedule, order: str) -> list[Part]:
    """Explain where the time of an ``order`` goes in a ``schedule`` for a ``shop``.

    Each part of the answer has a ``kind``, a ``machine``, a ``time``, and the orders that this one waits ``behind``.
    The longest part comes first, and the times add up to the moment at which the order is done.
    """
    shop = load_instance(shop)
    return Delays(shop, schedule).of(job_named(shop, order))


def earliest_ends(shop: Instance) -> list[float]:
    """By job: a bound on its end, if it and those that it needs were alone."""
    tasks = Tasks.of(shop)
    return [tasks.grid.times(end) for end in tasks.finishes]


def why_lines(view: PlanView, name: str) -> list[str]:
    shop, job = view.shop, job_named(view.shop, name)
    order, parts = view.orders[job], Delays(shop, view.schedule).of(job)
    verdict = "" if order.due is None else f"; it is due {shown_moment(shop, order.due, True)}, so it is "
    verdict += "" if order.due is None else f"{shown_span(shop, order.late)} late" if order.late else "in time"
    lines = [f"{order.name} is done at {shown_moment(shop, order.end, True)}{verdict}."]
    lines = [f"{order.name} is cancelled."] if order.cancelled else lines
    working = " of working time" if shop.calendar and (shop.calendar.shifts or shop.calendar.holidays) else ""
    lines.append(f"From the start of the plan, that is {shown_span(shop, order.end)}{working}:")
    spans = [shown_span(shop, part.time) for part in parts]
    for part, span in zip(parts, spans, strict=True):
        behind = f"{':' if part.kind == 'link' else ', behind'} {listed(part.behind, 5)}" if part.behind else ""
        lines.append(f"  {span:>{max(map(len, spans))}}  {part.title}{behind}")
    if order.late and (alone := earliest_ends(shop)[job]) > (order.due or 0.0):
        lines.append(f"It would be late even alone: it cannot be done before {shown_moment(shop, alone, True)}.")
    return lines
