"""Jobs and a floor, joined into a shop."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from ...problem.errors import InputError, unknown
from ...problem.instance import Instance, Operation
from ...problem.parts import Choice
from ...problem.start import AgvStart, Start
from ...shops.floors import DEPOT
from ..files import PathLike, about
from .formats import read_floor, read_jobs
from .parts import FloorPlan, ReadOptions, Routing
from .table import fold

_SOURCE_WORDS = re.compile(r"source|stock|raw|store|inbound|receiving|start|^in$|^load|原料|毛坯|起点")
_SINK_WORDS = re.compile(r"sink|dispatch|finished|ship|outbound|^end|^out$|^unload|成品|终点")
_APART_FROM_FLOOR = (
    *("name", "agvs", "speed", "return_trip", "load_time", "unload_time", "changeovers", "time_unit", "calendar"),
)


def read_shop(
    origin: Instance | Path, layout: PathLike | None, options: ReadOptions, changes: dict[str, Any]
) -> Instance:
    """The shop in ``origin`` on any other ``layout``, read with ``options`` and with ``changes`` to its arguments."""
    place = origin.name if isinstance(origin, Instance) else origin
    with about(place):
        content = origin if isinstance(origin, Instance) else read_jobs(origin, options, with_floor=layout is None)
    if isinstance(content, Instance):
        if layout in (None, "none"):
            with about(place):
                return _adjusted(content, layout == "none", options, changes)
        machines = [name for name in content.stations if name not in (content.source, content.sink)]
        routing, floor = Routing(list(content.jobs), machines), None
        kept = content.replace(agvs=changes["agvs"]) if "agvs" in changes else content
        changes = {name: getattr(kept, name) for name in _APART_FROM_FLOOR} | changes
        changes["start"] = kept.start._replace(agvs=[_at_source(agv, content.source) for agv in kept.start.agvs])
    else:
        (routing, floor), changes = content, {"name": Path(place).stem} | changes

    if layout == "none":
        machines = routing.numbered or list(routing.first_use)
        depot = DEPOT if fold(DEPOT) not in map(fold, machines) else "Load and unload"
        labels = list(dict.fromkeys([options.source or depot, *machines, options.sink or options.source or depot]))
        floor = FloorPlan(
            labels, np.zeros((len(labels), len(labels))), source=labels[0], sink=options.sink or labels[0]
        )
    elif layout is not None:
        with about(layout):
            floor = read_floor(Path(layout), options)
        place = f"{place} with {os.fspath(layout)}"
    with about(place):
        if floor is None:
            raise InputError(
                "the file has jobs but no floor; give distances or tracks with --layout FILE, or --layout none"
            )
        return _join(routing, floor, options, changes)


def _at_source(agv: AgvStart, source: str) -> AgvStart:
    """Another floor may give its source another name."""
    return agv._replace(at=None) if agv.at == source else agv


def _adjusted(shop: Instance, no_travel: bool, options: ReadOptions, changes: dict[str, Any]) -> Instance:
    ends = {
        role: _station(role, name, list(shop.stations))
        for role, name in (("source", options.source), ("sink", options.sink))
        if name
    }
    floor = {"distances": np.zeros_like(shop.distances), "positions": None} if no_travel else {}
    return shop.replace(**changes, **ends, **floor) if changes or ends or floor else shop


def _join(routing: Routing, floor: FloorPlan, options: ReadOptions, changes: dict[str, Any]) -> Instance:
    used = list(
        dict.fromkeys(option.machine for job in routing.jobs for step in job.operations for option in step.options)
    )
    if floor.labels is None:
        floor = _labelled(floor, routing.numbered or _by_number(used), options)
    labels = floor.labels or []
    spelling = {fold(name): name for name in labels}
    for machine in used:
        if fold(machine) not in spelling:
            where = f"{routing.first_use[machine]}: " if machine in routing.first_use else ""
            raise InputError(f"{where}the floor lacks a machine: {unknown('machine', machine, labels)}")
    machines = {spelling[fold(machine)] for machine in used}
    idle = {fold(machine) for machine in routing.numbered or ()}
    source, sink = _ends(floor, [name for name in labels if name not in machines and fold(name) not in idle], options)

    def named(name: Any) -> Any:
        return name and spelling.get(fold(name), name)

    def step(given: Operation | Choice) -> Operation | Choice:
        options = [Operation(named(machine), duration) for machine, duration in given.options]
        return Choice(options) if len(options) > 1 else options[0]

    jobs = [job._replace(operations=list(map(step, job.operations)), at=named(job.at)) for job in routing.jobs]
    start: Start = changes.get("start", Start())
    changes = changes | {
        "changeovers": [entry._replace(machine=named(entry.machine)) for entry in changes.get("changeovers", ())],
        "start": Start(
            [agv._replace(at=named(agv.at)) for agv in start.agvs],
            {named(machine): state for machine, state in start.machines.items()},
        ),
    }
    if floor.tracks is not None:
        needed = {*machines, *changes["start"].machines, *(each.at for each in (*jobs, *changes["start"].agvs))}
        needed |= {entry.machine for entry in changes["changeovers"]}
        labels = list(dict.fromkeys([source, *(name for name in labels if name in needed), sink]))
    layout: dict[str, Any] = {"distances": floor.distances, "tracks": floor.tracks, "positions": floor.positions}
    return Instance(stations=labels, source=source, sink=sink, jobs=jobs, **layout, **changes)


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
    return FloorPlan([*machines, depot] if options.depot == "last" else [depot, *machines], floor.distances)


def _station(role: str, name: str, labels: list[str]) -> str:
    for label in labels:
        if fold(label) == fold(str(name)):
            return label
    raise unknown(role, name, labels)


def _ends(floor: FloorPlan, unused: list[str], options: ReadOptions) -> tuple[str, str]:
    """Of a chart's stations that no route uses, the first is the source and the last the sink."""
    labels = floor.labels or []
    source = _station("source", options.source, labels) if options.source else floor.source
    sink = _station("sink", options.sink, labels) if options.sink else floor.sink
    if source and sink:
        return source, sink
    if not unused:
        raise InputError("every station of the floor is a machine; it also needs a source and a sink, which may be one")
    ask = f"name them with --source and --sink; the candidates are {', '.join(unused[:30])}"
    if floor.tracks is not None and len(unused) > 1:
        raise InputError(f"a track list does not show the source and the sink, so {ask}")
    across = [name for name in floor.column_order or unused if name in unused]
    first, last = unused[0], unused[-1]
    if (across[0], across[-1]) != (first, last):
        sources, sinks = (
            [name for name in unused if words.search(fold(name))] for words in (_SOURCE_WORDS, _SINK_WORDS)
        )
        if len(sources) != 1 or len(sinks) != 1:
            raise InputError(f"the chart's rows and columns disagree on the source and the sink, so {ask}")
        first, last = sources[0], sinks[0]
    return source or first, sink or last
