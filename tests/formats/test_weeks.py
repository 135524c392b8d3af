"""A week as an ERP system has it: begun and linked orders, shifts by machine, holidays, settings, and warnings."""

import json
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jsagv
from helpers import SAMPLES
from jsagv_env import Calendar, InputError, Instance, inspect_instance, load_instance
from jsagv_env.formats.moments import shown_moment
from jsagv_env.formats.template import write_template

ROUTINGS = """Part,Step,Machine,Set-up (min),Run (min/pc),Lead time (days)
A,10,Saw 1 | Saw 2,10,1,
A,20,Lathe or Mill,30,2,
A,30,Supplier,,,2
"""
WEEK = {"start": "2027-03-22 06:00", "shifts": "Mon-Fri 06:00-14:00"}


@pytest.fixture
def read(tmp_path):
    def reading(text=ROUTINGS, **options):
        for name in {"orders", "machines", "downtimes", "holidays", "settings"} & options.keys():
            (tmp_path / f"{name}.csv").write_text(options[name], "utf-8")
            options[name] = tmp_path / f"{name}.csv"
        (tmp_path / "jobs.csv").write_text(text, "utf-8")
        shop, notes, *_ = inspect_instance(tmp_path / "jobs.csv", **{"layout": "none"} | WEEK | options)
        return shop, " | ".join(note.text for note in notes if note.matters)

    return reading


def work(job):
    return job.at, [dict(step.options) for step in job.operations]


def test_the_calendar_sample():
    shop = load_instance(SAMPLES / "calendar.xlsx", strict=True)
    result = jsagv.solve(shop, "auto", objective="flow_time")
    ends = {(shop.jobs[op.job].name, op.machine): shown_moment(shop, op.end, True) for op in result.schedule.operations}
    assert [ends["A", machine][:3] + ends["A", machine][-6:] for machine in ("Saw", "Lathe", "Furnace")] == [
        "Wed 08:00",
        "Wed 14:00",
        "Thu 00:00",
    ]
    assert (ends["D", "Bench"], ends["B", "Lathe"]) == ("Mon 2027-03-22 12:10", "Thu 2027-03-25 07:00")
    assert (shop.to_dict()["format"], Instance.from_dict(shop.to_dict())) == ("jsagv-instance/4", shop)


def test_begun_orders(read):
    orders = """Order,Part,Quantity,Current step,Completed quantity,Current machine
new,A,10,,,
waiting,A,10,20,0,
begun,A,10,20,4,
elsewhere,A,10,20,4,mill
"""
    shop, warnings = read(orders=orders)
    assert list(map(work, shop.jobs)) == [
        (None, [{"Saw 1": 20, "Saw 2": 20}, {"Lathe": 50, "Mill": 50}, {"Supplier": 0}]),
        ("Saw 1", [{"Lathe": 50, "Mill": 50}, {"Supplier": 0}]),
        ("Lathe", [{"Lathe": 12}, {"Supplier": 0}]),
        ("Mill", [{"Mill": 12}, {"Supplier": 0}]),
    ]
    assert shop.jobs[2].waits == (0, 960) and [job.begun for job in shop.jobs] == [False, False, True, True]
    assert "which had a choice: waiting at Saw 1;" in warnings
    with pytest.raises(
        InputError, match="row 2: the current operation of x is '25', but its operations are 10, 20, 30"
    ):
        read(orders="Order,Part,Quantity,Current step\nx,A,1,25\n")


def test_the_rows_of_a_flat_table_have_their_own_status(read):
    rows = """Order,Step,Machine,Quantity,Run (min/pc),Status,Completed quantity
a,10,Saw,10,1,CNF REL,10
a,20,Lathe,10,2,REL PCNF,3
a,30,Mill,10,3,Cancelled,
a,40,Drill,10,4,Parked,
b,10,Saw,10,1,Done,
c,10,Saw,10,1,On hold,
"""
    shop, warnings = read(rows)
    assert list(map(work, shop.jobs)) == [("Lathe", [{"Lathe": 14}, {"Drill": 40}])]
    assert "row 5: the status 'Parked' is not known" in warnings


