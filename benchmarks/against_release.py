"""This tree beside a release, in turns: ``python benchmarks/against_release.py steps|first-run [COMMIT]``."""

import contextlib
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

ROOT, TURNS = Path(__file__).parent.parent, 8
# Each figure is the quickest of many short runs, which the machine's noise leaves alone.
MEASURE = """
import json, timeit, gymnasium as gym, numpy as np, jsagv, jsagv_env
from jsagv_agents import beam as beams, load_agent
from jsagv_baselines import pair_makespans

def stepping(name, lanes):
    env = gym.make_vec(name, num_envs=lanes, instance="swv01") if lanes else gym.make(name, instance="swv01")
    rng = np.random.default_rng(0)
    actions = rng.integers(12, size=(220, lanes)) if lanes else rng.integers(12, size=220).tolist()
    def episode():
        env.reset(seed=0)
        for action in actions:
            env.step(action)
    return episode, 3 if lanes else 60

works = {f"{name}, {lanes or 'single'}": stepping(name, lanes)
         for name in ("JobShopAGV-v0", "JobShopAGVDirect-v0", "JobShopAGVDynamic-v0") for lanes in (0, 256)}
for name in ("EX11", "swv06"):
    works[f"12 pairs on {name}"] = lambda shop=jsagv_env.load_instance(name): pair_makespans(shop), 100

def beam(shop):
    agent, first = load_agent("ppo-direct"), jsagv.solve(shop, "ppo-direct").schedule
    return lambda: beams.beam_search(shop, None, agent.network, first, 60, width=32)

for name, count in (("EX11", 30), ("swv01", 3)):
    works[f"a beam of width 32 on {name}"] = beam(jsagv_env.load_instance(name)), count
works["search, 300,000 moves on EX104"] = lambda: jsagv.solve("EX104", "search", iterations=300_000, threads=1), 5
limited = jsagv_env.load_instance("swv01", agvs=4)
for name, limit in {"buffers": dict.fromkeys(limited.machines, 1), "traffic": True}.items():
    shop = limited.replace(**{name: limit})
    works[f"12 pairs with {name}"] = lambda shop=shop: pair_makespans(shop), 10
    works[f"search with {name}"] = lambda shop=shop: jsagv.solve(shop, "search", iterations=300_000, threads=1), 3
print(json.dumps({name: min(timeit.repeat(work, number=1, repeat=count)) for name, (work, count) in works.items()}))
"""


README_PYTHON = """
import gymnasium as gym
env = gym.make("jsagv_env:JobShopAGV-v0", instance="EX11")
observation, info = env.reset(seed=0)
observation, reward, done, truncated, info = env.step(env.action_space.sample())
"""
README_PLAN = 'examples/shops/works.xlsx --speed 0.5m/s --start "2026-03-06 12:00" --shifts "Mon-Fri 06:00-14:00"'


def python(tree: Path, *arguments: str, **variables: str) -> bytes:
    path = os.pathsep.join(str(tree / folder) for folder in (".", "agents", "baselines"))
    variables |= {"PYTHONPATH": path, "PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    return subprocess.run(
        [sys.executable, *arguments], cwd=tree, env=os.environ | variables, capture_output=True, check=True
    ).stdout


@contextlib.contextmanager
def release(commit: str) -> Iterator[Path]:
    """A folder with the tree of that commit."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)


def steps(tree: Path) -> dict[str, float]:
    return json.loads(python(tree, "-c", MEASURE))


def first_run(tree: Path) -> dict[str, float]:
    """The README's two beginnings: with no kernel on disk, and then again."""
    seconds = {}
    for name in ("three lines of Python", "plan"):
        with tempfile.TemporaryDirectory() as folder:
            plan = "-m", "jsagv", "plan", *shlex.split(README_PLAN), "--out", f"{folder}/plan", "--overwrite"
            for turn in ("first", "later"):
                started = time.perf_counter()
                python(tree, *plan if name == "plan" else ("-c", README_PYTHON), NUMBA_CACHE_DIR=folder)
                seconds[f"{name}, {turn}"] = time.perf_counter() - started
    return seconds


def main(what: str = "steps", commit: str = "0ce06c5") -> None:
    measure, count = {"steps": (steps, TURNS), "first-run": (first_run, 3)}[what]
    with release(commit) as tree:
        turns = [(measure(tree), measure(ROOT)) for _ in range(count)]
    for name in turns[0][0]:
        then, now = (min(turn[side][name] for turn in turns) for side in (0, 1))
        ratio = f"{now / then:.2f} times (target: at most 1.05)"
        print(f"{name}: {1000 * now:,.3f} ms against {1000 * then:,.3f} ms, {ratio}")


if __name__ == "__main__":
    main(*sys.argv[1:])
