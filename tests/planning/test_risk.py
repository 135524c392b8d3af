"""The risk of a plan, the preference for slack, and what would help."""

import json
import math
import random
from statistics import NormalDist

import numpy as np
import pytest
from openpyxl import load_workbook
from test_chains import events_for, shop_for
from test_events import MONDAY

import jsagv
from helpers import SAMPLES, tidied, wide_shop
from jsagv.methods.conditions import Conditions
from jsagv.planning.chances.carriers import shared_out
from jsagv.planning.chances.choosing import steady_plan
from jsagv.planning.summary import _still_gaining
from jsagv_baselines import follow_plan
from jsagv_env import (
    Improvement,
    InputError,
    Instance,
    Job,
    LiveRules,
    Operation,
    Pause,
    Result,
    Scenario,
    check,
    load_instance,
    objective_value,
)
from jsagv_env.problem.scenario import get_scenario
from jsagv_env.problem.schedules.changes import slots_of
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.timing import Decision, Timeline


def shop_of(jobs, distance=0.0, **more):
    stations, distances = ["Store", "A", "B"], distance * (1 - np.eye(3))
    return Instance(stations=stations, source="Store", sink="Store", jobs=jobs, distances=distances, **more)


@pytest.mark.parametrize("way", ["sequence", "list", "own-list", "foreman", "SPT+STT"])
def test_one_operation_has_the_log_normal_chance(way):
    shop, sigma = shop_of([Job("J", [Operation("A", 100)], due=110, weight=2)]), math.sqrt(math.log(1 + 0.2**2))
    risk = jsagv.risk(shop, jsagv.solve(shop).schedule, vary=0.2, runs=2000, way=way)
    assert risk.on_time[0] == pytest.approx(NormalDist(-(sigma**2) / 2, sigma).cdf(math.log(1.1)), abs=0.03)
    assert risk.done.shape == (1, 2000) and risk.done.std() == pytest.approx(20, rel=0.06)
    np.testing.assert_allclose(risk.tardiness, 2 * (risk.done[0] - 110).clip(0))


def test_the_ways_are_a_followed_plan_and_the_live_shop():
    for seed in range(8):
        shop, scenario = wide_shop(seed), ("noisy", "noisy,machine_failure_rate=0.1,agv_failure_rate=0.1")[seed % 2]
        plan = jsagv.solve(shop, "JAT+EFR").schedule
        rules = LiveRules("PLANNED", "STT", "PULL", plan=plan)
        runs = {
            "sequence": [follow_plan(shop, plan, get_scenario(scenario), run) for run in range(3)],
            "list": [jsagv.solve(shop, rules, seed=run, scenario=scenario).schedule for run in range(3)],
        }
        for way, schedules in runs.items():
            risk = jsagv.risk(shop, plan, runs=3, way=way, scenario=scenario)
            np.testing.assert_allclose(risk.done.T, [releases_and_ends(shop, each)[1] for each in schedules])
            np.testing.assert_allclose(risk.tardiness, [objective_value(shop, each, "tardiness") for each in schedules])


def replanned_risk(seed):
    shop, rng = shop_for(seed), random.Random(seed)
    schedule = tidied(shop, jsagv.solve(shop, "search", iterations=2000).schedule)
    now = schedule.makespan * rng.random() / 2
    try:
        result = jsagv.replan(shop, schedule, now, time_limit=0.005, **events_for(rng, shop, schedule, now, 0))
    except InputError:
        return
    planned = np.array(releases_and_ends(result.instance, result.schedule)[1])
    for way in ("sequence", "list"):
        for given in (now, None):
            try:
                done = jsagv.risk(result.instance, result.schedule, runs=2, way=way, now=given).done
            except InputError:
                assert shop.places or shop.battery
                continue
            assert np.isfinite(done).all()
            if given:
                np.testing.assert_allclose(done[planned < now, 0], planned[planned < now])


def test_after_a_replan_only_what_is_open_varies():
    for seed in range(20):
        replanned_risk(seed)


def test_seeds_and_bad_input():
    shop = load_instance("EX11")
    plan = jsagv.solve(shop).schedule
    first, again, other = (jsagv.risk(shop, plan, runs=20, seed=seed).done for seed in (0, 0, 1))
    assert np.array_equal(first, again) and not np.array_equal(first[:, 1:], other[:, :-1])
    assert set(jsagv.risk(shop, plan, vary=0, runs=3).done.max(axis=0)) == {plan.makespan}
    for options, cause in [({"vary": -1}, "vary"), ({"runs": 0}, "runs"), ({"way": "lst"}, "lst")]:
        with pytest.raises(InputError, match=cause):
            jsagv.risk(shop, plan, **options)
    with pytest.raises(InputError, match="does not fit"):
        jsagv.risk("EX21", plan)


def test_of_two_plans_without_lateness_the_one_with_slack_is_taken():
    """Only the short job first leaves both some slack, whichever the file lists first."""
    jobs = [Job("long", [Operation("A", 100)], due=200), Job("short", [Operation("A", 10)], due=110)]
    for shop in (shop_of(jobs), shop_of(jobs[::-1])):
        start = Timeline(shop).finish(shop.orders["long"]).finish(range(2)).schedule()
        result = steady_plan(shop, Conditions(0.3, objective="tardiness", initial=start), 0.15)
        assert result.status == "optimal" and min(result.schedule.operations, key=lambda op: op.start).end == 10


