"""The flat tables and the printed lists, against a plan that can be worked out by hand."""

import csv
from datetime import datetime

import openpyxl
import pytest

from jsagv_env import load_schedule

# Friday has two hours left, and Monday is a holiday.
SHOP = """Order,Part,Quantity,Step,Description,Machine,Duration (h),Due date
=A1,Shaft,5,10,@saw,Saw,1,2027-03-26
=A1,Shaft,5,20,Turn,Lathe,3,2027-03-26
B,Hub,2,010,Bore,Lathe,20,2027-04-09 12:00
B,Hub,2,020,Saw off,Saw,2,2027-04-09 12:00
"""


@pytest.fixture
def plan(cli, here):
    (here / "shop.csv").write_text(SHOP)
    (here / "holidays.csv").write_text("Date\n2027-03-29\n")
    (here / "stops.csv").write_text("Machine,From,To,Reason,Note\nSaw,2027-03-30 08:00,2027-03-30 09:00,New blade,\n")
    clock = "--start", "2027-03-26 20:00", "--shifts", "Mon-Fri 06:00-22:00", "--holidays", "holidays.csv"
    others = "--downtimes", "stops.csv", "--layout", "none", "--time-limit", 0.2
    whole = "--accept", "Duration (h) for the whole quantity"
    return lambda *more: cli("plan", "shop.csv", *clock, *others, *whole, *more)


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as lines:
        return list(csv.DictReader(lines))


def sheet(folder, name):
    heading, *values = openpyxl.load_workbook(f"{folder}/dispatch.xlsx")[name].values
    return [dict(zip(heading, row, strict=True)) for row in values]


def test_dates_are_real_and_spans_count_on_the_wall_clock(plan):
    said = plan("--out", "old").out
    assert "=A1 by 82 h: due Fri 2027-03-26, done Tue 2027-03-30 08:00" in said
    first, second = rows("old/orders.csv")
    assert list(first.values())[:8] == [
        *("'=A1", "Shaft", "5", "2027-03-26T22:00:00", "2027-03-26T20:00:00", "2027-03-30T08:00:00", "82", "0"),
    ]
    assert (second["due"], second["late_hours"], second["chance"]) == ("2027-04-09T12:00:00", "0", "1")
    assert [list(row.values()) for row in rows("old/operations.csv")] == [
        ["'=A1", "1", "10", "'@saw", "Saw", "2027-03-26T20:00:00", "2027-03-26T21:00:00", "0"],
        ["'=A1", "1", "20", "Turn", "Lathe", "2027-03-26T21:00:00", "2027-03-30T08:00:00", "0"],
        ["B", "1", "010", "Bore", "Lathe", "2027-03-30T08:00:00", "2027-03-31T12:00:00", "0"],
        ["B", "1", "020", "Saw off", "Saw", "2027-03-31T12:00:00", "2027-03-31T14:00:00", "0"],
    ]
    order = sheet("old", "Orders")[0]
    assert (order["Due"], order["Late (h)"]) == (datetime(2027, 3, 26), 82)
    assert [row["Operation"] for row in sheet("old", "Saw")] == ["@saw", "New blade", "Saw off"]


def test_the_lists_end_after_some_working_days(plan):
    for days, operations in [(1, ["@saw"]), (2, ["@saw", "New blade"]), (3, ["@saw", "New blade", "Saw off"])]:
        plan("--out", days, "--days", days, "--vary", 0)
        assert [row["Operation"] for row in sheet(days, "Saw")] == operations
        assert len(rows(f"{days}/operations.csv")) == 4
    refused = plan("--out", "none", "--days", 0)
    assert refused.status == 2 and "--days" in refused.err


def test_a_replan_leaves_out_what_is_finished_and_marks_what_moved(plan, cli):
    plan("--out", "old")
    news = "--now", "2027-03-30 07:00", "--down", "Lathe=2027-03-31 06:00"
    said = cli("replan", "old", *news, "--time-limit", 0.2, "--out", "new").out
    assert "B by 22 h" in said  # of which 14 are working time
    assert [row["moved"] for row in rows("new/operations.csv")] == ["0", "0", "1", "1"]
    assert [(row["Operation"], row["State"]) for row in sheet("new", "Lathe") if row["Order"]] == [
        ("Turn", "under way"),
        ("Bore", "moved from Tue 08:00"),
    ]
    assert "@saw" not in [row["Operation"] for row in sheet("new", "Saw")]


def test_without_a_calendar_times_are_numbers_and_charges_are_listed(cli):
    cli("plan", "EX11", "--battery", 60, "--charge-time", 10, "--time-limit", 0.05, "--vary", 0, "--out", "plan")
    schedule, listed = load_schedule("plan/schedule.json"), rows("plan/trips.csv")
    times = [(row["kind"], int(row["agv"]), float(row["depart"]), float(row["arrive"])) for row in listed]
    trips = [("trip", trip.agv, trip.depart, trip.arrive) for trip in schedule.trips]
    charges = [("charge", charge.agv, charge.depart, charge.end) for charge in schedule.charges]
    assert charges and sorted(times) == sorted([*trips, *charges])
    assert max(float(row["done"]) for row in rows("plan/orders.csv")) == schedule.makespan


def test_lateness_drops_its_seconds_as_the_dates_beside_it_do(cli, here):
    (here / "one.csv").write_text("Order,Machine,Duration (s),Due date\nA,Saw,4842,2027-03-26 07:00\n")
    said = cli("plan", "one.csv", "--start", "2027-03-26 06:00", "--layout", "none", "--vary", 0, "--out", "one").out
    assert "A by 20 min: due Fri 2027-03-26 07:00, done Fri 2027-03-26 07:20" in said
    assert rows("one/orders.csv")[0]["late_hours"] == "0.345"
