"""The live shop's speed, on an idle machine: ``live.py .venv-peers/bin/python [PART ...]``."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gymnasium as gym
import numpy as np

import jsagv
from jsagv_env import Stream

TURNS, LANES = 5, 256
HOLTHAUS = "2*PT + WINQ + NPT"
FIFTY_NODES = (
    "2*PT + WINQ + NPT + 0.1 * max(PT, NFREE) - min(NINQ, NOR) * 0.3 + if_else(SLACK < 0, W, 0.5 * NIQ)"
    " + WKR / (NOW - RELEASE + 100) - abs(DUE - NOW) / (WIQ + 1000) + 2 * -W"
)
LONG_RUN = """
import sys, time, jsagv
jsagv.simulate("live-agv", "HOLTHAUS", 1)
started = time.perf_counter()
jsagv.simulate("live-agv", "HOLTHAUS", 1, jobs=int(sys.argv[1]))
print(time.perf_counter() - started, int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) / 1024)
"""
FIRST_RUNS = {
    "simulate": "import jsagv; jsagv.simulate('live-agv', 'HOLTHAUS', 10)",
    "README": "import gymnasium as gym; e = gym.make('jsagv_env:JobShopAGV-v0', instance='EX11'); e.reset(); e.step(0)",
}


def quickest(*cases: Callable[[], float], turns: int = TURNS) -> list[float]:
    """The machine's speed wanders, so the cases take turns, and each counts with its best."""
    return np.min([[case() for case in cases] for _ in range(turns)], axis=0).tolist()


def run_time(stream: Stream, rules: str = HOLTHAUS, seeds: int = 60, threads: int = 1) -> float:
    jsagv.simulate(stream, [rules], 1)
    started = time.perf_counter()
    runs = jsagv.simulate(stream, [rules], seeds, threads=threads)
    assert not runs["unstable"].any()
    return (time.perf_counter() - started) / seeds


def operations(stream: Stream) -> float:
    return (stream.warm_up + stream.jobs) * float(np.mean(stream.operations))


def simpy(python: str) -> None:
    stream, flow_times = Stream(), []
    shop, number = stream.template, stream.template.station_number
    floor: dict[str, Any] = {"travel": (shop.distances / shop.speed).tolist(), "gap": stream.mean_gap, "seeds": 10}
    floor |= {"machines": [number[name] for name in shop.machines], "source": number[shop.source]}
    floor |= {"sink": number[shop.sink], "agvs": stream.agvs, "warm_up": stream.warm_up, "jobs": stream.jobs}

    def peer() -> float:
        command = [python, str(Path(__file__).with_name("simpy_shop.py"))]
        seconds, flow_time = json.loads(subprocess.check_output(command, input=json.dumps(floor), text=True))
        flow_times.append(flow_time)
        return seconds

    ours, theirs = quickest(lambda: run_time(stream), peer)
    print(f"a run: {1000 * ours:.2f} ms, {operations(stream) / ours:,.0f} operations a second")
    print(f"SimPy: {1000 * theirs:.0f} ms, {theirs / ours:.1f} times as long (target: 30)")
    own = jsagv.simulate(stream, [HOLTHAUS], 10)["flow_time"].mean()
    print(f"flow time over 10 seeds, with other random numbers: {own:.0f} and {flow_times[0]:.0f}")


def expression(_: str) -> None:
    short, long = quickest(lambda: run_time(Stream()), lambda: run_time(Stream(), FIFTY_NODES))
    print(f"an expression of 50 nodes: {long / short:.2f} times the time (target: at most 2)")


def cores(_: str) -> None:
    one, two = quickest(lambda: run_time(Stream(), seeds=200), lambda: run_time(Stream(), seeds=200, threads=2))
    print(f"two cores: {one / two:.2f} times as fast (target: 1.8)")


def environments(_: str) -> None:
    def step_time(name: str, **options: Any) -> float:
        envs, rng = gym.make_vec(name, num_envs=LANES, **options), np.random.default_rng(0)
        envs.reset(seed=0)
        actions = rng.integers(2 if "Direct" in name else 12, size=(2000, LANES))
        for each in actions[:1000]:  # until the shops have filled
            envs.step(each)
        started = time.perf_counter()
        for each in actions[1000:]:
            envs.step(each)
        return (time.perf_counter() - started) / (1000 * LANES)

    direct, pairs, booked = quickest(
        lambda: step_time("JobShopAGVLiveDirect-v0"),
        lambda: step_time("JobShopAGVLive-v0"),
        lambda: step_time("JobShopAGVDynamic-v0", instance="swv01"),
        turns=3,
    )
    print(f"256 direct environments: {1 / direct:,.0f} steps a second; with 42 pairs {1 / pairs:,.0f}")
    print(f"256 dynamic ones on swv01: {1 / booked:,.0f}; the ratio is {booked / direct:.2f} (target: 1)")


def length(_: str) -> None:
    (short, small), (long, large) = (
        map(float, subprocess.check_output([sys.executable, "-c", LONG_RUN, str(jobs)]).split())
        for jobs in (10**6, 10**7)
    )
    print(f"1 million jobs: {short:.1f} s, {small:.0f} MB; 10 million: {long / short:.1f} times, {large:.0f} MB")


def size(_: str) -> None:
    small, large = Stream(10, 4, jobs=20_000), Stream(100, 40, jobs=20_000, max_jobs=5000)
    few, many = quickest(lambda: run_time(small, seeds=5), lambda: run_time(large, seeds=5))
    print(f"100 machines and 40 AGVs: {many / few:.2f} times the time of 10 and 4 (target: at most 3)")


def first_run(_: str) -> None:
    def cold(code: str) -> float:
        with tempfile.TemporaryDirectory() as cache:
            started = time.perf_counter()
            subprocess.run([sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
            return time.perf_counter() - started

    ours, readme = quickest(*(lambda code=code: cold(code) for code in FIRST_RUNS.values()), turns=2)
    print(f"the first run: {ours:.1f} s, {ours / readme:.2f} times the README's (target: at most 1.5)")


PARTS = {part.__name__: part for part in (simpy, expression, cores, environments, length, size, first_run)}

if __name__ == "__main__":
    for name in sys.argv[2:] or PARTS:
        PARTS[name](sys.argv[1])
