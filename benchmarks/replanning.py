"""How still a plan holds, on generated weeks: ``python benchmarks/replanning.py [WEEKS] [SECONDS]``."""

import sys

import numpy as np

import jsagv
from jsagv.planning.tidying import just_in_time, left_shifted
from jsagv_baselines.plans.holding import Holding
from jsagv_env import Instance, PlantGenerator, Result, Schedule, generate
from jsagv_env.problem.schedules.changes import slots_of
from jsagv_env.timing import Timeline

NOW, REPAIR = 240, 360  # minutes


def share_moved(old: Schedule, new: Result) -> float:
    open_operations = sum(op.start >= NOW for op in old.operations)
    return Holding.of(new.instance, slots_of(old), new.objective, None).moved(new.schedule) / open_operations


def measured(shop: Instance, seconds: float) -> list[float]:
    found = jsagv.solve(shop, "auto", seconds, objective="tardiness").schedule
    old = just_in_time(shop, left_shifted(shop, found), Timeline(shop))
    busiest = max(shop.machines, key=lambda m: sum(op.end - op.start for op in old.operations if op.machine == m))
    events = [
        {"down": {busiest: NOW + REPAIR}},
        {"down": {busiest: NOW + REPAIR}, "move_cost": 0},
        {"add": [shop.jobs[0]._replace(name="extra", release=0, due=2 * old.makespan)]},
    ]
    held, free, added = (jsagv.replan(shop, old, NOW, time_limit=seconds, objective="tardiness", **e) for e in events)
    return [held.value, free.value, *(share_moved(old, each) for each in (held, free, added))]


def main(weeks: str = "8", seconds: str = "5") -> None:
    rows = []
    for shop in generate(PlantGenerator((60, 120), (14, 14), (3, 3), 0), int(weeks), seed=24):
        rows.append(measured(shop, float(seconds)))
        print(f"  {shop.name}:", *(f"{figure:.5g}" for figure in rows[-1]), flush=True)
    held, free, *moved = np.mean(rows, axis=0)
    print(f"After a breakdown, the tardiness is {held / free - 1:+.1%} against --move-cost 0 (target: 10%).")
    print(f"{moved[0]:.0%} of the open operations move, against {moved[1]:.0%}.")
    print(f"After one order that is not urgent, {moved[2]:.1%} move (target: 10%).")


if __name__ == "__main__":
    main(*sys.argv[1:])