def test_links_holds_and_priorities(read):
    orders = """Order,Part,Quantity,Status,Needs,Hold,Material available,Priority,Due date
held,A,1,,,x,,,
closed,Gone,0,Closed,,,,,
first,A,1,,closed,no,2027-03-23,high,9999-12-31
second,A,1,,"first, lost",,,low,
blocked,A,1,,held,,,,
blocked too,A,1,,blocked,,,,
"""
    shop, warnings = read(orders=orders)
    assert [(j.name, j.after, j.release, j.weight, j.due) for j in shop.jobs] == [
        ("first", (), 480, 2, None),
        ("second", ("first",), 0, 0.5, None),
    ]
    assert all(words in warnings for words in ("second needs lost", "on hold or cancelled: blocked, blocked too"))
    numbered = "Order,Part,Quantity,Priority\na,A,1,1\nb,A,1,2\nc,A,1,4\n"
    weights = {
        way: [job.weight for job in read(orders=numbered, priority=way)[0].jobs] for way in (None, "1-first", "1-last")
    }
    assert weights == {None: [1, 1, 1], "1-first": [8, 4, 1], "1-last": [1, 2, 8]}
    assert "--priority 1-first" in read(orders=numbered)[1]


@pytest.mark.parametrize("start", ["2027-03-22 06:00", "2027-03-24 11:30", "2027-03-27 03:00"])
@pytest.mark.parametrize("holidays", ["", "2027-03-26,2027-03-29\n2027-04-15,\n"])
def test_each_machine_works_its_own_hours_on_any_day(read, start, holidays):
    machines = 'Machine,Shifts\nLathe,"Mo-Do 06:00-12:00,13:00-22:00"\nMill,Fri-Sat 20:00-04:00\n'
    down = "Machine,Date,From,To\nSaw 1,2027-03-31,08:00,09:30\n"
    shop, _ = read(
        orders="Order,Part,Quantity\na,A,1\n",
        machines=machines,
        downtimes=down,
        holidays="From,To\n" + holidays,
        start=start,
    )

    def hours(moment):
        day, hour = moment.weekday(), moment.hour + moment.minute / 60
        if holidays and (date(2027, 3, 26) <= moment.date() <= date(2027, 3, 29) or moment.date() == date(2027, 4, 15)):
            return {}
        return {
            "Saw 2": day < 5 and 6 <= hour < 14,
            "Lathe": day < 4 and 6 <= hour < 22 and not 12 <= hour < 13,
            "Mill": (day in (4, 5) and hour >= 20) or (day in (5, 6) and hour < 4),
        }

    time = 0
    for moment in (datetime.fromisoformat(start) + timedelta(minutes=30 * n) for n in range(48 * 50)):
        if any((working := hours(moment)).values()):
            assert shop.calendar.moment(60 * time) == moment
            working["Saw 1"] = working["Saw 2"] and not datetime(2027, 3, 31, 8) <= moment < datetime(
                2027, 3, 31, 9, 30
            )
            assert {
                m: shop.rotas[m].paused_until(time + 30) == shop.rotas[m].paused_until(time) for m in working
            } == working
            time += 30


@given(st.integers(-2000, 20_000), st.sets(st.integers(-10, 40), max_size=12))
def test_dates_and_working_time_are_inverse_with_holidays(minutes, days):
    calendar = Calendar(
        "2027-03-24 09:00", "Mon-Fri 22:00-06:00,08:00-12:00", [date(2027, 3, 24) + timedelta(n) for n in days]
    )
    for ending in (False, True):
        assert calendar.seconds_until(moment := calendar.moment(60 * minutes, ending)) == 60 * minutes
        assert (moment - timedelta(seconds=ending and bool(minutes))).date() not in calendar.holidays


@pytest.mark.parametrize(
    "heading",
    [
        "Auftrag,Teil,Menge,Zustand,Aktueller Vorgang,Gutmenge,Benötigt,Priorität",
        "Orden,Pieza,Cantidad,Estado,Operación actual,Cantidad completada,Requiere,Prioridad",
        "订单,零件,数量,状态,当前工序,完成数量,前置订单,优先级",
        "指図,品目,数量,ステータス,現在工程,完了数量,先行指図,優先度",
    ],
)
def test_the_new_headings_in_other_languages(read, heading):
    shop, warnings = read(orders=f"{heading}\na,A,10,,20,4,,hoch\nb,A,1,freigegeben,,,a,低\nc,A,1,完了,,,,\n")
    assert ([(job.at, job.after, job.weight) for job in shop.jobs], warnings) == (
        [("Lathe", (), 2), (None, ("a",), 0.5)],
        "",
    )


