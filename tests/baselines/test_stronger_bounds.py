"""The bounds by flows, by lags and for two AGVs, against proven optima."""

import runpy

import numpy as np
import pytest

import jsagv
from helpers import ROOT, limited_shop, wide_shop
from jsagv_baselines.milp.flows import by_flows
from jsagv_baselines.milp.lags import by_lags
from jsagv_baselines.plans.tasks import Tasks
from jsagv_env import Instance, Job, Operation, ShopGenerator, generate, load_instance
from jsagv_env.compiled import Deadline
from jsagv_env.problem.shop.jobs import Choice


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_passes_the_optimum(seed):
    shop = wide_shop(seed, jobs=(1, 4), steps=(1, 3)) if seed % 3 else limited_shop(seed, (1, 3), (1, 3), placed=False)
    tasks, known = Tasks.of(shop), jsagv.solve(shop, "search", iterations=30_000).makespan
    ticks = float(tasks.grid.ticks(known))
    assert by_flows(tasks, Deadline(5)).bound <= ticks
    assert by_lags(tasks, 0, 2 * ticks + 1, Deadline(5), 0, 1) <= ticks


def test_the_flows_know_that_staying_saves_trips():
    """Each job is quickest if it changes machines, but one AGV is quickest if none does."""
    steps = [Choice([Operation("A", 1), Operation("B", 2)]), Choice([Operation("A", 2), Operation("B", 1)])]
    floor = {"stations": ["LU", "A", "B"], "source": "LU", "sink": "LU", "distances": 10 * (1 - np.eye(3))}
    shop = Instance(jobs=[Job(f"J{n}", steps) for n in range(4)], agvs=1, return_trip=False, **floor)
    found = by_flows(Tasks.of(shop), Deadline(5))
    assert found.bound == 4 * 10 + 3 * 10 + 2
    assert jsagv.solve(shop, "milp").makespan == found.bound + 1
    assert found.stations[0::2] == found.stations[1::2]


def test_with_an_agv_for_every_job_the_lags_give_the_optimum():
    shop = load_instance("EX11", agvs=5)
    assert by_lags(Tasks.of(shop), 0, 500, Deadline(10), 0, 1) == jsagv.solve(shop, "milp").makespan


def with_a_machine_for_every_operation(shop):
    """They stand where the true ones do, so no job waits for another."""
    places = {f"{job.name}.{n}": step.machine for job in shop.jobs for n, step in enumerate(job.operations)}
    rows = [shop.station_number[name] for name in (shop.source, *places.values())]
    jobs = [
        Job(j.name, [Operation(f"{j.name}.{n}", time) for n, (_, time) in enumerate(j.operations)]) for j in shop.jobs
    ]
    stations, distances = [shop.source, *places], shop.distances[np.ix_(rows, rows)]
    return Instance(stations=stations, source=shop.source, sink=shop.source, distances=distances, jobs=jobs)


def test_the_proof_for_two_agvs_agrees_with_the_milp():
    least_makespan = runpy.run_path(ROOT / "benchmarks" / "two_agvs.py")["least_makespan"]
    generator = ShopGenerator((3, 3), (3, 3), (2,), travel_ratio=(0.5, 1.6), routes=("random",), return_chance=1)
    for shop in generate(generator, 3):
        shop = shop.replace(sink=shop.source)
        optimum = jsagv.solve(with_a_machine_for_every_operation(shop), "milp")
        assert optimum.status == "optimal"
        assert least_makespan(shop, min(255, int(optimum.makespan) + 9)) == min(256, optimum.makespan)
