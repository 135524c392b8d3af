"""The targets on a plant's weeks, on an idle machine: ``python benchmarks/weeks.py agent|search [COMMIT]``."""

import json
import sys

import numpy as np

import jsagv
from against_release import python, release
from jsagv.methods.best_fixed import BOOKED_PAIRS
from jsagv_baselines import best_rule
from jsagv_env import Instance, PlantGenerator, generate, save_instance

WEEKS = PlantGenerator(orders=(100, 100), machines=(14, 14), agvs=(3, 3), limit_chance=0)
SOLVE = """
import json, sys, jsagv
jsagv.solve(sys.argv[1], "auto", 1, objective="tardiness")
print(json.dumps([jsagv.solve(path, "auto", 5, objective="tardiness").value for path in sys.argv[1:]]))
"""


def total(shops: list[Instance], method: str, objective: str, seconds: float | None = None, seed: int = 0) -> float:
    return sum(jsagv.solve(shop, method, seconds, seed, objective=objective).value for shop in shops)


def agent() -> None:
    """One pass against the best built-in pair for each shop, as a ratio of the sums."""
    weeks, floors = generate(WEEKS, 40, seed=25), generate("random-floor", 200, seed=25)
    for name, shops, objective, target in (
        ("weeks", weeks, "tardiness", -10),
        ("weeks", weeks, "makespan", -4),
        ("weeks", weeks, "flow_time", None),
        ("random-floor", floors, "makespan", -8),
    ):
        rules = sum(best_rule(shop, BOOKED_PAIRS, objective).value for shop in shops)
        changes = [f"{m} {total(shops, m, objective) / rules - 1:+.1%}" for m in ("ppo-plant", "ppo-dynamic-direct")]
        print(f"{name}, {objective} (target: {target}%):", *changes, flush=True)
    print(f"random-floor, ppo-plant with 0.05 s: {total(floors, 'ppo-plant', 'makespan', 0.05) / rules - 1:+.1%}")


def search(commit: str = "afd414a") -> None:
    weeks = generate(WEEKS, 5, seed=26)
    with release(commit) as tree:
        for week in weeks:
            save_instance(week, tree / f"{week.name}.json")
        then = json.loads(python(tree, "-c", SOLVE, *(f"{week.name}.json" for week in weeks)))
    short = np.array([[total([week], "auto", "tardiness", 5, seed) for week in weeks] for seed in range(3)])
    long = np.array([total([week], "auto", "tardiness", 60) for week in weeks])
    print(np.round([then, *short, long]))
    print(f"5 s against {commit}: {short.mean(axis=0).sum() / sum(then) - 1:+.1%} (target: -5%)")
    print(f"5 s against 60 s: {short.mean(axis=0).sum() / long.sum() - 1:+.1%} (target: 3%)")
    print(f"from the best seed to the worst: {short.max(axis=0).sum() / short.min(axis=0).sum() - 1:.1%}")


if __name__ == "__main__":
    {"agent": agent, "search": search}[sys.argv[1]](*sys.argv[2:])
