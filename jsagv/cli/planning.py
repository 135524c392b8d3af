"""The planner's commands: plan and replan."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import jsagv
from jsagv_baselines.plan import punctual
from jsagv_env import InputError, Job, Result, inspect_instance
from jsagv_env.formats.account import recording, settled, tell, warnings_in
from jsagv_env.formats.files import about, claim_folder, expect_folder
from jsagv_env.formats.loading import shop_files
from jsagv_env.formats.moments import read_moment, shown_moment
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.formats.readers import Catalogue, ReadOptions, read_additions
from jsagv_env.problem.measures import releases_and_ends

from ..methods.conditions import checked
from ..planning.folder import DISPATCH, FILES, PAGE, SHOP, read_folder, usual_objective, write_folder
from ..planning.summary import summary
from . import options
from .console import live_progress
from .options import reads_shops

TimeLimit = Annotated[float | None, Option(metavar="S", help="Seconds to look for a plan; by default 5.")]


@reads_shops
def plan(
    instance: options.InstanceName,
    out: options.OutFolder,
    shop_options: dict[str, Any],
    time_limit: TimeLimit = None,
    objective: Annotated[
        str | None, Option(help="makespan, tardiness or flow_time; by default tardiness if there are due dates.")
    ] = None,
    seed: options.Seed = 0,
    overwrite: options.Overwrite = False,
) -> None:
    """Make a plan for the floor: a page, and dispatch lists."""
    shop, notes, labels, catalogue = inspect_instance(instance, **shop_options)
    tell(notes)
    objective = objective or usual_objective(shop)
    expect_folder(out, overwrite, inputs=shop_files(instance, shop_options), writes=FILES)
    print(shop.describe(), flush=True)
    with live_progress(objective) as progress:
        result = jsagv.solve(shop, "auto", time_limit, seed, objective=objective, progress=progress)
    result = checked(dataclasses.replace(result, schedule=punctual(shop, result.schedule)))
    _hand_over(out, overwrite, PlanView(shop, result.schedule, labels, warnings=warnings_in(notes)), result, catalogue)


def replan(
    folder: Annotated[Path, Argument(metavar="DIR", help="What plan or replan wrote. It is not changed.")],
    now: Annotated[str, Option(metavar="TIME", help='As in 95 or "2026-03-09 07:30". What has begun by then stays.')],
    out: options.OutFolder,
    add: Annotated[
        list[Path] | None, Option(metavar="FILE", help="New orders, with routings if their parts are new.")
    ] = None,
    down: Annotated[
        list[str] | None, Option(metavar="NAME=UNTIL", help="A machine or an AGV that starts nothing until then.")
    ] = None,
    time_limit: TimeLimit = None,
    objective: Annotated[str | None, Option(help="By default the folder's.")] = None,
    seed: options.Seed = 0,
    columns: options.Columns = None,
    encoding: options.Encoding = None,
    dates: options.Dates = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Plan anew, when orders come in or something is down."""
    old = read_folder(folder)
    if folder.resolve() in (out.resolve(), *out.resolve().parents):
        raise InputError(f"the old plan stays as it is, so --out must lie outside {folder}")
    expect_folder(out, overwrite, inputs=[folder / SHOP, *(add or ())], writes=FILES)
    with about("--now"):
        time = read_moment(old.shop, now)
    if old.now is not None and 0 <= time < old.now:
        raise InputError(
            f"--now is before the last replan, at {shown_moment(old.shop, old.now)}; go back to the plan before"
        )
    jobs, labels, warnings = list[Job](), old.labels, list(old.warnings)
    for path in add or ():
        with recording() as notes:
            more, named = read_additions(
                path, old.shop, old.catalogue, ReadOptions(columns=columns, encoding=encoding, dates=dates)
            )
        tell(notes := settled(notes, old.catalogue.accepted))
        warnings += warnings_in(notes)
        jobs, labels = jobs + more, named | labels
    objective, stopped = objective or old.objective, dict(map(_name_and_end, down or ()))
    with live_progress(objective):
        result = jsagv.replan(old.shop, old.schedule, now, jobs, stopped, time_limit, objective, seed=seed)
    print(result.instance.describe())
    view = PlanView(
        result.instance, result.schedule, labels, time, releases_and_ends(old.shop, old.schedule)[1], warnings
    )
    _hand_over(out, overwrite, view, result, old.catalogue)


def _name_and_end(text: str) -> tuple[str, str]:
    name, _, until = text.rpartition("=")
    if not (name.strip() and until.strip()):
        raise InputError(f'--down must look like "Lathe 1=240" or "AGV 0=2026-03-09 10:00", not {text!r}')
    return name.strip(), until.strip()


def _hand_over(out: Path, overwrite: bool, view: PlanView, result: Result, catalogue: Catalogue) -> None:
    lines = summary(view, result)
    print(*lines, sep="\n", flush=True)
    write_folder(claim_folder(out, overwrite), view, result.objective, catalogue, lines)
    print(f"wrote {out / PAGE} and {out / DISPATCH}, from a checked schedule")
