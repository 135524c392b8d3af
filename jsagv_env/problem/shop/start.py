"""A shop that is already running: where and when its AGVs and machines are first available."""

from collections.abc import Collection, Mapping, Sequence
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple

from .. import size_caps
from ..beside import FieldsBeside
from ..errors import InputError, label, real, shown, unknown
from ..json_fields import items, plain, record
from .tooling import Setup, Tooling


class _Place(NamedTuple):
    at: str | None
    free: float


class AgvStart(FieldsBeside, _Place):  # type: ignore[misc]
    """An AGV is ``at`` a station, by default the source, and is ``free`` from that time on.

    Its battery, if it has one, holds the share ``charge``.
    """

    charge: float
    _beside: ClassVar = {"charge": 1.0}

    def __new__(cls, at: str | None = None, free: float = 0.0, charge: float = 1.0) -> "AgvStart":
        return super().__new__(cls, at, free)._with(charge=charge)


class _Machine(NamedTuple):
    free: float
    family: str | None


class MachineStart(FieldsBeside, _Machine):  # type: ignore[misc]
    """A machine is ``free`` from that time on, and is set up for a ``family`` or for none.

    Its ``setup`` is the name of the one that it has, if any.
    """

    setup: str | None
    _beside: ClassVar = {"setup": None}

    def __new__(cls, free: float = 0.0, family: str | None = None, setup: str | None = None) -> "MachineStart":
        return super().__new__(cls, free, family)._with(setup=setup)

    @property
    def tooling(self) -> Tooling:
        """What the machine is set up for."""
        return Tooling(self.family, () if self.setup is None else (Setup(self.setup, 0.0),))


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
            fields |= {"setup": entry.setup} if isinstance(entry, MachineStart) else {}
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
        at, free = entry = _fields(AgvStart, entry, where)
        if (charge := real(entry.charge, f'{where}: "charge"')) > 1:
            raise InputError(f'{where}: "charge" is a share of a full battery, so it is at most 1, not {charge:g}')
        if at is not None and label(at, f'{where}: "at"') not in stations:
            raise InputError(f"{where}: {unknown('station', at, stations)}")
        agvs.append(AgvStart(at or source, size_caps.time(free, f'{where}: "free"'), charge))
    while agvs and agvs[-1] == AgvStart(source):
        agvs.pop()

    if not isinstance(given.machines, Mapping):
        raise InputError(f"start.machines must map names to their start, not {shown(given.machines)}")
    found = {}
    for name, entry in given.machines.items():
        if name not in machines:
            raise InputError(f"start.machines: {unknown('machine', name, sorted(machines))}")
        where = f"the start of {name}"
        entry = _fields(MachineStart, entry, where)
        family, setup = (
            None if value is None else label(value, f'{where}: "{key}"')
            for key, value in {"family": entry.family, "setup": entry.setup}.items()
        )
        found[name] = MachineStart(size_caps.time(entry.free, f'{where}: "free"'), family, setup)
    kept = {name: found[name] for name in stations if found.get(name, MachineStart()) != MachineStart()}
    return Start(tuple(agvs), MappingProxyType(kept))


def _fields(kind: Any, entry: Any, where: str) -> Any:
    return entry if isinstance(entry, kind) else kind(**record(entry, where, (), [*kind._fields, *kind._beside]))
