"""Changeovers. Kernels find them in a hash table, whose size follows the number of entries and not of the families."""

from collections.abc import Iterable

import numpy as np

from ..compiled import index, inline, int64, lowest_bit, outlined, record_type

NONE = -1  # as a family: a machine is set up for none; as a key: the place is free
CHANGEOVER = record_type(
    "time", "key rank  # the machine and the two families; the entry's place in the shop's list", "i8"
)
_BITS = 16  # for each of a key's three numbers, in which 0 matches anything
_MASK, _LAST = 2**_BITS - 1, 2**62
_SCATTER = 40503 * 2**16 + 31161  # an odd number whose products with keys mix their bits


def changeover_table(entries: Iterable[tuple[float, int, int, int]]) -> tuple[np.ndarray, int]:
    """From times with a station and two families, of which ``NONE`` matches anything.

    Returns the table, and a bit for each *shape* in it: the set of the three that an entry gives.
    """
    found: dict[int, tuple[int, float]] = {}
    shapes = 0
    for rank, (time, *numbers) in enumerate(entries):
        found.setdefault(sum((number + 1) << (_BITS * part) for part, number in enumerate(numbers)), (rank, time))
        shapes |= 1 << sum((number != NONE) << part for part, number in enumerate(numbers))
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


@outlined
def _look_up(table: np.ndarray, places: int, shapes: int, whole_key: int) -> float:
    time, first = 0.0, _LAST
    while shapes:
        shape, shapes = lowest_bit(shapes), shapes & (shapes - 1)
        key = whole_key & _MASK * (shape & 1 | (shape >> 1 & 1) << _BITS | (shape >> 2) << 2 * _BITS)
        place = _compiled_home(key) & (places - 1)
        while table[index(place)].key != key and table[index(place)].key != NONE:
            place = (place + 1) & (places - 1)
        entry = table[index(place)]
        if entry.key == key and entry.rank < first:
            time, first = entry.time, entry.rank
    return time


@inline
def changeover_time(table: np.ndarray, places: int, shapes: int, station: int, before: int, after: int) -> float:
    """From a ``table`` with so many ``places`` and those ``shapes``: on a ``station``, from ``before`` to ``after``."""
    if not shapes or before == after or before == NONE:
        return 0.0
    key = int64(station + 1) | int64(before + 1) << _BITS | int64(after + 1) << 2 * _BITS
    return _look_up(table, places, shapes, key)
