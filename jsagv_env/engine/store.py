"""The memory of a batch: which shops are loaded, how it grows, and the addresses that its kernels follow."""

import copy
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..problem.errors import InputError
from ..problem.scenario import Scenario
from ..problem.shop.instance import Instance
from ..timing import pin_stack
from .limits.driving import address_of_driving
from .limits.offers import address_of_limits
from .limits.tables import pin_lane_limits
from .memory import Capacity, Memory
from .packing import pack
from .rule_kernels import address_of
from .slots import Slots
from .space import ActionSpace


class Store:
    """For so many ``lanes``, with the ``kept`` shops loaded for good. ``memory`` is made anew whenever it must grow."""

    def __init__(self, lanes: int, space: ActionSpace, scenario: Scenario | None, kept: Iterable[Instance]) -> None:
        self.lanes, self.space, self.scenario, self.slots = lanes, space, scenario, Slots(lanes)
        distinct = {id(shop): shop for shop in kept}.values()
        self._capacity = Capacity(len(distinct) or lanes)
        for shop in distinct:
            self._capacity = self._capacity.joined(Capacity.needed(shop, scenario))
        self._has_choice, self._log_space = False, 0
        self.memory = Memory.new(self._capacity, lanes, space, scenario)
        self.link()
        for shop in distinct:
            self.load(shop, kept=True)

    def load(self, shop: Instance, kept: bool) -> int:
        """Into a free slot, which is returned."""
        if self.scenario and not self.scenario.is_calm and shop.booked_limits:
            raise InputError(
                f"{shop.name} has {' and '.join(shop.booked_limits)}, which cannot be simulated when things go wrong; "
                "play it live, as with the method SPT+STT, or use no scenario"
            )
        packed, slot, slots = pack(shop), self.slots.next_free(), self._capacity.slots
        if not kept:
            slots = slots if slot < slots else slot + slot // 4 + 1
            self._reserve(Capacity.needed(shop, self.scenario)._replace(slots=slots))
        t, stations = self.memory.tables, len(packed.travel)
        rows = packed.shop.reshape(1), packed.orders, packed.visits, packed.openings, packed.changeovers
        for table, given in zip((t.shops[:, None], t.orders, t.visits, t.openings, t.changeovers), rows, strict=True):
            # As bytes, since NumPy would first compare the two lists of fields.
            table[slot, : len(given)].view(np.uint8)[:] = given.view(np.uint8)
        t.travel[slot, :stations, :stations] = packed.travel
        if packed.shop["choice"] and not self._has_choice:
            self._has_choice = True
            self.link()
        return self.slots.add(shop, kept)

    def keep_log_space(self) -> bool:
        """Before a step of dynamic episodes, whose abandoned runs lengthen the log. Returns whether it looked."""
        # A step adds at most one entry, so a look now and then is enough.
        self._log_space -= 1
        if self._log_space >= 0:
            return False
        fullest = int(self.memory.tables.lanes["logged"].max())
        if fullest == self._capacity.log:
            self._reserve(Capacity(log=2 * fullest))
        self._log_space = self._capacity.log - fullest - 1
        return True

    def link(self) -> None:
        """Set up all that holds only within this process, or for this memory."""
        t, _, limits, states = self.memory
        self._pinned = (pin_lane_limits(limits), pin_stack(states)) if limits else None
        self.fill_in_addresses(self.space, t.space, t.rules)
        for slot, shop in enumerate(self.slots.shops if limits else ()):
            t.shops[["limits", "roads"]][slot] = pack(shop).shop[["limits", "roads"]]

    def fill_in_addresses(self, space: ActionSpace, record: np.ndarray, addresses: np.ndarray) -> None:
        """Code for a choice of machines, and for limits, is compiled only once a shop needs it."""
        sequencing, agv, machine = space.rules_by_kind
        rules = (*sequencing, *agv, *machine) if self._has_choice else (*sequencing, *agv)
        addresses[0, : len(rules)] = [address_of(rule) for rule in rules]
        if self._pinned:
            addresses[1, : len(rules)] = [address_of(rule, limited=True) for rule in rules]
            record["lane_limits"], record["limit_states"] = (each.address for each in self._pinned)
            record["apply_limits"] = address_of_limits()
        if self._capacity.roads:
            record["drive"] = address_of_driving()

    def _reserve(self, needed: Capacity) -> None:
        """The store changes only once the larger memory is whole, so that a lack of memory leaves it sound."""
        capacity = self._capacity.joined(needed)
        if capacity != self._capacity:
            larger = Memory.new(capacity, self.lanes, self.space, self.scenario)
            self.memory.copy_into(larger)
            self._capacity, self.memory = capacity, larger
            self.link()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_pinned": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Also for a copy, which shares only the shops. Arrays that crossed a network may be read-only."""
        vars(self).update(state, memory=state["memory"].copy(), slots=copy.copy(state["slots"]))
        self.link()
