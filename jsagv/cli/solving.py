"""The commands for one shop: solve, check and fleet."""

import contextlib
import itertools
import json
import re
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import jsagv
import jsagv_env
from jsagv_env import InputError, Result, load_instance
from jsagv_env.formats.account import tell, warnings_in
from jsagv_env.formats.files import PICTURE_SUFFIXES, uninterrupted
from jsagv_env.formats.folders import expect_folder, replacing_folder
from jsagv_env.formats.loading import shop_files
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.formats.writing import SCHEDULE_SUFFIXES
from jsagv_env.problem import size_caps
from jsagv_env.problem.errors import counted

from ..methods.conditions import Conditions
from ..methods.registry import get_method
from ..methods.solving import checked_conditions
from ..planning.folder import usual_objective
from ..planning.summary import fleet_lines, places_line, summary
from ..planning.why import earliest_ends
from . import options
from .console import live_progress, show, tell_unused
from .options import expect_output, reads_shops

_SHOWN_VIOLATIONS, _USUAL_METHOD = 200, "best-rule"
Gantt = Annotated[Path | None, Option(metavar="FILE", help="Write a Gantt chart as .png, .svg, .pdf or .html.")]
MethodName = Annotated[str, Option(help="A method that 'jsagv list' names, or the folder of a training run.")]


@reads_shops
def solve(
    instance: options.InstanceName,
    shop_options: dict[str, Any],
    method: MethodName = _USUAL_METHOD,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the schedule as .json, or dispatch lists as .csv or .xlsx.")
    ] = None,
    gantt: Gantt = None,
    animate: Annotated[Path | None, Option(metavar="FILE", help="Write an animation of the floor, as .gif.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result as one JSON object.")] = False,
    rules: Annotated[str | None, Option(help="The rule set of best-rule; by default one that suits the shop.")] = None,
    scenario: options.ScenarioName = None,
    objective: options.Objective = "makespan",
    solver: options.Solver = "cp-sat",
    export: Annotated[Path | None, Option(metavar="FILE", help="Also write the MILP, as .mps.")] = None,
    iterations: Annotated[int | None, Option(help="How many changes search tries, in place of a time limit.")] = None,
    initial: Annotated[
        Path | None, Option(metavar="FILE", help="A schedule for auto, search or milp to start from.")
    ] = None,
    history: Annotated[Path | None, Option(metavar="FILE", help="Plot the best value and the bound over time.")] = None,
) -> None:
    """Schedule one shop."""
    for path, suffixes in (
        (out, SCHEDULE_SUFFIXES),
        (gantt, (*PICTURE_SUFFIXES, ".html")),
        (history, PICTURE_SUFFIXES),
        (animate, (".gif",)),
        (export, (".mps",)),
    ):
        expect_output(path, suffixes, shop_files(instance, shop_options))
    shop, account, labels, catalogue = jsagv_env.inspect_instance(instance, **shop_options)
    tell(account)
    warnings = warnings_in(account)
    notes = sys.stderr if as_json else sys.stdout
    print(shop.describe(), file=notes, flush=True)
    if export:
        from jsagv_baselines.milp import export_milp

        print(
            f"wrote {export}; one unit of its times is {export_milp(shop, export, objective):g}", file=notes, flush=True
        )
    with live_progress(objective) as progress:
        result = jsagv.solve(
            shop,
            method,
            time_limit,
            seed,
            rules=rules,
            scenario=scenario,
            objective=objective,
            solver=solver,
            iterations=iterations,
            initial=initial,
            progress=progress,
        )
    # The files come first, so that a closed pipe loses nothing.
    if out:
        jsagv_env.save_schedule(shop, result.schedule, out)
    if gantt or animate or history:
        from jsagv_env import drawing
        from jsagv_env.drawing.page import write_page

        if gantt and gantt.suffix.lower() == ".html":
            view = PlanView(shop, result.schedule, labels, warnings=warnings, reasons=catalogue.downtimes)
            write_page(view, gantt, *summary(view, result), earliest=earliest_ends(shop))
        elif gantt:
            drawing.save_gantt(shop, result.schedule, gantt)
        if animate:
            drawing.save_animation(shop, result.schedule, animate)
        if history:
            drawing.save_history([result], history)
    print(json.dumps(result.to_dict()) if as_json else _described(result, bool(warnings)))
    conditions = checked_conditions(time_limit, seed, scenario, objective, solver)
    tell_unused([get_method(method, rules)], conditions._replace(iterations=iterations))
    if method == _USUAL_METHOD and scenario is None and time_limit is None and sys.stderr.isatty():
        print("--method auto looks for a better schedule, for up to 5 s.", file=sys.stderr)
    for path in filter(None, (out, gantt, animate, history)):
        print(f"wrote {path}", file=notes)


