"""Work that is held in place: a frozen zone, pins, and overtime."""

import random
from datetime import datetime, timedelta

import pytest
from test_chains import events_for, expect_begun_work_stays, shop_for
from test_events import MONDAY, stored

import jsagv
from helpers import SAMPLES, tidied
from jsagv_baselines.plans.holding import Holding
from jsagv_env import OBJECTIVES, Calendar, Choice, InputError, Instance, Job, Operation, Pin, load_instance
from jsagv_env.formats.moments import date_of
from jsagv_env.problem.schedules.changes import slots_of

START = datetime(2027, 3, 22, 6)


def turns(schedule, now):
    found = {}
    for op in sorted(schedule.operations, key=lambda op: (op.start, op.end)):
        if op.start >= now and op.end > op.start:
            found.setdefault(op.machine, []).append((op.job, op.index))
    return found


def expect_frozen(old, new, now, until, but_for=()):
    starts, kept = slots_of(old), turns(new, now)
    for machine, own in turns(old, now).items():
        frozen = [key for key in own if starts[key].start < until and key[0] not in but_for]
        assert [key for key in kept.get(machine, []) if key[0] not in but_for][: len(frozen)] == frozen


def news_for(rng, shop, schedule, now):
    gone = {each.job for each in schedule.cancelled}
    coming = [op for op in schedule.operations if op.start > now and op.job not in gone]
    news = {"freeze": now + schedule.makespan * rng.random() / 2} if rng.random() < 0.6 else {}
    if coming and rng.random() < 0.5:
        op = rng.choice(coming)
        machine = rng.choice([None, *dict(shop.jobs[op.job].operations[op.index].options)])
        start = rng.choice([None, now + rng.random() * schedule.makespan, op.start])
        news["pins"] = {f"{shop.jobs[op.job].name}/{op.index + 1}": Pin(machine, start)}
    if rng.random() < 0.4:
        first = date_of(shop, now, ending=True) + timedelta(minutes=rng.choice([0, 3, 30, 1440]))
        news["overtime"] = {rng.choice(shop.machines): (first, first + timedelta(minutes=rng.choice([5, 40])))}
    return news


