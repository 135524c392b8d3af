"""Options that several commands share."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from jsagv_env.formats.files import expect_suffix, expect_writable

InstanceName = Annotated[str, Argument(metavar="INSTANCE", help="A name such as EX11 or swv01, or a file.")]
Seed = Annotated[int, Option(help="Fixes random choices, and a scenario's luck.")]
TimeLimit = Annotated[float | None, Option(help="Seconds; auto takes 5, search 10 and milp 60. Makes an agent search.")]
OutFolder = Annotated[Path, Option(metavar="DIR", help="The folder to write.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Write into a folder that is not empty.")]
Solver = Annotated[str, Option(help="For milp: cp-sat, highs, scip or gurobi.")]
ScenarioName = Annotated[str | None, Option(help="calm, noisy, breakdowns, arrivals or mixed.")]
Objective = Annotated[str, Option(help="makespan, tardiness or flow_time.")]
PlanObjective = Annotated[
    str | None, Option(help="makespan, tardiness or flow_time; by default tardiness if there are due dates.")
]
Encoding = Annotated[str | None, Option(help="Of text files, where it cannot be guessed.")]
Columns = Annotated[str | None, Option(help="Headings by role, as in job=Part,duration=Minutes.")]
Dates = Annotated[str | None, Option(metavar="dmy|mdy", help="For dates such as 03/04/2026.")]

_SHOP_OPTIONS: dict[str, Any] = {
    "agvs": Annotated[int | None, Option(help="The number of AGVs.")],
    "speed": Annotated[str | None, Option(metavar="V", help="Distance per unit of time, or as in 1.2m/s.")],
    "return_trip": Annotated[bool | None, Option("--return/--no-return", help="Whether jobs are carried to the sink.")],
    "layout": Annotated[str | None, Option(metavar="FILE|none", help="The floor; none for no travel.")],
    "source": Annotated[str | None, Option(metavar="NAME", help="Where jobs and AGVs start.")],
    "sink": Annotated[str | None, Option(metavar="NAME", help="Where finished jobs go.")],
    "depot": Annotated[str | None, Option(metavar="first|last", help="The depot's row in a matrix without labels.")],
    "encoding": Encoding,
    "columns": Columns,
    "format": Annotated[str | None, Option(help="Of bare numbers that fit several: orlib, taillard or flexible.")],
    "first_machine": Annotated[int | None, Option(metavar="0|1", help="Where such a file begins to count machines.")],
    "pick": Annotated[str | None, Option(metavar="NAME|NUMBER", help="One instance of a file with several.")],
    "orders": Annotated[str | None, Option(metavar="FILE", help="Order, part, quantity, release, due, weight.")],
    "machines": Annotated[str | None, Option(metavar="FILE", help="Machine, count, shifts, buffer.")],
    "changeovers": Annotated[str | None, Option(metavar="FILE", help="Machine, from, to, time.")],
    "downtimes": Annotated[str | None, Option(metavar="FILE", help="Machine, from, to.")],
    "holidays": Annotated[str | None, Option(metavar="FILE", help="Date, and perhaps a last date.")],
    "settings": Annotated[str | None, Option(metavar="FILE", help="Option, value: any of these options.")],
    "priority": Annotated[str | None, Option(metavar="1-first|1-last", help="Which priority number is most urgent.")],
    "accept": Annotated[list[str] | None, Option(metavar="TOPIC", help="Settles the warning that names this topic.")],
    "strict": Annotated[
        bool | None, Option("--strict/--no-strict", help="Whether a warning that is left is an error.")
    ],
    "metric": Annotated[str | None, Option(help="For coordinates: rectilinear or euclidean.")],
    "vehicle": Annotated[str | None, Option(metavar="TYPE", help="On a LIF floor with several vehicle types.")],
    "load_time": Annotated[str | None, Option(metavar="TIME", help="Lies inside every trip; as in 2 or 30s.")],
    "unload_time": Annotated[str | None, Option(metavar="TIME", help="Likewise.")],
    "time_unit": Annotated[str | None, Option(metavar="s|min|h", help="Of the times that have none.")],
    "start": Annotated[str | None, Option(metavar="DATE", help='Time 0, as in "2026-03-06 06:00".')],
    "shifts": Annotated[str | None, Option(help='Working hours, as in "Mon-Fri 06:00-14:00; Sat 06:00-12:00".')],
    "dates": Dates,
    "buffer": Annotated[int | None, Option(metavar="N", help="The jobs that may wait at each machine.")],
    "battery": Annotated[str | None, Option(metavar="TIME", help="How long an AGV drives on one charge, as in 4h.")],
    "charge_time": Annotated[str | None, Option(metavar="TIME", help="From empty to full, as in 1h.")],
    "chargers": Annotated[str | None, Option(metavar="A,B", help="A station for each plug; by default the source.")],
    "traffic": Annotated[bool | None, Option("--traffic/--no-traffic", help="Whether AGVs block each other's way.")],
    "clearance": Annotated[str | None, Option(metavar="TIME", help="How long a junction stays closed behind an AGV.")],
}


def reads_shops(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options of ``load_instance``; the command gets those that were given as ``shop_options``."""
    own = inspect.signature(command).parameters
    added = [name for name in _SHOP_OPTIONS if name not in own]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        given = {name: value for name in added if (value := arguments.pop(name)) is not None}
        for name in given.keys() & {"speed", "load_time", "unload_time", "battery", "charge_time", "clearance"}:
            with contextlib.suppress(ValueError):  # a bare number is stored as one
                given[name] = float(given[name])
        command(shop_options=given, **arguments)

    parameters = [parameter for name, parameter in own.items() if name != "shop_options"]
    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters += [inspect.Parameter(name, keyword, default=None, annotation=_SHOP_OPTIONS[name]) for name in added]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def expect_output(path: Path | None, suffixes: Sequence[str], inputs: Sequence[Path] = ()) -> None:
    """Refuse a bad name before the work is done."""
    if path is not None:
        expect_suffix(path, suffixes)
        expect_writable(path, inputs)
