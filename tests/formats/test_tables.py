"""What a planner's tables mean."""

import json
import warnings
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

import jsagv
from helpers import SAMPLES, WORKS_OPTIONS
from jsagv_env import InputError, InputWarning, PlanWarning, inspect_instance, load_instance, load_suite
from jsagv_env.formats.template import write_template

ROUTINGS = "Part,Step,Machine,Setup (min),Run (min)\nA,10,Saw,10,1\nA,20,Lathe,30,2\nB,10,Lathe,5,0.5\n"
FRIDAY = {"start": "2026-03-06 12:00", "shifts": "Mon-Fri 06:00-14:00"}


@pytest.fixture
def reading(tmp_path):
    def read(text, **options):
        for name in {"orders", "machines", "changeovers", "layout"} & options.keys():
            (tmp_path / f"{name}.csv").write_text(options[name], "utf-8")
            options[name] = tmp_path / f"{name}.csv"
        (tmp_path / "jobs.csv").write_text(text, "utf-8")
        return inspect_instance(tmp_path / "jobs.csv", **{"layout": "none"} | options)

    return read


def routes(shop):
    def step(given):
        return " or ".join(f"{machine} {duration:g}" for machine, duration in given.options)

    return {job.name: ", ".join(map(step, job.operations)) for job in shop.jobs}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_row_takes_its_set_up_and_its_run_time_for_each_piece(reading):
    shop = reading("Part,Opr,Machine,Qty,Setup (min),Run time (min)\nA,20,Mill,100,30,2\nA,10,Saw,100,10,1\n").shop
    assert routes(shop) == {"A": "Saw 110, Mill 230"}
    assert jsagv.solve(shop, "best-rule").makespan == 340


MEANINGS = {
    "a choice in a cell": ("job,machine,time\nA,Lathe1/Lathe2,3\n", {"A": "Lathe1 3 or Lathe2 3"}),
    "a choice in rows": ("job,step,machine,time\nA,1,X,3\nA,1,Y,4\nA,2,Z,1\n", {"A": "X 3 or Y 4, Z 1"}),
    "two orders of a part": (
        "Work Order,Part,Machine,Time\nW1,A,Saw,1\nW1,A,Mill,2\nW2,A,Saw,3\n",
        {"W1": "Saw 1, Mill 2", "W2": "Saw 3"},
    ),
    "a unit column": ("job,machine,time,unit\nA,Saw,1.5,h\nA,Mill,30,s\n", {"A": "Saw 90, Mill 0.5"}),
    "hours beside seconds": ("job,machine,qty,setup (h),run (s)\nA,Saw,10,0.5,30\n", {"A": "Saw 35"}),
    "units in cells": ("job,machine,time\nA,Saw,1.5 h\nA,Mill,0:45\nA,Saw,2min\n", {"A": "Saw 90, Mill 45, Saw 2"}),
    "a row of units": ("job,machine,qty,setup,run\n,,pcs,h,[min]\nA,Saw,2,1,3\n", {"A": "Saw 66"}),
    "a rate": ("job,machine,qty,Pcs/h,setup (min)\nA,Saw,30,60,5\n", {"A": "Saw 35"}),
    "one unit stays": ("job,machine,time (h)\nA,Saw,1.5\n", {"A": "Saw 1.5"}),
    "per piece by the unit": ("job,machine,qty,time (min/pc)\nA,Saw,4,2\n", {"A": "Saw 8"}),
    "a plain duration is the whole": ("job,machine,qty,duration\nA,Saw,4,2\n", {"A": "Saw 2"}),
    "pairs of columns": (
        "Job,Machine 1,Time 1,Machine 2,Time 2\nA,Saw,1,Mill,2\nB,Mill,3,,\n",
        {"A": "Saw 1, Mill 2", "B": "Mill 3"},
    ),
    "a column for each machine": (
        "Job,Saw,Mill,Drill\nA,1,-,3\nB,,2,4\n",
        {"A": "Saw 1, Drill 3", "B": "Mill 2, Drill 4"},
    ),
    "subtotals and dashes": (
        "job,machine,setup,run,qty\nA,Saw,-,2,3\nA,Mill,1,-,3\nA total,,1,2,\nB,Saw,1,1,1\nSubtotal,,1,1,\n",
        {"A": "Saw 6, Mill 1", "B": "Saw 2"},
    ),
}


