"""A busy machine may take a search's time away at any moment."""

import itertools

import numpy as np
import pytest

import jsagv
from jsagv_baselines import search
from jsagv_baselines.plans.goal import Goal
from jsagv_baselines.plans.tasks import Tasks
from jsagv_baselines.search import team
from jsagv_baselines.search.limits.pacing import paced
from jsagv_env import Improvement, PlantGenerator, check, generate, load_instance
from jsagv_env.compiled import deadline

WEEK = generate(PlantGenerator((30, 30), limit_chance=0), 1, seed=1)[0]
LINKED = WEEK.replace(jobs=[*WEEK.jobs[:-1], WEEK.jobs[-1]._replace(after=[WEEK.jobs[0].name])])
CASES = {
    "list": (WEEK, "flow_time"),
    "links": (LINKED, "flow_time"),
    "buffers": (load_instance("la01", buffer=1), "makespan"),
    "fleet": (load_instance("la16"), "makespan"),
    "machines": (load_instance("la16", layout="none"), "makespan"),
}


@pytest.mark.parametrize(("shop", "objective"), CASES.values(), ids=CASES)
def test_a_stall_anywhere_still_gives_a_checked_schedule(shop, objective, monkeypatch):
    first = jsagv.solve(shop, objective=objective)
    for stall, lost in itertools.product(np.geomspace(2, 200, 20).astype(int), (0.93, 2)):
        # Each look at the clock costs a little, and one of them nearly all the time, or more.
        times = itertools.accumulate(lost if look == stall else 0.004 for look in itertools.count())
        for module in (deadline, team):
            monkeypatch.setattr(module, "clock", times.__next__)
        found = search(shop, 1, threads=1, objective=objective, initial=first.schedule)
        assert check(shop, found.schedule) == []
        assert found.value <= first.value


@pytest.mark.parametrize(("rule_seconds", "is_tried"), [(1, True), (1000, False)])
def test_pacing_begins_no_try_that_would_end_past_the_time_limit(rule_seconds, is_tried):
    shop, run = load_instance("swv01", buffer=0), deadline.Deadline(600)
    run.history.append(Improvement(rule_seconds, 1e9, None))
    members = team.Team(Tasks.of(shop), Goal.of(shop, "makespan"), run, 0, None, 1)
    assert (paced(members, members.left()) is not None) == is_tried
