"""The targets of ``search`` and ``auto``, on an idle machine: ``python benchmarks/search.py PART... --data FOLDER``.

A part is a set of shops, ``sizes`` or ``auto``. ``--peer PYTHON`` runs PyJobShop beside it on the classic sets.
"""

import argparse
import json
import resource
import subprocess
from pathlib import Path

import numpy as np

import jsagv
from jsagv_env import Instance, Job, Operation, save_schedule
from shops import CLASSIC, benchmark_set

# Seconds for each shop, and the mean gap in percent.
TARGETS = {
    "la": (5, 0.5),
    "ta01": (10, 1),
    "ta21": (10, 3),
    "brandimarte": (10, 1),
    **dict.fromkeys(("deroussi", "kumar", "sfjst", "mfjst"), (2, 0.2)),
    "barnes": (30, 2),
    "mkt": (60, 2.5),
    "small": (0.3, 0.05),
    "ham": (10, -5),
}
PYJOBSHOP = """
import json, sys
from itertools import pairwise
from pyjobshop import Model
routes, seconds = json.load(sys.stdin)
model = Model()
machines = {name: model.add_machine() for name in {name for route in routes for name, _ in route}}
for route in routes:
    job = model.add_job()
    tasks = [model.add_task(job) for _ in route]
    for task, (name, duration) in zip(tasks, route):
        model.add_mode(task, machines[name], int(duration))
    for before, after in pairwise(tasks):
        model.add_end_before_start(before, after)
print(model.solve(time_limit=seconds, display=False, num_workers=2).objective)
"""


def by_peer(python: str, shop: Instance, seconds: float) -> float:
    given = json.dumps([[job.operations for job in shop.jobs], seconds])
    return float(
        subprocess.run([python, "-c", PYJOBSHOP], input=given, capture_output=True, text=True, check=True).stdout
    )


def quality(name: str, given: argparse.Namespace) -> None:
    seconds, target = TARGETS[name][0] * given.scale, TARGETS[name][1]
    ours, theirs = [], []
    for number, (shop, best) in enumerate(benchmark_set(name, given.data), 1):
        result = jsagv.solve(shop, "search", seconds)
        ours.append(100 * (result.makespan / best - 1))
        if result.makespan < best:
            save_schedule(shop, result.schedule, path := Path("runs", "records", f"{name}-{number}-{shop.name}.json"))
            print(f"  {shop.name}: {result.makespan:g} against {best:g}, kept in {path}")
        if given.peer and name in CLASSIC:
            theirs.append(100 * (by_peer(given.peer, shop, seconds) / best - 1))
    peer = f"; PyJobShop {np.mean(theirs):.2f}%" if theirs else ""
    halves = f"odd places {np.mean(ours[::2]):.2f}%, even {np.mean(ours[1::2]):.2f}%"
    print(f"{name}, {seconds:g} s: {np.mean(ours):.2f}% (target: {target}%); {halves}{peer}", flush=True)


def long_shop(jobs: int) -> Instance:
    rng, machines = np.random.default_rng(jobs), [f"M{number}" for number in range(20)]
    points = rng.integers(0, 12, (21, 2))
    return Instance(
        stations=["LU", *machines],
        source="LU",
        sink="LU",
        distances=abs(points[:, None] - points).sum(axis=2),
        agvs=10,
        jobs=[
            Job(f"J{n}", [Operation(machines[m], int(rng.integers(1, 100))) for m in rng.permutation(20)])
            for n in range(jobs)
        ],
    )


def sizes(given: argparse.Namespace) -> None:
    for jobs in (200, 1000):
        shop = long_shop(jobs)
        for method, seconds in (
            ("ppo-direct", None),
            ("ppo-flex", None),
            ("ppo-direct", 1),
            ("search", 10),
            ("auto", 10),
        ):
            result = jsagv.solve(shop, method, seconds and seconds * given.scale)
            print(f"{jobs} × 20, {method}, limit {seconds}: {result.makespan:g} in {result.seconds:.2f} s", flush=True)
    print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB (target: 600)")


def auto(given: argparse.Namespace) -> None:
    for name, (seconds, _) in TARGETS.items():
        shops = benchmark_set(name, given.data)
        shop = shops[len(shops) // 2][0]
        methods = ["auto", "search", "ppo-flex", *["milp"] * (shop.operation_count <= 100)]
        ours, *others = (jsagv.solve(shop, method, min(10, seconds) * given.scale).makespan for method in methods)
        print(
            f"{shop.name}: auto is {100 * (ours / min(others) - 1):+.2f}% from the best method (target: 0.5%)",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=[*TARGETS, "sizes", "auto"])
    parser.add_argument("--data", type=Path, default=Path())
    parser.add_argument("--peer")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every time limit")
    arguments = parser.parse_args()
    for part in arguments.parts:
        if part in TARGETS:
            quality(part, arguments)
        else:
            {"sizes": sizes, "auto": auto}[part](arguments)
