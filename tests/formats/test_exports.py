"""Files as ERP systems and research code write them. None is misread in silence, and each refusal names its cause."""

import re

import openpyxl
import pytest

from helpers import SAMPLES, routes
from jsagv_env import InputError, inspect_instance

INPUTS = SAMPLES / "inputs"
WEEK = {"start": "2027-03-22 06:00", "shifts": "Mon-Fri 06:00-22:00"}
FLOOR, NOON = WEEK | {"speed": "1m/s", "layout": None}, {"start": "2026-03-06 12:00"}
STORE = {"source": "Store", "sink": "Store", "speed": "1m/s"}


def read(name, **options):
    files = {key: INPUTS / value for key, value in options.items() if key in ("orders", "layout") and value}
    shop, notes, *_ = inspect_instance(INPUTS / name, **{"layout": "none"} | options | files)
    return shop, [note.text for note in notes if note.matters]


PAIR = "J1: M1 20, M2 35, M3 10; J2: M3 15, M1 40, M2 25; J3: M2 30, M3 5, M1 45"
THREE = "WO-1: Saw 30, Lathe 130; WO-2: Lathe 1820; WO-3: Saw 22.5, Lathe 92.5"
READ = [
    ("same-sequence-all.csv", {}, "Stool: Saw 12, Sander 20, Booth 35", "rows 3, 4: .*follow each other"),
    ("same-sequence-two.csv", {}, "W1: Saw 10, Booth 40, Printer 5, Bench 8", "row 4: .*follow each other"),
    ("same-sequence-two.csv", {"columns": "description="}, "W1: Saw 10, Booth 40 or Printer 5, Bench 8", None),
    ("two-sheets.xlsx", {}, PAIR, None),
    ("two-sheets-agv.xlsx", {"layout": None}, PAIR, None),
    ("per-lot.csv", {}, "A: Saw 110, Furnace 250", None),
    ("run-hours.csv", {}, "A: Saw 200.5", "duration=Run hours"),
    ("run-hours.csv", {"columns": "duration=Run hours"}, "A: Saw 4.5", None),
    ("minutes-seconds-headed.csv", {}, "MO1: Saw 60, Sander 45.5", None),
    ("minutes-seconds.csv", {}, "MO1: Saw 3600, Sander 2730", "rows 2, 3: .*hours and minutes"),
    ("run-rate.csv", {}, "A: Press 72000", "pcs/h"),
    ("lot-size-routing.csv", {"orders": "lot-size-orders.csv"}, "P1: Press 50, Drill 20", None),
    ("lot-size-routing.csv", {"orders": "orders-no.csv"}, "P1: Press 50, Drill 20; P2: Press 26, Drill 11", None),
    ("machine-centres.csv", {}, "P1: 110 20; P2: 120 20", None),
    ("empty-run.csv", WEEK, "WO-1: Saw 10, Lathe 130; WO-2: Lathe 1820; WO-3: Saw 22.5", "row 2: Run .* is empty"),
    ("capacity.xlsx", FLOOR, THREE, "Capacity"),
    ("maintenance.xlsx", FLOOR, THREE, None),
    ("erpnext-order-operations.csv", {}, "WO-1: Saw 40, Lathe 60", "whole quantity"),
    ("odoo-bom.csv", {}, "[ST1] Stool: Saw 12, Sander 20", "whole quantity"),
    (
        "erpnext-bom.csv",
        {"orders": "erpnext-orders.csv", "start": "2026-03-06", "time_unit": "min"},
        "WO-1: Saw 10, Oven 30",
        None,
    ),
    ("choice-table.csv", {}, "J1: M1 2 or M2 6, M2 8 or M3 4; J2: M1 3 or M3 6", None),
    (
        "blank-corner.csv",
        {},
        "; ".join(f"Job {n}: Machine 1 {a}, Machine 2 {b}" for n, a, b in ("173", "249", "356")),
        None,
    ),
    ("comment-header.txt", {}, "J1: M1 5, M2 7; J2: M2 4, M1 6", None),
    ("ends-minus-one.txt", {}, "J1: M1 5, M2 7, M1 2; J2: M3 4, M2 6", None),
    ("rows.json", {}, "0: 0 4, 1 6; 1: 1 3, 0 5", None),
    ("long-duration.xlsx", {}, "A: Saw 1500", None),
    ("one-job.csv", STORE | {"layout": "locked.xml"}, "A: Saw 10", "locked locations.*Saw"),
]


