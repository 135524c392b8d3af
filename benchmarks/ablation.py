"""What each part of ``auto`` earns, on an idle machine: ``python benchmarks/ablation.py [PART...]``.

Each part is switched off in turn, on generated shops of the kind that it is meant for. A figure above 0 says that the
value gets worse without it.
"""

import importlib
import sys

import numpy as np

import jsagv
from jsagv.methods import auto
from jsagv.methods.shares import SHARES
from jsagv_env import ShopGenerator, generate

STRATEGY = importlib.import_module("jsagv_baselines.search.strategy")
PRIORITIES, SHOPS = STRATEGY._PRIORITIES, 8
SMALL = {"jobs": (5, 8), "machines": (4, 5), "agvs": (2,)}
BUSY_FLEET = {"jobs": (15, 25), "machines": (8, 10), "agvs": (2,), "travel_ratio": (0.8, 1.4)}
BUSY_MACHINES = {"jobs": (15, 15), "machines": (10, 10), "agvs": (6,), "travel_ratio": (0.05, 0.1)}
LONG = {"jobs": (100, 150), "machines": (10, 15), "agvs": (4, 6), "dated_chance": 1}
# By part: the shops, the objective and the seconds.
PARTS = {
    "agent": (LONG, "tardiness", 2),
    "priorities": ({"jobs": (15, 25), "machines": (6, 10), "agvs": (3, 4), "dated_chance": 1}, "tardiness", 1),
    "proof": (SMALL, "makespan", 3),
    "small_beam": (SMALL | {"jobs": (9, 12)}, "makespan", 0.05),
    "beam_trial": (BUSY_FLEET, "makespan", 1),
    "beam_with_limits": (BUSY_FLEET | {"buffers": (1, 2)}, "makespan", 1),
    "flows": (BUSY_FLEET | {"options": (2, 3)}, "makespan", 3),
    "lags": (BUSY_MACHINES | {"route_share": (1, 1), "routes": ("random",)}, "makespan", 10),
}


def ablate(part: str) -> None:
    sizes, objective, seconds = PARTS[part]
    shops, runs = generate(ShopGenerator(**sizes), SHOPS, seed=30), []
    for off in ({}, {part: 0}):
        STRATEGY._PRIORITIES = off.pop("priorities", PRIORITIES)
        auto.SHARES = SHARES._replace(**off)
        runs.append([jsagv.solve(shop, "auto", seconds, objective=objective) for shop in shops])
    values, bounds = (
        np.array([[getattr(each, name) or 0 for each in run] for run in runs]) for name in ("value", "bound")
    )
    changes = 100 * ((values[1] + 1) / (values[0] + 1) - 1)
    proofs = [sum(each.status == "optimal" for each in run) for run in runs]
    print(
        f"without {part}: value {changes.mean():+.1f}% ± {changes.std(ddof=1) / SHOPS**0.5:.1f},",
        f"bound {bounds[1].sum() / (bounds[0].sum() or 1) - 1:+.1%}, {proofs[1]} proofs for {proofs[0]}",
        flush=True,
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        ablate(name)
