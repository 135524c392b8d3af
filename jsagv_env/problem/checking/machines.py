"""The checker's own reading of pauses, waits, links and buffers. It takes them from the shop as they were given."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import floor, inf

from ..errors import listed
from ..floor.pauses import Pause
from ..schedules.schedule import Schedule, ScheduledOperation, Trip
from ..shop.instance import Instance


def pauses_by_machine(shop: Instance) -> dict[str, list[Pause]]:
    found, used = defaultdict(list), set(shop.machines if shop.pauses else ())
    for pause in sorted(shop.pauses, key=lambda pause: pause.start):
        if pause.start < pause.end and pause.machine in used:
            found[pause.machine].append(pause)
    return found


class MachinePauses:
    def __init__(self, pauses: Sequence[Pause]) -> None:
        once = [pause for pause in pauses if not pause.every]
        self._starts = [*(pause.start for pause in once), inf]
        self._latest_ends = list(accumulate((pause.end for pause in once), max, initial=-inf))
        self._repeating = [(pause.start, pause.end, pause.every) for pause in pauses if pause.every]

    def working_spans(self, time: float, end: float) -> Iterator[tuple[float, float]]:
        """The parts of the time from ``time`` to ``end`` that lie in no pause."""
        while time < end:
            begun = bisect_right(self._starts, time)
            paused_until, next_pause = self._latest_ends[begun], self._starts[begun]
            for first, last, every in self._repeating:
                near = max(0, floor((time - first) / every) - 1)
                for turn in range(near, near + 4):  # a few, since the division is rounded
                    if first + turn * every <= time:
                        paused_until = max(paused_until, last + turn * every)
                    else:
                        next_pause = min(next_pause, first + turn * every)
            if paused_until <= time:
                yield time, min(next_pause, end)
            time = paused_until if paused_until > time else next_pause


def end_of_wait(shop: Instance, op: ScheduledOperation) -> float:
    left = shop.jobs[op.job].wait_after(op.index)
    if left and shop.working_days and op.index in shop.jobs[op.job].day_waits:
        off = sorted((each for each in shop.working_days.pauses if each.start < each.end), key=lambda each: each.start)
        for first, last in MachinePauses(off).working_spans(op.end, inf):
            if first + left <= last * (1 + 1e-15):
                return first + left
            left -= last - first
    return op.end + left


def overtaken_work(shop: Instance, schedule: Schedule, slack: float) -> Iterator[str]:
    halves = [op for op in schedule.operations if not op.index and shop.jobs[op.job].begun]
    lasts = {op.machine: op for op in sorted(halves, key=lambda op: op.end)}
    for op in schedule.operations if lasts else ():
        job, half = shop.jobs[op.job], lasts.get(op.machine)
        if half and op.start < half.end - slack and not (job.begun and job.at == op.machine):
            yield (
                f"job {job.name} starts on {op.machine} at {op.start:.10g}, "
                f"before the half-done job {shop.jobs[half.job].name} ends there at {half.end:.10g}"
            )


def broken_pins(shop: Instance, schedule: Schedule, slack: float) -> Iterator[str]:
    for op in schedule.operations:
        job = shop.jobs[op.job]
        pin = job.pins[op.index] if op.index < len(job.pins) else None
        name = f"job {job.name}, operation {op.index}"
        if pin and pin.machine not in (None, op.machine):
            yield f"{name} runs on {op.machine}, but is pinned to {pin.machine}"
        if pin and pin.start and op.start < pin.start - slack:
            yield f"{name} starts at {op.start:.10g}, but is pinned to {pin.start:.10g}"


def finish_times(shop: Instance, schedule: Schedule) -> list[float]:
    finishes = [0.0] * len(shop.jobs)
    for op in schedule.operations:
        finishes[op.job] = max(finishes[op.job], end_of_wait(shop, op))
    for trip in schedule.trips:
        finishes[trip.job] = max(finishes[trip.job], trip.arrive)
    return finishes


def broken_links(shop: Instance, schedule: Schedule, finishes: Sequence[float], slack: float) -> Iterator[str]:
    if not any(job.after for job in shop.jobs):
        return
    begins = [inf] * len(shop.jobs)
    for n, time in [(op.job, op.start) for op in schedule.operations] + [(t.job, t.pickup) for t in schedule.trips]:
        begins[n] = min(begins[n], time)
    finish_of = {job.name: finish for job, finish in zip(shop.jobs, finishes, strict=True)}
    finish_of |= {shop.jobs[each.job].name: inf for each in schedule.cancelled}
    for job, begin in zip(shop.jobs, begins, strict=True):
        for name in job.after:
            if begin < finish_of[name] - slack:
                yield f"job {job.name} begins at {begin:.10g}, before job {name} is finished at {finish_of[name]:.10g}"


def overfull_machines(shop: Instance, schedule: Schedule, finishes: Sequence[float], slack: float) -> Iterator[str]:
    if not shop.buffers:
        return
    trips: dict[int, list[Trip]] = defaultdict(list)
    for trip in sorted(schedule.trips, key=lambda trip: (trip.index, trip.pickup)):
        trips[trip.job].append(trip)
    stays, cancelled = defaultdict(list), {each.job: each.time for each in schedule.cancelled}
    for number, job in enumerate(shop.jobs):
        place, since = job.at, 0.0
        for trip in trips[number]:
            stays[place].append((since, trip.pickup + shop.load_time * trip.loaded_factor, job.name))
            place, since = trip.destination, trip.arrive - shop.unload_time * trip.loaded_factor
        stays[place].append((since, max(finishes[number], cancelled.get(number, 0.0)), job.name))
    for machine, buffer in shop.buffers.items():
        present = [(until, "an earlier job") for until in shop.leaving(machine)]
        for since, until, name in sorted(stay for stay in stays[machine] if stay[1] > stay[0] + slack):
            present = [each for each in present if each[0] > since + slack] + [(until, name)]
            if len(present) > buffer + 1:
                names = listed([name for _, name in present])
                yield f"{machine} has {len(present)} jobs at {since:.10g} ({names}), but room for {buffer + 1}"
