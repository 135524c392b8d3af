"""The commands that make, inspect, convert and list shops."""

import datetime
import json
import shlex
import sys
import textwrap
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import jsagv_env
from jsagv_env import load_instance, save_instance
from jsagv_env.formats.account import settling
from jsagv_env.formats.folders import expect_folder, replacing_folder
from jsagv_env.formats.loading import shop_files
from jsagv_env.formats.moments import shown_date
from jsagv_env.formats.saved_settings import SUFFIXES, save_settings
from jsagv_env.formats.template import template_start, write_template
from jsagv_env.live.rules import LIVE, NAMED
from jsagv_env.problem.errors import counted, listed
from jsagv_env.rules import BUILT_IN
from jsagv_env.shops.named import BILGE_ULUSOY, instance_names

from ..methods.registry import METHOD_NAMES
from . import options
from .account import show_note
from .options import expect_output, reads_shops

_SHOWN_JOBS = 10


@reads_shops
def generate(
    out: options.OutFolder,
    shop_options: dict[str, Any],
    preset: Annotated[str, Option(help="See 'jsagv list'.")] = "random-small",
    count: Annotated[int, Option(help="How many shops.")] = 10,
    seed: Annotated[int, Option(help="The same seed gives the same shops.")] = 0,
    overwrite: options.Overwrite = False,
) -> None:
    """Write random shops as instance JSON."""
    shops = [load_instance(shop, **shop_options) for shop in jsagv_env.generate(preset, count, seed)]
    expect_folder(out, overwrite, inputs=shop_files([], shop_options), writes=[f"{preset}-{seed}-*.json"])
    with replacing_folder(out, overwrite) as folder:
        for shop in shops:
            save_instance(shop, folder / f"{shop.name}.json")
    print(f"wrote {counted(len(shops), 'shop')} to {out}")


@reads_shops
def convert(
    instance: options.InstanceName,
    shop_options: dict[str, Any],
    target: Annotated[Path | None, Argument(metavar="[OUT]", help="The same as --out.")] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The .json file to write; without it, the JSON is printed.")
    ] = None,
) -> None:
    """Write any shop as instance JSON."""
    out = out or target
    expect_output(out, (".json",), shop_files(instance, shop_options))
    shop = load_instance(instance, **shop_options)
    if out is None:
        print(json.dumps(shop.to_dict()))
        return
    save_instance(shop, out)
    print(f"{shop.describe()}\nwrote {out}")


@reads_shops
def inspect(
    instance: options.InstanceName,
    shop_options: dict[str, Any],
    target: Annotated[
        Path | None,
        Option("--save-settings", metavar="FILE", help="Writes the reading as a .csv or .xlsx table for --settings."),
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace that file if it is there.")] = False,
) -> None:
    """Say how a file is read, without solving it."""
    expect_output(target, SUFFIXES, shop_files(instance, shop_options))
    if target and target.exists() and not overwrite:
        raise jsagv_env.InputError(f"{target} exists; choose another name, or pass --overwrite")
    with settling() as settings:
        shop, notes, *_ = jsagv_env.inspect_instance(instance, **shop_options)
    if target:
        save_settings(target, settings, notes)
    for note in sorted(notes, key=lambda note: (note.matters, ("read", "assumed", "left out").index(note.kind))):
        show_note(note, sys.stdout)
    print(shop.describe())
    if shop.calendar:
        hours = shop.calendar.shifts or "at all hours"
        holidays = f", but not on {listed(shop.calendar.holidays)}" if shop.calendar.holidays else ""
        spans = [f"{shown_date(first)} to {last:%H:%M}" for first, last in shop.calendar.overtime]
        overtime = f"; it also runs {listed(spans)}" if spans else ""
        print(f"time 0 is {shown_date(shop.calendar.start)}; the clock runs {hours}{holidays}{overtime}")
    for job in shop.jobs[:_SHOWN_JOBS]:
        route = ", ".join(
            " or ".join(f"{machine} {time:g}" for machine, time in step.options)
            + (f" (then waits {job.wait_after(n):g})" if job.wait_after(n) else "")
            for n, step in enumerate(job.operations)
        )
        values = {"release": job.release or None, "due": job.due, "weight": None if job.weight == 1 else job.weight}
        extras = "".join(f"; {name} {value:g}" for name, value in values.items() if value is not None)
        if job.at:
            extras += f"; is at {job.at}"
        if job.after:
            extras += f"; needs {listed(job.after)}"
        print(textwrap.shorten(f"{job.name}: {route}", 200, placeholder=" …") + extras)
    if len(shop.jobs) > _SHOWN_JOBS:
        print(f"and {len(shop.jobs) - _SHOWN_JOBS:,} more jobs")
    if target:
        print(f"wrote {target}; correct it, and give it back as --settings {shlex.quote(str(target))}")


def template(
    file: Annotated[Path, Argument(metavar="FILE.xlsx", help="The workbook to write.")],
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file that is there.")] = False,
) -> None:
    """Write a filled workbook to start from."""
    expect_output(file, (".xlsx",))
    if file.exists() and not overwrite:
        raise jsagv_env.InputError(f"{file} exists; choose another name, or pass --overwrite")
    start = template_start(datetime.date.today())
    write_template(file, start)
    print(f"wrote {file}; put in your own shop, or try it as it is:")
    print(f"jsagv plan {shlex.quote(str(file))} --out plan")


def list_names() -> None:
    """List the names of shops, methods, rules and scenarios."""
    groups = {f"suite {name}": list(members) for name, members in jsagv_env.SUITES.items()}
    groups |= {
        "classic instances": [
            name for name in instance_names() if name not in (*BILGE_ULUSOY, *jsagv_env.SUITES["flexible"])
        ],
        "generator presets": list(jsagv_env.PRESETS),
        "streams": list(jsagv_env.STREAMS),
        "methods": [
            *METHOD_NAMES,
            *jsagv_env.RULE_SETS["paper"].names,
            "(or any other pair or triple of the rules below)",
        ],
        "rule sets": [*jsagv_env.RULE_SETS, LIVE],
        "scenarios": list(jsagv_env.SCENARIOS),
        "objectives": list(jsagv_env.OBJECTIVES),
    }
    for title, names in groups.items():
        print(
            f"{title}:\n"
            + textwrap.fill(" ".join(names), 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
        )
    for kind, rules in BUILT_IN.items():
        print(f"{kind} rules:", *(f"  {name:4} {rule.key.__doc__}" for name, rule in rules.items()), sep="\n")
    for choice, named in NAMED.items():
        keys = [f"  {name:8} {key or 'A machine takes the job when it is idle.'}" for name, key in named.items()]
        print(f"live {choice} rules:", *keys, sep="\n")
