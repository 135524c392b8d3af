"""Streams, rules as users write them, ``simulate`` and its command."""

import csv
import pickle
from itertools import pairwise

import numpy as np
import pytest

import jsagv
from helpers import SAMPLES
from jsagv.evaluation.inference import change_over_seeds, student
from jsagv_env import STREAMS, InputError, LiveRules, Pause, Stream, load_instance, objective_value
from jsagv_env.live.rules import live_rules
from jsagv_env.live.streams import least_work, stream_or_shop

SHORT = {"warm_up": 50, "jobs": 200}


def test_jobs_are_drawn_as_the_arguments_say():
    stream = Stream(6, 3, 0.7, (2, 3), (1, 2), (4, 9), 3, weights=(1, 5), families=3, changeover=1)
    jobs = stream.instance(1, 3000).jobs
    steps = [step for job in jobs for step in job.operations]
    assert {len(job.operations) for job in jobs} == {2, 3}
    assert {len(step.options) for step in steps} == {1, 2}
    assert {option.duration for step in steps for option in step.options} == set(range(4, 10))
    assert {(job.weight, job.kind) for job in jobs} == {(w, f"F{n}") for w in (1, 5) for n in (1, 2, 3)}
    for job in jobs:
        machines = [option.machine for step in job.operations for option in step.options]
        assert len(set(machines)) == len(machines)
        assert (job.due, job.release) == (job.release + 3 * least_work(job), round(job.release, 3))
    assert sum(map(least_work, jobs)) / (6 * jobs[-1].release) == pytest.approx(0.7, rel=0.05)
    gaps = np.diff([job.release for job in jobs])
    assert gaps.std() == pytest.approx(gaps.mean(), rel=0.1)
    assert stream.instance(1, 10).jobs == jobs[:10] != stream.instance(2, 10).jobs


def test_a_long_route_never_has_one_machine_twice_in_a_row():
    for job in Stream(3, 3, operations=9, layout="none").instance(0, 50).jobs:
        route = [step.machine for step in job.operations]
        assert len(set(route[:3])) == 3
        assert all(a != b for a, b in pairwise(route))


@pytest.mark.parametrize(
    "stream",
    [
        *(lambda name=name: stream_or_shop(name, **SHORT) for name in STREAMS),
        lambda: Stream.like(SAMPLES / "paint.json", utilisation=0.4, **SHORT),
        lambda: Stream(utilisation=0.6, pauses=[Pause("M1", 80, 100, 100)], return_trip=False, speed=4.37, **SHORT),
    ],
)
def test_a_calm_stream_and_its_instance_play_alike(stream):
    stream, rules = stream(), ["ATC+URGENT", "HOLTHAUS+STT+PULL"]
    runs, again = jsagv.simulate(stream, rules, [7]), jsagv.simulate(stream.instance(7, 900), rules, 1, **SHORT)
    for name in runs:
        np.testing.assert_allclose(runs[name], again[name], rtol=1e-9)


def test_the_measures_of_a_shop_are_those_of_its_schedule():
    shop = stream_or_shop("live-flexible", utilisation=1.0).instance(0, 300)
    runs, result = jsagv.simulate(shop, "CR+FCFS", [4], "mixed"), jsagv.solve(shop, "CR+FCFS", seed=4, scenario="mixed")
    for measure, objective in {"flow_time": "flow_time", "weighted_tardiness": "tardiness"}.items():
        assert 300 * runs[measure].item() == pytest.approx(objective_value(shop, result.schedule, objective))
    assert runs["makespan"].item() == result.makespan
    assert runs["machine_utilisation"].item() == pytest.approx(result.metrics["machine_utilisation"])
    assert runs["work_in_process"].item() == pytest.approx(300 * runs["flow_time"].item() / result.makespan)


def test_the_fleet_of_live_agv_is_busy_four_fifths_of_the_time():
    assert jsagv.simulate("live-agv", "FIFO+STT", 6)["agv_utilisation"].mean() == pytest.approx(0.8, abs=0.03)


def test_an_unstable_run_is_never_averaged_away():
    runs = jsagv.simulate("live-classic", ["FIFO", "SPT"], 3, utilisation=1.5, max_jobs=60)
    assert runs["unstable"].all()
    assert np.isinf(runs["flow_time"]).all()
    starved = jsagv.simulate(Stream(1, 1, 1.3, 1, layout="none", warm_up=10, jobs=30), ["FIFO", "-JOB"], 3)
    assert starved["unstable"].tolist() == [[False] * 3, [True] * 3]
    assert "| (-JOB)+STT | inf |" in str(starved)
    starved.plot()


