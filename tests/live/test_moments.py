"""The loop against independent truth: a plain simulation, a published trace, and queueing theory."""

import csv
import dataclasses
import gzip
import itertools

import numpy as np
import pytest

import jsagv
import plain_live
from helpers import ROOT, limited_shop, wide_shop
from jsagv_env import Changeover, Choice, Instance, Job, LiveRules, Operation, Schedule, Stream, check, load_instance
from jsagv_env.live.rules import FIELDS, ROUTING, SEQUENCING, TRANSPORT
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.timing import changeovers_in

TRACE = ROOT.parent / "shared" / "benchmarks" / "live" / "holthaus.csv.gz"


def expect_as_plain(shop, rules):
    ours, plain = jsagv.solve(shop, rules).schedule, plain_live.Shop(shop, rules)
    assert sorted(dataclasses.astuple(op)[:5] for op in ours.operations) == sorted(plain.operations)
    assert sorted(dataclasses.astuple(trip)[:8] for trip in ours.trips) == sorted(plain.trips)


def busy_shop(seed):
    if seed % 2:
        return wide_shop(seed, jobs=(5, 9))
    return limited_shop(seed, jobs=(5, 9), kinds=("pauses", "waits", "links"))


@pytest.mark.parametrize("sequencing", SEQUENCING)
def test_every_named_rule_plays_as_the_plain_simulation(sequencing):
    first = 24 * list(SEQUENCING).index(sequencing)
    for seed, (transport, routing, _) in enumerate(itertools.product(TRANSPORT, ROUTING, range(2)), first):
        expect_as_plain(busy_shop(seed), LiveRules(sequencing, transport, routing))


def random_key(rng, depth):
    if not depth or rng.random() < 0.15:
        return str(rng.choice([*FIELDS[:-2], "2", "0"]))
    forms = "({}+{}) ({}-{}) ({}*{}) ({}-{}) (PT*({}<{})) (W*({}>={})) (NIQ*({}!={})) ({}/NOR) -{} abs({})"
    form = rng.choice([*forms.split(), "min({}, {}, {})", "max({}, {})", "if_else({}, {}, {})"])
    return form.format(*(random_key(rng, depth - 1) for _ in range(3)))


@pytest.mark.parametrize("part", range(2))
def test_every_field_and_function_does_too(part):
    for seed in range(60 * part, 60 * part + 60):
        rng = np.random.default_rng(seed)
        keys = [f"{random_key(rng, 3)}, {FIELDS[seed % 23]}, log(exp(PT / 8) - 2)" for _ in range(3)]
        expect_as_plain(busy_shop(seed), LiveRules(*keys[:2], keys[2] if seed % 3 else "PULL"))


@pytest.mark.skipif(not TRACE.exists(), reason="the trace is other people's data")
def test_the_trace_of_jasima():
    with gzip.open(TRACE, "rt") as file:
        rows = list(csv.DictReader(file))
    routes = [zip(row["machines"].split(), row["durations"].split(), strict=True) for row in rows]
    jobs = [
        Job(row["job"], [Operation(f"M{name}", float(time)) for name, time in route], float(row["release"]))
        for row, route in zip(rows, routes, strict=True)
    ]
    stations = ["LU", *(f"M{number + 1}" for number in range(10))]
    shop = Instance(stations=stations, source="LU", sink="LU", jobs=jobs, distances=np.zeros((11, 11)))
    ends = releases_and_ends(shop, jsagv.solve(shop, "SPT+STT").schedule)[1]
    known = [(ends[number], float(row["completion"])) for number, row in enumerate(rows) if row["completion"]]
    assert len(known) >= 2500
    np.testing.assert_allclose(*zip(*known, strict=True), atol=1e-6)
    runs = jsagv.simulate(shop, ["SPT", "PTWINQ", "HOLTHAUS"], 1, warm_up=500, jobs=2000)
    np.testing.assert_allclose(runs["flow_time"][:, 0], [708.533, 717.129, 697.283], atol=1e-3)


