"""A plant's weeks, on an idle machine: ``weeks.py agent [WORKBOOK ...]`` or ``weeks.py search [COMMIT]``."""

import json
import sys

import numpy as np

import jsagv
from against_release import python, release
from jsagv.methods.best_fixed import best_of, screen
from jsagv.methods.conditions import Conditions
from jsagv_env import Instance, PlantGenerator, generate, load_instance, save_instance

WEEKS = PlantGenerator(orders=(100, 100), machines=(14, 14), agvs=(3, 3), limit_chance=0)
SOLVE = """
import json, sys, jsagv
jsagv.solve(sys.argv[1], "auto", 1, objective="tardiness")
print(json.dumps([jsagv.solve(path, "auto", 5, objective="tardiness").value for path in sys.argv[1:]]))
"""
AGENTS = "ppo-plant", "ppo-dynamic-direct", "live-direct", "ppo-live"


def total(shops: list[Instance], method: str, objective: str, seconds: float | None = None, seed: int = 0) -> float:
    return sum(jsagv.solve(shop, method, seconds, seed, objective=objective).value for shop in shops)


def agent(*workbooks: str) -> None:
    """One pass against best-fixed, as a ratio of the sums. The best rules are also chosen for each shop."""
    weeks, floors = generate(WEEKS, 40, seed=25), generate("random-floor", 200, seed=25)
    cases = [("weeks", weeks, objective) for objective in ("tardiness", "flow_time", "makespan")]
    cases += [(name, [load_instance(name)], each) for name in workbooks for each in ("tardiness", "flow_time")]
    for name, shops, objective in [*cases, ("random-floor", floors, "makespan")]:
        screened = [screen(shop, Conditions(objective=objective), [0], True) for shop in shops]
        fixed = best_of(screened, [1.0] * len(shops))
        sums = {"the best rule for each": sum(min(values.values()) for values in screened)}
        sums |= {method: total(shops, method, objective) for method in AGENTS}
        rival = total(shops, fixed, objective)
        print(
            name, objective, fixed, *(f"{m} {each / rival - 1:+.1%}" for m, each in sums.items()), sep=" | ", flush=True
        )
    print(f"random-floor, ppo-plant with 0.05 s: {total(floors, 'ppo-plant', 'makespan', 0.05) / rival - 1:+.1%}")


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
