"""Instances, suites and schedules from names and files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..problem.errors import InputError, shown, unknown
from ..problem.instance import Instance
from ..problem.schedule import Schedule
from ..shops.catalog import SUITES, instance_names, named_instance
from ..shops.generator import PRESETS, generate
from .files import PathLike, about
from .readers import ReadOptions, read_shop
from .readers.classic import FORMATS
from .readers.json_text import read_json

SHOP_SUFFIXES = (".json", ".csv", ".tsv", ".txt", ".xlsx", ".fjs", ".dat")
_PRESET_SUITE_SIZE, _PRESET_SUITE_SEED = 40, 2022


def load_instance(
    instance: Instance | PathLike,
    agvs: int | None = None,
    speed: float | None = None,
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
    load_time: float | None = None,
    unload_time: float | None = None,
) -> Instance:
    """A shop by name or from a file. An argument left at ``None`` keeps the shop's own value.

    Parameters
    ----------
    instance
        A name such as "EX11", a path, or an ``Instance`` to adjust.
    agvs, speed, return_trip, load_time, unload_time
        As in ``Instance``.
    layout
        A file of distances or tracks, or "none" for no travel at all.
    source, sink
        The stations where jobs start and end, if the floor does not show them.
    depot
        Whether a matrix without labels has the depot "first" or "last".
    encoding
        Of text files, where it cannot be guessed.
    columns
        A sheet's headings by role, as in ``"job=Part,duration=Minutes"``.
    format
        Of a file of bare numbers that fits several: "orlib", "taillard" or "flexible".
    first_machine
        Whether such a file counts its machines from 0 or from 1.
    """
    if not isinstance(instance, Instance | str | os.PathLike):
        raise InputError(f"an instance must be a name, a path or an Instance, not {shown(instance)}")
    if depot not in (None, "first", "last"):
        raise unknown("depot position", depot, ("first", "last"))
    if format not in (None, *FORMATS):
        raise unknown("format", format, FORMATS)
    if first_machine not in (None, 0, 1):
        raise InputError(f"the first machine must be 0 or 1, not {shown(first_machine)}")
    changes: dict[str, Any] = {"agvs": agvs, "speed": speed, "return_trip": return_trip}
    changes |= {"load_time": load_time, "unload_time": unload_time}
    changes = {name: value for name, value in changes.items() if value is not None}
    shop = named_instance(instance) if isinstance(instance, str) else instance
    origin = shop if isinstance(shop, Instance) else _existing(os.fspath(instance))  # type: ignore[arg-type]
    return read_shop(
        origin, layout, ReadOptions(source, sink, depot, encoding, columns, format, first_machine), changes
    )


def _existing(name: str) -> Path:
    if os.path.exists(name):
        return Path(name)
    if Path(name).suffix or os.sep in name:
        raise InputError(f"{name}: no such file")
    if name in SUITES or name in PRESETS:
        raise InputError(f"{name} stands for many shops, but one is needed here")
    raise unknown("instance", name, [*instance_names(), *SUITES, *PRESETS])


def load_suite(suite: PathLike, **options: Any) -> list[Instance]:
    """The shops of a named ``suite`` or a folder, 40 fixed ones of a preset, or one; ``options`` as in
    ``load_instance``.
    """
    return [load_instance(member, **options) for member in suite_members(suite, options.get("layout"))]


def suite_members(suite: PathLike, layout: PathLike | None = None) -> list[Any]:
    """What ``load_instance`` makes each of a suite's shops from. A folder's ``layout`` file is none of them."""
    name = os.fspath(suite)
    members: list[Any] = [suite]
    if isinstance(suite, str) and name in SUITES:
        members = list(SUITES[name])
    elif isinstance(suite, str) and name in PRESETS:
        members = generate(name, _PRESET_SUITE_SIZE, _PRESET_SUITE_SEED)
    elif os.path.isdir(name):
        floor = Path(layout or "none").resolve()
        members = [
            path
            for path in sorted(Path(name).iterdir())
            if path.suffix.lower() in SHOP_SUFFIXES and path.name[0] not in ".~" and path.resolve() != floor
        ]
        if not members:
            raise InputError(f"{name}: the folder holds no file that ends in {', '.join(SHOP_SUFFIXES)}")
    elif not (os.path.exists(name) or Path(name).suffix or named_instance(name)):
        raise unknown("suite, folder or instance", name, [*SUITES, *PRESETS, *instance_names()])
    return members


def shop_files(shops: Any, options: Mapping[str, Any]) -> list[Path]:
    """The files that are read for ``shops``, which is anything that a study or an environment takes."""
    files: list[Path] = []
    for entry in [*(shops if isinstance(shops, list | tuple) else [shops]), options.get("layout")]:
        if isinstance(entry, str | os.PathLike) and entry not in (*SUITES, *PRESETS) and os.path.exists(entry):
            files += suite_members(entry) if os.path.isdir(entry) else [Path(entry)]
    return files


def load_schedule(path: PathLike) -> Schedule:
    """The schedule in the file at ``path``, which may also hold the object that ``jsagv solve --json`` prints."""
    with about(path):
        data = read_json(path)
        return Schedule.from_dict(data.get("schedule", data) if isinstance(data, dict) else data)
