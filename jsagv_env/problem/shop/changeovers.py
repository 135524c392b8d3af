"""The time that a machine needs between jobs of different families."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from .. import size_caps
from ..errors import InputError, label, unknown
from ..json_fields import items, plain, record

_KEYS = {"machine": "machine", "from": "before", "to": "after"}


class Changeover(NamedTuple):
    """The time that a machine needs between jobs of two families.

    The first entry of a shop's list that matches counts, and a field that is ``None`` matches anything.

    Parameters
    ----------
    time
        How long the machine needs.
    machine
        Where it applies.
    before, after
        The families of the machine's last job and of its next.
    """

    time: float
    machine: str | None = None
    before: str | None = None
    after: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The changeover in the form that it has in a shop's JSON."""
        named = {key: getattr(self, field) for key, field in _KEYS.items()}
        return {key: name for key, name in named.items() if name is not None} | {"time": plain(self.time)}


def checked_changeovers(given: Any, machines: Collection[str]) -> tuple[Changeover, ...]:
    size_caps.at_most(len(items(given, "changeovers")), size_caps.CHANGEOVERS, "changeovers")
    return tuple(_checked(entry, f"changeovers[{number}]", machines) for number, entry in enumerate(given))


def _checked(entry: Any, where: str, machines: Collection[str]) -> Changeover:
    if not isinstance(entry, Changeover):
        fields: Mapping[str, Any] = record(entry, where, ("time",), tuple(_KEYS))
        entry = Changeover(fields["time"], *(fields.get(key) for key in _KEYS))
    names = [
        None if name is None else label(name, f'{where}: "{key}"') for key, name in zip(_KEYS, entry[1:], strict=True)
    ]
    if entry.machine is not None and entry.machine not in machines:
        raise InputError(f"{where}: {unknown('machine', entry.machine, sorted(machines))}")
    return Changeover(size_caps.time(entry.time, f"{where}: the time"), *names)


class ChangeoverIndex:
    """Finds the first entry that matches without going through the list, and with no table of all pairs."""

    def __init__(self, entries: Sequence[Changeover]) -> None:
        self._first = {entry[1:]: (rank, entry.time) for rank, entry in reversed(list(enumerate(entries)))}
        self._shapes = {tuple(name is not None for name in key) for key in self._first}

    def time(self, machine: str, before: str | None, after: str) -> float:
        if before is None or before == after:
            return 0.0
        keys = ((machine if m else None, before if b else None, after if a else None) for m, b, a in self._shapes)
        return min((self._first[key] for key in keys if key in self._first), default=(0, 0.0))[1]
