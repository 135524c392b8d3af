"""The commands for the live shop."""

import functools
import inspect
import math
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Argument, Option

import jsagv
from jsagv_env import STREAMS, InputError, Stream
from jsagv_env.formats.files import PICTURE_SUFFIXES
from jsagv_env.formats.folders import expect_folder, replacing_folder
from jsagv_env.formats.loading import shop_files
from jsagv_env.problem.errors import shown, whole

from ..evolution.evolving import SECONDS
from . import options
from .console import progress, show
from .options import expect_output, reads_shops

_LEVELS = " ▁▂▃▄▅▆▇█"
_CURVES, _CURVE_WIDTH = 8, 60
StreamName = Annotated[
    str, Argument(metavar="STREAM", help="live-classic, live-agv, live-flexible, or a shop's name or file.")
]
LiveScenario = Annotated[str | None, Option(help="What goes wrong: calm, noisy, breakdowns or mixed.")]
LiveObjective = Annotated[str, Option(help="What counts: flow_time or tardiness.")]
_STREAM_OPTIONS: dict[str, Any] = {
    "utilisation": Annotated[
        float | None, Option(help="How busy the arrivals keep the machines. It turns a shop into a stream of its jobs.")
    ],
    "gap": Annotated[float | None, Option(help="The mean time between arrivals, in place of --utilisation.")],
    "operations": Annotated[str | None, Option(metavar="2-10", help="How many operations a stream's job has.")],
    "options": Annotated[str | None, Option(metavar="1-3", help="How many machines an operation may use.")],
    "durations": Annotated[str | None, Option(metavar="1-49", help="How long an operation takes.")],
    "due_factor": Annotated[float | None, Option(help="A job is due so many times its work after its arrival.")],
    "warm_up": Annotated[int | None, Option(help="How many jobs come before the measured ones.")],
    "jobs": Annotated[int | None, Option(help="How many jobs are measured.")],
    "max_jobs": Annotated[int | None, Option(help="A run is unstable if a stream fills the shop beyond this.")],
}
_MACHINES = Annotated[
    str | None, Option(metavar="N|FILE", help="How many machines a preset has; or a shop's table of machines.")
]


