"""Fills the graph observation. docs/observations.md says what each field means."""

from functools import cached_property
from typing import Any

import numpy as np

from ...compiled import as_floats, call, index, inline, kernel, row, squashed, store_floats
from ...problem.shop.instance import Instance
from ..dynamic.tables import PROGRESS, DynamicTables
from ..tables import NONE, Episode, Record, Tables, episode_of
from .features import indicator, survey
from .graph_layout import (
    AgvFields,
    GraphArrays,
    GraphSizes,
    GraphTables,
    MachineFields,
    OperationFields,
    OptionFields,
    load_graph,
    new_graph_tables,
)

_NO_PROGRESS = np.zeros((0, 0), PROGRESS)


@inline
def _write(target: np.ndarray, fields: Any) -> None:
    store_floats(target, 0, squashed(as_floats(fields)))


@inline
def _operation(
    e: Episode, node: Record, scheduled: bool, is_next: bool, duration: float, end: float
) -> OperationFields:
    lane, job, visit = e.lane, e.jobs[index(node.job)], e.visits[index(node.first_visit)]
    per_unit, per_horizon = 1 / lane.unit, 1 / max(lane.bound - lane.clock, lane.unit)
    tail = node.after + visit.joined + visit.tail
    return OperationFields(
        scheduled=1.0 * scheduled,
        is_next=indicator(is_next),
        to_sink=1.0 - visit.to_machine,
        duration=duration * per_unit,
        options=(node.options - 1) / 2,
        start=(end - duration - lane.clock) * per_horizon,
        end=(end - lane.clock) * per_horizon,
        tail=tail * per_horizon,
        due_slack=min(job.due - end - tail, 100 * lane.unit) * per_unit / 3,
        weight=job.weight,
    )


@inline
def _add_scheduled(e: Episode, g: GraphTables, out: GraphArrays, place: int, entry: Record, end: float) -> None:
    """The operations of one entry in the log, which is expected to ``end`` then."""
    slot, visit = index(e.lane.slot), e.visits[index(entry.visit)]
    time = end - visit.duration
    for number in range(g.first_nodes[slot, visit.stop], g.first_nodes[slot, visit.stop + 1 + visit.joins]):
        node, number = g.nodes[slot, index(number)], index(number)
        edge = index(node.first_option + (visit.option if node.stop == visit.stop else 0))
        duration = g.options[slot, edge].duration
        time += duration
        _write(out.operations[place, number], _operation(e, node, True, False, duration, time))
        _write(out.options[place, edge], OptionFields(duration / e.lane.unit, 1.0, 0.0, 0.0))
        out.operation_mask[place, number] = out.option_mask[place, edge] = 1
        out.option_edges[place, 0, edge], out.option_edges[place, 1, edge] = number, visit.station
        if visit.to_machine and g.lasts[visit.station] != NONE:
            out.order_edges[place, 0, number], out.order_edges[place, 1, number] = g.lasts[visit.station], number
            out.order_mask[place, number] = 1
        g.lasts[visit.station] = number


@inline
def _add_open(e: Episode, g: GraphTables, out: GraphArrays, place: int, job_number: int) -> None:
    """A job's operations that are still to be scheduled, each as early as it could be."""
    job, slot, per_unit = e.jobs[index(job_number)], index(e.lane.slot), 1 / e.lane.unit
    first_stop = e.visits[index(row(e.offers, job.first_offer).visit)].stop
    last_stop = e.visits[index(e.orders[job_number].first_visit)].stop + e.orders[job_number].stops
    first, time = g.first_nodes[slot, first_stop], max(job.ready, e.lane.clock) if job.calls else job.ready
    out.next_operation[place, job_number] = first
    for number in range(first, g.first_nodes[slot, last_stop]):
        node, earliest, number = g.nodes[slot, index(number)], np.inf, index(number)
        for option in range(node.options):
            edge, loaded, changeover = index(node.first_option + option), 0.0, 0.0
            given = g.options[slot, edge]
            if number == first:
                offer = row(e.offers, job.first_offer + option)
                loaded, changeover = offer.loaded, offer.changeover
            elif number == g.first_nodes[slot, node.stop]:
                loaded = e.visits[index(node.first_visit)].least_loaded
            earliest = min(earliest, max(time + loaded, e.stations[index(given.station)].free) + given.duration)
            _write(
                out.options[place, edge],
                OptionFields(given.duration * per_unit, 0.0, changeover * per_unit, loaded * per_unit),
            )
            out.option_edges[place, 0, edge], out.option_edges[place, 1, edge] = number, given.station
            out.option_mask[place, edge] = 1
        time, out.operation_mask[place, number] = earliest, 1
        _write(out.operations[place, number], _operation(e, node, False, number == first, node.duration, time))
        time += node.wait


