"""From a workbook with set-ups, resources and pallets to the plan's folder."""

import math
from datetime import datetime
from itertools import pairwise

import openpyxl
import pytest

import jsagv
from helpers import SAMPLES
from jsagv_env import InputError, Setup, inspect_instance, load_instance, load_schedule
from jsagv_env.formats.moments import date_of

PLANT = SAMPLES / "plant"
ROUTING = "Part,Step,Machine,Set-up (min),Run (min/pc),Fixture,Operator,Set-up by\n"


def read(
    here,
    routing,
    resources="Resource,Count\nSetter,1\nFX 1,1\nMiller,2\n",
    orders="Order,Part,Quantity\nA,P,10\n",
    **options,
):
    for name, text in {"routing": routing, "resources": resources, "orders": orders}.items():
        if text:
            (here / f"{name}.csv").write_text(text)
            options[name] = f"{name}.csv"
    shop, notes, *_ = inspect_instance(options.pop("routing"), layout="none", **options)
    return shop, " ".join(note.text for note in notes if note.matters)


@pytest.mark.parametrize(
    ("name", "options", "trips", "done"),
    [("same-part", {"setups": "shared"}, 4, (8, 42)), ("same-part", {}, 4, (10, 43)), ("pallets", {}, 9, (8, 34))],
)
def test_the_samples(name, options, trips, done):
    shop = load_instance(PLANT / f"{name}.xlsx", strict=True, **options)
    result = jsagv.solve(shop, "search", iterations=5000)
    assert (len(result.schedule.trips), date_of(shop, result.makespan)) == (trips, datetime(2027, 5, 3, *done))


def test_a_step_written_with_a_point_names_the_same_set_up(here):
    first, second = (read(here, ROUTING + f"P,{step},Mill,30,2,,,Setter\n")[0] for step in ("10", "10.0"))
    assert first == second


def test_cells_name_resources_with_their_amounts(here):
    shop, warnings = read(here, ROUTING + "P,10,Mill,30,2,fx 1,Miller 50%,Setter\nP,20,Oven,60,0,,2 x Miller,Setter\n")
    (job,) = shop.jobs
    assert job.uses == ((("FX 1", 1), ("Miller", 0.5)), (("Miller", 2), ("Setter", 1))) and not warnings
    assert job.setups == ((Setup("P/10", 30, (("Setter", 1),)),), ())
    assert [step.duration for step in job.operations] == [20, 60]


def test_options_keep_their_own_set_ups(here):
    shop, warnings = read(here, ROUTING + "P,10,Mill,30,2,FX 1,,Setter\nP,10,Drill,5,3,,,\n")
    assert [(each.machine, each.time, bool(each.uses)) for each in shop.jobs[0].setups[0]] == [
        ("Mill", 30, True),
        ("Drill", 5, False),
    ]
    assert "use different resources" in warnings


def test_what_cannot_count_is_said(here):
    routing = ROUTING + "P,10,Mill,30,2,FX 1,,Setter\n"
    shop, warnings = read(here, routing, resources=None)
    assert (
        (shop.limits, shop.jobs[0].operations[0].duration) == ((), 50)
        and "Fixture" in warnings
        and "Set-up by" in warnings
    )
    assert (
        "no shifts of their own"
        in read(here, routing, "Resource,Count,Shifts\nSetter,1,Mon-Fri 06:00-14:00\nFX 1,1,\n")[1]
    )
    assert "Oven load" in read(here, "Part,Machine,Time,Oven load\nP,Oven,30,4\n", None, None)[1]
    with pytest.raises(InputError, match=r"row 2.*FX 2.*FX 1"):
        read(here, routing.replace("FX 1", "FX 2"))
    with pytest.raises(InputError, match=r"row 2.*uses 3 of Miller, but there are 2"):
        read(here, ROUTING + "P,10,Mill,30,2,,Miller x3,\n")


def test_a_row_of_resources_that_the_routings_name_is_a_row_of_machines(here):
    shop, _ = read(here, ROUTING + "P,10,Mill,30,2,,,Setter\n", "Resource,Count\nMill,2\nSetter,1\n")
    assert (shop.machines, dict(shop.resources)) == (("Mill 1", "Mill 2"), {"Setter": 1})


def test_completed_pieces_fill_the_first_loads(here):
    routing = "Part,Step,Machine,Set-up (min),Run (min/pc),Per pallet\nP,10,Saw,30,1,25\nP,20,Oven,60,0,20\n"
    orders = "Order,Part,Quantity,Weight,Current step,Completed quantity,Needs\nA,P,50,6,10,25,\nB,P,20,1,,,A\n"
    shop, _ = read(here, routing, None, orders)
    assert [
        (job.name, job.weight, job.at, job.begun, [step.duration for step in job.operations]) for job in shop.jobs
    ] == [
        ("A (1/3)", 2, "Saw", False, [60]),
        ("A (2/3)", 2, "Saw", True, [15, 60]),
        ("A (3/3)", 2, "Saw", True, [10, 60]),
        ("B", 1, None, False, [20, 60]),
    ]
    assert shop.jobs[3].after == ("A (1/3)", "A (2/3)", "A (3/3)") and shop.orders == {"A": (0, 1, 2), "B": (3,)}


def test_an_order_of_several_loads_stays_one_for_people(cli, here):
    assert "No order is late" in cli("plan", PLANT / "pallets.xlsx", "--out", "plan", "--time-limit", 0.1).out
    assert "A is done at Mon 2027-05-03 08:34, with its last load" in cli("why", "plan", "a").out
    assert list(openpyxl.load_workbook("plan/dispatch.xlsx")["Orders"].values)[1][:4] == ("A", "P", 60, 3)
    (here / "more.csv").write_text("Order,Part,Quantity,Needs\nB,P,30,A\n")
    now = "--now", "2027-05-03 06:20", "--time-limit", 0.05
    out = cli("replan", "plan", *now, "--add", "more.csv", "--ends", "A=06:45", "--out", "second").out
    assert "The new order B is done" in out and "/3) ends at Mon 2027-05-03 06:45" in out
    added = load_instance("second/shop.json").jobs[3:]
    assert [(job.name, len(job.after), job.setups[1][0].name) for job in added] == [
        ("B (1/2)", 3, "P/20"),
        ("B (2/2)", 3, "P/20"),
    ]
    assert "Cancelled: A, B." in cli("replan", "second", *now, "--cancel", "A", "--out", "third").out


def test_the_whole_plant(cli):
    out = cli("plan", PLANT / "full.xlsx", "--out", "plan", "--time-limit", 0.5, "--strict").out
    given, lists = (openpyxl.load_workbook(path) for path in (PLANT / "full.xlsx", "plan/dispatch.xlsx"))
    shop, schedule = load_instance("plan/shop.json"), load_schedule("plan/schedule.json")
    pallets = {row[0]: row[9] for row in given["Routings"].values}
    loads = [math.ceil(row[2] / pallets[row[1]]) for row in list(given["Orders"].values)[1:]]
    assert [len(jobs) for jobs in shop.orders.values()] == loads and "Resources in use: " in out
    heading, *rows = lists["FX-V1"].values
    times = [(row[heading.index("Start")], row[heading.index("End")]) for row in rows]
    assert len(times) > 20 and all(end <= start for (_, end), (start, _) in pairwise(times))
    waits = [
        part for order in list(shop.orders)[:8] for part in jsagv.why(shop, schedule, order) if part.kind == "resource"
    ]
    assert waits and all(part.machine in shop.resources and part.behind for part in waits)
