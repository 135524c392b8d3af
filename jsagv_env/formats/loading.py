"""Instances, suites and schedules from names and files."""

import os
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from ..problem.errors import InputError, listed, shown, unknown
from ..problem.schedules.schedule import Schedule
from ..problem.shop.instance import Instance
from ..shops.generator import PRESETS, generate
from ..shops.named import SUITES, instance_names, named_instance
from .account import Note, note, recording, tell
from .files import PathLike, about
from .json_text import read_json
from .readers import Catalogue, JobLabel, ReadOptions
from .readers.assembly import read_labelled
from .readers.settings import CHANGES, SIDE_FILES

SHOP_SUFFIXES = (".json", ".csv", ".tsv", ".txt", ".xlsx", ".fjs", ".dat")
_NO_SHOPS = ("readme", "license", "licence", "copying", "notice", "makefile", "changelog")
_PRESET_SUITE_SIZE, _PRESET_SUITE_SEED = 40, 2022


class Reading(NamedTuple):
    """A ``shop``, the ``notes`` on how it was read, by job the ``labels``, and the ``catalogue`` of its parts."""

    shop: Instance
    notes: list[Note]
    labels: dict[str, JobLabel]
    catalogue: Catalogue


def load_instance(
    instance: Instance | PathLike,
    agvs: int | None = None,
    speed: float | str | None = None,
    return_trip: bool | None = None,
    layout: PathLike | None = None,
    *,
    source: str | None = None,
    sink: str | None = None,
    depot: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    format: str | None = None,
    first_machine: int | None = None,
    pick: str | int | None = None,
    orders: PathLike | None = None,
    machines: PathLike | None = None,
    changeovers: PathLike | None = None,
    metric: str | None = None,
    vehicle: str | None = None,
    load_time: float | str | None = None,
    unload_time: float | str | None = None,
    time_unit: str | None = None,
    start: datetime | str | None = None,
    shifts: str | None = None,
    dates: str | None = None,
    buffer: int | None = None,
    battery: float | str | None = None,
    charge_time: float | str | None = None,
    chargers: Sequence[str] | str | None = None,
    traffic: bool | None = None,
    clearance: float | str | None = None,
    downtimes: PathLike | None = None,
    holidays: PathLike | None = None,
    settings: PathLike | None = None,
    priority: str | None = None,
    accept: Sequence[str] | str | None = None,
    strict: bool | None = None,
    resources: PathLike | None = None,
    operators: int | None = None,
    setups: str | None = None,
    reserve: float | str | None = None,
    least_charge: float | str | None = None,
    overtime: PathLike | None = None,
    pins: PathLike | None = None,
) -> Instance:
    """A shop by name or from a file. An argument left at ``None`` keeps the shop's own value.

    What is assumed or left out gives an ``InputWarning``, or a ``PlanWarning`` if it could change the plan.

    Parameters
    ----------
    instance
        A name such as "EX11", a path, or an ``Instance`` to adjust.
    agvs, return_trip
        As in ``Instance``.
    speed, load_time, unload_time
        The same, or with a unit: "1.2m/s", "30s".
    layout
        A file of distances, tracks or coordinates, a LIF or openTCS floor, or "none" for no travel at all.
    source, sink
        The stations where jobs start and end, if the floor does not show them.
    depot
        Whether a matrix without labels has the depot "first" or "last".
    encoding
        Of text files, where it cannot be guessed.
    columns
        A sheet's headings by role, as in ``"job=Part,duration=Minutes"``; or formulas, as in ``"run={Cycle}/60"``.
    format
        Of a file of bare numbers that fits several: "orlib", "taillard", "flexible" or "flowshop".
    first_machine
        Whether such a file counts its machines from 0 or from 1.
    pick
        The name or the number of one instance, in a file with several.
    orders, machines, resources, changeovers, downtimes, holidays, overtime, pins
        Files with those tables, in place of a workbook's own sheets.
    metric
        For coordinates: "rectilinear" or "euclidean".
    vehicle
        The vehicle type, on a LIF floor with several.
    time_unit
        Of the times that have none: "s", "min" or "h".
    start, shifts
        The date of time 0, and the working hours, as in ``Calendar``.
    dates
        "dmy" or "mdy", for dates such as 03/04/2026.
    buffer
        For every machine that has none of its own: how many jobs it holds beside the one that it works on.
    battery, charge_time
        How long an AGV drives on a full battery, and how long that takes to charge. Both may have a unit: "4h".
    chargers
        A station for each plug, as a list or as "A,B". By default the source has one for every AGV.
    traffic, clearance
        Whether AGVs must keep out of each other's way, and how long a junction stays closed behind one.
    settings
        A file with a table of these options. Those that are given here go before it, and it before a workbook's own.
    priority
        For priorities that are numbers: "1-first" if 1 is the most urgent, and else "1-last".
    accept
        The warnings that are settled, as each of them names itself; a list, or with semicolons between them.
    strict
        Whether a warning that could change the plan, and is not settled, is an error.
    operators
        Gives every operation one of so many operators.
    setups
        Whether a routing's set-up is "included" in its operation's time, or "shared" by neighbours of one part.
    reserve, least_charge
        The share of a battery that counts as empty, as in "20%", and the shortest charge that does not fill it.
    """
    shop, notes, *_ = inspect_instance(**locals())
    tell(notes)
    return shop


