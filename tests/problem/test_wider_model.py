import json
import pickle
import tracemalloc
from dataclasses import replace
from datetime import datetime

import pytest

import jsagv
from helpers import SAMPLES, wide_shop
from jsagv_env import Calendar, Changeover, InputError, Instance, Job, Operation, check, load_instance
from jsagv_env.timing import changeovers_in

PAINT = json.loads((SAMPLES / "paint.json").read_text())


def one_step(*options, **job):
    return {"jobs": [{"operations": [{"options": [{"machine": name, "duration": 1} for name in options]}], **job}]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (one_step(), "job J1, operation 0: it has no option"),
        (one_step("M1", "M2", "M1"), "M1 stands twice among its options"),
        (one_step("M1", "M9"), "unknown machine 'M9'"),
        (one_step(*["M1"] * 101), "too many options for one operation: the limit is 100"),
        (one_step("M1", at="Yard"), "job J1 is at an unknown station 'Yard'"),
        (one_step("M1", family=3), "the family of job J1 must be a name"),
        ({"jobs": [{"operations": [{"machine": "M1", "options": []}]}]}, "has options, so"),
        ({"changeovers": [{"time": -1}]}, r"changeovers\[0\]: the time must not be negative"),
        ({"changeovers": [{"machine": "LU", "time": 1}]}, "unknown machine 'LU'"),
        ({"changeovers": [{"form": "red", "time": 1}]}, "did you mean from"),
        ({"changeovers": [{"time": 1}] * 50_001}, "too many changeovers: the limit is 50,000"),
        ({"start": {"machines": {"M7": {}}}}, "start.machines: unknown machine 'M7'"),
        ({"start": {"agvs": [{}] * 3}}, "start.agvs has 3 entries, but the number of AGVs is 2"),
        ({"start": {"agvs": [{"at": "Yard"}]}}, "unknown station 'Yard'"),
        ({"start": {"agvs": [{"free": -1}]}}, "must not be negative"),
        ({"start": []}, "start must be an object"),
        ({"load_time": -1}, "the load time must not be negative"),
        ({"time_unit": "weeks"}, "unknown unit of time"),
        ({"calendar": {"start": "2026-03-06T12:00"}}, "needs a time_unit"),
        ({"time_unit": "min", "calendar": {"start": "Friday"}}, "the start must look like"),
    ],
)
def test_bad_shops_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Instance.from_dict(PAINT | changes)


def test_wide_shops_survive_json_and_pickle():
    assert Instance.from_dict(PAINT).to_dict() == PAINT
    for shop in [*map(wide_shop, range(60)), load_instance(SAMPLES / "works.json")]:
        again = Instance.from_dict(json.loads(json.dumps(shop.to_dict())))
        assert again == shop == pickle.loads(pickle.dumps(shop))
        assert (again.fingerprint, again.calendar) == (shop.fingerprint, shop.calendar)


def test_a_shop_that_uses_nothing_new_keeps_its_format():
    shop = load_instance("EX11")
    jobs = [job._replace(family=job.name, at="LU") for job in shop.jobs]
    same = shop.replace(jobs=jobs, time_unit="min", start={"agvs": [{"at": "LU", "free": 0}], "machines": {"M1": {}}})
    assert (same.to_dict(), same.digest(), same.fingerprint) == (shop.to_dict(), shop.digest(), shop.fingerprint)
    assert shop.replace(load_time=1).to_dict()["format"] == "jsagv-instance/2"


def test_the_fingerprint_follows_every_part_and_no_name():
    text = json.dumps(PAINT)
    edits = [
        *[('"load_time": 2', '"load_time": 3'), ('"time": 20', '"time": 21'), ('"free": 25', '"free": 26')],
        *[('"at": "M4"', '"at": "M2"'), ('"at": "M1"', '"at": "M2"'), ('"family": "blue"', '"family": "white"')],
        *[('"duration": 28', '"duration": 29'), ('"free": 10}]', '"free": 11}]'), ('"family": "red", "at"', '"at"')],
    ]
    prints = [Instance.from_dict(json.loads(text.replace(*edit))).fingerprint for edit in [*edits, ("", "")]]
    assert len(set(prints)) == len(prints)
    assert (
        Instance.from_dict(json.loads(text.replace('"red"', '"rot"').replace("M3", "Mill"))).fingerprint == prints[-1]
    )


