"""An old plan's open decisions, changed so that they heed new pins. The search goes on from there."""

from bisect import bisect_right
from collections.abc import Collection
from itertools import accumulate

from jsagv_env import Instance
from jsagv_env.formats.readers import Pinning
from jsagv_env.timing import Decision, Timeline

from ..fixing import Fixed


def displaced(fixed: Fixed, pins: Pinning) -> list[tuple[int, int]]:
    """The operations whose ``pins`` differ from the old plan."""
    planned = {each[:2]: (each.station, each.earliest) for each in fixed.open if each.agv is None}
    return [
        key
        for key, pin in pins.items()
        if key in planned and any(given not in (None, old) for given, old in zip(pin, planned[key], strict=True))
    ]


def repinned(fixed: Fixed, pinned: Collection[tuple[int, int]]) -> Fixed:
    """Each job with a ``pinned`` operation is taken out, and is put in again where its pins want it."""
    line, jobs = fixed.line, {job for job, _ in pinned}
    decisions, carried_on = [each for each in fixed.open if each.job not in jobs], set(fixed.carried_on)
    times = list(accumulate((each.earliest for each in decisions), max))
    for job in sorted(jobs):
        route = _route(line, job, [each for each in fixed.open if each.job == job])
        last_pinned = max(
            (index for own, index in pinned if own == job and line.shop.jobs[job].pin(index).start), default=-1
        )
        place = len(decisions)
        for time, decision in reversed(route):
            place = min(place, bisect_right(times, time))
            if decision.agv is None and decision.operation <= last_pinned:
                place = _before_what_runs_then(line.shop, decisions[:place], decision.station, time)
            times.insert(place, times[place - 1] if place else 0.0)
            decisions.insert(place, decision)
        machine = line.shop.jobs[job].pin(line.done[job]).machine
        if line.delivered[job] and machine not in (None, line.job_position(job)[0]):
            carried_on.add(job)
    return fixed._replace(open=decisions, carried_on=carried_on)


def _before_what_runs_then(shop: Instance, decisions: list[Decision], machine: str, time: float) -> int:
    """The place of the operation that would keep a ``machine`` busy at that ``time``, or else the last place."""
    for place in reversed(range(len(decisions))):
        each = decisions[place]
        if each.agv is None and each.station == machine:
            end = each.earliest + shop.jobs[each.job].duration_on(each.operation, machine)
            return place if end > time else len(decisions)
    return len(decisions)


def _route(line: Timeline, job: int, old: list[Decision]) -> list[tuple[float, Decision]]:
    """Each decision with the time by which it is sorted. Operations that no pin displaces keep their starts."""
    shop, own, (place, ready) = line.shop, line.shop.jobs[job], line.job_position(job)
    work = [d._replace(station=own.pin(d.operation).machine or d.station) for d in old if d.agv is None]
    lengths = [own.duration_on(d.operation, d.station) + own.wait_after(d.operation) for d in work]
    starts, latest = [d.earliest for d in work], float("inf")
    for number in reversed(range(len(work))):
        pinned = own.pin(work[number].operation).start
        starts[number] = latest = min(starts[number], latest - lengths[number]) if pinned is None else pinned
    agvs, route = {d.operation: d.agv for d in old if d.agv is not None}, list[tuple[float, Decision]]()
    for decision, start, length in zip(work, starts, lengths, strict=True):
        start = max(start, ready)
        if decision.station != place:
            trip = Decision(job, decision.operation, decision.station, agvs.get(decision.operation, job % shop.agvs))
            route.append((max(ready, start - shop.loaded_time(place, decision.station)), trip))
        route.append((start, decision._replace(earliest=decision.earliest if start == decision.earliest else 0.0)))
        place, ready = decision.station, start + length
    last = [each for each in old if each.station == shop.sink]
    return [*route, *((ready, Decision(*each[:4])) for each in last)]
