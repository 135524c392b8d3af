"""Jobs and a floor, joined into a shop: which station is which."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...problem.errors import InputError, NoWayError, listed, unknown
from ...problem.floor.batteries import Battery
from ...problem.floor.table import BY_ARGUMENT
from ...problem.shop.instance import Instance
from ...problem.shop.start import Start
from ...problem.shop.tracks import Track
from ...shops.floors import DEPOT
from ..account import note
from .cells.vocabulary import fold
from .parts import FloorPlan, ReadOptions, Routing
from .tables.machines import MachineGroup

_SOURCE_WORDS = re.compile(r"source|stock|raw|store|inbound|receiving|start|\bin$|^load|原料|毛坯|起点")
_SINK_WORDS = re.compile(r"sink|dispatch|finished|ship|outbound|^end|\bout$|^unload|成品|终点")
_CHARGER_WORDS = re.compile(r"charg|lade|batter|plug|充电")


def no_floor(routing: Routing, options: ReadOptions) -> FloorPlan:
    machines = list(dict.fromkeys([*(routing.numbered or ()), *_used(routing)]))
    depot = DEPOT if fold(DEPOT) not in map(fold, machines) else "Load and unload"
    labels = list(dict.fromkeys([options.source or depot, *machines, options.sink or options.source or depot]))
    return FloorPlan(labels, np.zeros((len(labels), len(labels))), source=labels[0], sink=options.sink or labels[0])


def floor_of(shop: Instance) -> FloorPlan:
    tracks, distances = (None, shop.distances) if shop.tracks is None else (list(shop.tracks), None)
    return FloorPlan(list(shop.stations), distances, tracks, None, shop.positions, shop.source, shop.sink)


def _used(routing: Routing) -> list[str]:
    """With the machines at which begun orders wait."""
    machines = (option.machine for job in routing.jobs for step in job.operations for option in step.options)
    return list(dict.fromkeys([*machines, *(job.at for job in routing.jobs if job.at in routing.first_use and job.at)]))


def join(routing: Routing, floor: FloorPlan, groups: Mapping[str, MachineGroup], options: ReadOptions) -> Instance:
    """Each of the ``groups`` has a name and its machines, which stand where that does."""
    used = _used(routing)
    if floor.labels is None:
        home = {machine: name for name, machines, *_ in groups.values() for machine in machines}
        floor = _labelled(
            floor, routing.numbered or _by_number(list(dict.fromkeys(home.get(m, m) for m in used))), options
        )
    floor = _with_groups(floor, groups)
    labels = floor.labels or []
    spelling = {fold(name): name for name in (*floor.aliases, *labels)}
    for machine in used:
        if fold(machine) not in spelling:
            raise InputError(
                f"{_first_use(routing, machine)}the floor lacks a machine: {unknown('machine', machine, labels)}"
            )
    machines = {spelling[fold(machine)] for machine in used}
    idle = {
        *map(fold, routing.numbered or ()),
        *groups,
        *map(fold, routing.spare),
        *(fold(name) for _, names, *_ in groups.values() for name in names),
    }
    spots = {floor.positions[name] for name in machines.intersection(floor.aliases)} if floor.positions else set()
    unused = [
        name
        for name in labels
        if name not in machines and not (spots and floor.positions and floor.positions[name] in spots)
    ]
    settings = dict(routing.settings)
    if settings.get("battery"):
        settings["battery"] = with_chargers_named(settings["battery"], [*labels, *floor.aliases])
        idle |= {fold(name) for name in settings["battery"].chargers if _CHARGER_WORDS.search(fold(name))}
    source, sink = _ends(floor, [name for name in unused if fold(name) not in idle] or unused, options)

    def named(name: Any) -> Any:
        return name and spelling.get(fold(name), name)

    jobs = [job.on_machines(named) for job in routing.jobs]
    changeovers = [entry._replace(machine=named(entry.machine)) for entry in settings.get("changeovers", ())]
    agvs, states = settings.get("start", Start())
    start = Start(
        [agv._replace(at=named(agv.at)) for agv in agvs], {named(name): state for name, state in states.items()}
    )
    limits = {key: limit for key, limit in BY_ARGUMENT.items() if settings.get(key)}
    for key, limit in limits.items():
        settings[key] = limit.renamed(settings[key], lambda name: spelling.get(fold(name)))
    if floor.tracks is not None:
        needed = {*machines, *start.machines, *(job.at for job in jobs), *(agv.at for agv in start.agvs)}
        needed |= {entry.machine for entry in changeovers}
        needed |= {name for key, limit in limits.items() for name in limit.stations(settings[key])}
        labels = list(dict.fromkeys([source, *(name for name in (*labels, *floor.aliases) if name in needed), sink]))
    settings |= {"distances": floor.distances, "tracks": floor.tracks, "positions": floor.positions}
    settings |= {"changeovers": changeovers, "start": start}
    try:
        return Instance(stations=labels, source=source, sink=sink, jobs=jobs, **settings)
    except NoWayError as error:
        raise InputError(f"{_first_use(routing, *reversed(error.stations))}{error}") from None


def with_chargers_named(battery: Battery, points: list[str]) -> Battery:
    return battery._replace(chargers=tuple(station_named("charger", name, points) for name in battery.chargers))


def _first_use(routing: Routing, *machines: str) -> str:
    places = {fold(name): place for name, place in routing.first_use.items()}
    return next((f"{places[fold(name)]}: " for name in machines if places.get(fold(name))), "")


def _with_groups(floor: FloorPlan, groups: Mapping[str, MachineGroup]) -> FloorPlan:
    """A machine of a group that the floor does not know by its own name takes the group's place."""
    old = floor.labels or []
    known, homes = set(map(fold, (*old, *floor.aliases))), dict[str, str]()
    for name in (*old, *floor.aliases):
        added = [
            machine for machine in groups.get(fold(name), MachineGroup("", [])).machines if fold(machine) not in known
        ]
        homes |= dict.fromkeys(added or ([name] if name in old else []), name)
    if list(homes) == old:
        return floor
    positions = floor.positions and {
        **floor.positions,
        **{new: floor.positions[home] for new, home in homes.items() if home in floor.positions},
    }
    across = floor.column_order and [new for name in floor.column_order for new, home in homes.items() if home == name]
    floor = replace(floor, labels=list(homes), positions=positions, column_order=across)
    if floor.tracks is not None:
        return replace(
            floor, tracks=floor.tracks + [Track(new, home, 0.0, True) for new, home in homes.items() if new != home]
        )
    assert floor.distances is not None
    rows = [old.index(home) for home in homes.values()]
    return replace(floor, distances=floor.distances[np.ix_(rows, rows)])


