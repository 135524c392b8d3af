import csv
import json

import openpyxl
import pytest
from PIL import Image

import jsagv
from helpers import SAMPLES
from jsagv_env import load_instance, save_instance

NAMES = ["=1+1", "<b>", r"$\x$", "_[red]|"]


def test_solve_prints_json_alone(cli):
    printed = json.loads(cli("solve", "EX11", "--json", "--out", "schedule.json").out)
    assert list(printed) == ["instance", "method", "makespan", "status", "bound", "seconds", "metrics", "schedule"]
    assert (printed["method"], printed["makespan"], printed["status"]) == ("best-rule", 126, "feasible")
    assert list(printed["schedule"]["trips"][0]) == ["job", "index", "agv", "from", "to", "depart", "pickup", "arrive"]
    assert cli("check", "EX11", "schedule.json")[:2] == (0, "feasible: makespan 126\n")
    wrong = cli("check", "EX11", "schedule.json", "--speed", 0.5)
    assert wrong.status == 1
    assert "job J1, trip 0" in wrong.out


def test_solve_says_what_it_read_and_convert_keeps_it(cli):
    shop = [
        SAMPLES / "routing.csv",
        "--layout",
        SAMPLES / "tracks.csv",
        "--source",
        "stock",
        "--sink",
        "Dispatch",
        "--agvs",
        3,
    ]
    line = (
        "routing: 4 jobs with 12 operations on 4 machines. Jobs start at Stock and end at their last machine. "
        "3 AGVs carry them; a drive between two stations takes "
    )
    assert cli("solve", *shop, "--no-return").out.startswith(line)
    assert cli("convert", *shop, "--no-return", "--out", "shop.json").status == 0
    assert cli("solve", "shop.json").out.startswith(line)


def test_generate_and_list(cli, here):
    assert cli("generate", "--out", "shops", "--count", 3, "--agvs", 4).status == 0
    assert [load_instance(path).agvs for path in (here / "shops").iterdir()] == [4, 4, 4]
    assert {"EX104", "swv01", "ppo-direct", "random-small", "EDD"} < set(cli("list").out.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve EX1l", "did you mean"),
        ("solve none.json", "none.json: no such file"),
        ("solve EX11 --method pop", "did you mean ppo"),
        ("solve EX11 --method JAT+XYZ", "unknown AGV rule"),
        ("solve EX11 --agvs 0", "at least 1"),
        ("solve EX11 --time-limit -1", "above 0"),
        ("solve EX11 --seed -1", "at least 0"),
        ("solve EX11 --layout none.csv", "none.csv: cannot be read"),
        ("solve EX11 --gantt chart.bmp", "must end in"),
        ("solve swv01 --method milp", "search"),
        ("solve shop.json --out shop.json", "is an input"),
        ("solve EX11 --out shop.json/out.json", "cannot be written"),
        ("check EX11 shop.json", "shop.json: the format is"),
        ("evaluate --out . --suite EX11", "not empty"),
        ("evaluate --resume", "needs the study's folder"),
        ("evaluate --out new --suite smal", "did you mean small"),
        ("evaluate --out new --methods ppo --objective tardiness", "cannot optimise"),
        ("evaluate --out new --methods milp --solver cplex", "unknown solver"),
        ("fleet EX11 --agvs 3-1", "1-8"),
        ("train --out new --steps 0", "at least 1"),
        ("train --out new --shops random-smal", "did you mean random-small"),
        ("train --out new --resume", "settings.json"),
    ],
)
def test_bad_input_exits_2_with_one_message(cli, here, arguments, message):
    save_instance(load_instance("EX11"), "shop.json")
    outcome = cli(*arguments.split())
    assert outcome.status == 2
    assert message in outcome.err.splitlines()[-1]
    assert outcome.err.count("error:") == 1
    assert [path.name for path in here.iterdir()] == ["shop.json"]


def test_names_stay_text_everywhere(cli, here):
    text = (SAMPLES / "cell.json").read_text()
    for old, new in zip(("Flange", "Shaft", "Saw", "Bracket"), NAMES, strict=True):
        text = text.replace(f'"{old}"', json.dumps(new))
    (here / "shop.json").write_text(json.dumps(json.loads(text) | {"name": r"=<b>$\x$"}))
    assert cli("solve", "shop.json", "--out", "lists.csv", "--gantt", "chart.svg", "--animate", "run.gif").status == 0
    assert cli("solve", "shop.json", "--out", "lists.xlsx", "--gantt", "chart.pdf").status == 0
    assert cli("fleet", "shop.json", "--agvs", "1-2", "--method", "best-rule").status == 0
    assert cli("evaluate", "--suite", "shop.json", "--methods", "ppo", "--out", "study").status == 0

    rows = list(csv.DictReader((here / "lists.csv").read_text().splitlines()))
    assert len(rows) == 12 + 15
    assert "'=1+1" in {row["job"] for row in rows}
    cells = [cell for sheet in openpyxl.load_workbook("lists.xlsx") for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert all(name.replace("<", "&lt;").replace(">", "&gt;") in (here / "chart.svg").read_text() for name in NAMES)
    page = (here / "study" / "report.html").read_text()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert "http" not in page.partition("base64")[0]
    assert r"\textless{}b\textgreater{}\$\textbackslash{}x\$" in (here / "study" / "shops.tex").read_text()
    assert "\n'=<b>" in (here / "study" / "results.csv").read_text()
    assert Image.open("run.gif").n_frames > 50
    assert Image.open("fleet.png").width > 500


@pytest.mark.parametrize("command", ["solve", "check EX11", "plan EX11", "train"])
def test_a_missing_argument_is_named(cli, command):
    outcome = cli(*command.split())
    assert (outcome.status, "Missing" in outcome.err) == (2, True)


def test_a_study_without_a_folder_is_only_printed(cli, here):
    outcome = cli("evaluate", "--suite", "flexible", "--methods", "best-rule,ppo-direct")
    assert (outcome.status, "Methods on 10 shops" in outcome.out, list(here.iterdir())) == (0, True, [])


def test_the_version_is_printed_and_a_study_records_it(cli, here):
    assert cli("--version")[:2] == (0, f"jsagv {jsagv.__version__}\n")
    assert cli("evaluate", "--suite", "EX11", "--methods", "JAT+EFR", "--out", "study").status == 0
    assert json.loads((here / "study" / "study.json").read_text())["versions"] == [jsagv.__version__]
