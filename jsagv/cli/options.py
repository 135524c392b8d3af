"""Options that several commands share."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from jsagv_env.formats.files import expect_suffix, expect_writable
from jsagv_env.formats.readers import TIMES

InstanceName = Annotated[str, Argument(metavar="INSTANCE", help="A name such as EX11 or swv01, or a file.")]
Seed = Annotated[int, Option(help="The same seed gives the same random choices and the same luck.")]
TimeLimit = Annotated[
    float | None,
    Option(help="In seconds; by default 5 for auto, 10 for search, 60 for milp. An agent then searches too."),
]
OutFolder = Annotated[Path, Option(metavar="DIR", help="The folder to write.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Write into a folder that is not empty.")]
Workers = Annotated[int, Option(help="How many processes to run on this machine.")]
Dask = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
Solver = Annotated[str, Option(help="The solver for milp: cp-sat, highs, scip or gurobi.")]
ScenarioName = Annotated[
    str | None,
    Option(
        help="What goes wrong: calm, noisy, breakdowns, arrivals or mixed. "
        "Changes may follow, as in noisy,machine_mtbf=480."
    ),
]
Objective = Annotated[str, Option(help="What to minimise: makespan, tardiness or flow_time.")]
PlanObjective = Annotated[
    str | None,
    Option(help="What to minimise: makespan, tardiness or flow_time. With due dates the default is tardiness."),
]
Encoding = Annotated[str | None, Option(help="The encoding of text files, if it is guessed wrongly.")]
Columns = Annotated[str | None, Option(help="Says which heading holds what, as in job=Part,duration={Hours}*60.")]
Dates = Annotated[str | None, Option(metavar="dmy|mdy", help="Whether 03/04/2026 has the day or the month first.")]

_SHOP_OPTIONS: dict[str, Any] = {
    "agvs": Annotated[int | None, Option(help="The number of AGVs.")],
    "speed": Annotated[
        str | None,
        Option(metavar="V", help="The AGVs' speed, as in 1.2m/s. A bare number is distance per unit of time."),
    ],
    "return_trip": Annotated[bool | None, Option("--return/--no-return", help="Whether jobs are carried to the sink.")],
    "layout": Annotated[
        str | None, Option(metavar="FILE|none", help="The file with the floor, or none for a shop without travel.")
    ],
    "source": Annotated[str | None, Option(metavar="NAME", help="Where jobs and AGVs start.")],
    "sink": Annotated[str | None, Option(metavar="NAME", help="Where finished jobs go.")],
    "depot": Annotated[
        str | None, Option(metavar="first|last", help="Which row of an unlabelled matrix is the source.")
    ],
    "encoding": Encoding,
    "columns": Columns,
    "format": Annotated[
        str | None,
        Option(help="How to read a benchmark file that is ambiguous: orlib, taillard, flexible or flowshop."),
    ],
    "first_machine": Annotated[
        int | None, Option(metavar="0|1", help="The number of the first machine in such a file.")
    ],
    "pick": Annotated[
        str | None, Option(metavar="NAME|NUMBER", help="Which shop to take from a file that holds several.")
    ],
    "orders": Annotated[
        str | None, Option(metavar="FILE", help="A table of orders: order, part, quantity, due date and more.")
    ],
    "machines": Annotated[
        str | None,
        Option(metavar="FILE", help="A table of machines: machine, count, group, efficiency, shifts, buffer."),
    ],
    "resources": Annotated[
        str | None, Option(metavar="FILE", help="A table of operators, fixtures and tools: resource, count.")
    ],
    "operators": Annotated[int | None, Option(metavar="N", help="Every operation needs one of so many operators.")],
    "setups": Annotated[
        str | None, Option(metavar="shared|included", help="Whether neighbours of one part share their set-up.")
    ],
    "changeovers": Annotated[
        str | None, Option(metavar="FILE", help="A table of changeovers: machine, from, to, time.")
    ],
    "downtimes": Annotated[str | None, Option(metavar="FILE", help="A table of planned stops: machine, from, to.")],
    "overtime": Annotated[str | None, Option(metavar="FILE", help="A table of extra hours: machine, from, to.")],
    "pins": Annotated[str | None, Option(metavar="FILE", help="A table of pins: order, step, machine, start.")],
    "holidays": Annotated[
        str | None, Option(metavar="FILE", help="A table of holidays: date, and perhaps a last date.")
    ],
    "settings": Annotated[
        str | None, Option(metavar="FILE", help="A table that holds any of these options: option, value.")
    ],
    "priority": Annotated[str | None, Option(metavar="1-first|1-last", help="Which priority number is most urgent.")],
    "accept": Annotated[list[str] | None, Option(metavar="TOPIC", help="Turns off the warning that names this topic.")],
    "strict": Annotated[
        bool | None, Option("--strict/--no-strict", help="Whether to stop at a warning that is not accepted.")
    ],
    "metric": Annotated[str | None, Option(help="How distances follow from coordinates: rectilinear or euclidean.")],
    "vehicle": Annotated[str | None, Option(metavar="TYPE", help="Which vehicle type of a LIF floor to plan for.")],
    "load_time": Annotated[str | None, Option(metavar="TIME", help="How long loading an AGV takes, as in 30s.")],
    "unload_time": Annotated[str | None, Option(metavar="TIME", help="How long unloading takes.")],
    "time_unit": Annotated[
        str | None, Option(metavar="s|min|h", help="The unit of the times that are given without one.")
    ],
    "start": Annotated[str | None, Option(metavar="DATE", help='When the plan begins, as in "2026-03-06 06:00".')],
    "shifts": Annotated[str | None, Option(help='Working hours, as in "Mon-Fri 06:00-14:00; Sat 06:00-12:00".')],
    "dates": Dates,
    "buffer": Annotated[int | None, Option(metavar="N", help="How many jobs may wait at each machine.")],
    "battery": Annotated[str | None, Option(metavar="TIME", help="How long an AGV drives on one charge, as in 4h.")],
    "charge_time": Annotated[
        str | None, Option(metavar="TIME", help="How long an empty battery takes to fill, as in 1h.")
    ],
    "chargers": Annotated[
        str | None, Option(metavar="A,B", help="The stations that have a plug; by default the source.")
    ],
    "reserve": Annotated[str | None, Option(metavar="SHARE", help="What a battery must keep, as in 20%.")],
    "least_charge": Annotated[
        str | None, Option(metavar="TIME", help="The shortest charge that does not fill a battery, as in 15min.")
    ],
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
        for name in given.keys() & {"speed", *TIMES}:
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
