"""The four promises of a replan, on shops that mix all parts of the wider model."""

import math
import random

import pytest

import jsagv
from helpers import SAMPLES, limited_shop, tidied, wide_shop
from jsagv_env import (
    OBJECTIVES,
    InputError,
    Job,
    Operation,
    Scenario,
    check,
    load_instance,
    objective_value,
    time_shares,
)
from jsagv_env.problem.schedules.schedule import Trip
from jsagv_env.timing import takes_job

SECONDS = 0.02


def entries(schedule):
    trips = {(trip.job, trip.index, trip.origin, trip.destination): trip for trip in schedule.trips}
    return {(op.job, op.index): op for op in schedule.operations} | trips


def begins(entry):
    return entry.depart if isinstance(entry, Trip) else entry.start


def resource(entry):
    return f"AGV {entry.agv}" if isinstance(entry, Trip) else entry.machine


def expect_promises(shop, old, now, add, down, result):
    before, after = entries(old), entries(result.schedule)
    assert check(result.instance, result.schedule) == []
    assert result.instance.jobs == shop.replace(jobs=[*shop.jobs, *add]).jobs
    begun = {key for key, entry in before.items() if begins(entry) < now}
    assert {key for key, entry in after.items() if begins(entry) < now} == begun
    for key in begun:
        was, new = before[key], after[key]
        if was != new:
            # An AGV that has set off can only wait, if what its job still needs is down.
            waits_for = [each for each in before.values() if each.job == was.job and each.index < was.index]
            waits_for += [each for each in before.values() if each.job in shop.links[was.job]]
            assert isinstance(was, Trip) and down and any(begins(each) >= now for each in waits_for)
            assert (new.agv, new.depart, new.origin, new.destination) == (
                was.agv,
                was.depart,
                was.origin,
                was.destination,
            )
            assert new.pickup > was.pickup
    assert all(begins(entry) >= down.get(resource(entry), 0) for key, entry in after.items() if key not in begun)
    assert result.bound <= result.value


@pytest.mark.parametrize("seed", range(36))
def test_the_promises_hold_through_three_replans(seed):
    rng, shop, objective = random.Random(seed), wide_shop(seed, jobs=(2, 6)), OBJECTIVES[seed % 3]
    schedule, now, stopped = jsagv.solve(shop, "random-direct", seed=seed).schedule, 0, {}
    schedule = tidied(shop, schedule) if seed % 2 else schedule
    for turn in range(3):
        now = rng.choice([now + (schedule.makespan - now) * rng.random() / 2, min(schedule.makespan, math.ceil(now))])
        names = [*shop.machines, *(f"AGV {agv}" for agv in range(shop.agvs))]
        down = {name: now + rng.randrange(40) for name in rng.sample(names, rng.choice([0, 0, 1, 2]))}
        add = [rng.choice(shop.jobs)._replace(name=f"rush {turn}")] * (rng.random() < 0.4)
        result = jsagv.replan(shop, schedule, now, add=add, down=down, time_limit=SECONDS, objective=objective)
        stopped |= down
        expect_promises(shop, schedule, now, add, stopped, result)
        if not (add or down):
            assert result.value < objective_value(shop, schedule, objective) or result.schedule == schedule
        shop, schedule = result.instance, result.schedule
    shares = time_shares(shop, schedule)
    assert [sum(each) for each in (*shares.machines.values(), *shares.agvs)] == pytest.approx(
        [1] * (len(shop.machines) + shop.agvs)
    )


def test_from_the_start_it_finds_the_optimum_and_keeps_an_optimal_plan():
    shop = load_instance(SAMPLES / "paint.json")
    best = jsagv.replan(shop, jsagv.solve(shop, "JAT+EFR").schedule, 0, time_limit=20)
    assert (best.makespan, best.status) == (98, "optimal")
    assert jsagv.replan(shop, best.schedule, 30, time_limit=0.1).schedule == best.schedule


def two_lathes():
    shop = load_instance(SAMPLES / "flexible.fjs", layout="none")
    return shop, jsagv.solve(shop, "milp").schedule


