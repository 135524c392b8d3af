"""An ``Instance`` as the engine's rows."""

from typing import NamedTuple

import numpy as np

from ..compiled import blocks_for
from ..problem.shop.instance import Instance
from ..problem.timegrid import TimeGrid
from ..timing import in_ticks, is_in_days, once_for_a_shop, wait_ticks
from .tables import NONE, ORDER, SHOP, VISIT


class Packed(NamedTuple):
    grid: TimeGrid
    shop: np.ndarray
    orders: np.ndarray
    visits: np.ndarray  # in the order of Instance.stops and their options
    travel: np.ndarray
    openings: np.ndarray
    changeovers: np.ndarray


def fleet_load(instance: Instance) -> float:
    """In an ``instance``, the least loaded travel for each AGV ÷ the least work for each machine."""
    visits = pack(instance).visits
    firsts = visits[visits["option"] == 0]
    travel, work = firsts["least_loaded"].sum() / instance.agvs, firsts["least_work"].sum() / len(instance.machines)
    return float(travel / work) if work else np.inf


@once_for_a_shop
def pack(instance: Instance) -> Packed:
    """The time grid of an ``instance``, and its rows for the tables."""
    stops, jobs, number = instance.stops, instance.jobs, instance.station_number
    grid, travel, handling, _, families, positions, openings, changeovers, shapes, _ = in_ticks(instance)
    durations = np.array([duration for stop in stops for option in stop.durations for duration in option])
    visits = _visits(instance, travel.tolist(), handling, grid.ticks(durations).tolist())
    firsts = visits[visits["option"] == 0]

    orders = np.zeros(len(jobs), ORDER)
    orders["visits"], orders["stops"] = np.bincount(visits["job"]), np.bincount(firsts["job"])
    orders["first_visit"] = orders["visits"].cumsum() - orders["visits"]
    offers = np.maximum.reduceat(visits["options"], orders["first_visit"])
    orders["first_offer"] = offers.cumsum() - offers
    orders["release"], orders["at"], orders["family"] = positions["free"], positions["at"], families
    orders["operations"] = [len(job.operations) for job in jobs]
    orders["weight"] = [job.weight for job in jobs]
    dues = np.array(instance.due_dates([0.0] * len(jobs))) / grid.times(1.0)
    orders["due"], orders["allowance"] = (dues, -np.inf) if instance.has_due_dates else (-np.inf, dues)
    work = np.bincount(firsts["job"], firsts["least_work"] + firsts["least_loaded"]) + 1.0
    targets = np.maximum(orders["due"], orders["release"] + orders["allowance"])
    orders["by_due"] = np.lexsort((-orders["weight"] / work, targets))
    orders["by_work"] = np.argsort(orders["release"] + work, kind="stable")

    fields = {
        "tick": grid.times(1.0),
        "numerator": grid.numerator,
        "denominator": grid.denominator,
        "speed": instance.speed,
        "mean_travel": travel.sum() / (len(travel) * (len(travel) - 1)),
        "mean_step": (firsts["least_loaded"].sum() + firsts["least_work"].sum()) / len(stops),
        "handling": handling,
        "jobs": len(jobs),
        "agvs": instance.agvs,
        "stations": len(travel),
        "stops": len(stops),
        "blocks": blocks_for(offers.sum()),
        "source": number[instance.source],
        "return_trip": instance.return_trip,
        "choice": len(visits) > len(stops),
        "placed_jobs": any(job.at for job in jobs),
        "running": openings["free"].any(),
        "changeover_places": len(changeovers),
        "changeover_shapes": shapes,
        "limits": in_ticks(instance).limits,
        "roads": in_ticks(instance).roads,
        "is_booked_exactly": bool(instance.fleet_limits or instance.scarce_resources or "pins" in instance.limits),
    }
    shop = np.array(tuple(fields[name] for name in SHOP.names or ()), SHOP)
    return Packed(grid, shop, orders, visits, travel, openings, changeovers)


class _Rest(NamedTuple):
    """A job's route from some stop on."""

    first_visit: int = NONE
    stations: tuple[int, ...] = ()
    work: float = 0.0  # the stop's own, at the least
    time_left: float = 0.0
    work_left: float = 0.0
    stops: int = 0
    ways_on: tuple[float, ...] = ()  # by option
    wait: float = 0.0
    in_days: bool = False


def _visits(instance: Instance, travel: list[list[float]], handling: float, ticks: list[float]) -> np.ndarray:
    """From the last to the first, since each needs what follows it. That uses up ``ticks``, the durations."""
    rows, number = [], sum(len(stop.stations) for stop in instance.stops)
    job, rest, later, grid = -1, _Rest(), _Rest(), in_ticks(instance).grid
    for stop_number in reversed(range(len(instance.stops))):
        stop, (origin, nearest) = instance.stops[stop_number], instance.shortest_trips[stop_number]
        if stop.job != job:
            job, rest, later = stop.job, _Rest(), _Rest()
        works = [sum([ticks.pop() for _ in option]) for option in reversed(stop.durations)]
        loaded = travel[origin][nearest] + handling if origin != nearest else 0.0
        least, count = min(works), len(works)
        ways_on: list[float] = []
        tooling = in_ticks(instance).tooling_of(instance.jobs[job], stop.operation)
        last = stop.operation + len(stop.durations[0]) - 1
        wait = wait_ticks(instance, grid, job, last) if stop.durations[0] else 0.0
        in_days = bool(wait) and is_in_days(instance, job, last)
        for option, work in zip(reversed(range(count)), works, strict=True):
            station = stop.stations[option]
            runs, onward = travel[station], zip(rest.stations, rest.ways_on, strict=True)
            ways = [way if to == station else runs[to] + handling + way for to, way in onward]
            ways_on.append(work + wait + min(ways or [0.0]))
            joins = rest.stations == (station,) and instance.jobs[job].may_join(last + 1)
            joined, after, last_wait = (rest.work, later, rest.wait) if joins else (0.0, rest, wait)
            ahead = last_wait + after.time_left, after.work_left + work + joined
            times = work + joined, joined, *ahead, work / count, loaded, least, last_wait
            places = job, stop.operation, stop_number, option, count, station, bool(stop.durations[0])
            rows.append(
                (
                    *times,
                    ways_on[-1],
                    *places,
                    after.stops + 1,
                    joins,
                    after.first_visit,
                    rest.in_days if joins else in_days,
                    tooling,
                )
            )
        number -= count
        left = rest.time_left + (loaded + least) + wait, rest.work_left + least, rest.stops + 1
        rest, later = _Rest(number, stop.stations, least, *left, tuple(ways_on[::-1]), wait, in_days), rest
    return np.array(rows[::-1], VISIT)
