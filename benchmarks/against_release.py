"""This tree's speed beside that of an earlier commit, in turns: ``python benchmarks/against_release.py [COMMIT]``."""

import json
import os
import subprocess
import sys
import tempfile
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
    if not hasattr(beams, "select_moves"):  # the first release has no argument for one pass of one width
        from jsagv_env.engine.batch import Batch
        rng = np.random.default_rng(0)
        return lambda: beams._Beam(Batch.of([shop], None, lanes=32), agent.network, rng, 1e-3).run(first, np.inf)
    return lambda: beams.beam_search(shop, None, agent.network, first, 60, width=32)

for name, count in (("EX11", 30), ("swv01", 3)):
    works[f"a beam of width 32 on {name}"] = beam(jsagv_env.load_instance(name)), count
print(json.dumps({name: min(timeit.repeat(work, number=1, repeat=count)) for name, (work, count) in works.items()}))
"""


def seconds(tree: Path) -> dict[str, float]:
    path = os.pathsep.join(str(tree / folder) for folder in (".", "agents", "baselines"))
    return json.loads(
        subprocess.check_output([sys.executable, "-c", MEASURE], cwd=tree, env=os.environ | {"PYTHONPATH": path})
    )


def main(commit: str = "253ba14") -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        turns = [(seconds(Path(folder)), seconds(ROOT)) for _ in range(TURNS)]
    for name in turns[0][0]:
        then, now = (min(turn[side][name] for turn in turns) for side in (0, 1))
        ratio = f"{now / then:.2f} times (target: at most {0.2 if 'beam' in name else 1.1})"
        print(f"{name}: {1000 * now:.3f} ms against {1000 * then:.3f} ms, {ratio}")


if __name__ == "__main__":
    main(*sys.argv[1:])