def test_settings_and_what_goes_before_them(read):
    settings = (
        "Option,Value\nagvs,4\n--load-time,30s\nno return,\ncolumns,duration=Span\naccept,Shelf\nsped,3\nbuffer,1\n"
    )
    shop, warnings = read(
        "Job,Machine,Span (min),Shelf,Bin\na,Saw,5,top,x\n".replace("Span (min)", "Span"),
        settings=settings,
        agvs=3,
        time_unit="min",
    )
    assert (shop.agvs, shop.load_time, shop.return_trip, dict(shop.buffers)) == (3, 0.5, False, {"Saw": 1})
    assert all(word in warnings for word in ("unknown setting", "the columns Bin"))
    assert "Shelf" not in warnings
    with pytest.raises(InputError, match="row 2: the setting agvs must be a whole number"):
        read(settings="Option,Value\nagvs,2.5\n")


def test_a_negated_setting_takes_yes_or_no(read):
    returns = [read(settings=f"Option,Value\nno return,{word}\n")[0].return_trip for word in ("", "yes", "no")]
    assert returns == [False, False, True]
    with pytest.raises(InputError, match=r"row 2: .* must be yes or no, not 'sometimes'"):
        read(settings="Option,Value\nno return,sometimes\n")


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("a,Saw,5,\nb,Saw,2 h,\n", "row 3: a cell of Time (min) has another unit"),
        ("a,Saw,5,\nb,Saw,1:30,\n", "row 3: times like 1:30"),
        ("a,Saw,5,\nb,Saw,3 min/kg,\n", "neither a piece nor a lot"),
        ("a,Saw,5,\nb,Saw,4,\nc,Saw,4800,\n", "operation 1 of c takes 4,800 min"),
        ("a,Saw,6000,2027-03-22\n", "the time until it is due"),
        ("a,Saw,0,\n", "no time is taken in row 2"),
        ("a,Saw,5,2027-03-22\nb,Saw,5,12\n", "row 3: the due date is a number among dates"),
    ],
)
def test_doubtful_cells(read, rows, warning):
    assert warning in read("Job,Machine,Time (min),Due\n" + rows)[1]


def test_warnings_travel_with_the_plan(cli, here):
    (here / "a.csv").write_text("Job,Machine,Time,<b>Oven\nA,Saw,5,hot\n")
    assert cli("plan", "a.csv", "--layout", "none", "--out", "p", "--strict").status == 2
    assert "optimal for the shop as read" in cli("plan", "a.csv", "--layout", "none", "--out", "p").out
    assert "optimal for the shop as read" in cli("replan", "p", "--now", "1", "--out", "q").out
    first, *others = (sheet["A1"].value for sheet in openpyxl.load_workbook(here / "q" / "dispatch.xlsx"))
    assert first.startswith("Warning: left out: a.csv: the column <b>Oven") and "Warning" not in "".join(others)
    assert "<li>left out: a.csv: the column &lt;b&gt;Oven" in (here / "q" / "plan.html").read_text("utf-8")
    assert "proven optimal" in cli("plan", "a.csv", "--layout", "none", "--out", "r", "--accept", "<b>oven").out


def test_the_template_needs_no_option_and_takes_tomorrows_orders(cli, here):
    write_template(here / "shop.xlsx", datetime(2027, 3, 22, 6))
    assert load_instance(here / "shop.xlsx", strict=True).limits == (
        "pauses",
        "waits",
        "links",
        "buffers",
        "begun work",
        "set-ups",
        "resources",
    )
    (here / "new.csv").write_text("Order,Part,Quantity,Needs\nWO-9,Pump,5,\n")
    assert len(load_instance(here / "shop.xlsx", orders=here / "new.csv", strict=True).jobs) == 1
    (here / "new.csv").write_text("Order,Part,Quantity,Needs,Priority\nWO-9,Pump,5,WO-2,urgent\n")
    assert cli("plan", "shop.xlsx", "--out", "p", "--time-limit", 0.1).status == 0
    assert cli("replan", "p", "--now", "07:00", "--add", "new.csv", "--out", "q", "--time-limit", 0.1).status == 0
    added = json.loads((here / "q" / "shop.json").read_text())["jobs"][-1]
    assert (added["after"], added["weight"], added["operations"][1]["wait"]) == (["WO-2"], 4, 240)


def test_settings_with_their_columns_swapped_and_a_start_that_lost_its_format(read):
    tomorrow = date.today() + timedelta(days=1)
    serial = (tomorrow - date(1899, 12, 30)).days + 0.25
    shop, _ = read(settings=f"Value,Option\n4,agvs\n{serial},start\n", start=None)
    assert (shop.agvs, shop.calendar.start) == (4, datetime.combine(tomorrow, time(6)))
