"""The shops that the benchmarks use."""

import csv
import warnings
from pathlib import Path

import numpy as np

from jsagv import reference
from jsagv_env import InputWarning, Instance, Job, Operation, load_instance, load_suite
from jsagv_env.shops.published import published, published_rows

# An agent is compared with the best of these, and not only with the paper's 12.
CLASSIC = {
    "la": ["ft10", *(f"la{n}" for n in range(21, 41)), *(f"orb{n:02}" for n in range(1, 11))],
    "ta01": [f"ta{n:02}" for n in range(1, 11)],
    "ta21": [f"ta{n}" for n in range(21, 31)],
    "taillard": [f"ta{n:02}" for n in range(1, 71)],
}


def benchmark_set(name: str, data: Path) -> list[tuple[Instance, float]]:
    """With the best known makespans. docs/benchmarks.md says what the folder ``data`` holds."""
    if name in ("small", "flexible", "large"):
        return [(shop, reference(shop).makespan) for shop in load_suite(name)]
    if name in CLASSIC:
        shops = [load_instance(each, layout="none", return_trip=False) for each in CLASSIC[name]]
    elif name == "ham":
        rows = [row for row in published_rows().values() if row["layout"].startswith("Layout")]
        shops = [
            load_instance(row["instance"], int(row["agvs"]), None, False, data / "ham" / row["layout"], depot="first")
            for row in rows
        ]
    elif name == "dpp":
        return _dpp(data / "dpp")
    else:
        return _flexible_set(name, data / "flexible")
    return [(shop, published(shop).makespan) for shop in shops]


def _flexible_set(name: str, folder: Path) -> list[tuple[Instance, float]]:
    found = []
    with (folder / "published.csv").open() as table, warnings.catch_warnings(action="ignore", category=InputWarning):
        for row in csv.DictReader(table):
            if row["set"] == name:
                layout = folder / row["layout"] if row["layout"] else "none" if name == "brandimarte" else None
                shop = load_instance(folder / row["file"], layout=layout, return_trip=False)
                found.append((shop.replace(name=row["instance"]), float(row["makespan"])))
    return found


def _dpp(folder: Path) -> list[tuple[Instance, float]]:
    found = []
    with (folder / "published.csv").open() as table, warnings.catch_warnings(action="ignore", category=InputWarning):
        for row in csv.DictReader(table):
            shop = load_instance(
                folder / row["file"], int(row["agvs"]), None, False, folder / row["layout"], depot="first"
            )
            found.append((shop.replace(name=row["instance"]), float(row["makespan"])))
    return found


def long_shop(jobs: int, side: int = 12) -> Instance:
    """On 20 machines, with 10 AGVs. The machines are the bottleneck at a floor's ``side`` of 12, the AGVs at 36."""
    rng, machines = np.random.default_rng(jobs), [f"M{number}" for number in range(20)]
    points = rng.integers(0, side, (21, 2))
    return Instance(
        stations=["LU", *machines],
        source="LU",
        sink="LU",
        distances=abs(points[:, None] - points).sum(axis=2),
        agvs=10,
        jobs=[
            Job(f"J{n}", [Operation(machines[m], int(rng.integers(1, 100))) for m in rng.permutation(20)])
            for n in range(jobs)
        ],
    )