@pytest.mark.parametrize(("text", "expected"), MEANINGS.values(), ids=MEANINGS)
def test_meanings(reading, text, expected):
    assert routes(reading(text).shop) == expected


@pytest.mark.parametrize(
    "heading",
    [
        "Order,Material,Operation/Activity,Work center,Operation quantity,Setup time,Machine time per piece",
        "Auftrag,Material,Vorgang,Arbeitsplatz,Menge,Rüstzeit,Stückzeit",
        "Fertigungsauftrag,Artikel,AG,Maschine,Losgröße,tr,te",
        "JobNum,PartNum,OprSeq,ResourceGrpID,ProdQty,EstSetHours,Run hours per piece",
        "Prod. Order No.,Item No.,Operation No.,Work Center No.,Quantity,Setup Time,Run Time",
        "Manufacturing Order,Product,Sequence,Work Center,Quantity To Produce,Setup Time,Cycle Time",
        "Orden,Artículo,Operación,Centro de trabajo,Cantidad,Tiempo de preparación,Tiempo de ciclo",
        "工单号,物料编码,工序号,工作中心,数量,准备时间,单件工时",
        "製造オーダ,品目,工程番号,作業区,数量,段取時間,サイクルタイム",
    ],
)
def test_headings_of_other_systems_and_languages(reading, heading):
    rows = "\nW1,A,20,Mill,10,3,2\nW1,A,10,Saw,10,1,1\nW2,A,10,Saw,5,1,1\n"
    assert routes(reading(heading + rows).shop) == {"W1": "Saw 11, Mill 23", "W2": "Saw 6"}


def test_tables_in_files_of_their_own(reading):
    shop, _, labels, _ = reading(
        ROUTINGS,
        orders="Order,Part,Qty,Due,Penalty,Weight (kg)\nW2,b,4,50,3,900\nW1,A,2,70,1,20\n",
        machines="Machine,Count\nLathe,2\n",
        changeovers="Machine,From,To,Time (min)\nLathe,A,,7\n",
        layout="Station,x,y\nIn,0,0\nSaw,3,4\nLathe,6,0\nOut,9,9\n",
    )
    assert routes(shop) == {"W2": "Lathe 1 7 or Lathe 2 7", "W1": "Saw 12, Lathe 1 34 or Lathe 2 34"}
    assert [(job.family, job.due, job.weight) for job in shop.jobs] == [("B", 50, 3), ("A", 70, 1)]
    assert sorted(map(tuple, shop.changeovers)) == [(7, "Lathe 1", "A", None), (7, "Lathe 2", "A", None)]
    assert shop.positions["Lathe 1"] == shop.positions["Lathe 2"] == (6, 0)
    assert labels["W1"] == ("A", 2, ("10", "20"))


def test_columns_name_a_time_per_piece_and_keep_a_wide_table_whole(reading):
    assert routes(reading("job,machine,qty,time\nA,Saw,4,2\n", columns="run=time").shop) == {"A": "Saw 8"}
    wide = reading(
        "Nr,Machine 1,Time 1,Machine 2,Time 2\nA,Saw,1,Mill,2\n", columns="job=Nr,machine=Machine 1,duration=Time 1"
    )
    assert routes(wide.shop) == {"A": "Saw 1, Mill 2"}


def test_a_station_may_have_a_slash_in_its_name(reading):
    shop = reading("job,machine,time\nA,Wash/Dry,3\n", layout=",In,Wash/Dry\nIn,0,1\nWash/Dry,1,0\n").shop
    assert routes(shop) == {"A": "Wash/Dry 3"}


@pytest.mark.parametrize(
    "day", ["2026-03-09", "46090", "9.3.2026", "09.03.26", "20260309", "2026年3月9日", "2026/3/9", "9 Mar 2026"]
)
def test_a_day_begins_and_ends_with_its_work(reading, day):
    [job] = reading(f"job,machine,time (min),release,due\nA,Saw,1,{day},{day}\n", **FRIDAY).shop.jobs
    assert (job.release, job.due) == (120, 600)


