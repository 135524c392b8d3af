"""The commands that make, convert and list shops."""

import json
import textwrap
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import jsagv_env
from jsagv_env import load_instance, save_instance
from jsagv_env.formats.files import claim_folder
from jsagv_env.formats.loading import shop_files
from jsagv_env.rules import BUILT_IN
from jsagv_env.shops.catalog import BILGE_ULUSOY, instance_names

from ..methods import METHOD_NAMES
from . import options
from .options import expect_output, reads_shops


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
    folder = claim_folder(out, overwrite, inputs=shop_files([], shop_options), writes=[f"{preset}-{seed}-*.json"])
    for shop in shops:
        save_instance(shop, folder / f"{shop.name}.json")
    print(f"wrote {len(shops)} shop{'s' * (len(shops) > 1)} to {out}")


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
    expect_output(out, (".json",), [instance, shop_options.get("layout")])
    shop = load_instance(instance, **shop_options)
    if out is None:
        print(json.dumps(shop.to_dict()))
        return
    save_instance(shop, out)
    print(f"{shop.describe()}\nwrote {out}")


def list_names() -> None:
    """List the names of shops, methods, rules and scenarios."""
    groups = {f"suite {name}": list(members) for name, members in jsagv_env.SUITES.items()}
    groups |= {
        "classic instances": [
            name for name in instance_names() if name not in (*BILGE_ULUSOY, *jsagv_env.SUITES["flexible"])
        ],
        "generator presets": list(jsagv_env.PRESETS),
        "methods": [
            *METHOD_NAMES,
            *jsagv_env.RULE_SETS["paper"].names,
            "(or any other pair or triple of the rules below)",
        ],
        "rule sets": list(jsagv_env.RULE_SETS),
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