def test_work_moves_away_from_a_machine_that_is_down_until_it_is_back():
    shop, schedule = two_lathes()
    without = jsagv.replan(shop, schedule, 0, down={"m1": 1000}, time_limit=1)
    assert "M1" not in {op.machine for op in without.schedule.operations}
    assert [(each.machine, each.start, each.end) for each in without.schedule.breakdowns] == [("M1", 0, 1000)]
    assert jsagv.replan(shop, without.schedule, 0, down={"M1": 0}, time_limit=1).makespan == schedule.makespan


def test_what_happened_under_a_scenario_can_be_replanned():
    for seed in range(8):
        result = jsagv.solve("EX21", "JAT+EFR", scenario="mixed", seed=seed)
        assert jsagv.replan("EX21", result.schedule, result.makespan / 2, time_limit=SECONDS).value <= result.value


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"now": -1}, "outside the plan"),
        ({"now": 1000}, "outside the plan"),
        ({"now": "2026-03-06"}, "no calendar"),
        ({"down": {"M9": 9}}, "unknown machine or AGV 'M9'"),
        ({"down": {"AGV 2": 9}}, "unknown machine or AGV"),
        ({"down": {"M1": 1}}, "before now"),
        ({"add": [Job("X", [Operation("Mill", 1)])]}, "added jobs.*Mill"),
        ({"shop": "EX11"}, "does not fit EX11"),
    ],
)
def test_clear_messages(arguments, message):
    shop, schedule = two_lathes()
    with pytest.raises(InputError, match=message):
        jsagv.replan(**{"shop": shop, "schedule": schedule, "now": 5} | arguments)


@pytest.mark.parametrize("seed", range(12))
def test_the_method_meets_the_same_luck_as_every_other(seed):
    shop, conditions = wide_shop(seed), {"scenario": "mixed", "seed": seed, "objective": OBJECTIVES[seed % 3]}
    planned, ruled = (
        jsagv.solve(shop, method, iterations=300, **conditions).schedule for method in ("replan", "JAT+EFR")
    )
    until = min(planned.makespan, ruled.makespan)
    assert planned.arrivals == ruled.arrivals
    assert {b.start for b in planned.breakdowns if b.start < until} == {
        b.start for b in ruled.breakdowns if b.start < until
    }
    assert {(op.job, op.index, op.factor) for op in planned.operations} == {
        (op.job, op.index, op.factor) for op in ruled.operations
    }


def test_the_method_never_sees_the_future():
    """Until the first breakdown, it does just what it does where none will come."""
    scenarios = Scenario(processing_noise=0.3), Scenario(processing_noise=0.3, machine_failure_rate=0.03)
    compared = 0
    for seed in range(6):
        calm, rough = (
            jsagv.solve("EX21", "replan", seed=seed, scenario=s, iterations=500, threads=1).schedule for s in scenarios
        )
        first = min((each.start for each in rough.breakdowns), default=math.inf)
        early = [{(op.job, op.index, op.start) for op in each.operations if op.start < first} for each in (calm, rough)]
        assert early[0] == early[1]
        compared += len(early[0])
    assert compared > 10


@pytest.mark.parametrize("seed", range(32))
def test_replans_keep_to_the_limits(seed):
    rng, shop, objective = random.Random(seed), limited_shop(seed, jobs=(3, 7), placed=False), OBJECTIVES[seed % 3]
    schedule, now = tidied(shop, jsagv.solve(shop, "search", iterations=3000).schedule), 0
    for turn in range(3):
        now += (schedule.makespan - now) * rng.random() / 2
        names = [*shop.machines, *(f"AGV {agv}" for agv in range(shop.agvs))]
        down = {name: now + rng.randrange(40) for name in rng.sample(names, rng.choice([0, 1, 2]))}
        add = [rng.choice(shop.jobs)._replace(name=f"rush {turn}", at=None)] * (rng.random() < 0.4)
        result = jsagv.replan(shop, schedule, now, add=add, down=down, time_limit=SECONDS, objective=objective)
        before, after = entries(schedule), entries(result.schedule)
        if not (down and result.instance.places):
            expect_promises(shop, schedule, now, add, down, result)
        assert all(after[key] == entry for key, entry in before.items() if takes_job(entry) < now)
        shop, schedule = result.instance, result.schedule


def test_more_agvs_never_lose_with_buffers():
    makespans = [
        result.makespan for result in jsagv.fleet(SAMPLES / "floor" / "buffers.json", [1, 2, 3], time_limit=0.05)
    ]
    assert makespans == sorted(makespans, reverse=True) != makespans[::-1]
