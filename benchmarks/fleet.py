"""The targets for batteries and traffic, on an idle machine: ``python benchmarks/fleet.py PART... [--data FOLDER]``."""

import argparse
import csv
import re
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

import jsagv
from jsagv_env import (
    Battery,
    Choice,
    Instance,
    Job,
    Operation,
    ShopGenerator,
    Track,
    generate,
    load_instance,
    load_suite,
)
from limits import planned, step_seconds

sys.path.append(str(Path(__file__).parent.parent / "tests"))
TINY = ShopGenerator(
    jobs=(4, 4),
    machines=(3, 4),
    route_share=(0.3, 0.5),
    travel_ratio=(0.8, 1.6),
    routes=("random", "flow"),
    two_way_chance=0.7,
)


def grid_tracks(names: np.ndarray, length: float = 1) -> list[Track]:
    return [Track(a, b, length, True) for line in (*names.tolist(), *names.T.tolist()) for a, b in pairwise(line)]


def lyu_shop(path: Path) -> Instance:
    """The folder's README describes the format."""
    head, *lines = [line for line in path.read_text().splitlines() if line.strip()]
    count, _, agvs = map(int, head.split())
    jobs = []
    for line in lines[:count]:
        numbers = map(int, re.findall(r"\d+", line))
        steps = [
            Choice([Operation(f"M{next(numbers)}", next(numbers)) for _ in range(next(numbers))])
            for _ in range(next(numbers))
        ]
        jobs.append(Job(f"J{len(jobs) + 1}", steps))
    rows, columns = map(int, lines[count].split("x"))
    nodes = list(map(int, lines[count + 1].split()))
    stations = ["In", *(f"M{number}" for number in range(1, len(nodes) - 1)), "Out"]
    names = {node: f"X{node}" for node in range(1, rows * columns + 1)} | dict(zip(nodes, stations, strict=True))
    missing = [{names[int(a)], names[int(b)]} for a, b in re.findall(r"\((\d+) (\d+)\)", " ".join(lines[count + 2 :]))]
    tracks = [
        track
        for track in grid_tracks(np.reshape(list(names.values()), (rows, columns)))
        if set(track[:2]) not in missing
    ]
    return Instance(
        name=path.stem, stations=stations, source="In", sink="Out", jobs=jobs, tracks=tracks, agvs=agvs, traffic=True
    )


def lyu(given: argparse.Namespace) -> None:
    with (given.data / "traffic" / "published.csv").open() as table:
        published = {row["instance"]: int(row["makespan"]) for row in csv.DictReader(table)}
    found = {name: jsagv.solve(lyu_shop(given.data / "traffic" / f"{name}.data"), "auto", 1) for name in published}
    others = {
        name: f"{r.makespan:g} for {published[name]}" for name, r in found.items() if r.makespan != published[name]
    }
    reached = sum(result.makespan <= published[name] for name, result in found.items())
    proven = sum(result.status == "optimal" for result in found.values())
    print(f"Lyu: the published value or better on {reached} of {len(found)} (target: 55), {proven} proven", others)


def large(_: argparse.Namespace) -> None:
    changes = [
        jsagv.solve(shop.replace(traffic=True), "auto", 10).makespan / jsagv.solve(shop, "auto", 10).makespan - 1
        for shop in load_suite("large", agvs=4)
    ]
    print(
        f"large with 4 AGVs and traffic: {100 * np.mean(changes):+.2f}% (target: 2%)",
        np.round(100 * np.array(changes), 1),
    )


def tiny_shops(traffic: bool, seed: int) -> Iterator[Instance]:
    """Times are a third of the generator's, since the exact models count each moment. Those hold one charger."""
    rng = np.random.default_rng(seed)
    for shop in generate(replace(TINY, agvs=(2, 2, 3) if traffic else (1, 2, 2)), 30, seed):
        jobs = [job._replace(operations=[Operation(m, -(-d // 3)) for m, d in job.operations]) for job in shop.jobs]
        shop = shop.replace(jobs=jobs, tracks=[track._replace(length=-(-track.length // 3)) for track in shop.tracks])
        span = int((shop.distances[0][:, None] + shop.distances + shop.distances[:, 0]).max() * rng.uniform(1, 1.3))
        battery = Battery(span, max(1, int(span * rng.uniform(0.3, 1))), ["LU"] * rng.integers(2))
        yield shop.replace(traffic=True) if traffic else shop.replace(battery=battery)


def tiny(given: argparse.Namespace) -> None:
    import exact
    from exact_fleet import BatteryModel, TrafficModel

    for model in (BatteryModel, TrafficModel):
        gaps = []
        for shop in tiny_shops(model is TrafficModel, given.seed):
            found = jsagv.solve(shop, "auto", 1)
            best = found.status == "optimal" and found.makespan
            best = best or exact.optimum(shop, "makespan", found.makespan + 3 * bool(shop.battery), model, 15)
            gaps.append(round(100 * (found.makespan / best - 1), 1) if best else np.nan)
        reached, unproven = sum(gap <= 0 for gap in gaps), np.isnan(gaps).sum()
        print(f"{model.__name__}: the optimum on {reached} of 30 (target: 27); {unproven} unproven", gaps, flush=True)


def steps(_: argparse.Namespace) -> None:
    plain = load_instance("swv01")
    for lanes in (0, 256):
        shops = plain.replace(traffic=True), plain.replace(battery=Battery(400, 100)), plain
        traffic, battery, without = np.min([[step_seconds(shop, lanes) for shop in shops] for _ in range(3)], axis=0)
        print(
            f"{lanes or 'single'}: traffic {traffic / without:.2f} times (target: 4), batteries {battery / without:.2f}"
        )


def huge(_: argparse.Namespace) -> None:
    """A grid of 16 by 17 points has 511 tracks."""
    rng, names = np.random.default_rng(0), np.array([f"X{number}" for number in range(16 * 17)], object)
    stations = ["LU", *(f"M{number}" for number in range(20))]
    names[rng.choice(len(names), len(stations), replace=False)] = stations
    jobs = [
        Job(f"J{n}", [Operation(m, int(rng.integers(1, 100))) for m in rng.permutation(stations[1:]).tolist()])
        for n in range(500)
    ]
    tracks = grid_tracks(names.reshape(16, 17), 2)
    shop = Instance(stations=stations, source="LU", sink="LU", jobs=jobs, tracks=tracks, agvs=20)
    for battery in (None, Battery(2000, 500, ["LU", "LU", "M3", "M7"])):
        cost = planned(shop.replace(traffic=True, battery=battery), 30, "makespan")
        print(f"500 jobs with traffic{' and batteries' * bool(battery)}: {cost} (targets: 30 s, 1,000 MB)", flush=True)
    print("without either:", planned(shop, 30, "makespan"))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (lyu, large, tiny, steps, huge)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--data", type=Path, help="the folder that docs/benchmarks.md describes")
    parser.add_argument("--seed", type=int, default=22, help="of the generated shops")
    arguments = parser.parse_args()
    jsagv.solve(load_instance("EX11").replace(battery=Battery(60, 10)), "auto", 1)  # loads the kernels
    for name in arguments.parts:
        parts[name](arguments)
