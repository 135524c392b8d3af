"""The replay against time that is counted out tick by tick, and against the engine's own times."""

import random

import numpy as np
import pytest

import jsagv
from helpers import wide_shop
from jsagv_baselines.plans.guessing import guessed_decisions
from jsagv_env import Instance, Job, Operation, check
from jsagv_env.problem.schedules.schedule import Breakdown
from jsagv_env.timing import Decision, Timeline, outages_of, paused, worked


def random_outages(rng, **who):
    """Some follow each other at once."""
    edges = np.cumsum([rng.randrange(rng.choice([2, 12])) + number % 2 for number in range(2 * rng.randrange(5))])
    return [Breakdown(float(start), float(end), **who) for start, end in edges.reshape(-1, 2)]


def test_work_pauses_in_every_outage():
    rng = random.Random(0)
    for _ in range(400):
        breakdowns, earliest, work = random_outages(rng, machine="M"), rng.randrange(30), rng.randrange(12)
        free = [tick for tick in range(earliest, 200) if not any(b.start <= tick < b.end for b in breakdowns)]
        outages = outages_of(breakdowns).get("M")
        start, end = paused(outages, earliest, work)
        assert (start, end) == (free[0], free[work - 1] + 1 if work else free[0])
        assert worked(outages, earliest, end) == work


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3, np.pi])
def test_the_replay_of_an_episode_has_the_times_of_its_steps(unit):
    for seed in range(60):
        shop = wide_shop(seed, unit=unit)
        stepped = jsagv.solve(shop, "random-direct", seed=seed).schedule
        entries = guessed_decisions(shop, stepped).order
        for was, now in zip(entries, Timeline(shop).extend(map(Decision.of, entries)).entries, strict=True):
            assert times_of(now) == pytest.approx(times_of(was), rel=1e-12)


def times_of(entry):
    return [getattr(entry, name, 0) for name in ("depart", "pickup", "arrive", "start", "end")]


@pytest.mark.parametrize("punctual", [False, True])
def test_a_replay_around_outages_is_feasible_and_begins_nothing_before_now(punctual):
    for seed in range(120):
        shop, rng = wide_shop(seed, unit=(1, 0.1, 1 / 3)[seed % 3]), random.Random(seed)
        resources = [{"machine": name} for name in shop.machines] + [{"agv": agv} for agv in range(shop.agvs)]
        breakdowns, now = [each for who in resources for each in random_outages(rng, **who)], 9 * rng.random()
        line = Timeline(shop, now, breakdowns, punctual=punctual).finish(
            rng.sample(range(len(shop.jobs)), len(shop.jobs))
        )
        assert check(shop, line.schedule()) == []
        assert min(getattr(entry, "depart", None) or entry.start for entry in line.entries) >= now


def test_a_changeover_under_way_counts_only_for_its_family():
    jobs = [Job(name, [Operation("M", 1)], at="M") for name in ("red", "blue")]
    start, floor = {"machines": {"M": {"family": "white"}}}, {"source": "S", "sink": "S", "distances": np.zeros((2, 2))}
    shop = Instance(stations="SM", jobs=jobs, changeovers=[{"time": 10}], start=start, **floor)
    line = Timeline(shop, 6, [Breakdown(1, 3, "M")], prepared={"M": shop.jobs[0].tooling(0)})
    assert [entry.start for entry in line.timed(Decision(0, 0, "M"), Decision(1, 0, "M"))] == [12, 16]
    assert line.changeovers_under_way() == {"M": (4, "red")}
