"""The checker's own reading of batteries and traffic."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from ..errors import listed
from ..schedules.schedule import Charge, Drive, Schedule, Trip
from ..shop.instance import Instance


def _by_agv(shop: Instance, entries: Any, key: Any) -> list[list[Any]]:
    """Entries that take no time and share a moment keep the order of the list."""
    found: list[list[Any]] = [[] for _ in range(shop.agvs)]
    for entry in sorted(entries, key=key):
        found[entry.agv].append(entry)
    return found


def traffic_faults(shop: Instance, schedule: Schedule, slack: float) -> Iterator[str]:
    if shop.traffic is None:
        if schedule.drives:
            yield "the schedule lists drives, but the shop has no traffic"
        return
    lengths, stations = defaultdict(list), set(shop.stations)
    for origin, destination, length, two_way in shop.tracks or ():
        lengths[origin, destination].append(length)
        lengths[destination, origin] += [length] * two_way
    clearance = shop.traffic.clearance or 1 / shop.speed
    uses: dict[str, list[tuple[float, float, int]]] = defaultdict(list)
    tasks = _by_agv(shop, [*schedule.trips, *schedule.empty_runs, *schedule.charges], lambda task: task.depart)
    for agv, drives in enumerate(_by_agv(shop, schedule.drives, lambda drive: (drive.enter, drive.leave))):
        point, since = shop.agv_starts[agv]
        stays: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for drive in drives:
            yield from _drive_faults(shop, drive, point, since, lengths[drive.origin, drive.destination], slack)
            yield from (
                f"AGV {agv} drives at {drive.enter:.10g}, while it is down"
                for down in schedule.breakdowns
                if down.agv == agv and min(down.end, drive.leave) > max(down.start, drive.enter) + slack
            )
            stays[point].append((since, drive.enter))
            if point not in stations:
                uses[f"the junction {point}"].append((since, drive.enter + clearance, agv))
            ends = " and ".join(sorted((drive.origin, drive.destination)))
            uses[f"the track between {ends}"].append((drive.enter, drive.leave, agv))
            point, since = drive.destination, drive.leave
        stays[point].append((since, float("inf")))
        if point not in stations:
            yield f"AGV {agv} ends at the junction {point}, and not in a station's bay"
        for task in tasks[agv]:
            for station, start, end, purpose in _standstills(shop, task):
                latest = bisect_right(stays[station], start + slack, key=lambda stay: stay[0])
                if not latest or stays[station][latest - 1][1] < end - slack:
                    yield f"AGV {agv} does not stand at {station} from {start:.10g} to {end:.10g}, {purpose}"
    for place, spans in uses.items():
        holder, until = -1, -1.0
        for start, end, agv in sorted(span for span in spans if span[1] > span[0] + slack):
            if agv != holder and start < until - slack:
                yield f"AGV {agv} comes to {place} at {start:.10g}, but AGV {holder} holds it until {until:.10g}"
            holder, until = (agv, end) if end > until else (holder, until)


def _drive_faults(shop: Instance, drive: Drive, at: str, since: float, lengths: Any, slack: float) -> Iterator[str]:
    name = f"AGV {drive.agv} drives from {drive.origin} to {drive.destination} at {drive.enter:.10g}"
    if drive.origin != at:
        yield f"{name}, but it is at {at}"
    elif drive.enter < since - slack:
        yield f"{name}, before it is there and free at {since:.10g}"
    if not lengths:
        yield f"{name}, but no track leads that way"
    elif all(abs(drive.leave - drive.enter - length / shop.speed) > slack for length in lengths):
        yield f"{name} until {drive.leave:.10g}, but the track takes {min(lengths) / shop.speed:.10g}"


def _standstills(shop: Instance, task: Any) -> list[tuple[str, float, float, str]]:
    if isinstance(task, Charge):
        return [(task.station, task.start, task.end, "to charge")]
    if not isinstance(task, Trip):
        return [(task.destination, task.arrive, task.arrive, "to end its empty run")]
    job = shop.jobs[task.job].name
    return [
        (task.origin, task.pickup, task.pickup + shop.load_time * task.loaded_factor, f"to load job {job}"),
        (task.destination, task.arrive - shop.unload_time * task.loaded_factor, task.arrive, f"to unload job {job}"),
    ]


def battery_faults(shop: Instance, schedule: Schedule, slack: float) -> Iterator[str]:
    if shop.battery is None:
        if schedule.charges:
            yield "the schedule lists charges, but the shop has no batteries"
        return
    full, charge_time, chargers = shop.battery
    empty, least = shop.battery.reserve * full, shop.battery.least_charge
    plugs = Counter(chargers or [shop.source] * shop.agvs)
    plugged: dict[str, list[Charge]] = defaultdict(list)
    for charge in sorted(schedule.charges, key=lambda charge: charge.start):
        station, start = charge.station, charge.start
        if station not in plugs:
            yield f"AGV {charge.agv} charges at {station}, which has no charger"
        elif charge.end < start - slack:
            yield f"AGV {charge.agv} ends a charge at {charge.end:.10g}, before it starts at {start:.10g}"
        elif charge.end > start + slack:
            plugged[station] = [each for each in plugged[station] if each.end > start + slack] + [charge]
            if len(plugged[station]) > plugs[station]:
                agvs = listed([each.agv for each in plugged[station]])
                yield f"the AGVs {agvs} charge at {station} at {start:.10g}, but it has plugs for {plugs[station]}"
    spare = slack * (1 + full / charge_time) + 1e-9 * full
    for agv, entries in enumerate(_uses(shop, schedule)):
        given = shop.start.agvs[agv].charge if agv < len(shop.start.agvs) else 1.0
        place, level = shop.agv_starts[agv][0], given * full
        for time, place, driven, plugged_in in entries:
            level -= driven
            if level < empty - spare:
                fault = "goes into its reserve" if empty else "runs out of charge"
                yield f"AGV {agv} {fault} on its way to {place}, which it should reach at {time:.10g}"
                break
            level = min(full, level + plugged_in * full / charge_time)
            if slack < plugged_in < least - slack and level < full - spare:
                yield (
                    f"AGV {agv} charges for {plugged_in:.10g} from {time:.10g} on and is not full then, "
                    f"but the least charge is {least:.10g}"
                )
        else:
            way = min(shop.distance(place, charger) for charger in plugs) / shop.speed
            if (level := level - empty) < way - spare:
                yield f"AGV {agv} ends at {place} with a charge for {level:.10g}, but a charger is {way:.10g} away"


def _uses(shop: Instance, s: Schedule) -> Iterator[list[tuple[float, str, float, float]]]:
    """By AGV and in turn: when it comes where, how long it has driven for that, and how long it is plugged in there."""

    def span(entry: Any) -> tuple[float, float]:
        if isinstance(entry, Drive):
            return entry.enter, entry.leave
        if isinstance(entry, Charge):
            return entry.start if shop.traffic else entry.depart, entry.end
        return entry.depart, entry.arrive

    moving = s.drives if shop.traffic else (*s.trips, *s.empty_runs)
    for (place, _), entries in zip(shop.agv_starts, _by_agv(shop, [*moving, *s.charges], span), strict=True):
        uses = []
        for entry in entries:
            if isinstance(entry, Drive):
                uses.append((entry.leave, entry.destination, entry.leave - entry.enter, 0.0))
            elif isinstance(entry, Charge):
                way = 0.0 if shop.traffic else shop.distance(place, entry.station) / shop.speed
                uses.append((entry.start, entry.station, way, entry.end - entry.start))
            else:
                origin = entry.origin if isinstance(entry, Trip) else entry.destination
                way = (shop.distance(place, origin) + shop.distance(origin, entry.destination)) / shop.speed
                uses.append((entry.arrive, entry.destination, way, 0.0))
            place = uses[-1][1]
        yield uses
