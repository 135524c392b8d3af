"""Batteries and traffic: the files, the messages, and the checker against schedules that are broken on purpose."""

import pickle
from dataclasses import replace

import pytest

import jsagv
from helpers import SAMPLES, WORKS_OPTIONS, tracked_shop
from jsagv_env import (
    AgvStart,
    Battery,
    InputError,
    Instance,
    Job,
    Operation,
    PlanWarning,
    Schedule,
    Start,
    Track,
    Traffic,
    check,
    load_instance,
    load_schedule,
    metrics,
    time_shares,
)
from jsagv_env.problem.schedules.schedule import Charge, Drive


def sample(name):
    return load_instance(SAMPLES / "floor" / f"{name}.json"), load_schedule(SAMPLES / "floor" / f"{name}-schedule.json")


def faults(shop, schedule):
    return " | ".join(map(str, check(shop, schedule)))


@pytest.mark.parametrize(("name", "best", "without"), [("battery", 36, 34), ("traffic", 26, 25)])
def test_the_samples(name, best, without):
    shop, given = sample(name)
    assert (check(shop, given), given.makespan) == ([], best)
    assert jsagv.solve(shop, "search", iterations=1_000_000).makespan <= best
    assert jsagv.solve(shop, "search", iterations=10, initial=given).makespan <= best
    bounded = jsagv.solve(shop, "milp", time_limit=2)
    assert (bounded.bound, bounded.status, "only a bound" in bounded.note) == (without, "feasible", True)
    assert sum(time_shares(shop, given).fleet) == pytest.approx(1)


def test_files_and_fingerprints():
    for seed in range(30):
        shop = tracked_shop(seed)
        schedule, copy = jsagv.solve(shop).schedule, pickle.loads(pickle.dumps(shop))
        assert Instance.from_dict(shop.to_dict()) == copy == shop
        assert shop.to_dict()["format"] == "jsagv-instance/3"
        assert Schedule.from_dict(schedule.to_dict()) == schedule
        assert copy.fingerprint == shop.fingerprint != shop.replace(battery=None, traffic=None).fingerprint
    shop = sample("battery")[0]
    others = [{"battery": Battery(*each)} for each in [(28, 27), (29, 28), (28, 28), (28, 28, ["M1"])]]
    others += [{}, {"traffic": True}, {"traffic": Traffic(2)}, {"start": Start([AgvStart(charge=0.5)])}]
    assert len({shop.replace(**changes).fingerprint for changes in others}) == len(others)
    at, free = AgvStart("M1", 2, charge=0.5)
    assert (at, free) == ("M1", 2)


def changed(schedule, part, number, **changes):
    entries = list(getattr(schedule, part))
    entries[number : number + 1] = [replace(entries[number], **changes)] if changes else []
    return replace(schedule, **{part: tuple(entries)})


@pytest.mark.parametrize(
    ("name", "part", "number", "changes", "fault"),
    [
        ("battery", "charges", 2, {}, "AGV 1 ends at LU|runs out of charge"),
        ("battery", "charges", 2, {"end": 27.9}, "AGV 1 runs out of charge"),
        ("battery", "charges", 2, {"end": 29}, "two things at once"),
        ("battery", "charges", 2, {"station": "M1"}, "has no charger"),
        ("battery", "charges", 1, {"start": 3}, "cannot be at LU by 3"),
        ("battery", "charges", 1, {"station": "Moon"}, "no station Moon"),
        ("traffic", "drives", 1, {}, "but it is at X0"),
        ("traffic", "drives", 31, {}, "ends at the junction X0"),
        ("traffic", "drives", 0, {"enter": 0, "leave": 1}, "the track between LU and X0"),
        ("traffic", "drives", 0, {"enter": 0.5}, "the track takes 1"),
        ("traffic", "drives", 0, {"destination": "X1"}, "no track leads that way"),
        ("traffic", "drives", 13, {"enter": 24.5, "leave": 25.5}, "comes to the junction X0 at 25"),
        ("traffic", "trips", 0, {"arrive": 2}, "does not stand at M1"),
        ("traffic", "trips", 7, {"pickup": 9, "depart": 9}, "does not stand at LU"),
    ],
)
def test_the_checker_finds(name, part, number, changes, fault):
    shop, schedule = sample(name)
    assert any(each in faults(shop, changed(schedule, part, number, **changes)) for each in fault.split("|"))


