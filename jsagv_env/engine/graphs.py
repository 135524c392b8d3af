"""Graph observations of a batch's lanes."""

import numpy as np

from ..problem.instance import Instance
from .future import PROGRESS, Futures
from .graph import fill_graphs
from .graph_tables import GraphArrays, GraphSizes, GraphTables, load_graph, new_graph_tables
from .jit import call
from .tables import Tables

_NO_PROGRESS = np.zeros((0, 0), PROGRESS)


class Graphs:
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

    def observe(self, t: Tables, futures: Futures | None, first: int, count: int) -> dict[str, np.ndarray]:
        arrays = {name: np.zeros((count, *shape), kind) for name, (shape, kind) in self._arrays.items()}
        progress = _NO_PROGRESS if futures is None else futures.progress
        call(fill_graphs, t, progress, self._tables, first, GraphArrays(*arrays.values()))
        return arrays

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self._tables = GraphTables._make(map(np.copy, self._tables))  # arrays that crossed a network may be read-only