@inline
def _add_route(e: Episode, g: GraphTables, out: GraphArrays, place: int, order: Record) -> None:
    stop, first_nodes = e.visits[index(order.first_visit)].stop, g.first_nodes[e.lane.slot]
    for later in range(first_nodes[index(stop)] + 1, first_nodes[index(stop + order.stops)]):
        out.route_edges[place, 0, index(later)], out.route_edges[place, 1, index(later)] = later - 1, later
        out.route_mask[place, index(later)] = 1


@inline
def _add_resources(e: Episode, out: GraphArrays, place: int) -> None:
    s, clock = survey(e), e.lane.clock
    for number in range(e.shop.stations):
        station = e.stations[number]
        fields = MachineFields(
            is_machine=1.0 * station.used,
            is_source=indicator(number == e.shop.source),
            free=station.used * (station.free - clock) * s.per_unit / 2,
            work_left=station.work_left * s.per_horizon,
            sole_work=station.sole_work * s.per_horizon,
            jobs_here=station.jobs_here / 2,
            down=1.0 * station.down,
        )
        _write(out.machines[place, number], fields)
        out.machine_mask[place, number] = 1
        for other in range(e.shop.stations):
            out.travel[place, number, other] = squashed(np.float32(e.travel[number, other] * s.per_unit))
    for number in range(e.shop.agvs):
        agv = e.agvs[number]
        _write(
            out.agvs[place, number],
            AgvFields((agv.free - clock) * s.per_unit, agv.least_waste * s.per_unit, 1.0 * agv.down),
        )
        out.agv_mask[place, number] = 1
        out.agv_edges[place, 0, number] = number
        out.agv_edges[place, 1, number] = agv.at


@kernel
def _fill_graphs(t: Tables, progress: np.ndarray, g: GraphTables, first_lane: int, out: GraphArrays) -> None:
    """In a dynamic shop, ``progress`` has the estimates that stand for the log's times; else it is empty."""
    for place in range(len(out.operations)):
        lane = first_lane + place
        e = episode_of(t, lane)
        g.lasts[:] = NONE
        out.next_operation[place, :] = NONE
        for number in range(e.lane.logged):
            if not len(progress):
                _add_scheduled(e, g, out, place, e.log[number], e.log[number].end)
            elif not progress[lane, number].abandoned:
                _add_scheduled(e, g, out, place, e.log[number], progress[lane, number].expected_end)
        for position in range(e.lane.live):
            _add_open(e, g, out, place, e.live[position])
        for number in range(e.shop.jobs):
            if e.jobs[number].known:
                _add_route(e, g, out, place, e.orders[number])
        _add_resources(e, out, place)


class GraphObserver:
    """Keeps the nodes and edges of each slot's shop, in arrays of those ``sizes``."""

    def __init__(self, sizes: GraphSizes) -> None:
        self._sizes, self._arrays, self._tables = sizes, sizes.arrays(), new_graph_tables(sizes, 1)

    def load(self, slot: int, shop: Instance) -> None:
        if slot >= len(self._tables.nodes):
            larger = new_graph_tables(self._sizes, 2 * slot)
            for before, after in zip(self._tables, larger, strict=True):
                after[: len(before)] = before
            self._tables = larger
        load_graph(self._tables, slot, shop)

    def observe(self, t: Tables, dynamic: DynamicTables | None, count: int) -> dict[str, np.ndarray]:
        arrays = {name: np.zeros((count, *shape), kind) for name, (shape, kind) in self._arrays.items()}
        self._fill(t, dynamic, 0, GraphArrays(*arrays.values()))
        return arrays

    def observe_lane(self, t: Tables, dynamic: DynamicTables | None, lane: int) -> dict[str, np.ndarray]:
        # Copies from one record cost half as much as new arrays with an axis to drop.
        memory, by_lane, arrays = self._scratch
        memory.fill(0)
        self._fill(t, dynamic, lane, by_lane)
        return dict(zip(self._arrays, map(np.ndarray.copy, arrays), strict=True))

    def _fill(self, t: Tables, dynamic: DynamicTables | None, first: int, out: GraphArrays) -> None:
        call(_fill_graphs, t, _NO_PROGRESS if dynamic is None else dynamic.progress, self._tables, first, out)

    @cached_property
    def _scratch(self) -> tuple[np.ndarray, GraphArrays, list[np.ndarray]]:
        record = np.zeros(
            1, np.dtype([(name, kind, shape) for name, (shape, kind) in self._arrays.items()], align=True)
        )
        arrays = [record[name][0] for name in self._arrays]
        return record.view(np.uint8), GraphArrays(*(array.reshape(1, *array.shape) for array in arrays)), arrays

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        vars(self).pop("_scratch", None)  # its views have become copies
        self._tables = GraphTables._make(map(np.copy, self._tables))  # arrays that crossed a network may be read-only
