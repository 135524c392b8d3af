"""A shop's changeovers as a hash table, whose size follows the number of entries and not that of the families."""

from collections.abc import Mapping

import numpy as np

from ..compiled import index, inline, int64, record_type
from ..problem.instance import Instance
from ..problem.timegrid import TimeGrid

NONE = -1  # as a family: a machine is set up for none; as a key: the place is free
CHANGEOVER = record_type(
    "time", "key rank  # the machine and the two families; the entry's place in the shop's list", "i8"
)
_BITS = 16  # for each of a key's three numbers, in which 0 matches anything
_MASK, _LAST = 2**_BITS - 1, 2**62
_SCATTER = 40503 * 2**16 + 31161  # an odd number whose products with keys mix their bits


def changeover_table(shop: Instance, families: Mapping[str, int], grid: TimeGrid) -> tuple[np.ndarray, int]:
    """The table, and a bit for each *shape* in it: the set of the keys that an entry gives."""
    found: dict[int, tuple[int, float]] = {}
    shapes = 0
    for rank, (time, *names) in enumerate(shop.changeovers):
        given = [(part, name) for part, name in enumerate(names) if name is not None]
        if all(name in families for part, name in given if part):
            key = sum(((families if part else shop.station_number)[name] + 1) << (_BITS * part) for part, name in given)
            found.setdefault(key, (rank, float(grid.ticks(time))))
            shapes |= 1 << sum(1 << part for part, _ in given)
    if not any(time for _, time in found.values()):
        return np.zeros(0, CHANGEOVER), 0
    rows = [(0.0, NONE, 0)] * 2 ** (2 * len(found)).bit_length()
    for key, (rank, time) in found.items():
        place = _home(key)
        while rows[place % len(rows)][1] != NONE:
            place += 1
        rows[place % len(rows)] = time, key, rank
    return np.array(rows, CHANGEOVER), shapes


def _home(key: int) -> int:
    return ((key ^ (key >> 21)) & 0x7FFFFFFF) * _SCATTER >> 24


_compiled_home = inline(_home)


@inline
def changeover_time(table: np.ndarray, places: int, shapes: int, station: int, before: int, after: int) -> float:
    """From a ``table`` with so many ``places`` and those ``shapes``: on a ``station``, from ``before`` to ``after``."""
    time, first = 0.0, _LAST
    if shapes and before != after and before != NONE:
        whole_key = int64(station + 1) | int64(before + 1) << _BITS | int64(after + 1) << 2 * _BITS
        for shape in range(8):
            if shapes >> shape & 1:
                key = whole_key & _MASK * (shape & 1 | (shape >> 1 & 1) << _BITS | (shape >> 2) << 2 * _BITS)
                place = _compiled_home(key) & (places - 1)
                while table[index(place)].key != key and table[index(place)].key != NONE:
                    place = (place + 1) & (places - 1)
                entry = table[index(place)]
                if entry.key == key and entry.rank < first:
                    time, first = entry.time, entry.rank
    return time
