"""The targets for shops with limits, on an idle machine: ``python benchmarks/limits.py PART... [--peer PYTHON]``."""

import argparse
import resource
import timeit
from dataclasses import replace
from itertools import product
from multiprocessing import get_context

import gymnasium as gym
import numpy as np

import jsagv
from jsagv_env import Instance, Pause, ShopGenerator, generate, load_instance, load_suite
from search import by_peer
from shops import CLASSIC, long_shop

# With buffers of 0 and no travel. Proven by OptalCP or CP Optimizer: github.com/ScheduleOpt/optalcp-benchmarks.
BLOCKING = dict(
    zip(
        (f"la{number:02}" for number in (*range(1, 11), *range(16, 21))),
        (793, 793, 715, 743, 664, 1060, 1016, 1040, 1141, 1096, 1060, 929, 1025, 1043, 1060),
        strict=True,
    )
)
TINY = ShopGenerator(jobs=(4, 5), machines=(3, 4), agvs=(1, 2, 2, 3))
EACH_LIMIT = {
    "pauses": replace(TINY, pause_share=(0.1, 0.4)),
    "waits": replace(TINY, wait_share=(0.2, 0.5)),
    "links": replace(TINY, link_share=(0.3, 0.6)),
    "buffers": replace(TINY, buffers=(0, 1)),
}


def with_shifts(shop: Instance, seed: int) -> Instance:
    """Each machine rests for 60, 120 or 160 of every 480, from a time of its own."""
    rng, pauses = np.random.default_rng(seed), []
    for machine in shop.machines:
        start = int(rng.integers(480))
        pauses.append(Pause(machine, start, start + int(rng.choice([60, 120, 160])), 480))
    return shop.replace(pauses=pauses)


def tiny(_: argparse.Namespace) -> None:
    for name, generator in EACH_LIMIT.items():
        reached = proven = 0
        for shop in generate(generator, 40, seed=21):
            found = jsagv.solve(shop, "auto", 1)
            best = found if found.status == "optimal" else jsagv.solve(shop, "milp", 30, initial=found.schedule)
            reached += best.status == "optimal" and found.makespan == best.makespan
            proven += found.status == "optimal"
        print(f"{name}: the proven optimum on {reached} of 40 (target: 38); {proven} proven in that second", flush=True)


def against_peer(
    title: str, target: float, optima: dict[str, int], method: str, peer: str | None, **limits: int
) -> None:
    """The gaps to the ``optima`` after 10 s, on classic shops with those ``limits`` and no travel."""
    ours, theirs = [], []
    for name, best in optima.items():
        shop = load_instance(name, layout="none", **limits)
        ours.append(100 * (jsagv.solve(shop, method, 10).makespan / best - 1))
        theirs.append(100 * (by_peer(peer, shop, 10) / best - 1) if peer else np.nan)
    means = f"{np.mean(ours):.2f}% (target: {target:g}%); PyJobShop {np.mean(theirs):.2f}%"
    print(f"{title}: {means}", np.round([ours, theirs], 1))


def blocking(given: argparse.Namespace) -> None:
    against_peer("blocking", 4, BLOCKING, "search", given.peer, buffer=0)


def shifts(given: argparse.Namespace) -> None:
    found = []
    for seed, name in enumerate(CLASSIC["ta01"]):
        shop = with_shifts(load_instance(name, layout="none", return_trip=False), seed)
        found.append((jsagv.solve(shop, "search", 10).makespan, by_peer(given.peer, shop, 10)))
    print(f"shifts: {100 * np.mean([ours / theirs - 1 for ours, theirs in found]):+.2f}% against PyJobShop", found)


def large(_: argparse.Namespace) -> None:
    shops = load_suite("large")
    changes = [
        jsagv.solve(load_instance(shop, buffer=2), "auto", 10).makespan / jsagv.solve(shop, "auto", 10).makespan - 1
        for shop in shops
    ]
    print(f"large with buffers of 2: {100 * np.mean(changes):+.2f}% against none (target: 5%)", flush=True)


def step_seconds(shop: Instance, lanes: int) -> float:
    env = gym.make_vec("JobShopAGV-v0", lanes, instance=shop) if lanes else gym.make("JobShopAGV-v0", instance=shop)
    actions = np.random.default_rng(0).integers(12, size=(len(shop.stops), lanes or 1))

    def episode() -> None:
        env.reset()
        for action in actions if lanes else actions[:, 0].tolist():
            env.step(action)

    return min(timeit.repeat(episode, number=1, repeat=5 if lanes else 100))


def steps(_: argparse.Namespace) -> None:
    plain = load_instance("swv01")
    for buffer in (2, 1, 0):
        shop = with_shifts(load_instance(plain, buffer=buffer), 0)
        for lanes in (0, 256):
            ours, theirs = np.min([[step_seconds(each, lanes) for each in (shop, plain)] for _ in range(3)], axis=0)
            print(
                f"pauses and buffers of {buffer}, {lanes or 'single'}: {ours / theirs:.2f} times (target: 2)",
                flush=True,
            )


def planned(shop: Instance, seconds: float, objective: str) -> str:
    """In a process of its own, so that the memory is that of one run."""
    with get_context("spawn").Pool(1) as pool:
        return pool.apply(_planned, (shop, seconds, objective))


def _planned(shop: Instance, seconds: float, objective: str) -> str:
    result = jsagv.solve(shop, "auto", seconds, objective=objective)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return f"{objective} {result.value:g} in {result.seconds:.1f} s and {megabytes} MB"


def huge(_: argparse.Namespace) -> None:
    shop, rng = with_shifts(long_shop(1000), 0), np.random.default_rng(0)
    jobs = [
        job._replace(waits=(50.0 * (rng.random(20) < 0.1)).tolist(), after=[f"J{n - 1}", f"J{n - 2}"] * (n % 5 == 4))
        for n, job in enumerate(shop.jobs)
    ]
    for buffer, objective in product((2, 0), ("makespan", "flow_time")):
        cost = planned(load_instance(shop.replace(jobs=jobs), buffer=buffer), 10, objective)
        print(f"1,000 jobs, buffers of {buffer}: {cost} (targets: 10 s, 600 MB)", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (tiny, blocking, shifts, large, steps, huge)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--peer", help="the Python that has PyJobShop; 'make speed' installs it in .venv-peers")
    arguments = parser.parse_args()
    for goal in ("makespan", "flow_time"):
        jsagv.solve(with_shifts(load_instance("swv01", buffer=1), 0), "auto", 1, objective=goal)  # loads the kernels
    for name in arguments.parts:
        parts[name](arguments)
