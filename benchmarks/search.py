"""The targets of ``search`` and ``auto``, on an idle machine: ``python benchmarks/search.py PART... --data FOLDER``.

A part is a set of shops, ``sizes``, ``limits`` or ``auto``. ``--peer PYTHON`` adds PyJobShop on the classic sets.
"""

import argparse
import json
import resource
import subprocess
import timeit
from itertools import product
from pathlib import Path

import numpy as np

import jsagv
import records
from jsagv_env import Instance
from shops import CLASSIC, benchmark_set, long_shop

# Seconds for each shop, and the mean gap in percent.
TARGETS = {
    "la": (5, 0.5),
    "ta01": (10, 1),
    "ta21": (10, 3),
    "brandimarte": (10, 1),
    **dict.fromkeys(("deroussi", "kumar", "sfjst", "mfjst"), (2, 0.2)),
    "barnes": (30, 2),
    "mkt": (10, 2.5),
    "small": (0.3, 0.05),
    "ham": (10, -5),
    "dpp": (10, 0),
}
PYJOBSHOP = """
import json, sys
from itertools import pairwise
from pyjobshop import Model
routes, seconds, blocking, breaks, operators = json.load(sys.stdin)
model = Model()
shared = [model.add_renewable(int(count)) for count in operators]
names = {name for route in routes for name, _ in route}
machines = {name: model.add_machine(breaks=list(map(tuple, breaks.get(name, [])))) for name in names}
for route in routes:
    job = model.add_job()
    tasks = [model.add_task(job, allow_idle=blocking, allow_breaks=bool(breaks)) for _ in route]
    for task, (name, duration) in zip(tasks, route):
        model.add_mode(task, [machines[name], *shared], int(duration), [0] + [1] * len(shared))
    for before, after in pairwise(tasks):
        (model.add_end_at_start if blocking else model.add_end_before_start)(before, after)
print(model.solve(time_limit=seconds, display=False, num_workers=2).objective)
"""


def by_peer(python: str, shop: Instance, seconds: float) -> float:
    """With any buffers of 0, operators, and pauses up to the end of the best rule's schedule."""
    horizon = jsagv.solve(shop).makespan if shop.pauses else 0
    breaks = {name: np.array(rota.until(1.5 * horizon), int).tolist() for name, rota in shop.rotas.items()}
    given = json.dumps(
        [[job.operations for job in shop.jobs], seconds, bool(shop.buffers), breaks, [*shop.resources.values()]]
    )
    return float(
        subprocess.run([python, "-c", PYJOBSHOP], input=given, capture_output=True, text=True, check=True).stdout
    )


def quality(name: str, given: argparse.Namespace) -> None:
    seconds, target = TARGETS[name][0] * given.scale, TARGETS[name][1]
    ours, theirs, odd, above = [], [], [], []
    for number, (shop, best) in enumerate(benchmark_set(name, given.data), 1):
        result = jsagv.solve(shop, "search", seconds)
        ours.append(100 * (result.makespan / best - 1))
        above.append(100 * (best / (result.bound or 1) - 1))
        odd.append((int(shop.name[-2:]) if name in CLASSIC else number) % 2 == 1)
        if result.makespan < best:
            records.keep(name, shop, result.schedule, best)
            print(f"  {shop.name}: {result.makespan:g} against the published {best:g}")
        if given.peer and name in CLASSIC:
            theirs.append(100 * (by_peer(given.peer, shop, seconds) / best - 1))
    peer = f"; PyJobShop {np.mean(theirs):.2f}%" if theirs else ""
    halves = f"odd {np.mean(ours, where=odd):.2f}%, even {np.mean(ours, where=np.logical_not(odd)):.2f}%"
    print(f"{name}, {seconds:g} s: {np.mean(ours):.2f}% (target: {target}%); {halves}{peer}")
    below = f"below the published value on {sum(gap < 0 for gap in ours)} of {len(ours)}"
    print(f"  {below}; those lie {np.mean(above):.1f}% above our bounds", flush=True)


def sizes(given: argparse.Namespace) -> None:
    for jobs, side in product((200, 1000), (12, 36)):
        shop = long_shop(jobs, side)
        for method, seconds in (
            ("best-rule", None),
            ("ppo-direct", None),
            ("ppo-flex", None),
            ("search", 10),
        ):
            result = jsagv.solve(shop, method, seconds and seconds * given.scale)
            print(
                f"{jobs} × 20, side {side}, {method}: {result.makespan:g}, {result.status}, {result.seconds:.2f} s",
                flush=True,
            )
    print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB (target: 600)")


def limits(_: argparse.Namespace) -> None:
    """The whole call, with its check, as a share of what is allowed."""
    for jobs, seconds in ((20, 0.1), (200, 0.3), (500, 1), (1000, 1), (1000, 5)):
        shop, cells = long_shop(jobs), []
        allowed = max(1.1 * seconds + 0.1, _seconds(shop, "JEO+EPR", None))
        for method in ("best-rule", "ppo", "ppo-direct", "ppo-flex", "random-direct", "search", "auto"):
            cells.append(f"{method} {_seconds(shop, method, seconds) / allowed:.2f}")
        for objective in ("tardiness", "flow_time"):
            cells.append(f"auto for {objective} {_seconds(shop, 'auto', seconds, objective) / allowed:.2f}")
        print(f"{jobs} jobs, {seconds} s (target: at most 1):", ", ".join(cells), flush=True)


def _seconds(shop: Instance, method: str, limit: float | None, objective: str = "makespan") -> float:
    jsagv.solve("swv01", method, limit and 0.05, objective=objective)  # loads the kernels
    return timeit.timeit(lambda: jsagv.solve(shop, method, limit, objective=objective), number=1)


def auto(given: argparse.Namespace) -> None:
    """On the middle shop of each set."""
    changes = []
    for name, (seconds, _) in TARGETS.items():
        shops = benchmark_set(name, given.data)
        shop = shops[len(shops) // 2][0]
        methods = ["auto", "search", "ppo-flex", *["milp"] * (shop.operation_count <= 60)]
        ours, *others = (jsagv.solve(shop, method, min(10, seconds) * given.scale).makespan for method in methods)
        changes.append(100 * (ours / min(others) - 1))
        print(f"  {shop.name}: {changes[-1]:+.2f}%", flush=True)
    print(f"auto against the best other method: {np.mean(changes):+.2f}% (target: 0.5%), at worst {max(changes):+.2f}%")


if __name__ == "__main__":
    others = {part.__name__: part for part in (sizes, limits, auto)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=[*TARGETS, *others])
    parser.add_argument("--data", type=Path, default=Path())
    parser.add_argument("--peer")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every time limit")
    arguments = parser.parse_args()
    for name in ("EX11", "swv01"):
        jsagv.solve(name, "search", 1)  # loads the kernels
    for part in arguments.parts:
        if part in TARGETS:
            quality(part, arguments)
        else:
            others[part](arguments)
