"""What a replan can be told, and that the plan then holds still."""

import math
import random
from pathlib import Path

import pytest

import jsagv
from helpers import SAMPLES, limited_shop, tracked_shop, wide_shop
from jsagv_baselines.plans.holding import Holding
from jsagv_env import (
    OBJECTIVES,
    InputError,
    Instance,
    Job,
    Operation,
    PlantGenerator,
    check,
    generate,
    load_instance,
    load_schedule,
    objective_value,
    save_schedule,
)
from jsagv_env.problem.schedules.changes import slots_of
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.timing import begins

MONDAY = "--layout", "none", "--start", "2027-03-22 06:00", "--shifts", "Mon-Fri 06:00-22:00", "--time-limit", 0.5
pytestmark = pytest.mark.filterwarnings("ignore::jsagv_env.InputWarning")


def stored(folder):
    shop, schedule = load_instance(f"{folder}/shop.json"), load_schedule(f"{folder}/schedule.json")
    assert check(shop, schedule) == []
    return shop, schedule


def replanned(cli, name, *arguments):
    assert cli("plan", SAMPLES / "inputs" / name, *MONDAY, "--out", "old").status == 0
    return cli("replan", "old", *arguments, "--out", "new", "--time-limit", 0.5)


def moved(shop, old, new):
    return Holding.of(shop, slots_of(old), "makespan", None).moved(new)


def test_orders_that_wait_at_a_broken_saw_go_to_the_other(cli):
    said = replanned(cli, "stuck.csv", "--now", "06:50", "--down", "Saw 1=2027-03-24 06:00").out
    assert "No order is late." in said
    assert "All is done at Mon 2027-03-22 11:00" in said
    assert "Saw 1 starts nothing before Wed 2027-03-24 06:00" in said


def test_a_pause_that_lies_ahead(cli):
    refused = replanned(cli, "down.csv", "--now", "06:30", "--down", "Lathe=2027-03-23 08:00-12:00")
    assert (refused.status, "two dots" in refused.err) == (2, True)
    cli("replan", "old", "--now", "06:30", "--down", "Lathe=2027-03-23 08:00..12:00", "--out", "new")
    assert [pause[:3] for pause in stored("new")[0].pauses] == [("Lathe", 960 + 120, 960 + 360)]


def test_an_overrun(cli):
    said = replanned(cli, "overrun.csv", "--now", "07:30", "--ends", "A=10:00").out
    shop, schedule = stored("new")
    assert [op.start for op in schedule.operations if (op.job, op.machine) == (0, "Mill")] == [240]
    assert releases_and_ends(shop, schedule)[1][0] - shop.jobs[0].due == 60
    assert "A by 1 h" in said


def test_a_span_with_a_plus_counts_from_now(cli):
    replanned(cli, "down.csv", "--now", "06:30", "--down", "Lathe=+6h")
    assert [each.end for each in stored("new")[1].breakdowns] == [390]


def test_a_machine_that_is_called_like_a_vehicle():
    jobs = [Job("J", [Operation("AGV 0", 5)])]
    shop = Instance(stations=["LU", "AGV 0"], source="LU", sink="LU", distances=[[0, 1], [1, 0]], jobs=jobs)
    old = jsagv.solve(shop).schedule
    with pytest.raises(InputError, match="a machine and a vehicle"):
        jsagv.replan(shop, old, 0, down={"AGV 0": 9})
    for name, resource in {"machine AGV 0": "AGV 0", "vehicle 0": 0}.items():
        new = jsagv.replan(shop, old, 0, down={name: 9}, time_limit=0.05).schedule
        assert [each.resource for each in new.breakdowns] == [resource]


def random_events(rng, shop, schedule, now):
    gone, finishes = {each.job for each in schedule.cancelled}, releases_and_ends(shop, schedule)[1]
    running = [op for op in schedule.operations if op.start < now < op.end and op.job not in gone]
    open_jobs = [job.name for n, job in enumerate(shop.jobs) if finishes[n] > now and n not in gone]
    events = {"ends": {shop.jobs[op.job].name: now + rng.randrange(15) for op in running if rng.random() < 0.4}}
    events["cancel"] = rng.sample(open_jobs, min(len(open_jobs), rng.choice([0, 0, 1, 2])))
    first = now + rng.randrange(10)
    spans = [(first, first + rng.randrange(1, 20)), now + 200]
    events["down"] = {name: rng.choice(spans) for name in shop.machines if rng.random() < 0.3}
    return events


