"""The quality targets, on an idle machine: ``python benchmarks/quality.py PART... [--layouts FOLDER]``.

The part ``large`` needs Ham's Layout_10m.txt and Layout_15m.txt, which docs/benchmarks.md says where to find.
"""

import argparse
from pathlib import Path

import numpy as np

import jsagv
from jsagv.evaluation.plots import quality_time_plot
from jsagv.evaluation.statistics import paired_change
from jsagv_baselines import follow_plan
from jsagv_env import RULE_SETS, SCENARIOS, Scenario, check, load_instance, load_suite
from jsagv_env.drawing.canvas import save_figure
from jsagv_env.shops.published import published, published_rows

AGENTS = ["ppo", "ppo-extended", "ppo-direct"]


def milp(_: argparse.Namespace) -> None:
    for return_trip in (True, False):
        shops = load_suite("small", return_trip=return_trip)
        results = [jsagv.solve(shop, "milp", 60) for shop in shops]
        matched = sum(result.makespan <= published(result.instance).makespan for result in results)
        open_ones = [result.instance.name for result in results if result.status != "optimal"]
        print(f"return trip {return_trip}: {matched} of 40 match the published value; not proven: {open_ones}")


def small(_: argparse.Namespace) -> None:
    gaps = np.array([row.gap for row in jsagv.evaluate("small", ["search@1"]).rows])
    print(f"search, 1 s: best known on {(gaps <= 0).sum()} of 40 (target: 39); mean gap {gaps.mean():.3f}% (0.1%)")


def large(arguments: argparse.Namespace) -> None:
    ratios = []
    for row in published_rows().values():
        if row["layout"].startswith("Layout"):
            layout = Path(arguments.layouts, row["layout"])
            shop = load_instance(row["instance"], agvs=int(row["agvs"]), return_trip=False, layout=layout)
            ratios.append((jsagv.solve(shop, "search", arguments.seconds).makespan, published(shop).makespan))
            print(shop.name, shop.agvs, *ratios[-1], flush=True)
    ours, theirs = np.array(ratios).T
    print(f"search: {ours.mean():.1f} (target: {theirs.mean():.1f}); at or below on {(ours <= theirs).sum()}")


def agents(_: argparse.Namespace) -> None:
    searching = [f"{name}@0.1" for name in (*AGENTS, "random", "random-extended", "random-direct")]
    print(jsagv.evaluate("small", ["JEO+EPR", "best-rule", "random", *AGENTS, *searching]))
    cases = [("large", {}), ("small", {"speed": 2}), ("small", {"return_trip": False}), ("light", {})]
    for suite, options in cases + [("small", {"agvs": agvs}) for agvs in (1, 3, 5)]:
        shops = load_suite(suite, **options)
        best, *others = (
            np.array([jsagv.solve(shop, name).makespan for shop in shops]) for name in ("best-rule", *AGENTS)
        )
        cells = [f"{100 * (each / best - 1).mean():+.1f}% ({(each < best).sum()} wins)" for each in others]
        print(suite, options, *cells, sep=" | ")


def time(_: argparse.Namespace) -> None:
    for suite, limits in (("small", (0.01, 0.1)), ("large", (0.1, 1))):
        timed = [f"{name}@{limit}" for name in (*AGENTS, "search") for limit in limits]
        more = ["search@0.003", "milp@0.1", "milp@0.5"] if suite == "small" else ["search@0.03"]
        study = jsagv.evaluate(suite, ["pairs", "best-rule", *AGENTS, *timed, *more])
        print(study)
        save_figure(quality_time_plot(study.summary()), f"docs/pictures/time-{suite}.png")


def dynamic(_: argparse.Namespace) -> None:
    methods = [*RULE_SETS["due-dates"].names, "ppo-dynamic"]
    for suite in ("small", "large"):
        for objective in ("makespan", "tardiness", "flow_time"):
            agent = jsagv.evaluate(suite, methods, scenario="mixed", objective=objective).summary()["ppo-dynamic"]
            print(
                suite,
                objective,
                "against",
                agent.baseline,
                "{:+.1f}% [{:+.1f}, {:+.1f}]".format(*agent.change),
                flush=True,
            )


def overtake(_: argparse.Namespace) -> None:
    """The agent against a plan made once, as the noise and the failures of ``mixed`` grow."""
    known = Scenario(**vars(SCENARIOS["mixed"]) | {"arrival_share": 0})
    for suite, seconds in (("small", 0.3), ("large", 3)):
        plans = [jsagv.solve(shop, "search", seconds) for shop in load_suite(suite)]
        for level in (0, 0.25, 0.5, 1, 2, 3):
            scenario, pairs = known.scaled(level), []
            for plan in plans:
                for seed in range(10):
                    followed = follow_plan(plan.instance, plan.schedule, scenario, seed)
                    assert not check(plan.instance, followed)
                    pairs.append(
                        (
                            jsagv.solve(plan.instance, "ppo-dynamic", seed=seed, scenario=scenario).makespan,
                            followed.makespan,
                        )
                    )
            change = paired_change(np.array(pairs))
            print(suite, level, "{:+.1f}% [{:+.1f}, {:+.1f}]".format(*change), flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (milp, small, large, agents, time, dynamic, overtake)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--layouts", default=".")
    parser.add_argument("--seconds", type=float, default=60, help="for each row of large")
    given = parser.parse_args()
    for part in given.parts:
        parts[part](given)
