"""The plant fields, the generator of weeks, and learning by imitation."""

import gymnasium as gym
import numpy as np
import pytest

import jsagv
from helpers import IDS, play_randomly, scaled, tracked_shop, wide_shop
from jsagv_agents import load_agent
from jsagv_agents.training.lessons import Lessons
from jsagv_env import (
    Battery,
    Changeover,
    Instance,
    Job,
    MachineStart,
    Operation,
    Pause,
    PlantGenerator,
    Start,
    check,
    generate,
    load_instance,
)
from jsagv_env.engine import Batch

FLOOR = {"stations": ["LU", "A", "B"], "source": "LU", "sink": "LU", "distances": 2 * (1 - np.eye(3)), "agvs": 1}


def first_fields(shop, **options):
    """By name, without the squashing: the shop's, and those of each job."""
    env = gym.make(IDS[3], instance=shop, scenario="calm", plant_fields=True, **options).unwrapped
    observation = env.reset()[0].astype(float)
    return env.layout.named(observation / (2 - abs(observation)))


def test_the_fields_show_each_limit():
    jobs = [
        Job("part", [Operation("A", 6)], waits=[8]),
        Job("other", [Operation("B", 6)]),
        Job("whole", [Operation("B", 6)], after=["part"]),
    ]
    limits = {"pauses": [Pause("A", 4, 9)], "buffers": {"B": 0}, "battery": Battery(20, 5)}
    shop, rows = first_fields(Instance(jobs=jobs, **FLOOR, **limits))
    unit = (3 * 6 + 6 * 2) / (2 * 6)
    assert [shop[name] for name in ("linked_jobs", "has_pauses", "mean_charge")] == pytest.approx([1 / 3, 1, 1])
    assert rows["paused"][:2] == pytest.approx([5 / unit / 2, 0])
    assert rows["wait"][:2] == pytest.approx([8 / unit / 2, 0])
    assert rows["awaited"][:2] == pytest.approx([10 / unit / 6, 0])
    assert rows["places_left"][:2] == pytest.approx([1, 0])
    assert rows["charge_left"][:2] == pytest.approx([0.9, 0.9])


def test_the_fields_show_urgency_and_families():
    jobs = [
        Job(name, [Operation("A", 6)], due=due, family=name[0]) for name, due in {"r1": 9, "b1": 30, "r2": 60}.items()
    ]
    start = {"changeovers": [Changeover(5)], "start": Start(machines={"A": MachineStart(0, "b")})}
    rows = first_fields(Instance(jobs=jobs, **FLOOR, **start), objective="tardiness")[1]
    assert rows["due_rank"] == pytest.approx([1 / 3, 2 / 3, 1])
    assert rows["urgency"][0] == 0 > rows["urgency"][1] > rows["urgency"][2]
    assert rows["breaks_run"] == pytest.approx([0.5, 0, 0.5])


@pytest.mark.parametrize("seed", range(40))
def test_the_fields_are_finite_and_change_no_other(seed):
    shop = tracked_shop(seed) if seed % 2 else wide_shop(seed)
    options = {"scenario": "calm", "objective": ("makespan", "tardiness", "flow_time")[seed % 3]}
    plain, plant = (gym.make(IDS[3], instance=shop, plant_fields=flag, **options) for flag in (False, True))
    (_, old, *_), (_, new, *_) = play_randomly(plain, seed), play_randomly(plant, seed)
    assert np.isfinite(new).all()
    assert check(shop, plant.unwrapped.schedule()) == []
    for before, after in zip(plain.unwrapped.layout.named(old), plant.unwrapped.layout.named(new), strict=True):
        for name in before.keys() - {"shortlisted"}:
            np.testing.assert_array_equal(before[name], after[name], name)


def test_the_fields_do_not_depend_on_the_unit_of_time():
    shop = load_instance("EX54")
    seen = [play_randomly(gym.make(IDS[1], instance=each, plant_fields=True))[1] for each in (shop, scaled(shop, 64))]
    np.testing.assert_allclose(*seen, atol=1e-5)


def test_weeks_have_twins_families_and_days():
    weeks = generate("random-plant", 30)
    assert {limit for week in weeks for limit in week.limits} >= {"pauses", "waits", "links"}
    for week in weeks:
        assert 20 <= len(week.jobs) <= 200
        assert 2.5 <= len(week.jobs) / len({job.family for job in week.jobs}) <= 7
        assert week.max_options > 1
        assert all(job.due % 960 == 0 and job.release < job.due for job in week.jobs)


def test_the_agent_beats_the_rules_on_weeks():
    weeks = generate(PlantGenerator((60, 60), limit_chance=0), 8, seed=3)
    ours, rules = (
        sum(jsagv.solve(week, method, objective="tardiness").value for week in weeks)
        for method in ("ppo-plant", "best-rule")
    )
    assert ours < 0.9 * rules


@pytest.mark.parametrize("seed", range(12))
def test_agreeing_moves_in_any_sequence_give_the_teachers_schedule(seed):
    shop, rng = generate("random-small", 1, seed)[0], np.random.default_rng(seed)
    taught = jsagv.solve(shop, "random-direct", seed=seed).schedule
    batch = Batch.of([shop] * 5, None)
    lessons, done = Lessons(batch, len(shop.jobs), 8, shop.agvs), np.zeros(5, bool)
    batch.reset()
    for lane in range(5):
        lessons.set(lane, taught)
    while not done.all():
        right = lessons.agreeing()
        assert right.any(axis=1).all()
        lessons.note(actions := (rng.random(right.shape) * right).argmax(axis=1))
        done = batch.step(actions)[2]
    assert all(set(batch.schedule(lane).operations) == set(taught.operations) for lane in range(5))


def test_an_agent_that_imitates_is_stored_with_its_fields(tmp_path):
    small = {"envs": 8, "rollout": 16, "validation_shops": 6, "validations": 1, "width": 8, "shops": "random-small"}
    jsagv.train(tmp_path, rules="direct", shortlist=True, plant_fields=True, imitation=50, steps=256, **small)
    last = load_agent(tmp_path / "last")
    assert last.plant
    assert "jsagv-agent/3" in (tmp_path / "last" / "agent.json").read_text()
    assert check(load_instance("EX11"), jsagv.solve("EX11", last, 0.01).schedule) == []