def test_no_agv_waits_a_night_while_another_could():
    """The first job may just miss the end of A's shift. Its AGV is also to carry the others."""
    jobs = [Job("night", [Operation("A", 99)]), *(Job(f"J{n}", [Operation("B", 10)], 100, 200) for n in range(3))]
    shop = shop_of(jobs, 0.1, pauses=[Pause("A", 100, 1000)])
    decisions = [d for job, at in enumerate("ABBB") for d in [(job, 0, at, 0), (job, 0, at), (job, 1, "Store", 0)]]
    plan = Timeline(shop).extend(Decision(*each) for each in decisions).schedule()
    shared = shared_out(Timeline(shop), plan, Scenario(processing_noise=0.15))
    assert check(shop, shared) == [] and slots_of(shared) == slots_of(plan)
    assert jsagv.risk(shop, plan).on_time[1] < 0.7 and jsagv.risk(shop, shared).on_time[1] == 1


@pytest.fixture
def tight(cli, here):
    (here / "shop.csv").write_text(
        "Order,Part,Machine,Duration (h),Due date\n"
        "A,P,Mill,4,2027-03-22 10:05\nB,Q,Saw,8,2027-03-22 14:00\nC,R,Saw,8,2027-03-22 14:00\nD,S,Drill,1,2027-03-24\n"
    )
    return cli("plan", "shop.csv", *MONDAY, "--out", "plan")


def test_the_summary_and_the_lists_say_the_risk(cli, here, tight):
    assert "2 orders are in time here, but at risk:" in tight.out and "  D is in time" not in tight.out
    assert "  A is in time with a chance of" in tight.out and "If times vary by 15%" in cli("why", "plan", "A").out
    advice = tight.out.split("How to work: ")[1].splitlines()[0]
    book = load_workbook("plan/dispatch.xlsx")
    assert book["Mill"].oddFooter.left.text == book["How to work"]["A1"].value == advice
    (here / "rush.csv").write_text("Order,Machine,Duration (h)\nRUSH,Drill,2\n")
    added = cli("replan", "plan", "--now", "08:00", "--add", "rush.csv", "--out", "rush").out
    assert "RUSH is done at Mon 2027-03-22 10:00" in added and "You can promise Mon 2027-03-22 10:30" in added
    assert "vary" not in cli("plan", "shop.csv", *MONDAY, "--vary", 0, "--out", "exact").out


def test_what_if(cli, tight):
    changes = "copy=Saw", "agvs=1", "overtime=Saw=2027-03-27 06:00..14:00", "copy=Mill; agvs=3"
    done = cli("whatif", "plan", *(each for change in changes for each in ("--try", change)), "--json")
    rows = [(row["change"], row["tardiness"], row["late_orders"], row["is_gain"]) for row in json.loads(done.out)]
    assert rows == [
        ("unchanged", 8, 1, False),
        ("copy=Saw", 0, 0, True),
        *((each, 8, 1, False) for each in changes[1:]),
    ]
    usual = cli("whatif", "plan").out
    assert usual.index("copy=Saw") < usual.index("copy=Mill") < usual.index("agvs=3") and "gains 8 h" in usual
    for change, cause in [("copy=Oven", "unknown machine"), ("agvs=0", "from 1 on"), ("mills=2", "unknown change")]:
        refused = cli("whatif", "plan", "--try", change)
        assert (refused.status, cause in refused.err) == (2, True)


def test_overtime_is_judged_on_the_unchanged_clock(cli, here):
    """Two more hours in the evening leave 2 of the 4 hours of lateness, though the longer clock would count 4."""
    (here / "shop.csv").write_text("Order,Machine,Duration (h),Due date\nA,Mill,20,2027-03-22 22:00\n")
    cli("plan", "shop.csv", *MONDAY, "--out", "plan")
    rows = json.loads(cli("whatif", "plan", "--try", "overtime=Mill=2027-03-22 22:00..24:00", "--json").out)
    assert [row["tardiness"] for row in rows] == [4, 2]


def test_a_copy_on_a_floor_with_traffic(cli):
    assert cli("plan", SAMPLES / "floor" / "traffic.json", "--time-limit", 0.1, "--out", "old").status == 0
    assert cli("replan", "old", "--now", 9, "--down", "M1=30", "--time-limit", 0.1, "--out", "new").status == 0
    unchanged, *others = json.loads(cli("whatif", "new", "--time-limit", 0.03, "--json").out)
    assert len(others) == 4 and max(row["makespan"] for row in others) <= unchanged["makespan"]


def test_a_plan_says_when_its_search_was_still_gaining():
    shop = load_instance("EX11")
    result = jsagv.solve(shop, "JAT+EFR")
    for seconds, lines in ((0.2, 0), (0.9, 1)):
        history = Improvement(0.1, 2 * result.value, None), Improvement(seconds, result.value, None)
        assert len(_still_gaining(Result(shop, "auto", result.schedule, seconds=1.0, history=history))) == lines
