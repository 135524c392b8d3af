"""Orders that are half done or at a supplier's, from the workbook to the plan."""

from datetime import datetime

import openpyxl
import pytest

import jsagv
from helpers import SAMPLES, limited_shop, play_randomly, tracked_shop, under_way, wide_shop
from jsagv_env import check, inspect_instance, load_instance, load_schedule
from jsagv_env.envs import JobShopAGVDirectEnv
from jsagv_env.formats.moments import date_of
from jsagv_env.problem.schedules.measures import releases_and_ends

PLANT = SAMPLES / "plant"


def done(name):
    shop = load_instance(PLANT / name, strict=True)
    schedule = jsagv.solve(shop, "auto", time_limit=0.2, objective="tardiness").schedule
    return {
        job.name: date_of(shop, end) for job, end in zip(shop.jobs, releases_and_ends(shop, schedule)[1], strict=True)
    }


def warnings_of(path, **options):
    return [note.text for note in inspect_instance(path, **options).notes if note.matters]


def test_half_done_work_goes_first():
    assert done("running.xlsx")["B"] == datetime(2027, 5, 3, 11, 22)


@pytest.mark.parametrize("name", ["weekdays.xlsx", "saturday.xlsx"])
def test_no_overtime_shortens_the_days_at_a_supplier(name):
    assert done(name)["A"] == datetime(2027, 5, 12, 14, 50)


def test_an_order_whose_whereabouts_are_not_known_gets_a_warning():
    (away,), (either,) = warnings_of(PLANT / "supplier.xlsx"), warnings_of(PLANT / "where.xlsx")
    assert "material available" in away.lower() and "current machine" in either.lower()


def at_first_step(name, here):
    book = openpyxl.load_workbook(PLANT / name)
    book["Orders"]["F2"] = 10
    if name == "where.xlsx":
        book["Routings"]["D2"] = "Saw2"
    book.save(here / "before.xlsx")
    return here / "before.xlsx"


@pytest.mark.parametrize("name", ["where.xlsx", "supplier.xlsx"])
def test_the_previous_plan_knows_where_an_order_is(cli, here, name):
    assert cli("plan", at_first_step(name, here), "--out", "old", "--time-limit", 0.1).status == 0
    options = "--previous", "old", "--start", "2027-05-03 08:00", "--strict", "--time-limit", 0.1
    assert cli("plan", PLANT / name, "--out", "new", *options).status == 0
    shop, old = load_instance("new/shop.json"), load_schedule("old/schedule.json")
    assert shop.jobs[0].at == old.operations[0].machine
    assert shop.jobs[0].release == (old.operations[0].end + 3 * 960 - 120 if name == "supplier.xlsx" else 0)


def test_the_checker_rejects_a_plan_that_ignores_them():
    for name, limit in (("begun", "begun work"), ("working-days", "working days")):
        shop = load_instance(SAMPLES / "floor" / f"{name}.json")
        assert check(shop, jsagv.solve(shop.without_limits([limit]), "milp").schedule)


@pytest.mark.parametrize("seed", range(24))
def test_every_method_heeds_them_among_other_limits(seed):
    make = (wide_shop, lambda *given: limited_shop(*given, kinds=("pauses", "waits", "links")), tracked_shop)[seed % 3]
    shop = under_way(make(seed, (2, 3), (1, 3)), seed)
    env = JobShopAGVDirectEnv(shop)
    play_randomly(env, seed)
    assert check(shop, env.schedule()) == []
    found = [jsagv.solve(shop, "best-rule"), jsagv.solve(shop, "search", iterations=3000)]
    if not (shop.battery or shop.traffic):
        assert jsagv.solve(shop, "milp", time_limit=0.1).bound <= min(each.makespan for each in found) + 1e-6
