"""The named instances and suites."""

import json
import re
from functools import cache
from importlib import resources, util
from pathlib import Path
from typing import Any

from ..problem.shop.instance import Instance, Job, Operation
from ..problem.shop.jobs import Choice
from .floors import DEPOT, aisle_floor, machine_names

_GRID = [(job_set, layout) for job_set in range(1, 11) for layout in range(1, 5)]
_TRIPLED = [(2, 4), (3, 4), (4, 4), (5, 4), (7, 4)]
_NEVER_DOUBLED = [(2, 4), (4, 4), (5, 4)]
# name: job set, layout, and the factor on processing times
_SMALL = {f"EX{s}{layout}": (s, layout, 1) for s, layout in _GRID}
_LIGHT = {f"EX{s}{layout}0": (s, layout, 2) for s, layout in _GRID if (s, layout) not in _NEVER_DOUBLED}
_LIGHT |= {f"EX{s}{layout}1": (s, layout, 3) for s, layout in _TRIPLED}
BILGE_ULUSOY = _SMALL | _LIGHT

SUITES: dict[str, tuple[str, ...]] = {
    "small": tuple(_SMALL),
    "light": tuple(_LIGHT),
    "large": tuple(f"swv{number:02d}" for number in range(1, 11)),
    "flexible": tuple(f"FJSPT{number}" for number in range(1, 11)),
}


@cache
def _tables(name: str) -> dict[str, Any]:
    return json.loads((resources.files(__package__) / f"data/{name}.json").read_text("utf-8"))


@cache
def _classic_files() -> dict[str, Path]:
    # Only the package's data is needed, and importing it would load pydantic.
    spec = util.find_spec("jsp_benchmarks")
    files = sorted((Path(spec.origin).parent / "instances").iterdir()) if spec and spec.origin else []
    return {path.name: path for path in files if re.fullmatch(r"(abz|ft|la|orb|swv|ta|yn)\d+", path.name)}


def instance_names() -> list[str]:
    return [*BILGE_ULUSOY, *SUITES["flexible"], *_classic_files()]


@cache
def named_instance(name: str) -> Instance | None:
    """The instance of that name, in any letter case."""
    if name.upper() in BILGE_ULUSOY:
        return _bilge_ulusoy(name.upper())
    if name.upper() in SUITES["flexible"]:
        return _deroussi_norre(name.upper())
    if name.lower() in _classic_files():
        return _classic(name.lower())
    return None


def _bilge_ulusoy(name: str) -> Instance:
    job_set, layout, factor = BILGE_ULUSOY[name]
    tables = _tables("bilge_ulusoy")
    shrink = 1 if name in _SMALL else 2
    return Instance(
        name=name,
        stations=tables["stations"],
        source=DEPOT,
        sink=DEPOT,
        distances=[[value / shrink for value in row] for row in tables["layouts"][str(layout)]],
        jobs=[
            Job(f"J{number}", [Operation(machine, factor * duration) for machine, duration in route])
            for number, route in enumerate(tables["job_sets"][str(job_set)], 1)
        ],
    )


def _deroussi_norre(name: str) -> Instance:
    tables = _tables("deroussi_norre")
    jobs = [
        Job(f"J{number}", [Choice([Operation(machine, time) for machine in machines]) for machines, time in route])
        for number, route in enumerate(tables["job_sets"][name], 1)
    ]
    floor = {"stations": tables["stations"], "distances": tables["layout"]}
    return Instance(name=name, source=DEPOT, sink=DEPOT, jobs=jobs, return_trip=False, **floor)


def _classic(name: str) -> Instance:
    lines = _classic_files()[name].read_text("utf-8").splitlines()
    (_, machines), *rows = [list(map(int, line.split())) for line in lines if line.strip() and line[0] != "#"]
    names = machine_names(machines)
    jobs = [
        Job(f"J{number}", [Operation(names[m], d) for m, d in zip(row[::2], row[1::2], strict=True)])
        for number, row in enumerate(rows, 1)
    ]
    return Instance(name=name, jobs=jobs, **aisle_floor(machines)._asdict())