def _described(result: Result, warned: bool) -> str:
    note = "stopped by Ctrl-C" if result.interrupted else result.note
    bound = "" if result.bound is None or result.status == "optimal" else f", lower bound {result.bound:.10g}"
    figures = "" if result.objective == "makespan" else f", {result.objective.replace('_', ' ')} {result.value:.10g}"
    as_read = " for the shop as read" if warned and result.status == "optimal" else ""
    m, empty = result.metrics, jsagv_env.time_shares(result.instance, result.schedule).fleet.empty
    lines = [
        f"makespan {result.makespan:.10g}{figures} ({result.status}{as_read}{bound}; checked) "
        f"by {result.method}{f' ({note})' if note else ''} in {result.seconds:.3g} s",
        f"The machines work {m['machine_utilisation']:.0%} of the time. The AGVs drive loaded for "
        f"{m['agv_utilisation']:.0%} and empty for {empty:.0%}, and cover a distance of {m['total_distance']:,.6g}.",
    ]
    lines += [places_line(result.instance, result.schedule)] if result.instance.buffers else []
    return "\n".join([*lines, *fleet_lines(result.instance, result.schedule)])


@reads_shops
def check(
    instance: options.InstanceName,
    schedule: Annotated[Path, Argument(metavar="SCHEDULE", help="A schedule in JSON.")],
    shop_options: dict[str, Any],
) -> None:
    """Check a schedule. Exits 0 if it is feasible, and 1 with the violations."""
    shop, loaded = load_instance(instance, **shop_options), jsagv_env.load_schedule(schedule)
    violations = jsagv_env.check(shop, loaded)
    if not violations:
        under = " under the disturbances that it records" if loaded.disturbed else ""
        print(f"feasible{under}: makespan {loaded.makespan:.10g}")
        return
    print(
        f"infeasible: {counted(len(violations), 'violation')}",
        *violations[:_SHOWN_VIOLATIONS],
        sep="\n",
    )
    if len(violations) > _SHOWN_VIOLATIONS:
        print(f"and {len(violations) - _SHOWN_VIOLATIONS} more")
    raise Exit(1)


@reads_shops
def fleet(
    instance: options.InstanceName,
    shop_options: dict[str, Any],
    agvs: Annotated[str, Option(help="The fleet sizes, as in 1-8 or 2,4,6.")] = "1-8",
    method: MethodName = "search",
    time_limit: Annotated[float | None, Option(help="Seconds for each fleet size; by default 1.")] = None,
    seed: options.Seed = 0,
    out: Annotated[Path | None, Option(metavar="DIR", help="A folder for the table and the plot.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="The plot; by default fleet.png.")] = None,
    overwrite: options.Overwrite = False,
    objective: options.PlanObjective = None,
) -> None:
    """Recommend a number of AGVs."""
    from jsagv_env.drawing.canvas import save_figure

    from ..reporting.fleet_report import fleet_plot, fleet_table

    sizes, shop = _sizes(agvs), load_instance(instance, **shop_options)
    names = (Path("fleet.png" if number == 1 else f"fleet-{number}.png") for number in itertools.count(1))
    plot = plot or (out / "fleet.png" if out else next(name for name in names if not name.exists()))
    expect_output(plot, PICTURE_SUFFIXES)
    if out:
        expect_folder(out, overwrite, inputs=shop_files(instance, shop_options), writes=["fleet.*"])
    objective = objective or usual_objective(shop)
    print(shop.describe(), flush=True)
    results = jsagv.fleet(shop, sizes, method, time_limit, seed, objective)
    table = fleet_table(results)
    with uninterrupted(), replacing_folder(out, overwrite) if out else contextlib.nullcontext() as folder:
        if folder:
            table.save(folder)
        save_figure(fleet_plot(results), folder / plot.name if folder and plot.parent == out else plot)
    show(table)
    agvs_needed, reason = jsagv.recommend_fleet(results)
    print(f"Recommended: {counted(agvs_needed, 'AGV')}, {reason}.")
    tell_unused([get_method(method)], Conditions(time_limit, objective=objective))
    if results[-1].interrupted:
        print("Stopped by Ctrl-C; larger fleets were not tried.")
    print(f"wrote {plot}")


def _sizes(text: str) -> list[int]:
    sizes: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= size_caps.AGVS:
            raise InputError(f"--agvs must look like 1-8 or 2,4,6, with sizes from 1 to {size_caps.AGVS}, not {text!r}")
        sizes += range(int(match[1]), int(match[2] or match[1]) + 1)
    return sizes