def inspect_instance(instance: Instance | PathLike, **options: Any) -> Reading:
    """Read an ``instance`` as ``load_instance`` does with the same ``options``, but give no warnings.

    The answer holds the ``shop``, and the ``notes`` on what was read, assumed and left out.
    """
    if not isinstance(instance, Instance | str | os.PathLike):
        raise InputError(f"an instance must be a name, a path or an Instance, not {shown(instance)}")
    options = {name: value for name, value in options.items() if value is not None}
    changes, layout = {name: options.pop(name) for name in CHANGES if name in options}, options.pop("layout", None)
    shop = named_instance(instance) if isinstance(instance, str) else instance
    with recording() as notes:
        if isinstance(instance, str) and shop and os.path.isfile(instance):
            note("assumed", f"{instance} is the built-in shop; ./{instance} reads the file of that name", matters=True)
        if isinstance(shop, Instance) and not (changes or layout or options):
            return Reading(shop, notes, {}, Catalogue())
        origin = shop if isinstance(shop, Instance) else _existing(os.fspath(instance))  # type: ignore[arg-type]
        shop, labels, catalogue = read_labelled(origin, layout, ReadOptions(**options), changes)
    return Reading(shop, notes, labels, catalogue)


def _existing(name: str) -> Path:
    if os.path.exists(name):
        return Path(name)
    if Path(name).suffix or os.sep in name:
        raise InputError(f"{name}: no such file")
    if name in SUITES or name in PRESETS:
        raise InputError(f"{name} stands for many shops, but one is needed here")
    raise unknown("instance", name, [*instance_names(), *SUITES, *PRESETS])


def load_suite(suite: PathLike, **options: Any) -> list[Instance]:
    """The shops of a ``suite``, each read with the ``options`` of ``load_instance``.

    A suite is a name, a folder or a single shop. A preset or a generator stands for 40 fixed shops.
    """
    return [load_instance(member, **options) for member in suite_members(suite, *map(options.get, SIDE_FILES))]


def suite_members(suite: Any, *beside: PathLike | None) -> list[Any]:
    """What ``load_instance`` makes each of a suite's shops from. The files that are read ``beside`` them are none."""
    if callable(suite):
        return generate(suite, _PRESET_SUITE_SIZE, _PRESET_SUITE_SEED)
    name = os.fspath(suite)
    members: list[Any] = [suite]
    if isinstance(suite, str) and name in (*SUITES, *PRESETS) and os.path.isdir(name):
        note("assumed", f"{name} is the built-in suite; ./{name} reads the folder of that name", matters=True)
    if isinstance(suite, str) and name in SUITES:
        members = list(SUITES[name])
    elif isinstance(suite, str) and name in PRESETS:
        members = generate(name, _PRESET_SUITE_SIZE, _PRESET_SUITE_SEED)
    elif os.path.isdir(name):
        members = _folder_members(Path(name), {Path(path).resolve() for path in beside if path})
        if not members:
            raise InputError(
                f"{name}: the folder holds no file without a suffix, or with one of {', '.join(SHOP_SUFFIXES)}"
            )
    elif not (os.path.exists(name) or Path(name).suffix or named_instance(name)):
        raise unknown("suite, folder or instance", name, [*SUITES, *PRESETS, *instance_names()])
    return members


def _folder_members(folder: Path, beside: set[Path], quiet: bool = False) -> list[Path]:
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.is_file() and path.name[0] not in ".~" and path.resolve() not in beside
    ]
    files = [path for path in files if path.stem.lower() not in _NO_SHOPS]
    if not quiet and (others := [path.name for path in files if path.suffix.lower() not in ("", *SHOP_SUFFIXES)]):
        note("left out", f"{folder}: the files {listed(others)}")
    return [path for path in files if path.suffix.lower() in ("", *SHOP_SUFFIXES)]


def shop_files(shops: Any, options: Mapping[str, Any]) -> list[Path]:
    """The files that are read for ``shops``, which is anything that a study or an environment takes."""
    files: list[Path] = []
    for entry in [*(shops if isinstance(shops, list | tuple) else [shops]), *map(options.get, SIDE_FILES)]:
        if isinstance(entry, str | os.PathLike) and entry not in (*SUITES, *PRESETS) and os.path.exists(entry):
            files += _folder_members(Path(entry), set(), quiet=True) if os.path.isdir(entry) else [Path(entry)]
    return files


def load_schedule(path: PathLike) -> Schedule:
    """The schedule in the file at ``path``, which may also hold the object that ``jsagv solve --json`` prints."""
    with about(path):
        data = read_json(path)
        return Schedule.from_dict(data.get("schedule", data) if isinstance(data, dict) else data)