@pytest.mark.parametrize(("name", "options", "jobs", "warning"), READ)
def test_what_is_read(name, options, jobs, warning):
    shop, warnings = read(name, **options)
    assert routes(shop) == jobs
    assert [bool(re.search(warning, text)) for text in warnings] == [True] if warning else not warnings
    topics = [re.search('set accept to "(.*)"$', text)[1] for text in warnings]
    assert read(name, **options, accept=topics, strict=True) == (shop, [])


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("thousands.xlsx", FLOOR, "sheet Orders, row 3: .*thousands"),
        ("formula-zero.xlsx", {}, "row 2: a formula has no stored value"),
        ("no-machine.csv", {}, "no column for the machine"),
        ("setups.fjs", {}, "set-up times .* follow the jobs"),
        ("packed.txt.gz", {}, "the file is compressed"),
        ("run-hours.csv", {"strict": True}, "1 warning is not settled"),
    ],
)
def test_what_is_refused(name, options, cause):
    with pytest.raises(InputError, match=cause):
        read(name, **options)


def test_dates_and_floors():
    assert read("due-time.xlsx", **NOON)[0].jobs[0].due == 120
    assert read("serial-1904.xlsx", **NOON)[0].jobs[0].due == 1440
    assert read("two-sheets-agv.xlsx", layout=None)[0].distance("M0", "M3") == 6
    assert read("capacity.xlsx", **FLOOR, columns="count=Capacity")[0].machines == ("Saw", "Lathe 1", "Lathe 2")
    shop, warnings = read("one-job.csv", layout="unloaded-only.lif.json", **STORE)
    assert shop.distance("Store", "Saw") == pytest.approx(100.5, abs=0.01)
    assert "only for loaded or only for empty" in warnings[0]


def test_holidays_maintenance_links_and_holds():
    shop, warnings = read("holiday.xlsx", **WEEK)
    assert [(job.name, job.after, job.due) for job in shop.jobs] == [("WO-1", ("WO-2",), 960), ("WO-2", (), 2880)]
    assert (shop.pauses, warnings) == ((("Lathe", 120, 360, None),), [])


def changed_pair(tmp_path, change):
    book = openpyxl.load_workbook(INPUTS / "two-sheets.xlsx")
    change(*book.worksheets)
    book.save(tmp_path / "changed.xlsx")
    return read(tmp_path / "changed.xlsx")


def titled(machines, _):
    machines.insert_rows(1, 2)
    machines["A1"] = "Routes of March"


@pytest.mark.parametrize(
    "change",
    [titled, lambda _, times: times.insert_cols(1), lambda machines, _: machines.cell(1, 5, "Remarks")],
    ids=["title", "offset", "remarks"],
)
def test_a_pair_of_sheets_is_found_wherever_its_tables_stand(tmp_path, change):
    shop, warnings = changed_pair(tmp_path, change)
    assert (shop.jobs, warnings) == (read("two-sheets.xlsx")[0].jobs, [])


def test_a_pair_of_sheets_loses_no_work_in_silence(tmp_path):
    assert "O3, which the other sheet lacks" in changed_pair(tmp_path, lambda first, _: first.delete_cols(4))[1][0]
    with pytest.raises(InputError, match="row 2: O1 of J1 has a time, but no machine"):
        changed_pair(tmp_path, lambda machines, _: machines.cell(2, 2, "n/a"))
    with pytest.raises(InputError, match="Processing Time, row 2: the duration is empty"):
        changed_pair(tmp_path, lambda _, times: times.cell(2, 2, "n/a"))
