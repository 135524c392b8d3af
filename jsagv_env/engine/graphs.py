"""Graph observations of a batch's lanes."""

from functools import cached_property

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

    def observe(self, t: Tables, futures: Futures | None, count: int) -> dict[str, np.ndarray]:
        arrays = {name: np.zeros((count, *shape), kind) for name, (shape, kind) in self._arrays.items()}
        self._fill(t, futures, 0, GraphArrays(*arrays.values()))
        return arrays

    def observe_lane(self, t: Tables, futures: Futures | None, lane: int) -> dict[str, np.ndarray]:
        # Copies from one record cost half as much as new arrays with an axis to drop.
        memory, by_lane, arrays = self._scratch
        memory.fill(0)
        self._fill(t, futures, lane, by_lane)
        return dict(zip(self._arrays, map(np.ndarray.copy, arrays), strict=True))

    def _fill(self, t: Tables, futures: Futures | None, first: int, out: GraphArrays) -> None:
        call(fill_graphs, t, _NO_PROGRESS if futures is None else futures.progress, self._tables, first, out)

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