def _by_number(machines: list[str]) -> list[str]:
    matches = [re.fullmatch(r"(\D*)([0-9]{1,9})", fold(machine)) for machine in machines]
    numbered = [(match[1], int(match[2])) for match in matches if match]
    if len(numbered) < len(machines) or len({prefix for prefix, _ in numbered}) > 1:
        raise InputError(
            "the chart has no labels and the machines have no numbers, so nothing says which row is whose; add labels"
        )
    return [machine for _, machine in sorted(zip(numbered, machines, strict=True))]


def _labelled(floor: FloorPlan, machines: list[str], options: ReadOptions) -> FloorPlan:
    assert floor.distances is not None
    if len(floor.distances) != len(machines) + 1:
        raise InputError(
            f"the chart has no labels and {len(floor.distances)} rows, "
            f"but the depot and {len(machines)} machines need {len(machines) + 1}"
        )
    depot = options.source or options.sink or DEPOT
    if options.depot is None:
        note("assumed", "the matrix has no labels, and its first row is the depot's; else say --depot last")
    return replace(floor, labels=[*machines, depot] if options.depot == "last" else [depot, *machines])


def station_named(role: str, name: str, labels: list[str]) -> str:
    for label in labels:
        if fold(label) == fold(str(name)):
            return label
    raise unknown(role, name, labels)


def _ends(floor: FloorPlan, unused: list[str], options: ReadOptions) -> tuple[str, str]:
    """Of a chart's stations that no route uses, the first is the source and the last the sink."""
    labels = [*(floor.labels or []), *floor.aliases]
    source = station_named("source", options.source, labels) if options.source else floor.source
    sink = station_named("sink", options.sink, labels) if options.sink else floor.sink
    if source and sink:
        return source, sink
    if not unused:
        raise InputError("every station of the floor is a machine; it also needs a source and a sink, which may be one")
    ask = f"name them with --source and --sink; the candidates are {', '.join(unused[:30])}"
    if floor.tracks is not None and len(unused) > 1:
        raise InputError(f"tracks do not show the source and the sink, so {ask}")
    across = [name for name in floor.column_order or unused if name in unused]
    first, last = unused[0], unused[-1]
    if (across[0], across[-1]) != (first, last):
        sources, sinks = (
            [name for name in unused if words.search(fold(name))] for words in (_SOURCE_WORDS, _SINK_WORDS)
        )
        if len(sources) != 1 or len(sinks) != 1:
            raise InputError(f"the chart's rows and columns disagree on the source and the sink, so {ask}")
        first, last = sources[0], sinks[0]
    source, sink = source or first, sink or last
    note("read", f"of the stations that no route uses, {source} is the source and {sink} the sink")
    if others := [name for name in unused if name not in (source, sink)]:
        note("assumed", f"{listed(others)} are neither the source nor the sink; else say --source and --sink")
    return source, sink
