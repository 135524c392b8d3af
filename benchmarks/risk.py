"""How plans fare when times vary, on an idle machine: ``risk.py plans|release|in-place [WORKBOOK ...]``."""

import sys
import time
from pathlib import Path

import numpy as np

import jsagv
from against_release import python, release
from jsagv.methods.conditions import Conditions
from jsagv.planning.chances.outlook import outlook_of
from jsagv.planning.chances.risk import VARY
from jsagv.planning.planning import planned
from jsagv.planning.replanning import Wishes
from jsagv_baselines.plans.holding import Holding
from jsagv_env import Instance, Result, load_instance, load_schedule, save_instance
from jsagv_env.live.rules import TRIPLES
from jsagv_env.problem.schedules.changes import slots_of
from plants import DAY, FOREMAN, plants

SECONDS, SEEDS, FRESH_LUCK, HOUR = 5.0, range(3), 99, 60


def plan(shop: Instance, seed: int) -> Result:
    return planned(shop, Conditions(SECONDS, seed, objective="tardiness"), Wishes())


def expected(result: Result, way: str) -> float:
    return jsagv.risk(result.instance, result.schedule, way=way, seed=FRESH_LUCK).tardiness.mean()


def plans(shops: list[Instance]) -> None:
    rows, hits, shares = [], list[float](), []
    for shop in shops:
        live = jsagv.simulate(shop, list(TRIPLES), seeds=[0])["weighted_tardiness"].min() * len(shop.jobs)
        values, advised = [], []
        for seed in SEEDS:
            began = time.perf_counter()
            result, searched = plan(shop, seed), time.perf_counter()
            outlook = outlook_of(shop, result.schedule, 0.0, "tardiness", VARY, seed)
            shares.append((time.perf_counter() - searched) / (time.perf_counter() - began))
            fresh = jsagv.risk(shop, result.schedule, way=outlook.way, seed=FRESH_LUCK)
            for name, (on_time, _) in outlook.chances.items():
                hits += [fresh.on_time[list(shop.orders[name])].min()] * (0.87 <= (on_time or 0) <= 0.93)
            values.append(result.value)
            advised.append(fresh.tardiness.mean())
        rows.append(np.array([min(values), max(values), live, np.mean(advised), expected(result, FOREMAN)]) / HOUR)
        print(f"{shop.name:8}", *(f"{figure:7.1f}" for figure in rows[-1]), outlook.way, flush=True)
    best, worst, live, advised, foreman = np.transpose(rows)
    print(f"exact times: worse than the best live rule on {(worst > live).sum()} of {len(rows)} (target: 0)")
    print(f"seeds within 20% or an hour: {((worst <= 1.2 * best) | (worst <= best + 1)).sum()} of {len(rows)}")
    print(f"as advised, against the foreman: {advised.sum() / foreman.sum() - 1:+.0%} in all (target: -20%)")
    print(f"  and at worst {(advised / foreman).max() - 1:+.0%} (target: +10%)")
    print(f"{len(hits)} chances near 90% held {np.mean(hits):.1%} of the time (target: 85 to 95%)")
    print(f"the risk takes at most {max(shares):.0%} of the time (target: 15%)")


def against_release(shops: list[Instance], workbooks: list[str]) -> None:
    """Both plans keep their sequences. Each release reads a workbook for itself."""
    rows = []
    with release("0ce06c5") as tree:
        paths = [str(Path(name).resolve()) for name in workbooks]
        for shop in shops[len(workbooks) :]:
            save_instance(shop, tree / f"{shop.name}.json")
            paths.append(f"{shop.name}.json")
        python(tree, "-m", "jsagv", "plan", paths[0], "--out", "plan")  # it compiles
        for shop, path in zip(shops, paths, strict=True):
            python(tree, "-m", "jsagv", "plan", path, "--out", "plan", "--overwrite")
            then = Result(load_instance(tree / "plan/shop.json"), "auto", load_schedule(tree / "plan/schedule.json"))
            rows.append([expected(each, "sequence") / HOUR for each in (then, plan(shop, 0))])
            print(f"{shop.name:8}", *(f"{figure:7.1f}" for figure in rows[-1]), flush=True)
    then, now = np.sum(rows, axis=0)
    print(f"kept sequences, against 0ce06c5: {now / then - 1:+.0%} (target: -50%)")


def in_place(shops: list[Instance]) -> None:
    """On the second day, a copy of an order is to be done by the end of the third."""
    for shop in shops:
        old, now = plan(shop, 0).schedule, 1.2 * DAY
        rush = next(job for job in shop.jobs if not (job.at or job.after or job.waits))
        rush = rush._replace(name="rush", release=0, due=3 * DAY)
        slots, figures = slots_of(old), []
        for freeze in (None, now + DAY):
            new = jsagv.replan(shop, old, now, [rush], objective="tardiness", freeze=freeze)
            moved = Holding.of(shop, slots, "tardiness", None).moved(new.schedule)
            soon = {key: slot for key, slot in slots.items() if now <= slot.start < now + DAY}
            near = Holding.of(shop, soon, "tardiness", None).moved(new.schedule)
            figures.append(f"{moved:4} moved, {near:3} of the next day's {len(soon)}, {new.value / HOUR:6.1f} h late")
        print(f"{shop.name:8} {sum(op.start >= now for op in old.operations)} open:", *figures, sep=" | ", flush=True)


if __name__ == "__main__":
    what, *workbooks = sys.argv[1:]
    shops = [*map(load_instance, workbooks), *plants()]
    if what == "release":
        against_release(shops, workbooks)
    else:
        {"plans": plans, "in-place": in_place}[what](shops)
