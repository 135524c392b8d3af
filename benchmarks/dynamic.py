"""Methods where things go wrong, on an idle machine: ``python benchmarks/dynamic.py agents|rivals``."""

import sys

import numpy as np

import jsagv
from jsagv.evaluation.inference import interval, relative_change
from jsagv.methods.best_fixed import best_of, screen
from jsagv.methods.conditions import Conditions
from jsagv_baselines import follow_plan
from jsagv_env import OBJECTIVES, SCENARIOS, Result, Scenario, check, load_suite

AGENTS = ["ppo-dynamic", "ppo-dynamic-direct"]
# Seconds for a fixed plan and for each of replan's, and episodes on each shop.
EFFORT = {"small": (0.3, 0.01, 3), "large": (3, 0.05, 1)}


def agents() -> None:
    """Under ``mixed``, against best-fixed. Targets: -9% and -22%; tardiness
    -25%.
    """
    for suite in ("small", "large"):
        for objective in OBJECTIVES:
            methods = [*AGENTS, "ppo-flex"] if objective == "makespan" else AGENTS
            study = jsagv.evaluate(suite, ["best-fixed", *methods], scenario="mixed", objective=objective)
            summaries = study.summary()
            cells = ["{} {:+.1f}% ({:+.1f}, {:+.1f})".format(name, *summaries[name].change) for name in methods]
            print(suite, objective, study.methods[0].chosen, *cells, sep=" | ", flush=True)


def rivals() -> None:
    """The makespan against a plan made once, as noise and failures grow; with arrivals, against the best pair."""
    known = Scenario(**vars(SCENARIOS["mixed"]) | {"arrival_share": 0})
    for suite, (once, each, episodes) in EFFORT.items():
        plans = [jsagv.solve(shop, "search", once) for shop in load_suite(suite)]
        cases = [(plan, seed) for plan in plans for seed in range(episodes)]
        for level in (0.25, 1, 2, "mixed"):
            scenario = SCENARIOS["mixed"] if level == "mixed" else known.scaled(level)
            if scenario.arrival_share:
                screened = [
                    screen(plan.instance, Conditions(scenario=scenario), range(episodes), False) for plan in plans
                ]
                baseline = [r.makespan for r in _played(cases, best_of(screened, [1.0] * len(plans)), scenario)]
            else:
                baseline = [_followed(plan, scenario, seed) for plan, seed in cases]
            cells = [_cell(_played(cases, method, scenario), baseline) for method in (*AGENTS, f"replan@{each}")]
            print(f"{suite}, {level}", *cells, sep="\n  ", flush=True)


def _played(cases: list[tuple[Result, int]], method: str, scenario: Scenario) -> list[Result]:
    return [jsagv.solve(plan.instance, method, seed=seed, scenario=scenario) for plan, seed in cases]


def _followed(plan: Result, scenario: Scenario, seed: int) -> float:
    followed = follow_plan(plan.instance, plan.schedule, scenario, seed)
    assert not check(plan.instance, followed)
    return followed.makespan


def _cell(results: list[Result], baseline: list[float]) -> str:
    change = interval([np.array([[result.makespan for result in results]]), np.array([baseline])], relative_change)
    decisions = [int(r.note.split()[0]) if r.method.startswith("replan") else len(r.instance.stops) for r in results]
    milliseconds = 1000 * np.median([result.seconds / count for result, count in zip(results, decisions, strict=True)])
    timing = f"{np.mean(decisions):.0f} decisions of {milliseconds:.3f} ms"
    return "{} {:+.1f}% ({:+.1f}, {:+.1f}), {}".format(results[0].method, *change, timing)


if __name__ == "__main__":
    for part in sys.argv[1:]:
        {"agents": agents, "rivals": rivals}[part]()
