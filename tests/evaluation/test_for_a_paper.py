"""Several trainings as one method, best-fixed, measures, and the files that go into a paper."""

import csv
import re

import numpy as np
import pytest

import jsagv
from jsagv.methods.best_fixed import BOOKED_PAIRS, screen
from jsagv.methods.conditions import Conditions
from jsagv_agents import load_agent, save_agent
from jsagv_env import SCENARIOS, InputError, Stream, load_instance, metrics
from jsagv_env.live.rules import PAIRS

SHOPS = ["EX11", "EX21", "EX32", "EX54", "EX83", "EX94"]
RUNS = ["ppo", "ppo-extended", "ppo-direct"]


def table(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def energy(shop, schedule):
    return metrics(shop, schedule)["total_distance"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    out = tmp_path_factory.mktemp("study")
    methods = {"my_$x$": RUNS, "best-fixed": "best-fixed", "EDD+EPR": "EDD+EPR"}
    return jsagv.evaluate(SHOPS, methods, measures={"energy": energy}, out=out), out


def test_a_list_is_one_method(written):
    study, out = written
    alone = [jsagv.evaluate(SHOPS, [name]).summary()[name].gap.value for name in RUNS]
    mine, fixed, _ = table(out / "summary.csv")
    assert (mine["method"], mine["trainings"], fixed["method"], fixed["sd"], fixed["p"]) == (
        "my_$x$",
        "3",
        "best-fixed",
        "",
        "",
    )
    assert [float(mine[name]) for name in ("gap %", "sd")] == pytest.approx(
        [np.mean(alone), np.std(alone, ddof=1)], abs=0.006
    )
    assert float(mine["difference"]) == pytest.approx(float(mine["gap %"]) - float(fixed["gap %"]), abs=0.011)
    assert float(mine["difference_low"]) < float(mine["difference"]) < float(mine["difference_high"])
    rows = table(out / "results.csv")
    assert [row["run"] for row in rows[:5]] == [*RUNS, "", ""]
    assert {row["format"] for row in rows} == {"jsagv-results/3"}
    assert repr(study) == "<Study of 3 methods on 6 shops: 30 rows>"


def test_a_measure_is_a_column_and_an_axis(written):
    study, out = written
    assert all(float(row["energy"]) == float(row["total_distance"]) for row in table(out / "results.csv"))
    means = {row["method"]: float(row["energy"]) for row in table(out / "summary.csv")}
    (axes,) = study.plot("makespan", "energy").axes
    assert {text.get_text(): text.xy[1] for text in axes.texts if text.get_text()} == pytest.approx(means, rel=1e-4)
    with pytest.raises(InputError, match="did you mean energy"):
        study.plot("makespan", "enrgy")
    with pytest.raises(InputError, match="no column has yet"):
        jsagv.evaluate("EX11", "ppo", measures={"gap": energy})
    broken = jsagv.evaluate("EX11", "ppo", measures={"cost": lambda *_: 1 / 0})
    assert broken.failures[0].error.startswith("the measure cost failed: ZeroDivisionError")


def test_the_files_for_a_paper(written):
    study, out = written
    tex, page = (out / "summary.tex").read_text("utf-8"), (out / "report.html").read_text("utf-8")
    assert re.search(r"my\\_\\\$x\\\$ & \\textbf\{[0-9.]+\} \$\\pm\$ [0-9.]+ &", tex)
    assert (tex.count("textbf"), tex.count("chosen in hindsight")) == (1, 1)
    assert {path.stem for path in out.glob("*.pdf")} == {path.stem for path in out.glob("*.png")} != set()
    assert re.search(r"</h1>\n<p>The best method, my_\$x\$, is [0-9.]+% above .* than best-fixed", page)
    assert all(f"<td>{word}</td>" in page for word in ("pair", "best-rule", "EDD", "EPR", "JAT"))
    assert "REDD" in page
    assert "REDD" in str(study)
    assert f"best-fixed ({study.methods[3].chosen}, chosen in hindsight)" in str(study)


@pytest.mark.parametrize(
    ("scenario", "objective"), [(None, "makespan"), (None, "tardiness"), ("breakdowns", "flow_time")]
)
def test_best_fixed_is_the_best_of_all_rules(scenario, objective):
    shops = ["EX21", Stream(4, 2, 0.8, (2, 3), due_factor=1.5).instance(0, 8)]
    shops = ["EX21", "EX54"] if objective == "makespan" else shops
    study = jsagv.evaluate(
        shops, ["best-fixed", *BOOKED_PAIRS.names, *PAIRS], scenario=scenario, objective=objective, seeds=2
    )
    column = "gap" if objective == "makespan" else objective
    means = {m.name: np.mean([row.value(column) for row in study.rows if row.method == m.name]) for m in study.methods}
    assert means["best-fixed"] == means[study.methods[0].chosen] == pytest.approx(min(means.values()))
    name, shop = list(study.shops.items())[1]
    for rule, value in screen(shop, study.conditions, [0, 1], False).items():
        rows = [row for row in study.rows if (row.instance, row.method) == (name, rule)]
        assert value == pytest.approx(np.mean([row.value(objective) for row in rows]), abs=1e-9)


def test_best_fixed_takes_the_rules_that_can_play_and_meet_the_same_luck():
    buffered, rough = load_instance("EX11", buffer=1), Conditions(scenario=SCENARIOS["breakdowns"])
    assert set(screen(buffered, rough, [0], False)) == set(PAIRS)
    assert set(screen(load_instance("EX11"), Conditions(scenario=SCENARIOS["mixed"]), [0], False)) == set(
        BOOKED_PAIRS.names
    )
    assert {"JEO+EPR", "JEO+EPR+NEM", "SPT+STT+PULL"} < set(screen(load_instance("FJSPT1"), Conditions(), [0], True))
    assert jsagv.solve(buffered, "best-fixed", scenario="breakdowns").note.endswith(", chosen in hindsight")
    assert "know all jobs at once" in str(jsagv.evaluate("EX11", "SPT+STT,JEO+EPR", scenario="mixed", seeds=2))


def test_a_pattern_on_the_command_line_resumes(cli, here):
    for number, name in enumerate(RUNS[:2]):
        save_agent(load_agent(name), here / "runs" / str(number))
    (here / "runs" / "curves.png").touch()
    command = "evaluate", "--suite", "EX11", "--methods", "mine=runs/*,best-fixed", "--out", "study"
    assert cli(*command).status == 0
    before = (here / "study" / "journal.jsonl").read_text()
    assert [row["run"] for row in table(here / "study" / "results.csv")] == ["runs/0", "runs/1", ""]
    assert cli(*command, "--resume").status == 0
    assert (here / "study" / "journal.jsonl").read_text() == before
    assert "no folder matches" in cli("evaluate", "--methods", "mine=nothing/*").err
    assert "pass --overwrite" in cli(*command).err
    with pytest.raises(InputError, match="pass overwrite=True"):
        jsagv.evaluate("EX11", "ppo", out="study")


def test_the_table_of_shops_has_every_method(tmp_path):
    names = BOOKED_PAIRS.names[:26]
    jsagv.evaluate("EX11", names, out=tmp_path)
    assert set(names) < set(table(tmp_path / "shops.csv")[0])