def test_a_seed_gives_one_result_however_the_work_is_shared():
    arguments = "live-flexible", ["SPT+STT", LiveRules("PT + WINQ", routing="PULL")], range(3, 8), "mixed"
    ways = {"threads": 1}, {"threads": 2}, {"workers": 2}
    found = [jsagv.simulate(*arguments, utilisation=0.6, **SHORT, **way)["flow_time"] for way in ways]
    np.testing.assert_equal(found[1:], found[:1] * 2)
    assert len(np.unique(found)) == 10
    stream = stream_or_shop("live-flexible")
    assert pickle.loads(pickle.dumps(stream)) == stream != stream.replace(agvs=4)


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("spt+stt", ("SPT", "STT", "LWQ")),
        ("FOREMAN+STT+PULL", ("FOREMAN", "STT", "PULL")),
        ("HOLTHAUS", ("HOLTHAUS", "STT", "LWQ")),
        ("2*PT + WINQ", ("2*PT + WINQ", "STT", "LWQ")),
        ("(PT)+(NPT)", ("(PT)+(NPT)", "STT", "LWQ")),
        ("PT+WINQ+FCFS", ("PT+WINQ", "FCFS", "LWQ")),
        ("PT+WINQ+FCFS+NEM", ("PT+WINQ", "FCFS", "NEM")),
        ("(PT, DUE)+URGENT+(WIQ + (PT))", ("PT, DUE", "URGENT", "WIQ + (PT)")),
        ("SPT+(EMPTY - W)", ("SPT", "EMPTY - W", "LWQ")),
    ],
)
def test_names_of_rules(text, parts):
    assert live_rules(text) == LiveRules(*parts) == live_rules(live_rules(text).name)


def test_what_deap_prints_is_read():
    keys = ["sub(add(mul(2, PT), WINQ), neg(protectedDiv(NPT, div(W, 0))))", "HOLTHAUS", "PT"]
    first, second, third = jsagv.simulate("live-agv", keys, 1, **SHORT)["flow_time"]
    assert first == second != third


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LiveRules("2*PT + WNIQ"), r"(?s)did you mean .*WINQ.*\n {11}\^"),
        (lambda: LiveRules("HOLTHAUSS"), "did you mean HOLTHAUS"),
        (lambda: LiveRules("PT ** 2"), "not allowed"),
        (lambda: LiveRules("__import__('os')"), "no meaning"),
        (lambda: LiveRules(transport="max(PT)"), "the transport rule: max takes 2 or more"),
        (lambda: LiveRules("PT," * 9), "may have 8"),
        (lambda: LiveRules("-" * 100 + "PT"), "deep"),
        (lambda: LiveRules(charge_below=30), "from 0 to 1"),
        (lambda: Stream(speed=1), "alone need 7.* AGVs, but it has 3"),
        (lambda: Stream(operations=(5, 2)), "from low to high"),
        (lambda: Stream(options=(1, 11)), "up to 10"),
        (lambda: Stream(changeover=3), "families"),
        (lambda: Stream(battery=9, charge_time=1), "battery"),
        (lambda: Stream(utilization=0.9), "did you mean utilisation"),
        (lambda: Stream.like("EX11", durations=3), "no argument durations"),
        (lambda: jsagv.simulate("live-agf"), "did you mean live-agv"),
        (lambda: jsagv.simulate("live-agv", "PLANNED"), "plan="),
        (lambda: jsagv.simulate("live-agv", objective="makespan"), "no makespan"),
        (lambda: jsagv.simulate("EX11", jobs=9), "too few"),
        (lambda: jsagv.simulate("EX11", plan=jsagv.solve("EX21").schedule), "not for EX11"),
    ],
)
def test_bad_input_is_refused_for_its_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_live_rules_are_methods_of_a_study():
    study = jsagv.evaluate(["EX11", "EX54"], ["pairs", "best-rule"], rules="live", objective="flow_time")
    means = {name: summary.objective.value for name, summary in study.summary().items()}
    assert (len(means), means["best-rule"]) == (43, min(means.values()))
    named = jsagv.evaluate(load_instance("EX11"), {"mine": LiveRules("PT"), "theirs": "SPT+STT"}, scenario="mixed")
    assert named.summary()["mine"].ties == 10


def test_the_interval_over_seeds_holds_95_times_in_100():
    assert [round(student(degrees), 3) for degrees in (1, 2, 9, 1000)] == [12.706, 4.303, 2.262, 1.962]
    rng = np.random.default_rng(0)
    pairs = rng.normal(100, 10, (600, 1, 4)) * rng.normal(1, 0.05, (600, 2, 4))
    assert np.mean([low < 0 < high for _, low, high in map(change_over_seeds, *pairs.swapaxes(0, 1))]) == pytest.approx(
        0.95, abs=0.025
    )


def test_the_command(cli, here):
    rules = "FIFO+STT,max(PT, NPT)+FCFS"
    arguments = "--rules", rules, "--seeds", 3, "--jobs", 200, "--machines", 6, "--operations", "2-4", "--buffer", 5
    status, out, _ = cli("simulate", "live-agv", *arguments, "--out", "runs", "--plot", "jobs.svg")
    assert (status, "95% from" in out, "the warm-up ends" in out) == (0, True, True)
    expected = jsagv.simulate("live-agv", rules, 3, jobs=200, machines=6, operations=(2, 4), buffer=5)
    with open(here / "runs" / "runs.csv", encoding="utf-8-sig") as file:
        assert [float(row["flow_time"]) for row in csv.DictReader(file)] == expected["flow_time"].ravel().tolist()
    assert cli("simulate", "live-agv", "--out", "runs").status == 2
    assert "like-paint" in cli("simulate", SAMPLES / "paint.json", "--utilisation", 0.4, "--rules", "SPT").out
    assert "makespan" in cli("simulate", "EX11", "--scenario", "mixed").out
    assert "is for a stream" in cli("simulate", "EX11", "--due-factor", 2).err