def test_one_machine_gives_the_mean_of_pollaczek_and_khinchine():
    stream = Stream(machines=1, agvs=1, utilisation=0.7, operations=1, layout="none", warm_up=1000, jobs=200_000)
    runs, times = jsagv.simulate(stream, "FIFO", 4), np.arange(1, 50)
    expected = times.mean() + (times**2).mean() / stream.mean_gap / (2 * (1 - 0.7))
    assert runs["flow_time"].mean() == pytest.approx(expected, rel=0.015)
    assert runs["machine_utilisation"].mean() == pytest.approx(0.7, rel=0.005)


@pytest.mark.parametrize("scenario", ["calm", "mixed"])
def test_the_law_of_little(scenario):
    stream = Stream(agvs=4, utilisation=0.75, options=(1, 2), jobs=40_000)
    runs = jsagv.simulate(stream, ["FIFO", "HOLTHAUS+STT+PULL"], 2, scenario)
    np.testing.assert_allclose(runs["work_in_process"], runs["flow_time"] / stream.mean_gap, rtol=0.015)


def two_machines(jobs, **more):
    distances = 2 * (1 - np.eye(3))
    return Instance(stations=["S", "A", "B"], source="S", sink="S", jobs=jobs, distances=distances, **more)


def test_a_changeover_begins_when_the_job_is_chosen_and_the_schedule_says_so():
    jobs = [Job("early", [Operation("A", 3)]), Job("late", [Operation("A", 3)], release=20)]
    shop = two_machines(jobs, changeovers=[Changeover(4)])
    schedule = jsagv.solve(shop, "FIFO+STT").schedule
    assert [(start, end, each.operation.start) for each, start, end in changeovers_in(shop, schedule)] == [(22, 26, 26)]
    assert schedule.to_dict()["format"] == "jsagv-schedule/3"
    assert Schedule.from_dict(schedule.to_dict()) == schedule
    for change in ({"start": 23.0}, {"start": 23.0, "end": 27.0}, {"start": 4.0, "end": 8.0, "index": 1}):
        wrong = dataclasses.replace(schedule, changeovers=(dataclasses.replace(schedule.changeovers[0], **change),))
        assert [violation.kind for violation in check(shop, wrong)] == ["changeover"]


def test_jobs_leave_the_queue_of_a_machine_that_fails():
    either = Choice([Operation("A", 30), Operation("B", 30)])
    shop, carried_on = two_machines([Job(f"J{number}", [either]) for number in range(12)]), 0
    for seed in range(20):
        schedule = jsagv.solve(shop, "FIFO+STT", scenario="breakdowns", seed=seed).schedule
        for trip in (trip for trip in schedule.trips if not trip.index and trip.origin != "S"):
            carried_on += 1
            assert any(each.machine == trip.origin and each.start <= trip.depart for each in schedule.breakdowns)
    assert carried_on


def test_a_shop_meets_the_same_luck_as_when_it_is_booked():
    shop = load_instance("EX54")
    live, booked = (jsagv.solve(shop, name, scenario="mixed", seed=3).schedule for name in ("SPT+STT", "JEO+EPR"))
    assert {(op.job, op.index, op.factor) for op in live.operations} == {
        (op.job, op.index, op.factor) for op in booked.operations
    }
    early = [sorted(each.start for each in own.breakdowns if each.start < 100) for own in (live, booked)]
    assert early[0] == pytest.approx(early[1])
    assert early[0]


def test_rules_can_follow_a_plan():
    shop = load_instance("FJSPT1", layout="none")
    plan = jsagv.solve(shop, "search", iterations=20_000).schedule
    followed = jsagv.solve(shop, LiveRules("PLANNED", "PLANNED", "-AS_PLANNED", plan=plan)).schedule
    assert {(op.job, op.index, op.machine) for op in followed.operations} == {
        (op.job, op.index, op.machine) for op in plan.operations
    }
    assert followed.makespan < jsagv.solve(shop, "FIFO+STT+SMT").makespan