@pytest.mark.parametrize("seed", range(60))
def test_all_events_through_three_replans(seed, tmp_path):
    make = (wide_shop, wide_shop, limited_shop, limited_shop, tracked_shop)[seed % 5]
    rng, objective = random.Random(seed), OBJECTIVES[seed % 3]
    shop, now = make(seed, jobs=(2, 6), **{"placed": False} if make is limited_shop else {}), 0
    schedule = jsagv.solve(shop, "random-direct", seed=seed).schedule
    for _ in range(3):
        now = min(schedule.makespan, math.ceil(now + (schedule.makespan - now) * rng.random() / 3))
        events = random_events(rng, shop, schedule, now)
        try:
            result = jsagv.replan(shop, schedule, now, time_limit=0.02, objective=objective, **events)
        except InputError as error:
            assert shop.places or shop.fleet_limits, error
            assert "replan from" in str(error)
            return
        save_schedule(result.instance, result.schedule, tmp_path / "schedule.json")
        new, names = load_schedule(tmp_path / "schedule.json"), [job.name for job in shop.jobs]
        assert check(result.instance, new) == []
        begun = [{op[:4] for op in map(_fields, each.operations) if op[3] < now} for each in (schedule, new)]
        assert begun[0] == begun[1]
        for name, end in events["ends"].items():
            assert max(op.end for op in new.operations if names[op.job] == name and op.start < now) == end
        assert not [op for op in new.operations if names[op.job] in events["cancel"] and begins(op) >= now]
        assert result.bound <= result.value
        shop, schedule = result.instance, new


def _fields(op):
    return op.job, op.index, op.machine, op.start


@pytest.fixture(scope="module")
def week():
    [shop] = generate(PlantGenerator((40, 40), (12, 12), (3, 3), 0))
    return shop, jsagv.solve(shop, "search", iterations=3_000_000, objective="tardiness").schedule


def test_a_stop_of_an_idle_machine_moves_nothing(week):
    shop, old = week
    idle = next(m for m in shop.machines if all(op.start > 100 for op in old.operations if op.machine == m))
    new = jsagv.replan(shop, old, 10, down={idle: 25}, objective="tardiness", time_limit=0.3).schedule
    assert slots_of(new) == slots_of(old)


def test_an_order_that_is_not_urgent_moves_little(week):
    shop, old = week
    extra = shop.jobs[0]._replace(name="extra", due=10 * old.makespan)
    new = jsagv.replan(shop, old, 240, add=[extra], objective="tardiness", time_limit=0.5, move_cost=1000).schedule
    assert moved(shop, old, new) <= 0.02 * len(old.operations)
    assert objective_value(shop.replace(jobs=[*shop.jobs, extra]), new, "tardiness") <= objective_value(
        shop, old, "tardiness"
    )


def test_a_free_move_gives_a_better_plan_and_a_dear_one_the_old():
    shop = load_instance("EX11")
    old = jsagv.solve(shop, "JAT+EFR").schedule
    assert jsagv.replan(shop, old, 0, move_cost=0).makespan == 114
    assert moved(shop, old, jsagv.replan(shop, old, 0, move_cost=1000, time_limit=0.2).schedule) == 0


def test_a_fresh_export_follows_the_previous_plan(cli, here):
    rows = [f"J{n},{step},{m},{20 + 7 * (n * step % 5)}" for n in range(12) for step, m in enumerate("ABC", 1)]
    Path("monday.csv").write_text("\n".join(["Order,Step,Machine,Time (min)", *rows]))
    Path("tuesday.csv").write_text("\n".join(["Order,Step,Machine,Time (min)", "new,1,C,5", *reversed(rows)]))
    cli("plan", "monday.csv", *MONDAY, "--out", "old")
    said = cli("plan", "tuesday.csv", *MONDAY, "--previous", "old", "--seed", 1, "--out", "new").out
    assert "No operation moved." in said
    assert "The new order new is done at" in said
    assert "needs --previous" in cli("plan", "monday.csv", *MONDAY, "--move-cost", 1, "--out", "other").err