def test_the_checker_counts_plugs_detours_and_the_way_home():
    shop, schedule = sample("battery")
    both = replace(schedule, charges=(*schedule.charges, Charge(0, "LU", 36, 36, 40), Charge(1, "LU", 36, 39, 41)))
    assert "has plugs for 1" in faults(shop, both)
    assert faults(shop.replace(battery=Battery(28, 28, ["LU", "LU"])), both) == ""
    assert "has no batteries" in faults(shop.replace(battery=None), schedule)
    assert "has no traffic" in faults(shop, replace(schedule, drives=(Drive(0, "LU", "X0", 0, 1),)))
    one_way = shop.replace(jobs=[Job("J", [Operation("M3", 1)])], return_trip=False, agvs=1)
    half = one_way.replace(start=Start([AgvStart(charge=0.4)]))
    assert "a charger is 6 away" in faults(half, jsagv.solve(one_way).schedule)
    shop, schedule = sample("traffic")
    assert metrics(shop, schedule)["total_distance"] == sum(d.leave - d.enter for d in schedule.drives)
    shop = shop.replace(battery=Battery(18, 1), start=Start([AgvStart(charge=15 / 18)]))
    assert "AGV 0 runs out" in faults(shop, schedule), "it drives 16, of which 4 are detours"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"battery": Battery(11, 5)}, "battery of 11 is too small for job J2.*M3, on to M2.*takes 14"),
        ({"battery": Battery(0, 5)}, "range must be"),
        ({"battery": Battery(28, 5, ["M9"])}, "unknown station"),
        ({"battery": {"range": 3}}, "charge_time"),
        ({"start": Start([AgvStart("M3", charge=0.1)])}, "AGV 0 starts at M3 with a charge for 2.8"),
        ({"start": {"agvs": [{"charge": 80}]}}, "at most 1"),
        (
            {"stations": ["LU", "M1", "M2", "M3", "C"], "battery": Battery(28, 5, ["C"])},
            "no AGV can reach the charger C",
        ),
        ({"traffic": Traffic(0)}, "clearance must be"),
        ({"traffic": True, "distances": [[0] * 4] * 4}, "traffic needs tracks"),
    ],
)
def test_what_cannot_work_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        sample("battery")[0].replace(**changes)


def test_an_agv_hops_from_charger_to_charger():
    names = ["S", "A", "B", "M", "N"]
    tracks = [Track("S", "A", 8, True), Track("A", "B", 8, True), Track("B", "M", 1, True), Track("M", "N", 1, True)]
    jobs = [Job("J", [Operation("N", 1)], at="M")]
    shop = Instance(stations=names, source="S", sink="S", jobs=jobs, tracks=tracks, agvs=1, return_trip=False)
    schedule = jsagv.solve(shop.replace(battery=Battery(10, 5, ["S", "A", "B"]))).schedule
    assert [(c.station, c.start, c.end) for c in schedule.charges] == [("A", 8, 12), ("B", 20, 24)]


def test_the_options(here):
    ends = {"source": "Goods In", "sink": "Goods Out", **WORKS_OPTIONS}
    plant = (SAMPLES / "works-opentcs.xml").read_text().replace("</model>", '<block name="Gate"/></model>')
    (here / "plant.xml").write_text(plant)
    with pytest.warns(PlanWarning, match="traffic does not heed the blocks.*Gate"):
        shop = load_instance(
            SAMPLES / "works.xlsx",
            layout="plant.xml",
            battery="1h",
            charge_time=20,
            chargers="goods out",
            clearance="3s",
            **ends,
        )
    assert (shop.battery, shop.traffic) == (Battery(60, 20, ("Goods Out",)), Traffic(0.05))
    assert jsagv.solve(shop).schedule.drives
    assert load_instance(shop, traffic=False, charge_time="30min").battery == Battery(60, 30, ("Goods Out",))
    assert load_instance(SAMPLES / "floor" / "battery.json", chargers="X1").plugs == {"X1": 1}
    for options, message in [({"battery": 9}, "charge_time="), ({"battery": "9h", "charge_time": 1}, "time_unit=")]:
        with pytest.raises(InputError, match=message):
            load_instance("swv01", **options)
