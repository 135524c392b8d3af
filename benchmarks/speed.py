"""Speed against JSSEnv, Jumanji and job-shop-lib, in one run on an idle machine: ``make speed``."""

import json
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from pathlib import Path

import gymnasium as gym
import numpy as np

import jsagv
import jsagv_env
from jsagv_baselines import pair_makespans
from jsagv_env import Instance, Operation, load_instance

SECONDS, LANES, TURNS = 1.0, 256, 4
HUGE = """
import resource, time, numpy, jsagv, jsagv_env
shop = jsagv_env.ShopGenerator((200, 200), (20, 20), (10,), (1, 1), routes=("random",))(numpy.random.default_rng(0))
jsagv.solve("EX11")
seconds = jsagv.solve(shop).seconds
print(seconds, int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) / 1024)
"""


def single_rate(name: str, shop: Instance, **options: str) -> float:
    """Scheduled operations a second, with random actions, observations and resets."""
    env, rng = gym.make(name, instance=shop, **options), np.random.default_rng(0)
    env.reset(seed=0)
    env.step(0)
    episodes, started = 0, time.perf_counter()
    while time.perf_counter() - started < SECONDS:
        env.reset()
        while not env.step(int(12 * rng.random()))[2]:
            pass
        episodes += 1
    return episodes * shop.operation_count / (time.perf_counter() - started)


def vector_rate(name: str, shop: Instance, **options: str) -> float:
    envs, rng = gym.make_vec(name, num_envs=LANES, instance=shop, **options), np.random.default_rng(0)
    envs.reset(seed=0)
    episodes, started = 0, time.perf_counter()
    while time.perf_counter() - started < SECONDS or not episodes:
        episodes += int(envs.step(rng.integers(12, size=LANES))[2].sum())
    return episodes * shop.operation_count / (time.perf_counter() - started)


def peer_rates(python: str, shops: dict[str, Instance]) -> dict[str, float]:
    routes = {
        name: [[(shop.machines.index(m), int(d)) for m, d in job.operations] for job in shop.jobs]
        for name, shop in shops.items()
    }
    command = [python, str(Path(__file__).with_name("peers.py"))]
    output = subprocess.run(command, input=json.dumps(routes), capture_output=True, text=True, check=True).stdout
    return json.loads(output.splitlines()[-1])


def milliseconds(work: Callable[[], object], repeat: int = 30) -> float:
    work()
    return 1000 * float(np.median(timeit.repeat(work, number=1, repeat=repeat)))


def compare(what: str, ours: float, theirs: float, target: str) -> None:
    print(f"{what}: {ours:,.0f}/s against {theirs:,.0f}/s, {ours / theirs:.2f} times (target: {target})")


def main(peers_python: str) -> None:
    swv01 = load_instance("swv01")
    short = swv01.replace(
        jobs=[
            job._replace(operations=[Operation(m, np.ceil(d * 0.06)) for m, d in job.operations]) for job in swv01.jobs
        ]
    )
    cases: dict[str, Callable[[], float]] = {
        "single": lambda: single_rate("JobShopAGV-v0", swv01),
        "graph": lambda: single_rate("JobShopAGV-v0", swv01, observation="graph"),
        "vector": lambda: vector_rate("JobShopAGV-v0", swv01),
        "state": lambda: vector_rate("JobShopAGV-v0", swv01, observation="state"),
        "state, short": lambda: vector_rate("JobShopAGV-v0", short, observation="state"),
        "dynamic": lambda: single_rate("JobShopAGVDynamic-v0", swv01),
        "dynamic vector": lambda: vector_rate("JobShopAGVDynamic-v0", swv01),
    }
    # The machine's speed wanders, so each side counts with the best of several turns.
    turns = [
        peer_rates(peers_python, {"swv01": swv01, "short": short}) | {name: rate() for name, rate in cases.items()}
        for _ in range(TURNS)
    ]
    best = {name: max(turn[name] for turn in turns) for name in turns[0]}
    for what, ours, theirs, target in (
        ("one environment, JSSEnv", "single", "jssenv", "8"),
        ("256 environments with the state, Jumanji", "state", "swv01", "20"),
        ("the same with durations up to 6", "state, short", "short", "1"),
        ("256 environments with the flat observation, Jumanji", "vector", "swv01", "none"),
        ("graph observations, job-shop-lib", "graph", "job_shop_lib", "30"),
        ("one dynamic environment, static", "dynamic", "single", "0.33"),
        ("256 dynamic environments, static", "dynamic vector", "vector", "0.33"),
    ):
        compare(what, best[ours], best[theirs], target)

    for name, target in (("EX11", 0.2), ("swv06", 2)):
        shop = load_instance(name)
        pairs, whole = (milliseconds(lambda s=shop: pair_makespans(s)), milliseconds(lambda s=shop: jsagv.solve(s)))
        print(f"12 pairs on {name}: {pairs:.3f} ms (target: {target}); with the best schedule, checked: {whole:.2f} ms")
    seconds, megabytes = map(float, subprocess.check_output([sys.executable, "-c", HUGE], text=True).split())
    print(f"12 pairs on 200 jobs, 20 machines, 10 AGVs: {seconds:.2f} s, {megabytes:.0f} MB (target: 1 s, 400 MB)")
    command = [sys.executable, "-m", "jsagv", "solve", "EX11"]
    print(f"jsagv solve EX11: {milliseconds(lambda: subprocess.check_output(command), 5) / 1000:.2f} s (target: 1.5)")
    for agent in ("ppo", "ppo-extended", "ppo-direct", "ppo-flex"):
        small, large = (
            max(milliseconds(lambda s=shop, a=agent: jsagv.solve(s, a), 5) for shop in jsagv_env.load_suite(suite))
            for suite in ("small", "large")
        )
        print(f"{agent}, greedy and checked: at most {small:.1f} ms on small, {large:.0f} ms on large (target: 5, 50)")


if __name__ == "__main__":
    main(sys.argv[1])
