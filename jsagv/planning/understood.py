"""What a summary repeats of the news, with dates if the shop has a calendar."""

from collections.abc import Iterator

from jsagv_env.formats.moments import date_of, shown_date, shown_moment, shown_span, wall_span
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.problem.shop.orders import order_name

from .events import Events
from .naming import orders_of, resource_name

_NAMED_PINS = 10


def understood(view: PlanView, events: Events) -> Iterator[str]:
    shop = events.shop
    for resource, until in events.down.items():
        yield f"{resource_name(resource)} starts nothing before {shown_moment(shop, until)}."
        if isinstance(resource, str):
            yield from _goes_on(view, resource, events.now, until)
    for machine, start, end, _ in events.pauses:
        yield f"{machine} stands still from {shown_moment(shop, start, True)} to {shown_moment(shop, end)}."
    for job, end in events.ends.items():
        yield f"The work on {shop.jobs[job].name} ends at {shown_moment(shop, end, True)}."
    if events.cancelled:
        yield f"Cancelled: {orders_of(shop, events.cancelled)}."
    for machine, first, last in events.overtime:
        yield f"{machine} also works from {shown_date(first)} to {shown_date(last)}."
    if events.freeze is not None:
        yield f"What was planned to begin before {shown_moment(shop, events.freeze)} keeps its machine and its turn."


def _goes_on(view: PlanView, machine: str, now: float, until: float) -> Iterator[str]:
    """For a ``machine`` that is down, but has an operation under way."""

    def typed(time: float) -> str:
        date = date_of(view.shop, time)
        return f"{date:%Y-%m-%d %H:%M}" if date else f"{time:.10g}"

    for op in view.schedule.operations:
        if op.machine == machine and op.start < now < op.end:
            name, end = view.shop.jobs[op.job].name, shown_moment(view.shop, op.end, ending=True)
            yield (
                f"It first finishes {name}, step {view.step_name(op.job, op.index)}, at {end}. "
                f'To stop it at once, give --down "{machine}={typed(now)}..{typed(until)}" instead.'
            )


def pin_lines(view: PlanView) -> list[str]:
    """For each open step with a pin, its first load. Those that miss their pins come first."""
    if "pins" not in view.shop.limits:
        return []
    shop, lines, seen = view.shop, list[tuple[bool, str]](), set[str]()
    for op in sorted(view.schedule.operations, key=lambda op: op.start):
        job = shop.jobs[op.job]
        pin, name = job.pin(op.index), f"{order_name(job.name)}/{view.step_name(op.job, op.index)}"
        if (pin.machine is None and pin.start is None) or name in seen:
            continue
        seen.add(name)
        placed = f"on {op.machine} at {shown_moment(shop, op.start)}"
        if op.start < (view.now or 0.0):
            continue
        if pin.start is not None and op.start > pin.start * (1 + 1e-10):
            missed = f"{name} cannot start at its pinned time, {shown_moment(shop, pin.start)}"
            delay = shown_span(shop, wall_span(shop, pin.start, op.start, ending=False))
            lines.append((False, f"{missed}. It starts {delay} later, {placed}."))
        else:
            lines.append((True, f"{name} is pinned, and starts {placed}."))
    lines.sort(key=lambda line: line[0])
    more = [f"{len(lines) - _NAMED_PINS:,} more steps are pinned."] if len(lines) > _NAMED_PINS else []
    return [text for _, text in lines[:_NAMED_PINS]] + more
