"""Which shop lies in which slot of the tables, and which slot each lane plays."""

from typing import Any

from ..problem.shop.instance import Instance


class Slots:
    """Lanes on one shop share its slot. A slot is free again when its last lane leaves, unless it was ``kept``."""

    def __init__(self, lanes: int) -> None:
        self.shops: list[Instance] = []
        self._of_lane: list[int | None] = [None] * lanes
        self._users: list[int] = []
        self._free: list[int] = []
        self._by_identity: dict[int, int] = {}

    def find(self, shop: Instance) -> int | None:
        return self._by_identity.get(id(shop))

    def next_free(self) -> int:
        return self._free[-1] if self._free else len(self.shops)

    def add(self, shop: Instance, kept: bool) -> int:
        """Into the slot ``next_free()``."""
        slot = self._free.pop() if self._free else len(self.shops)
        self.shops[slot : slot + 1], self._users[slot : slot + 1] = [shop], [int(kept)]
        self._by_identity[id(shop)] = slot
        return slot

    def enter(self, lane: int, slot: int) -> None:
        left, self._of_lane[lane] = self._of_lane[lane], slot
        self._users[slot] += 1
        if left is not None:
            self._users[left] -= 1
            if not self._users[left]:
                del self._by_identity[id(self.shops[left])]
                self._free.append(left)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: part.copy() for name, part in state.items()})  # so that a copy shares no list
        self._by_identity = {id(self.shops[slot]): slot for slot in self._by_identity.values()}