def reads_streams(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the arguments of ``Stream``; the command gets those that were given among its ``shop_options``."""
    own = inspect.signature(command).parameters
    added = _STREAM_OPTIONS | {"machines": _MACHINES}

    @functools.wraps(command)
    def wrapper(shop_options: dict[str, Any], **arguments: Any) -> None:
        given = {name: value for name in added if (value := arguments.pop(name)) is not None}
        for name in given.keys() & {"operations", "options", "durations"}:
            given[name] = _range(name, given[name])
        if arguments["stream"] in STREAMS and given.get("machines", "").isdecimal():
            given["machines"] = int(given["machines"])
        command(shop_options=shop_options | given, **arguments)

    keyword = inspect.Parameter.KEYWORD_ONLY
    extra = [inspect.Parameter(name, keyword, default=None, annotation=kind) for name, kind in added.items()]
    wrapper.__signature__ = inspect.Signature([*own.values(), *extra])  # type: ignore[attr-defined]
    return reads_shops(wrapper)


def _range(name: str, text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"\s*(\d+)\s*(?:(?:-|,|\.\.)\s*(\d+)\s*)?", text)):
        raise InputError(f"--{name} must be a whole number or a range such as 2-10, not {shown(text)}")
    return int(found[1]), int(found[2] or found[1])


def stream_and_options(stream: str, given: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """With a rate of arrivals, a shop stands for a stream of its jobs."""
    if stream in STREAMS:
        return stream, given
    if given.keys() & {"utilisation", "gap"}:
        return Stream.like(stream, **given), {}
    for name in given.keys() & _STREAM_OPTIONS.keys() - {"warm_up", "jobs"}:
        flag = f"--{name.replace('_', '-')}"
        raise InputError(f"{flag} is for a stream; --utilisation or --gap makes one of the jobs of {stream}")
    return stream, given


@reads_streams
def simulate(
    shop_options: dict[str, Any],
    stream: StreamName,
    rules: Annotated[
        str,
        Option(help="Pairs such as SPT+STT, expressions, agents or files, with commas. 'live' means all named pairs."),
    ] = "live",
    seeds: Annotated[int, Option(help="How many runs each rule gets.")] = 10,
    seed: Annotated[int, Option(help="The seed of the first run.")] = 0,
    scenario: LiveScenario = None,
    objective: LiveObjective = "flow_time",
    baseline: Annotated[str | None, Option(help="The rules that changes count against; by default the first.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the jobs in the shop over time.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="A folder for every run's figures and a report.")] = None,
    workers: options.Workers = 1,
    dask: options.Dask = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Compare rules in the live shop, where orders arrive and whatever falls idle picks from what is waiting."""
    expect_output(plot, PICTURE_SUFFIXES, shop_files(stream, shop_options) if stream not in STREAMS else ())
    if out:
        expect_folder(out, overwrite, writes=("*.csv", "*.md", "*.tex", "*.png", "*.pdf", "report.html"))
    source, given = stream_and_options(stream, shop_options)
    numbers = range(whole(seed, "the seed"), seed + whole(seeds, "the number of seeds", least=1))
    with progress("simulating") as advance:
        runs = jsagv.simulate(
            source, rules, numbers, scenario, objective=objective, workers=workers, dask=dask, progress=advance, **given
        )
    table = runs.table(baseline)
    show(table)
    print(_curves(runs))
    if plot:
        from jsagv_env.drawing.canvas import save_figure

        save_figure(runs.plot(), plot)
        print(f"wrote {plot}")
    if out:
        from ..reporting.page import Plot, write_report

        with replacing_folder(out, overwrite, last="report.html") as folder:
            runs.each_run().save_csv(folder)
            note = "The warm-up is long enough if the curves are level when it ends."
            picture = Plot("jobs", "Jobs in the shop", runs.plot(), note)
            write_report(folder, table.title, f"The best rules are {table.rows[0][0]}.", [table, picture])
        print(f"Open {out / 'report.html'} for the table and the plot. Every run is in runs.csv.")


@reads_streams
def evolve(
    shop_options: dict[str, Any],
    stream: StreamName,
    objective: LiveObjective = "flow_time",
    time_limit: Annotated[float | None, Option(help="Seconds; by default 60, unless --generations is given.")] = None,
    generations: Annotated[int | None, Option(help="End after so many. A seed then repeats the result.")] = None,
    population: Annotated[int, Option(help="How many rules a generation has.")] = 100,
    seed: Annotated[int, Option(help="Fixes the random choices and the luck.")] = 0,
    scenario: LiveScenario = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the rules as .json, which is then a method.")
    ] = None,
    workers: options.Workers = 1,
    dask: options.Dask = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the file if it is there.")] = False,
) -> None:
    """Find short formulas by which a live shop chooses well. Ctrl-C gives the best so far."""
    expect_output(out, (".json",), shop_files(stream, shop_options) if stream not in STREAMS else ())
    if out and out.exists() and not overwrite:
        raise InputError(f"{out} is there already; choose another file, or pass --overwrite")
    source, given = stream_and_options(stream, shop_options)
    effort: dict[str, Any] = {"generations": generations, "population": population, "workers": workers, "dask": dask}
    with progress("evolving") as advance:
        started = time.monotonic()

        def report(best: jsagv.Evolved) -> None:
            remark = f"generation {best.generations}: {best.rules.sequencing[:50]}"
            if generations:
                advance(best.generations, generations, remark)
            else:
                seconds = math.ceil(time_limit or SECONDS)
                advance(min(seconds, int(time.monotonic() - started)), seconds, remark)

        found = jsagv.evolve(source, objective, time_limit, seed, scenario=scenario, progress=report, **effort, **given)
    print(found)
    if out:
        found.save(out)
        print(f"wrote {out}; give it to simulate as --rules, or to solve as --method")
    if found.interrupted:
        raise KeyboardInterrupt


def _curves(runs: jsagv.Runs) -> str:
    """The jobs in the shop over time in characters, for the best few rules."""
    times, means = runs.jobs_over_time()
    rows = runs.ranking()[:_CURVES]
    means = means[rows].reshape(len(rows), _CURVE_WIDTH, -1).mean(axis=2)
    top, end = float(np.nan_to_num(means).max()) or 1.0, times[-1] + times[0]
    names = [runs.names[row][:30] for row in rows]
    lines = [f"Jobs in the shop, from time 0 to {end:,.0f}; a full block is {top:.3g}"]
    for name, values in zip(names, np.nan_to_num(means), strict=True):
        marks = "".join(_LEVELS[round(value / top * (len(_LEVELS) - 1))] for value in values)
        lines.append(f"{name:{max(map(len, names))}}  {marks}")
    if warm_up := min(_CURVE_WIDTH, round(runs.warm_up_ends / end * _CURVE_WIDTH)):
        lines.append(
            f"{'':{max(map(len, names))}}  {'-' * (warm_up - 1)}^ the warm-up ends; the curves should be level here"
        )
    return "\n".join(lines)