def test_dates_before_the_start_and_with_a_time_of_day(reading):
    text = (
        "job,machine,time (h),release,due\nA,Saw,1,2026-03-02,2026-03-05\nB,Saw,1,2026-03-07 09:00,2026-03-09 07:30\n"
    )
    assert [(job.release, job.due) for job in reading(text, **FRIDAY).shop.jobs] == [(0, -6), (2, 3.5)]


def test_day_and_month_are_settled_by_other_dates_or_by_the_user(reading):
    text, start = "job,machine,time (h),due\nA,Saw,1,03/04/2026\n", "2026-03-04"
    with pytest.raises(InputError, match=r"row 2: .*dates="):
        reading(text, start=start)
    assert reading(text, start=start, dates="mdy").shop.jobs[0].due == 24
    assert reading(text + "B,Saw,1,13/04/2026\n", start=start).shop.jobs[0].due == 31 * 24


def test_real_date_cells(tmp_path):
    rows = [
        ["Job", "Machine", "Time (min)", "Due"],
        ["A", "Saw", 1, date(2026, 3, 6)],
        ["B", "Saw", 1, datetime(2026, 3, 6, 13)],
    ]
    shop = load_instance(workbook(tmp_path / "a.xlsx", Jobs=rows), layout="none", **FRIDAY)
    assert [job.due for job in shop.jobs] == [120, 60]


def test_speed_and_handling_with_units(reading):
    floor = "Station,x (mm),y (mm)\nIn,0,0\nSaw,30000,0\n"
    shop = reading("job,machine,time (min)\nA,Saw,1\n", layout=floor, speed="0.5m/s", load_time="30s").shop
    assert jsagv.solve(shop, "best-rule").makespan == 0.5 + 1 + 1 + 0.5 + 1


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ROUTINGS, {"orders": "Order,Part,Qty\nW1,A,1\nW2,C,1\n"}, "orders.csv: row 3: order W2 has no routing"),
        (ROUTINGS, {"orders": "Order,Part,Qty\nW1,A,0\n"}, "orders.csv: row 2: the quantity must be above 0"),
        (ROUTINGS, {"orders": "Order,Part,Qty\nW1,A,-3\n"}, "orders.csv: row 2: the quantity must be above 0"),
        (ROUTINGS, {"orders": "Order,Part,Due\nW1,A,20260302\n"}, "orders.csv: row 2: .*start="),
        (ROUTINGS, {"machines": "Machine,Count\nLathe,1.5\n"}, "machines.csv: row 2: "),
        (ROUTINGS, {"changeovers": "Machine,From,To,Time (min)\nLathe,A,B,-1\n"}, "changeovers.csv: row 2: "),
        (ROUTINGS, {"start": "2026-03-06", "shifts": "Mon-Fry 06:00-14:00"}, "Fry"),
        (ROUTINGS, {"shifts": "Mon-Fri 06:00-14:00"}, "start="),
        (ROUTINGS, {"layout": "from,to,length,two_way\nIn,Saw,1,yes\nLathe,Saw,1,no\n"}, "jobs.csv.*row 3: .*Lathe"),
        ("job,machine,time\nA,Saw,1\n", {"speed": "1m/s"}, "time_unit="),
        ("job,machine,time,due\nA,Saw,1,2026-03-06\n", {"start": "2026-03-06"}, "time_unit="),
        ("job,zz,machine,time\nA,20,Mill,1\nA,10,Saw,1\nB,10,Saw,1\nB,20,Mill,1\n", {}, 'columns="step=zz"'),
        ("jobs:\n  - name: A\n", {}, "YAML, which is not supported"),
        ("nbJobs = 2;\nOps = [[<0,1>]];\n", {}, "OPL"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_one_message_names_the_file_the_row_and_the_cause(reading, text, options, message):
    with pytest.raises(InputError, match=message):
        reading(text, **options)


def test_formulas_without_stored_values_are_named(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Jobs=[["Job", "Machine", "Time"], ["A", "Saw", "=2*3"]])
    with pytest.raises(InputError, match="formula"):
        load_instance(path, layout="none")


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [("C2", "#DIV/0!", "row 2: .*#DIV/0!"), ("VA900000", "x", "row 900,000"), ("XFD1", "x", "too much")],
)
def test_errors_and_strays_in_a_sheet(tmp_path, cell, value, message):
    book = openpyxl.load_workbook(workbook(tmp_path / "a.xlsx", Jobs=[["Job", "Machine", "Time"], ["A", "Saw", 1]]))
    book["Jobs"][cell] = value
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=message):
        load_instance(tmp_path / "a.xlsx", layout="none")


