"""A shop that is already running: where and when its AGVs and machines are first available."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from .. import size_caps
from ..errors import InputError, label, real, shown, unknown
from ..json_fields import items, plain, record


class _Place(NamedTuple):
    at: str | None
    free: float


class AgvStart(_Place):
    """An AGV is ``at`` a station, by default the source, and is ``free`` from that time on.

    Its battery, if it has one, holds the share ``charge``.
    """

    charge: float  # stands beside the tuple, which programs unpack as two values

    def __new__(cls, at: str | None = None, free: float = 0.0, charge: float = 1.0) -> "AgvStart":
        start = super().__new__(cls, at, free)
        start.charge = charge
        return start

    @classmethod
    def _make(cls, iterable: Iterable[Any]) -> "AgvStart":  # type: ignore[override]
        return cls(*iterable)

    def _replace(self, **changes: Any) -> "AgvStart":
        fields: dict[str, Any] = self._asdict() | {"charge": self.charge}
        return AgvStart(**fields | changes)


class MachineStart(NamedTuple):
    """A machine is ``free`` from that time on, and is set up for a ``family`` or for none."""

    free: float = 0.0
    family: str | None = None


class Start(NamedTuple):
    """How a shop stands at time 0. What it leaves out is free at once, and AGVs are at the source.

    Parameters
    ----------
    agvs
        An ``AgvStart`` for each of the first AGVs.
    machines
        A ``MachineStart`` by name of machine.
    """

    agvs: Sequence[AgvStart] = ()
    machines: Mapping[str, MachineStart] = MappingProxyType({})

    def to_dict(self) -> dict[str, Any]:
        """The start in the form that it has in a shop's JSON. It is empty if the shop starts from rest."""

        def written(entry: AgvStart | MachineStart) -> dict[str, Any]:
            fields = entry._asdict() | {"free": plain(entry.free)}
            fields |= {"charge": plain(entry.charge)} if isinstance(entry, AgvStart) and entry.charge != 1 else {}
            return {key: value for key, value in fields.items() if value is not None}

        parts = {
            "agvs": list(map(written, self.agvs)),
            "machines": {name: written(entry) for name, entry in self.machines.items()},
        }
        return {key: part for key, part in parts.items() if part}


def checked_start(given: Any, stations: Sequence[str], machines: Collection[str], source: str, fleet: int) -> Start:
    """Without the entries that say nothing, so that equal shops are written alike."""
    if not isinstance(given, Start):
        given = Start(**record({} if given is None else given, "start", (), Start._fields))
    if len(items(given.agvs, "start.agvs")) > fleet:
        raise InputError(f"start.agvs has {len(given.agvs)} entries, but the number of AGVs is {fleet}")
    agvs = []
    for number, entry in enumerate(given.agvs):
        where = f"start.agvs[{number}]"
        at, free = entry = _fields(AgvStart, entry, where, "charge")
        if (charge := real(entry.charge, f'{where}: "charge"')) > 1:
            raise InputError(f'{where}: "charge" is a share of a full battery, so it is at most 1, not {charge:g}')
        if at is not None and label(at, f'{where}: "at"') not in stations:
            raise InputError(f"{where}: {unknown('station', at, stations)}")
        agvs.append(AgvStart(at or source, size_caps.time(free, f'{where}: "free"'), charge))
    while agvs and agvs[-1] == (source, 0) and agvs[-1].charge == 1:
        agvs.pop()

    if not isinstance(given.machines, Mapping):
        raise InputError(f"start.machines must map names to their start, not {shown(given.machines)}")
    found = {}
    for name, entry in given.machines.items():
        if name not in machines:
            raise InputError(f"start.machines: {unknown('machine', name, sorted(machines))}")
        where = f"the start of {name}"
        free, family = _fields(MachineStart, entry, where)
        family = None if family is None else label(family, f'{where}: "family"')
        found[name] = MachineStart(size_caps.time(free, f'{where}: "free"'), family)
    kept = {name: found[name] for name in stations if found.get(name, MachineStart()) != MachineStart()}
    return Start(tuple(agvs), MappingProxyType(kept))


def _fields(kind: Any, entry: Any, where: str, *more: str) -> Any:
    return entry if isinstance(entry, kind) else kind(**record(entry, where, (), [*kind._fields, *more]))
