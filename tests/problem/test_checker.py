from dataclasses import replace

import pytest

import jsagv
from helpers import SAMPLES, scaled
from jsagv_env import check, load_instance
from jsagv_env.problem.schedules.schedule import Arrival, Breakdown

SHOP = load_instance("EX11")


@pytest.fixture(scope="module")
def good():
    return jsagv.solve(SHOP, "JAT+EFR").schedule


def edited(part, position, **changes):
    def edit(schedule):
        entries = list(getattr(schedule, part))
        entries[position] = replace(entries[position], **changes)
        return replace(schedule, **{part: tuple(entries)})

    return edit


@pytest.mark.parametrize(
    ("damage", "kind", "words"),
    [
        (lambda s: replace(s, operations=s.operations[1:]), "missing", "J1 has no operation 0"),
        (lambda s: replace(s, trips=s.trips[:-1]), "missing", "to LU"),
        (lambda s: replace(s, trips=s.trips + s.trips[:1]), "duplicate", "J1, trip 0"),
        (lambda s: replace(s, operations=s.operations + s.operations[:1]), "duplicate", "J1, operation 0"),
        (lambda s: replace(s, makespan=131), "makespan", "132"),
        (lambda s: replace(s, makespan=float("nan")), "number", "nan"),
        (lambda s: replace(s, breakdowns=(Breakdown(7, 9, machine="M1"),)), "duration", "J1, operation 0 on M1"),
        (lambda s: replace(s, breakdowns=(Breakdown(1, 2, agv=0),)), "travel", "AGV 0"),
        (lambda s: replace(s, breakdowns=(Breakdown(1, 2),)), "number", "one machine or one AGV"),
        (lambda s: replace(s, arrivals=(Arrival(0, 5),)), "order", "ready at 5"),
        (edited("operations", 0, index=9), "extra", "operation 9"),
        (edited("operations", 0, job=-1), "unknown", "no job -1"),
        (edited("operations", 0, machine="M2"), "route", "belongs on M1"),
        (edited("operations", 0, end=13), "duration", "from 6 to 13, but takes 8"),
        (edited("operations", 0, start=5, end=13), "order", "starts at 5"),
        (edited("operations", 0, start=float("nan")), "number", "start is nan"),
        (edited("operations", 1, start=13, end=33), "machine overlap", "M1 does two things"),
        (edited("trips", 0, agv=2), "unknown", "no AGV 2"),
        (edited("trips", 0, depart=-1), "number", "depart is -1"),
        (edited("trips", 0, destination="M2"), "route", "not LU to M1"),
        (edited("trips", 0, arrive=5), "travel", "takes 6"),
        (edited("trips", 1, agv=0), "AGV overlap", "AGV 0 does two things"),
        (edited("trips", 2, pickup=13, arrive=19), "order", "ready at 14"),
        (edited("trips", 3, pickup=17, arrive=27), "empty run", "AGV 1 leaves M1 at 6"),
    ],
)
def test_each_kind_of_broken_schedule_is_named(good, damage, kind, words):
    assert any(v.kind == kind and words in str(v) for v in check(SHOP, damage(good))), check(SHOP, damage(good))


def test_a_schedule_belongs_to_the_whole_instance(good):
    released = SHOP.replace(jobs=[job._replace(release=1) for job in SHOP.jobs])
    assert check(SHOP, good) == []
    for other in (SHOP.replace(speed=2), SHOP.replace(agvs=1), SHOP.replace(return_trip=False), released):
        assert check(other, good)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_tolerance_follows_the_unit(unit):
    shop = scaled(SHOP, unit)
    schedule = jsagv.solve(shop, "JAT+EFR").schedule
    assert check(shop, edited("operations", 0, end=13.9999 * unit)(schedule))


def test_the_checker_finds_changeovers_for_itself(monkeypatch):
    shop = load_instance(SAMPLES / "paint.json")
    hasty = jsagv.solve(shop.replace(changeovers=[])).schedule
    monkeypatch.setattr(type(shop), "changeover", lambda *_: 0.0)
    assert {violation.kind for violation in check(shop, hasty)} == {"changeover"}
