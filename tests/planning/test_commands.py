import csv
import shlex
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import jsagv
from helpers import SAMPLES, WORKS_OPTIONS
from jsagv.cli import app
from jsagv_env import check, load_instance, load_schedule, objective_value

WORKS = [SAMPLES / "works.xlsx", *(part for name, value in WORKS_OPTIONS.items() for part in (f"--{name}", value))]


def stored(folder):
    shop, schedule = load_instance(f"{folder}/shop.json"), load_schedule(f"{folder}/schedule.json")
    assert check(shop, schedule) == []
    return shop, schedule


def table(folder, sheet):
    header, *rows = openpyxl.load_workbook(f"{folder}/dispatch.xlsx")[sheet].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_a_plan_and_two_replans(cli, here):
    planned = cli("plan", *WORKS, "--out", "friday", "--time-limit", 20)
    assert objective_value(*stored("friday"), "tardiness") == 24
    for words in ("All is done at Mon 2026-03-09", "late", "The bottleneck is", "proven optimal"):
        assert words in planned.out
    saw = table("friday", "Saw")
    assert {row["Step"] for row in saw} == {10}
    assert {"Order": "WO-101", "Part": "Flange", "Quantity": 20}.items() <= table("friday", "Orders")[0].items()
    assert all(datetime(2026, 3, 6, 12) < row["Start"] < row["End"] for row in saw)

    files = {path: path.read_bytes() for path in Path("friday").iterdir()}
    Path("rush.csv").write_text("Order,Part,Qty,Due\nRUSH,flange,20,9.3.2026\n")
    quick = ("--time-limit", 0.2)
    changes = ("--add", "rush.csv", "--down", "Lathe 1=2026-03-09 07:00", "--down", "AGV 0=45")
    assert cli("replan", "friday", "--now", "12:30", *changes, "--out", "second", *quick).status == 0
    shop, schedule = stored("second")
    assert shop.jobs[-1] == shop.jobs[0]._replace(name="RUSH", due=600, weight=1)
    assert ("Lathe 1", 180) in [(each.machine, each.end) for each in schedule.breakdowns]

    Path("new.csv").write_text("Job,Machine,Time (h)\nNEW,lathe,0.5\n")
    assert "tardiness" in cli("replan", "second", "--now", "1h", "--add", "new.csv", "--out", "third", *quick).out
    shop, schedule = stored("third")
    assert shop.jobs[-1].operations[0].options == (("Lathe 1", 30), ("Lathe 2", 30))
    assert not [op for op in schedule.operations if op.machine == "Lathe 1" and 30 <= op.start < 180]
    assert [row["Quantity"] for row in table("third", "Orders")[-2:]] == [20, None]

    for arguments, message in (
        ("second --now 10 --out a", "before the last replan"),
        ("friday --now 2027-01-01 --out a", "outside the plan"),
        ("friday --now 10 --down Mill=20 --out a", "unknown machine"),
        ("friday --now 10 --down Saw --out a", "must look like"),
        ("friday --now 10 --out friday --overwrite", "stays as it is"),
        ("friday --now 10 --out second", "not empty"),
        (". --now 10 --out ../a", "no shop.json"),
    ):
        refused = cli("replan", *arguments.split())
        assert (refused.status, message in refused.err) == (2, True), refused.err
    assert files == {path: path.read_bytes() for path in Path("friday").iterdir()}
    assert not Path("a").exists()


def test_the_template_runs_as_it_says(cli):
    assert cli(*shlex.split(cli("template", "shop.xlsx").out.splitlines()[-1])[1:], "--time-limit", 0.1).status == 0
    assert stored("plan")[0].calendar


def test_the_fleet_that_is_recommended(cli):
    said = cli("fleet", "EX11", "--agvs", "1-6", "--time-limit", 0.05, "--out", "fleet").out
    values = {
        row["AGVs"]: float(row["makespan"]) for row in csv.DictReader(Path("fleet/fleet.csv").read_text().splitlines())
    }
    assert f"Recommended: {next(size for size in values if values[size] <= 1.02 * values['6'])} AGVs" in said
    shop = load_instance("EX11")
    # One AGV needs longer than this for the loaded runs alone, and two make it in 114.
    shop = shop.replace(jobs=[job._replace(due=125) for job in shop.jobs])
    results = jsagv.fleet(shop, range(1, 4), time_limit=0.3, objective="tardiness")
    assert jsagv.recommend_fleet(results) == (2, "the smallest fleet that keeps every due date")


@pytest.mark.parametrize("name", [command.name for command in app.registered_commands])
def test_each_help_has_an_example(cli, name):
    text = cli(name, "--help").out
    [example] = [line for line in text.splitlines() if f"Example: jsagv {name}" in line]
    assert all(text.count(word) > 1 for word in example.split() if word.startswith("--"))
