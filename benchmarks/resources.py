"""The targets for set-ups and resources, on an idle machine: ``resources.py PART... [--peer PYTHON]``."""

import argparse
import sys
import time
import warnings
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

import jsagv
from jsagv_env import Battery, Instance, PlantGenerator, Schedule, generate, load_instance
from jsagv_env.problem.shop.orders import order_name
from limits import TINY, against_peer, planned, step_seconds

ROOT = Path(__file__).parent.parent
# With 8 operators and no travel. Proven by OptalCP or CP Optimizer: github.com/ScheduleOpt/optalcp-benchmarks.
OPTIMA = {"la21": 1048, "la22": 928, "la25": 977, "la27": 1354, "la36": 1468, "la38": 1403}
OPTIMA |= {"abz7": 921, "abz9": 931, "ft10": 930, "ta01": 1459}


def operators(given: argparse.Namespace) -> None:
    against_peer("operators", 1.5, OPTIMA, "auto", given.peer, operators=8)


def tiny(_: argparse.Namespace) -> None:
    sys.path.insert(0, str(ROOT / "tests"))
    import exact

    shops = generate(replace(TINY, setup_share=(0.5, 1), resource_share=(0.3, 0.8), setters=(0, 1)), 60, seed=35)
    found = [jsagv.solve(shop, "auto", 1) for shop in shops]
    best = [exact.optimum(each.instance, "makespan", each.makespan, seconds=10) for each in found]
    reached, proven = (
        sum(each.makespan == own for each, own in zip(found, best, strict=True)),
        len(best) - best.count(None),
    )
    print(f"tiny: the optimum on {reached} of the {proven} for which the exact model proves one (target: 95%)")


def back_to_back(shop: Instance, schedule: Schedule) -> float:
    """Of the operations that could follow the same step of another load of their order, the share that does."""
    runs = sorted(schedule.operations, key=lambda op: (op.machine, op.start))
    steps = [
        (op.machine, order_name(shop.jobs[op.job].name), len(shop.jobs[op.job].operations) - op.index) for op in runs
    ]
    return sum(a == b for a, b in pairwise(steps)) / (len(steps) - len({step[1:] for step in steps}))


def plant(_: argparse.Namespace) -> None:
    shop = load_instance(ROOT / "examples" / "shops" / "plant" / "full.xlsx")
    short = [jsagv.solve(shop, "auto", 5, seed, objective="tardiness") for seed in range(3)]
    long = jsagv.solve(shop, "auto", 60, objective="tardiness")
    print(f"full.xlsx: {[round(each.value) for each in short]} min after 5 s")
    print(f"  {long.value:.0f} min after 60 s (target: within 10%, or an hour)")
    print("  loads back to back:", *(f"{back_to_back(shop, each.schedule):.0%}" for each in (*short, long)))
    plenty, seconds, values = shop.replace(resources=dict.fromkeys(shop.resources, 99)), [], []
    for each in (plenty, shop.without_limits(["resources"])) * 2:
        started = time.perf_counter()
        values.append(jsagv.solve(each, "search", iterations=1_000_000, objective="tardiness").value)
        seconds.append(time.perf_counter() - started)
    ratio = min(seconds[::2]) / min(seconds[1::2])
    print(
        f"  resources that never run short, and none: {values[0]:.1f}, {values[1]:.1f}; "
        f"{ratio:.2f} times the time (target: 1.3)"
    )


def steps(_: argparse.Namespace) -> None:
    plain = load_instance("swv01")
    shop = load_instance(plain, operators=4)
    for lanes in (0, 256):
        ours, theirs = np.min([[step_seconds(each, lanes) for each in (shop, plain)] for _ in range(3)], axis=0)
        print(f"4 operators, {lanes or 'single'}: {ours / theirs:.2f} times (target: 1.5)", flush=True)


def huge(_: argparse.Namespace) -> None:
    (shop,) = generate(PlantGenerator((1000, 1000), (18, 18), (4, 4), limit_chance=0, setter_chance=1), 1, seed=35)
    jobs = [
        job._replace(waits=[120.0 * (n % 10 == 0)] * len(job.operations), after=[f"WO-{n}"] * (n % 20 == 19))
        for n, job in enumerate(shop.jobs)
    ]
    pauses = [{"machine": name, "from": 480, "to": 960, "every": 960} for name in shop.machines[::4]]
    battery = Battery(300, 90, reserve=0.2, least_charge=15)
    shop = shop.replace(
        jobs=jobs, pauses=pauses, buffers=dict.fromkeys(shop.machines, 6), battery=battery, traffic=True
    )
    print(f"1,000 jobs with {', '.join(shop.limits)}: {planned(shop, 30, 'tardiness')} (targets: 30 s, 1,000 MB)")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (operators, tiny, plant, steps, huge)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--peer", help="the Python that has PyJobShop; 'make speed' installs it in .venv-peers")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for goal in ("makespan", "tardiness"):
        jsagv.solve(load_instance("swv01", operators=4), "auto", 1, objective=goal)  # loads the kernels
    for name in arguments.parts:
        parts[name](arguments)
