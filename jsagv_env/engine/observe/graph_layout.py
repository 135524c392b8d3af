"""What the graph observation is made of: its arrays and fields, and each shop's nodes and edges."""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import record_type
from ...problem.shop.instance import Instance
from ..packing import pack

# An operation, with its least duration, and the work that follows it within its stop, and its wait.
NODE = record_type("duration after wait", "job stop first_visit first_option options")
OPTION = record_type("duration", "station")


class OperationFields(NamedTuple):
    scheduled: float
    is_next: float
    to_sink: float
    duration: float
    options: float
    start: float
    end: float
    tail: float
    due_slack: float
    weight: float


class MachineFields(NamedTuple):
    is_machine: float
    is_source: float
    free: float
    work_left: float
    sole_work: float
    jobs_here: float
    down: float


class AgvFields(NamedTuple):
    free: float
    least_waste: float
    down: float


class OptionFields(NamedTuple):
    duration: float
    chosen: float
    changeover: float
    loaded: float


GRAPH_FIELDS = {
    "operations": OperationFields._fields,
    "machines": MachineFields._fields,
    "agvs": AgvFields._fields,
    "options": OptionFields._fields,
}


class GraphSizes(NamedTuple):
    """The most ``jobs``, ``operations`` (with trips to the sink), their ``options``, ``stations`` and ``agvs``."""

    jobs: int
    operations: int
    options: int
    stations: int
    agvs: int

    @classmethod
    def of(cls, shop: Instance) -> "GraphSizes":
        """Those that a ``shop`` needs."""
        sinks = len(shop.jobs) if shop.return_trip else 0
        options = sum(len(step.options) for job in shop.jobs for step in job.operations)
        return cls(len(shop.jobs), shop.operation_count + sinks, options + sinks, len(shop.stations), shop.agvs)

    def arrays(self) -> dict[str, tuple[tuple[int, ...], Any]]:
        """The shape and the type of each array, in the order of ``GraphArrays``."""
        real, number, truth = np.float32, np.int64, np.int8
        return {
            "operations": ((self.operations, len(OperationFields._fields)), real),
            "operation_mask": ((self.operations,), truth),
            "machines": ((self.stations, len(MachineFields._fields)), real),
            "machine_mask": ((self.stations,), truth),
            "agvs": ((self.agvs, len(AgvFields._fields)), real),
            "agv_mask": ((self.agvs,), truth),
            "route_edges": ((2, self.operations), number),
            "route_mask": ((self.operations,), truth),
            "option_edges": ((2, self.options), number),
            "option_mask": ((self.options,), truth),
            "options": ((self.options, len(OptionFields._fields)), real),
            "order_edges": ((2, self.operations), number),
            "order_mask": ((self.operations,), truth),
            "agv_edges": ((2, self.agvs), number),
            "travel": ((self.stations, self.stations), real),
            "next_operation": ((self.jobs,), number),
        }


class GraphArrays(NamedTuple):
    """By lane, and all zero before they are filled."""

    operations: np.ndarray
    operation_mask: np.ndarray
    machines: np.ndarray
    machine_mask: np.ndarray
    agvs: np.ndarray
    agv_mask: np.ndarray
    route_edges: np.ndarray
    route_mask: np.ndarray
    option_edges: np.ndarray
    option_mask: np.ndarray
    options: np.ndarray
    order_edges: np.ndarray
    order_mask: np.ndarray
    agv_edges: np.ndarray
    travel: np.ndarray
    next_operation: np.ndarray


class GraphTables(NamedTuple):
    nodes: np.ndarray  # by slot
    options: np.ndarray
    first_nodes: np.ndarray  # by slot and stop; one more ends the last
    lasts: np.ndarray  # scratch: each station's last scheduled node


def new_graph_tables(sizes: GraphSizes, slots: int) -> GraphTables:
    return GraphTables(
        np.zeros((slots, sizes.operations), NODE),
        np.zeros((slots, sizes.options), OPTION),
        np.zeros((slots, sizes.operations + 1), np.int32),
        np.zeros(sizes.stations, np.int32),
    )


def load_graph(tables: GraphTables, slot: int, shop: Instance) -> None:
    ticks, nodes, options, firsts, visit = pack(shop).grid.ticks, list[Any](), list[Any](), [0], 0
    for number, stop in enumerate(shop.stops):
        works = ticks(np.array(stop.durations if stop.durations[0] else [[0.0]])).T
        least = works.min(axis=1).tolist()
        for place, durations in enumerate(works.tolist()):
            times = least[place], sum(least[place + 1 :]), ticks(shop.jobs[stop.job].wait_after(stop.operation + place))
            nodes.append((*times, stop.job, number, visit, len(options), len(durations)))
            options += zip(durations, stop.stations, strict=True)
        firsts.append(len(nodes))
        visit += len(stop.stations)
    tables.nodes[slot, : len(nodes)], tables.options[slot, : len(options)] = nodes, options
    tables.first_nodes[slot, : len(firsts)] = firsts
