"""The agents on static shops, on an idle machine: ``python benchmarks/agents.py PART... --data FOLDER``."""

import argparse
from pathlib import Path

import numpy as np

import jsagv
from jsagv.evaluation.inference import interval
from jsagv.evaluation.plots import quality_time_plot
from jsagv.methods.best_fixed import best_of, screen
from jsagv.methods.conditions import Conditions
from jsagv_env import Instance, load_suite
from jsagv_env.drawing.canvas import save_figure
from shops import benchmark_set

# Each agent, and random choice in its action space.
AGENTS = {"ppo": "random", "ppo-extended": "random-extended", "ppo-direct": "random-direct", "ppo-flex": "random-flex"}
AGENTS["ppo-plant"] = "random-flex"


def gap(shops: list[tuple[Instance, float]], method: str, seconds: float | None = None) -> str:
    jsagv.solve(shops[0][0], method, seconds)  # loads the kernels
    # One round of very short limits is over so soon that a single stall of the machine would decide it.
    rounds = range(10 if seconds and seconds < 0.1 else 1)
    results = np.array([[jsagv.solve(shop, method, seconds, seed=seed) for shop, _ in shops] for seed in rounds]).T
    gaps = np.array(
        [[100 * (each.makespan / best - 1) for each in row] for row, (_, best) in zip(results, shops, strict=True)]
    )
    milliseconds = 1000 * np.mean([result.seconds for result in results.flat])
    return "{} {:.2f}% ({:.1f}, {:.1f}) in {:.1f} ms".format(method, *interval([gaps.mean(axis=1)[None]]), milliseconds)


def best_pair(shops: list[tuple[Instance, float]]) -> str:
    """What best-fixed stands for on these shops, with these best known makespans."""
    triples = any(shop.max_options > 1 for shop, _ in shops)
    return best_of([screen(shop, Conditions(), [0], triples) for shop, _ in shops], [best for _, best in shops])


def greedy(given: argparse.Namespace) -> None:
    targets = {"small": 7, "large": None, "flexible": 10, "kumar": 10, "mkt": None, "brandimarte": 9, "taillard": 13}
    for name, target in targets.items():
        shops = benchmark_set(name, given.data)
        methods = best_pair(shops), "best-rule", *AGENTS
        print(f"{name} (target: {target})", *(gap(shops, method) for method in methods), sep="\n  ")


def searching(given: argparse.Namespace) -> None:
    for name, seconds, target in (
        ("small", 0.002, 3),
        ("small", 0.02, 0.5),
        ("brandimarte", 1, 4),
        ("taillard", 1, 7.5),
    ):
        shops = benchmark_set(name, given.data)
        print(f"{name}, {seconds} s (target: {target}%)")
        for agent in AGENTS if name == "small" else ["ppo-flex"]:
            print(" ", gap(shops, agent, seconds), "|", gap(shops, AGENTS[agent], seconds), flush=True)


def variants(_: argparse.Namespace) -> None:
    """One pass against best-fixed, with the number of shops won."""
    cases = [("large", {}), ("small", {"speed": 2}), ("small", {"return_trip": False}), ("light", {})]
    for suite, options in cases + [("small", {"agvs": agvs}) for agvs in (1, 3, 5)]:
        shops = load_suite(suite, **options)
        pair = best_pair([(shop, jsagv.solve(shop).makespan) for shop in shops])
        best, *others = (np.array([jsagv.solve(shop, name).makespan for shop in shops]) for name in (pair, *AGENTS))
        cells = [f"{100 * (each / best - 1).mean():+.1f}% ({(each < best).sum()})" for each in others]
        print(suite, options, pair, *cells, sep=" | ")


def pictures(_: argparse.Namespace) -> None:
    for suite, limits in (("small", (0.003, 0.02, 0.1)), ("large", (0.1, 0.5, 2))):
        timed = [f"{name}@{limit}" for name in ("ppo-direct", "ppo-flex", "auto") for limit in limits]
        study = jsagv.evaluate(suite, ["best-rule", *AGENTS, *timed])
        print(study)
        save_figure(quality_time_plot(study.summary()), f"docs/pictures/time-{suite}.png")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (greedy, searching, variants, pictures)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--data", type=Path, default=Path())
    arguments = parser.parse_args()
    for part in arguments.parts:
        parts[part](arguments)