def test_cells_that_hold_durations(tmp_path):
    rows = [["Job", "Machine", "Time"], ["A", "Saw", time(0, 45)], ["A", "Mill", timedelta(hours=26)]]
    assert routes(load_instance(workbook(tmp_path / "a.xlsx", Jobs=rows), layout="none")) == {"A": "Saw 45, Mill 1560"}


def test_limits_hold_for_the_expanded_orders(reading):
    routing = "Part,Machine,Time\n" + "A,Saw,1\n" * 1000
    with pytest.raises(InputError, match="too many operations"):
        reading(routing, orders="Order,Part\n" + "".join(f"W{n},A\n" for n in range(2000)))


def test_nothing_is_left_out_in_silence(tmp_path):
    jobs = [
        ["Job", "Machine", "Time", "Qty", "Colour", "Queue time"],
        ["A", "Saw", 0, 2, "red", 4],
        ["B", "Saw", 1, 2, "red", 4],
    ]
    path = workbook(tmp_path / "a.xlsx", Jobs=jobs, Notes=[["Ask about Friday"]])
    book = openpyxl.load_workbook(path)
    book["Jobs"].row_dimensions[3].hidden = True
    book.save(path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        load_instance(path, layout="none")
    expected = {"Colour": PlanWarning, "Notes": InputWarning, "no time": PlanWarning}
    expected |= {"Queue time": PlanWarning, "hidden": PlanWarning, "run=Time": PlanWarning}
    assert {word: w.category for w in caught for word in expected if word in str(w.message)} == expected


def test_a_file_named_like_a_built_in_shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ft06").write_text("1 2\n0 1 1 2\n")
    with pytest.warns(PlanWarning, match=r"\./ft06"):
        assert len(load_instance("ft06").jobs) == 6
    assert len(load_instance("./ft06", layout="none").jobs) == 1
    assert [shop.name for shop in load_suite(tmp_path, layout="none")] == ["ft06"]


@pytest.mark.parametrize("first", ["0 5 1 3 2 4", "2 3 1 3 0 4", "1 3 2 3 0 4"])
def test_a_classic_file_without_its_sizes_is_refused(reading, first):
    with pytest.raises(InputError, match=r"row 1: .*numbers of jobs"):
        reading(first + "\n1 2 0 6 2 1\n2 2 1 6 0 1\n")


def test_one_of_several_instances_is_picked():
    with pytest.raises(InputError, match=r"pick=.*tiny"):
        load_instance(SAMPLES / "several.txt", layout="none")
    first, second = (load_instance(SAMPLES / "several.txt", layout="none", pick=number) for number in (1, 2))
    assert first.jobs != second.jobs
    assert load_instance(SAMPLES / "several.txt", layout="none", pick=second.name) == second


def test_the_json_of_job_shop_lib(tmp_path):
    data = {
        "name": "two",
        "duration_matrix": [[3, 2], [4, 1]],
        "machines_matrix": [[0, 1], [[0, 1], [0]]],
        "metadata": {},
    }
    (tmp_path / "a.json").write_text(json.dumps(data))
    shop = load_instance(tmp_path / "a.json", layout="none")
    assert [[[option.duration for option in step.options] for step in job.operations] for job in shop.jobs] == [
        [[3], [2]],
        [[4, 4], [1]],
    ]


def test_the_template_is_read_whole(tmp_path):
    write_template(tmp_path / "shop.xlsx", datetime(2026, 3, 6, 12))
    shop, notes, *_ = inspect_instance(tmp_path / "shop.xlsx", **WORKS_OPTIONS)
    assert shop.changeovers
    assert all(job.due for job in shop.jobs)
    assert [note for note in notes if note.matters] == []
    book = openpyxl.load_workbook(tmp_path / "shop.xlsx")
    for name in ("Downtimes", "Overtime", "Holidays", "Changeovers"):
        book[name].delete_rows(2, 9)
    book.save(tmp_path / "shop.xlsx")
    assert not load_instance(tmp_path / "shop.xlsx", strict=True).changeovers
