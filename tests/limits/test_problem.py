"""Shops with limits as data, and the checker on schedules that are broken on purpose."""

import json
from dataclasses import replace

import numpy as np
import pytest

import jsagv
import plain
from helpers import SAMPLES, limited_shop
from jsagv_env import InputError, Instance, Pause, check, load_instance, load_schedule, places_needed, time_shares


def sample(name):
    return load_instance(SAMPLES / "floor" / f"{name}.json"), load_schedule(SAMPLES / "floor" / f"{name}-schedule.json")


def test_a_limit_changes_the_format_and_the_fingerprint_and_nothing_else_does():
    for seed in range(60):
        shop = limited_shop(seed, unit=0.1)
        assert Instance.from_dict(json.loads(json.dumps(shop.to_dict()))) == shop
        assert shop.without_limits().to_dict()["format"] != "jsagv-instance/3"
        assert (shop.fingerprint != shop.without_limits().fingerprint) == bool(shop.limits)
    assert load_instance("EX11", buffer=0).to_dict()["format"] == "jsagv-instance/3"
    assert load_instance("EX11", buffer=9).fingerprint == load_instance("EX11").fingerprint


def test_other_options_keep_the_limits(here):
    (here / "floor.csv").write_text(",LU,m1,m2,m3\nLU,0,1,2,3\nm1,1,0,1,2\nm2,2,1,0,1\nm3,3,2,1,0\n")
    for name in ("pauses", "links", "buffers"):
        shop = sample(name)[0]
        assert (
            load_instance(shop, layout="floor.csv").limits == load_instance(shop, layout="none").limits == shop.limits
        )
    assert dict(load_instance(sample("buffers")[0].replace(buffers={"M2": 3}), buffer=1).buffers) == {
        "M1": 1,
        "M2": 3,
        "M3": 1,
    }


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {
                "pauses": [
                    {"machine": "M1", "from": 0, "to": 6, "every": 10},
                    {"machine": "M1", "from": 5, "to": 10, "every": 10},
                ]
            },
            "M1 never works:",
        ),
        ({"pauses": [{"machine": "M1", "from": 7, "to": 17, "every": 10}]}, "M1 never works from 7 on"),
        ({"pauses": [{"machine": "M1", "from": 7, "to": 3}]}, "before it begins"),
        ({"pauses": [{"machine": "LU", "from": 0, "to": 3}]}, "unknown machine"),
        ({"pauses": [{"machine": "M1", "from": 0, "to": 1, "every": 0}]}, "above 0"),
        ({"pauses": [{"machine": "M1", "from": 0, "to": 1, "every": e} for e in (7, 10.0001)]}, "repeat together"),
        ({"pauses": [{"machine": "M1", "from": 0, "to": 1e-6, "every": 2e-6}]}, "interrupt the work"),
        ({"buffers": {"M1": -1}}, "at least 0"),
        ({"buffers": {"LU": 1}}, "no limit"),
        ({"jobs": {"after": ["J5"]}}, "circle: J1 waits for J5 waits for J1"),
        ({"jobs": {"after": ["J9"]}}, "unknown job"),
        ({"jobs": {"after": "J2"}}, "must be a list"),
        ({"jobs": {"operations": [{"machine": "M1", "duration": 1, "wait": -1}]}}, "wait must not be negative"),
    ],
)
def test_a_bad_limit_is_named(change, message):
    data = sample("links")[0].to_dict()
    data["jobs"][0] |= change.pop("jobs", {})
    with pytest.raises(InputError, match=message):
        Instance.from_dict(data | change)


def test_more_jobs_at_a_machine_than_it_holds():
    shop = sample("buffers")[0]
    with pytest.raises(InputError, match="2 jobs start at M1"):
        shop.replace(jobs=[job._replace(at="M1" if n < 2 else None) for n, job in enumerate(shop.jobs)])


def test_the_checker_finds_each_limit_that_a_schedule_ignores():
    """The truth comes from the definitions, tick by tick."""
    broken = dict.fromkeys(("duration", "link", "buffer", "order"), 0)
    for seed in range(150):
        shop = limited_shop(seed, jobs=(3, 6), placed=False).replace(speed=1)
        free, given = jsagv.solve(shop.without_limits(), "random-direct", seed=seed).schedule, plain.Shop(shop, int)
        finishes = [0] * len(shop.jobs)
        stays, wanted = [[(job.at, 0)] for job in shop.jobs], set()
        for op in free.operations:
            finishes[op.job] = max(finishes[op.job], op.end + given.waits[op.job][op.index])
            wanted |= (
                {"duration"}
                if any(given.is_paused(op.machine, t) for t in range(int(op.start), int(op.end)))
                else set()
            )
        for trip in free.trips:
            finishes[trip.job] = max(finishes[trip.job], trip.arrive)
            stays[trip.job] += [
                (None, trip.pickup + shop.load_time),
                (trip.destination, trip.arrive - shop.unload_time),
            ]
        entries = [(op.job, op.index, op.start) for op in free.operations] + [
            (t.job, t.index, t.pickup) for t in free.trips
        ]
        ends = {(op.job, op.index + 1): op.end + given.waits[op.job][op.index] for op in free.operations}
        for job, index, start in entries:
            wanted |= {"link"} if any(start < finishes[link] for link in given.links[job]) else set()
            wanted |= {"order"} if start < ends.get((job, index), 0) else set()
        if "order" in wanted:
            continue  # a job is then in two places at once
        for time in range(int(max(finishes))):
            places = [
                [at for at, since in own if since <= time][-1]
                for own, end in zip(stays, finishes, strict=True)
                if time < end
            ]
            wanted |= {"buffer"} if any(places.count(name) > size + 1 for name, size in shop.buffers.items()) else set()
        found = {violation.kind for violation in check(shop, replace(free, makespan=max(finishes)))} - {"changeover"}
        assert found == wanted, seed
        broken = {kind: count + (kind in found) for kind, count in broken.items()}
    assert min(broken["duration"], broken["link"], broken["buffer"]) > 5


def test_a_wait_and_a_paused_changeover_are_checked():
    shop, schedule = sample("links")
    longer = shop.replace(jobs=[shop.jobs[0]._replace(waits=[60, 0, 0]), *shop.jobs[1:]])
    assert [violation.kind for violation in check(longer, schedule)] == ["order"]
    shop = load_instance("EX11").replace(changeovers=[{"time": 2}])
    schedule = jsagv.solve(shop, "JAT+EFR").schedule
    first, second = [op for op in schedule.operations if op.machine == "M1"][:2]
    paused = shop.replace(pauses=[Pause("M1", first.end + 1, second.start)])
    assert [violation.kind for violation in check(paused, schedule)] == ["changeover"]


def test_measures():
    shop, schedule = sample("pauses")
    shares = time_shares(shop, schedule).machines
    assert (shares["M1"].unavailable, shares["M2"].unavailable) == pytest.approx((27 / 91, 20 / 91))
    assert np.sum(shares["M1"]) == pytest.approx(1)
    assert places_needed(*sample("buffers")) == {"M1": 1, "M2": 1, "M3": 1}
    shop, schedule = load_instance("swv01"), jsagv.solve("swv01").schedule
    needed = places_needed(shop, schedule)
    assert check(shop.replace(buffers={name: count - 1 for name, count in needed.items()}), schedule) == []
    assert all(check(shop.replace(buffers={name: count - 2}), schedule) for name, count in needed.items() if count > 1)
