import csv
import json
import os
import shutil

import numpy as np
import pytest

import jsagv
from helpers import SAMPLES
from jsagv.evaluation.inference import interval
from jsagv.evaluation.rebuild import reference_shops
from jsagv.evaluation.references import known_reference, shipped_references
from jsagv_baselines import lower_bound
from jsagv_env import InputError, check, generate, load_instance
from jsagv_env.shops.published import published

SHOPS, METHODS = ["EX11", "EX12", "EX54"], ["JAT+EFR", "best-rule", "random", "ppo"]


def timeless(study):
    return [row._replace(seconds=None) for row in study.rows]


def read_rows(path):
    with open(path, encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_every_shipped_reference_is_a_feasible_schedule():
    shops = reference_shops()
    assert len(shops) == len(shipped_references()) == 4 * 40 + 42 + 2 * 10 + 10
    for shop in shops.values():
        found = shipped_references()[shop.fingerprint]
        schedule = found.schedule(shop)
        assert check(shop, schedule) == []
        assert lower_bound(shop) <= found.bound <= found.makespan == schedule.makespan
        assert (found.status == "optimal") == (found.bound == found.makespan)
        if value := published(shop):
            assert found.makespan == value.makespan if value.proven else found.makespan <= value.makespan
    assert jsagv.reference(load_instance("swv01")).makespan <= 2665


def test_a_computed_reference_is_cached_by_content_and_checked():
    shop = load_instance(SAMPLES / "cell.json", speed=3)
    assert known_reference(shop, 1) is None
    found = jsagv.reference(shop, 20)
    assert found.status == "optimal"
    assert known_reference(load_instance(SAMPLES / "cell.xlsx", speed=3), 60) == found
    path = os.path.join(os.environ["JSAGV_CACHE"], f"{shop.fingerprint}.json")
    with open(path, "w") as file:
        json.dump({"format": "jsagv-references/1", "reference": vars(found) | {"makespan": 1}}, file)
    assert known_reference(shop, 1) is None


def test_gaps_and_wins():
    study = jsagv.evaluate(
        ["EX11", "EX12"], {"first": lambda observation: 0, "rule": "JAT+EFR", "best": "best-rule"}, baseline="rule"
    )
    assert study.rows[0][:6] == ("EX11", "first", 132, 114, "optimal", pytest.approx(100 * 18 / 114))
    summary = study.summary()
    assert (summary["first"].ties, summary["best"].wins, summary["best"].losses) == (2, 2, 0)
    assert summary["first"].change == (0, 0, 0)


def test_the_bootstrap_interval_has_the_textbook_width():
    sample = np.random.default_rng(1).normal(size=(400, 1))
    mean, low, high = interval([sample.T])
    assert (mean - low, high - mean) == pytest.approx((1.96 * sample.std() / 20,) * 2, rel=0.1)


def test_results_do_not_depend_on_the_workers():
    from distributed import LocalCluster

    alone = timeless(jsagv.evaluate(SHOPS, METHODS, seeds=2))
    assert len(alone) == 24
    assert timeless(jsagv.evaluate(SHOPS, METHODS, seeds=2, workers=2)) == alone
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        assert timeless(jsagv.evaluate(SHOPS, METHODS, seeds=2, dask=cluster.scheduler_address)) == alone


def test_resume_does_only_what_is_missing(here):
    def kill(done, total):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        jsagv.evaluate(SHOPS, METHODS, out="study", progress=kill)
    assert len(read_rows("study/results.csv")) == 5
    with open("study/journal.jsonl", "a") as journal:
        journal.write('{"instance": "EX12", "meth')
    with pytest.raises(InputError, match="not empty"):
        jsagv.evaluate(SHOPS, METHODS, out="study")
    with pytest.raises(InputError, match=r"differ .*: shops"):
        jsagv.evaluate(SHOPS, METHODS, out="study", resume=True, agvs=3)
    totals = set()
    study = jsagv.evaluate(SHOPS, METHODS, out="study", resume=True, progress=lambda done, total: totals.add(total))
    assert totals == {7}
    assert timeless(study) == timeless(jsagv.evaluate(SHOPS, METHODS))


def test_one_failure_does_not_stop_the_rest(cli, here):
    (here / "shops").mkdir()
    shutil.copy(SAMPLES / "shortcut.json", "shops")
    (here / "shops" / "broken.json").write_text("{")
    (here / "shops" / "big.json").write_text(json.dumps(load_instance("swv01").to_dict()))
    outcome = cli("evaluate", "--suite", "shops", "--methods", "best-rule,milp", "--out", "study")
    rows = {(row["instance"], row["method"]): row for row in read_rows("study/results.csv")}
    assert outcome.status == 1
    assert "not valid JSON" in rows["broken.json", "milp"]["error"]
    assert "too large" in rows["swv01", "milp"]["error"]
    assert [rows["shortcut", "milp"][column] for column in ("makespan", "reference", "gap")] == ["141", "141", "0.0"]
    assert "Methods on 1 of 3 shops" in outcome.out


def test_a_dynamic_study_is_paired(cli):
    outcome = cli(
        "evaluate", "--suite", "EX11", "--scenario", "noisy", "--episodes", 3, "--time-limit", 0.05, "--out", "study"
    )
    rows = read_rows("study/results.csv")
    assert outcome.status == 0
    assert len(rows) == 3 * (21 + 2)
    for row in rows:
        if row["method"] in ("EDD+EPR", "ppo-dynamic"):
            again = jsagv.solve("EX11", row["method"], seed=int(row["seed"]), scenario="noisy")
            assert float(row["makespan"]) == again.makespan


def test_a_larger_fleet_is_never_worse():
    results = jsagv.fleet(generate(seed=4)[0], range(1, 7), "MER+SER")
    makespans = [result.makespan for result in results]
    assert makespans == sorted(makespans, reverse=True)
    assert makespans[0] > makespans[-1]
    assert not any(check(result.instance, result.schedule) for result in results)


def test_the_paper(cli, here):
    outcome = cli("paper", "--out", "paper")
    assert outcome.status == 0
    assert len(read_rows("paper/findings.csv")) == 7
    assert read_rows("paper/findings.csv")[3]["here"].startswith("CP-SAT proves 37 ")  # not EX74
    assert read_rows("paper/milp.csv")[0]["speed 1: makespan"] == "114"
    by_layout = {row.pop("pair"): list(map(float, row.values())) for row in read_rows("paper/pairs-by-layout.csv")}
    assert np.mean(by_layout["JEO+EPR"][:4]) == pytest.approx(22.5, abs=0.15)
    assert (here / "paper" / "report.html").read_text("utf-8").count("data:image/png") == 3