def test_a_smaller_fleet_drops_the_last_starts_and_a_larger_one_starts_at_the_source():
    assert load_instance(SAMPLES / "paint.json", agvs=1).agv_starts == (("M3", 10),)
    assert load_instance(SAMPLES / "paint.json", agvs=3).agv_starts == (("M3", 10), ("M4", 10), ("LU", 0))


def test_another_floor_keeps_the_wider_parts(tmp_path):
    rows = [[name.lower(), *row] for name, row in zip(PAINT["stations"], PAINT["distances"], strict=True)]
    lines = [["", *(name.lower() for name in PAINT["stations"])], *rows]
    (tmp_path / "floor.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    moved = load_instance(SAMPLES / "paint.json", layout=tmp_path / "floor.csv")
    assert (moved.fingerprint, moved.machines[0]) == (Instance.from_dict(PAINT).fingerprint, "m1")


def test_many_families_need_no_table_of_all_pairs():
    jobs = [Job(f"J{n}", [Operation(f"M{n % 20}", 3)]) for n in range(2000)]
    stations = ["S", *(f"M{n}" for n in range(20))]
    jsagv.solve(SAMPLES / "paint.json", "JEO+EPR")
    tracemalloc.start()
    shop = Instance(
        stations=stations, source="S", sink="S", jobs=jobs, distances=[[0] * 21] * 21, changeovers=[Changeover(2)]
    )
    assert jsagv.solve(shop, "JEO+EPR").makespan == 100 * 3 + 99 * 2
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * 2000 * 4


def moved(schedule, part, old, **changes):
    return replace(schedule, **{part: tuple(replace(e, **changes) if e is old else e for e in getattr(schedule, part))})


def test_the_checker_finds_what_is_broken_on_purpose():
    tried = dict.fromkeys(("changeover", "route", "not free", "travel"), 0)
    for seed in range(200):
        shop = wide_shop(seed)
        good, broken = jsagv.solve(shop, "random-direct").schedule, []
        for (op, *_), start, end in changeovers_in(shop, good):
            if end - start > 0.5 and op.end > op.start:
                broken.append(
                    ("changeover", moved(good, "operations", op, start=end - 0.25, end=end - 0.25 + op.end - op.start))
                )
        for op in good.operations:
            options = dict(shop.jobs[op.job].operations[op.index].options)
            broken += [("route", moved(good, "operations", op, machine=m)) for m in shop.machines if m not in options]
        for trip in good.trips:
            if 0 < shop.agv_starts[trip.agv][1] == trip.depart:
                broken.append(("not free", moved(good, "trips", trip, depart=trip.depart - 0.25)))
            if shop.handling:
                broken.append(("travel", moved(good, "trips", trip, arrive=trip.arrive - shop.handling)))
        for kind, schedule in broken:
            assert kind in {violation.kind for violation in check(shop, schedule)}, seed
            tried[kind] += 1
        busier = shop.replace(start={"machines": {name: {"free": 1e4} for name in shop.machines}})
        assert "not free" in {violation.kind for violation in check(busier, good)}
    assert min(tried.values()) > 20


def test_the_clock_stops_outside_the_shifts():
    calendar = Calendar("2026-03-06 12:00", "Mon-Fri 06:00-14:00,14:00-22:00; Sat 22:00-02:00")
    hours = {0: (6, 12), 9: (6, 21), 10: (7, 22), 13: (8, 1), 14: (9, 6), -7: (5, 21), 14 + 84: (16, 6)}
    for worked, (day, hour) in hours.items():
        assert calendar.moment(3600 * worked) == datetime(2026, 3, day, hour)
        assert calendar.seconds_until(datetime(2026, 3, day, hour)) == 3600 * worked
    assert [calendar.moment(3600 * n, ending=True) for n in (10, 14)] == [
        datetime(2026, 3, 6, 22),
        datetime(2026, 3, 8, 2),
    ]


@pytest.mark.parametrize("shifts", ["Mon-Fri", "Mon 06:00-06:00", "Mon 25:00-26:00", "Funday 6-14", "Mon 06:00", ";"])
def test_shifts_that_make_no_sense(shifts):
    with pytest.raises(InputError, match="cannot be read: "):
        Calendar("2026-03-06", shifts)