def chain(seed):
    rng, objective = random.Random(seed), OBJECTIVES[seed // 4 % 3]
    shop = shop_for(seed).replace(time_unit="min", calendar=Calendar(START, "06:00-06:20"))
    schedule, now, refused = tidied(shop, jsagv.solve(shop, "search", iterations=2000).schedule), 0, 0
    for turn in range(4):
        now = min(schedule.makespan, now + (schedule.makespan - now) * rng.choice([0, 0.1, 0.3]) * rng.random())
        events, news = events_for(rng, shop, schedule, now, turn), news_for(rng, shop, schedule, now)
        events = events if rng.random() < 0.6 else {}
        try:
            result = jsagv.replan(shop, schedule, now, time_limit=0.005, objective=objective, **events, **news)
        except InputError as error:
            assert shop.places or shop.battery or "for job rush" in str(error)
            refused += 1
            continue
        expect_begun_work_stays(schedule, result.schedule, now)
        if "freeze" in news and "overtime" not in news:
            pinned = {number for number, job in enumerate(shop.jobs) if result.instance.jobs[number].pins != job.pins}
            if not (pinned and ("links" in shop.limits or shop.places)):
                gone = {each.job for each in result.schedule.cancelled}
                expect_frozen(schedule, result.schedule, now, news["freeze"], pinned | gone)
        for old, new in zip(shop.jobs, result.instance.jobs, strict=False):
            assert old.due is None or date_of(shop, old.due, True) == date_of(result.instance, new.due, True)
        shop, schedule = result.instance, result.schedule
    return refused


def test_chains_of_replans_with_all_of_them():
    assert sum(map(chain, range(16))) <= 2


def two_mills():
    """Each of four jobs is sawn for 10 and milled for 30."""
    mill = Choice([Operation("Mill 1", 30), Operation("Mill 2", 30)])
    jobs = [Job(f"J{n}", [Operation("Saw", 10), mill], due=45 + 15 * n) for n in range(4)]
    stations = ["Store", "Saw", "Mill 1", "Mill 2", "Drill"]
    distances = [[int(a != b) for b in stations] for a in stations]
    shop = Instance(stations=stations, source="Store", sink="Store", jobs=jobs, distances=distances)
    return shop, tidied(shop, jsagv.solve(shop, "search", iterations=20_000, objective="tardiness").schedule)


def replanned(**news):
    shop, old = two_mills()
    new = jsagv.replan(shop, old, 2, time_limit=0.1, objective="tardiness", **news)
    return slots_of(old), slots_of(new.schedule), new


def test_nothing_is_put_before_frozen_work_and_it_keeps_its_times():
    rush = Job("rush", [Operation("Saw", 10)], due=20, weight=1000)
    assert replanned(add=[rush])[1][4, 0].start == 11
    old, new, _ = replanned(add=[rush], freeze=25)
    assert new[4, 0].start == 31 and all(new[key] == slot for key, slot in old.items() if slot.start < 25)


def test_an_added_order_uses_an_idle_machine_within_the_frozen_zone():
    old, new, _ = replanned(add=[Job("rush", [Operation("Drill", 10)], due=20)], freeze=1000)
    assert new.pop((4, 0)).start <= 4 and new == old


def test_frozen_work_shifts_only_as_far_as_it_must():
    """No AGV waits for the orders at the broken mill, so the other mill loses nothing."""
    old, new, _ = replanned(down={"Mill 1": 500}, freeze=1000)
    assert all(new[key] == slot for key, slot in old.items() if slot.machine != "Mill 1")
    assert sorted(slot.start for slot in new.values() if slot.machine == "Mill 1") == [500, 530]


def test_a_pin_is_kept_at_any_cost_and_is_remembered():
    _, new, result = replanned(pins={"J3/2": "Mill 2@25"})
    assert new[3, 1][:2] == ("Mill 2", 25)
    later = jsagv.replan(
        result.instance, result.schedule, 5, down={"Mill 2": 40}, time_limit=0.1, objective="tardiness"
    )
    assert slots_of(later.schedule)[3, 1][:2] == ("Mill 2", 40)
    freed = jsagv.replan(later.instance, later.schedule, 5, pins={"J3/2": None}, time_limit=0.02)
    assert freed.instance.limits == ()


def test_an_order_is_carried_on_to_its_pinned_machine():
    shop, old = two_mills()
    waiting = next(op for op in old.operations if (op.job, op.index) == (2, 1))
    arrival = next(trip.arrive for trip in old.trips if (trip.job, trip.index) == (2, 1))
    other = {"Mill 1": "Mill 2", "Mill 2": "Mill 1"}[waiting.machine]
    new = jsagv.replan(shop, old, arrival + 0.5, pins={"J2/2": other}, time_limit=0.05).schedule
    assert [trip.destination for trip in new.trips if (trip.job, trip.index) == (2, 1)] == [waiting.machine, other]


def test_the_price_of_a_move_falls_with_the_distance_unless_it_is_given():
    shop = two_mills()[0].replace(time_unit="min")
    usual, given = (Holding.of(shop, {}, "tardiness", price, now=100) for price in (None, 7))
    assert [usual.price_at(100 + 960 * days) for days in (0, 2, 8)] == [10, 5, 2]
    assert {given.price_at(start) for start in (100, 5000)} == {7}


@pytest.fixture
def plant(cli, here):
    (here / "shop.csv").write_text(
        "Order,Step,Machine,Duration (h),Lead time (d),Due date\n"
        "A,10,Mill,6,,2027-03-27\nB,10,Saw,2,1,2027-04-09\nB,20,Saw,1,,2027-04-09\n"
    )
    friday = "--start", "2027-03-26 20:00"
    return "shop.csv", *MONDAY, *friday


def dates(folder):
    shop, schedule = stored(folder)
    return {key: f"{date_of(shop, slot.end, ending=True):%a %H:%M}" for key, slot in slots_of(schedule).items()}


def test_a_saturday_helps_its_machine_alone(cli, here, plant):
    """The mill gets through A. The supplier, who has B from Friday night on, still takes all of Monday."""
    assert cli("plan", *plant, "--out", "old").status == 0
    assert dates("old") == {(0, 0): "Mon 10:00", (1, 0): "Fri 22:00", (1, 1): "Tue 07:00"}
    said = cli("replan", "old", "--now", "21:00", "--overtime", "Mill=2027-03-27 06:00..14:00", "--out", "new").out
    assert dates("new") == {(0, 0): "Sat 10:00", (1, 0): "Fri 22:00", (1, 1): "Tue 07:00"}
    assert "Mill also works from Sat 2027-03-27 06:00 to Sat 2027-03-27 14:00." in said
    assert "No order is late." in said and "No operation moved." in said
    assert "Mill also works" in cli("plan", *plant, "--previous", "new", "--out", "export").err
    assert dates("export") == dates("new")
    (here / "overtime.csv").write_text("Machine,From,To\nMill,2027-03-27 06:00,2027-03-27 14:00\n")
    assert cli("plan", *plant, "--overtime", "overtime.csv", "--out", "table").status == 0
    assert stored("table")[0] == stored("new")[0] and dates("table") == dates("new")
    assert stored("new")[0].to_dict()["format"] == "jsagv-instance/4"


def test_pins_from_a_table_from_the_command_line_and_from_the_previous_plan(cli, here, plant):
    (here / "pins.csv").write_text("Order,Step,Machine,Start\nB,20,,2027-03-31 09:00\nGone,10,Saw,\n")
    done = cli("plan", *plant, "--pins", "pins.csv", "--out", "old")
    assert "B/20 is pinned, and starts on Saw at Wed 2027-03-31 09:00." in done.out and "Gone/10" in done.err
    said = cli("replan", "old", "--now", "21:00", "--pin", "b/20=2027-03-29 08:00", "--out", "new").out
    assert (
        "B/20 cannot start at its pinned time, Mon 2027-03-29 08:00." in said and "Saw at Tue 2027-03-30 06:00" in said
    )
    assert cli("plan", *plant, "--previous", "old", "--freeze", "23:00", "--out", "next").status == 0
    assert dates("next") == dates("old")


def test_a_machine_that_is_down_names_its_order_and_how_to_stop_it(cli, plant):
    cli("plan", *plant, "--out", "old")
    said = cli("replan", "old", "--now", "21:00", "--down", "Mill=2027-03-29 14:00", "--out", "new").out
    assert "It first finishes A, step 10, at Mon 2027-03-29 10:00." in said
    cli("replan", "old", "--now", "21:00", "--down", said.split('--down "')[1].split('"')[0], "--out", "stopped")
    assert dates("stopped")[0, 0] == "Mon 19:00"
    assert "Mill down until Mon 2027-03-29 14:00" in cli("plan", *plant, "--previous", "stopped", "--out", "next").err


def test_bad_news(cli, plant):
    cli("plan", *plant, "--out", "old")
    for option, value, cause in [
        ("--pin", "A/10=Mill", "has begun"),
        ("--pin", "B/30=Saw", "unknown step"),
        ("--pin", "B=Saw", "WO-1/20"),
        ("--pin", "B/20=Mill", "runs on Saw"),
        ("--pin", "B/20=@2027-03-26 20:30", "before now"),
        ("--freeze", "2027-03-26 20:30", "before now"),
        ("--overtime", "Mill=2027-03-20 06:00..14:00", "before now"),
        ("--overtime", "Mill=2027-03-27 06:00", "two dots"),
        ("--overtime", "Oven=2027-03-27 06:00..14:00", "unknown machine"),
        ("--vary", "15", "0.15"),
    ]:
        refused = cli("replan", "old", "--now", "21:00", option, value, "--out", "new")
        assert (refused.status, cause in refused.err) == (2, True), refused.err
    assert "--previous" in cli("plan", *plant, "--freeze", "23:00", "--out", "new").err
    shop = load_instance(SAMPLES / "floor" / "pins.json")
    with pytest.raises(InputError, match="no calendar"):
        jsagv.replan(shop, jsagv.solve(shop).schedule, 0, overtime={"Oven": (1, 2)})


def test_a_calendar_with_overtime_agrees_with_a_count_of_minutes():
    saturday = datetime(2027, 3, 27, 5)
    overtime = [
        (saturday, saturday + timedelta(hours=3)),
        (saturday - timedelta(hours=9), saturday - timedelta(hours=6)),
    ]
    calendar = Calendar(START, "Mon-Fri 06:00-22:00", [START.date() + timedelta(days=1)], overtime)
    assert Calendar.of(calendar.to_dict()) == calendar
    worked = 0
    for moment in (START + timedelta(minutes=30 * n) for n in range(48 * 9)):
        assert calendar.seconds_until(moment) == worked
        usual = moment.weekday() < 5 and 6 <= moment.hour < 22 and moment.day != 23
        if usual or any(first <= moment < last for first, last in overtime):
            assert calendar.moment(worked) == moment
            worked += 1800
            assert calendar.moment(worked, ending=True) == moment + timedelta(minutes=30)
