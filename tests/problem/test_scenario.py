"""Failures in the shop's own unit, and releases that are not seen ahead."""

import gymnasium as gym
import numpy as np
import pytest

import jsagv
from jsagv_env import SCENARIOS, InputError, Instance, Job, Operation, Scenario, load_instance
from jsagv_env.problem.scenario import get_scenario


@pytest.mark.parametrize("method", ["JEO+EPR", "FIFO+STT"])
def test_times_between_failures_count_in_the_shops_unit(method):
    jobs = [Job(f"J{number}", [Operation("M", 7.5)]) for number in range(100)]
    shop = Instance(stations=["S", "M"], source="S", sink="S", distances=[[0, 2], [2, 0]], jobs=jobs, agvs=1)
    scenario, times = Scenario(machine_mtbf=20, machine_mttr=3, agv_mtbf=50, agv_mttr=0.5), {"M": [], None: []}
    for seed in range(25):
        breakdowns = jsagv.solve(shop, method, scenario=scenario, seed=seed).schedule.breakdowns
        for machine, found in times.items():
            spans = np.array(sorted((each.start, each.end) for each in breakdowns if each.machine == machine))
            found += zip(spans[1:-1, 0] - spans[:-2, 1], spans[1:-1, 1] - spans[1:-1, 0], strict=True)
    assert np.mean(times["M"], axis=0) == pytest.approx([20, 3], rel=0.1)
    assert np.mean(times[None], axis=0) == pytest.approx([50, 0.5], rel=0.15)
    with pytest.raises(InputError, match=r"machine_mtbf must be at least 0\.575"):
        jsagv.solve(shop, method, scenario=Scenario(machine_mtbf=0.1))


@pytest.mark.parametrize(("releases", "known"), [("known", 5), ("unseen", 1)])
def test_unseen_releases(releases, known):
    shop = load_instance("EX11")
    shop = shop.replace(jobs=[job._replace(release=30 * number) for number, job in enumerate(shop.jobs)])
    scenario = f"breakdowns, releases={releases}"
    env = gym.make("JobShopAGVDynamic-v0", instance=shop, scenario=scenario, observation="state")
    assert env.reset(seed=0)[0]["job_mask"].sum() == known
    assert len(jsagv.solve(shop, "replan", scenario=scenario, time_limit=0.01).schedule.arrivals) == 5 - known


def test_a_scenario_as_text():
    assert get_scenario("machine_mtbf=480,agv_mttr=5").scaled(2) == Scenario(machine_mtbf=240, agv_mttr=5)
    assert eval(repr(SCENARIOS["mixed"])) == get_scenario("mixed,releases=known")
    for text, cause in [
        ("noisy,mtbf=1", "unknown field"),
        ("agv_mtbf=0", "agv_mtbf"),
        ("releases=x", "unseen"),
        ("agv_repair=", "agv_repair"),
    ]:
        with pytest.raises(InputError, match=cause):
            get_scenario(text)
