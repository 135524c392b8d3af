"""The states of a batch's lanes, for ``Batch.states``."""

import copy

import numpy as np

from ...compiled import call
from ..store import Store
from .state import StateObserver, StateSizes, write_states


class LaneStates:
    """Its arrays have at ``least`` those sizes. If it ``grows``, they hold whatever shops the lanes have."""

    def __init__(self, least: StateSizes | None, lanes: int, grows: bool) -> None:
        self._least, self._lanes, self._grows = least, lanes, grows
        self._observer: StateObserver | None = None

    def forget(self, lane: int) -> None:
        """What it knows of the shop of a ``lane``."""
        if self._observer:
            self._observer.stale.add(lane)

    def read(self, store: Store, lane: int | None, rows: np.ndarray | None) -> dict[str, np.ndarray]:
        (t, dynamic, _, _), observer = store.memory, self._observer
        if observer and store.scenario and store.scenario.hides_jobs:
            observer.stale.update(observer.lanes_with_arrivals(t))
        if observer is None or observer.stale:
            observer = self.observer_for(store)
            observer.refresh(t, store.slots.shops)
        if rows is None:
            lanes = slice(None) if lane is None else slice(lane, lane + 1)
            nows = np.array((t.lanes["clock"] if dynamic is None else dynamic.simulation["now"])[lanes])
            rows = np.empty((len(nows), observer.width))
            call(write_states, t, nows, lane or 0, rows)
            rows = rows if lane is None else rows[0]
        return observer.named(rows, lane)

    def observer_for(self, store: Store) -> StateObserver:
        t, old = store.memory.tables, self._observer
        needed = [each for each in (self._least, old and old.sizes) if each]
        if self._grows:
            lanes = old.stale if old else range(self._lanes)
            needed += [StateSizes.of(store.slots.shops[t.lanes["slot"][lane]]) for lane in lanes]
        sizes = StateSizes._make(map(max, zip(*needed, strict=True)))
        if old is None or old.sizes != sizes:
            old = self._observer = StateObserver(sizes, self._lanes)
            t.space[["state_jobs", "state_stations", "state_agvs"]] = sizes.jobs, sizes.stations, sizes.agvs
            t.space[["state_setups", "state_resources"]] = sizes.setups * sizes.stations, sizes.resources
        return old

    def __copy__(self) -> "LaneStates":
        twin = LaneStates(self._least, self._lanes, self._grows)
        twin._observer = copy.copy(self._observer)
        return twin
