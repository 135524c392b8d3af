"""The scorer and the selector of the live shop, and how they learn."""

import numpy as np
import pytest

import jsagv
from helpers import limited_shop
from jsagv_agents import load_agent
from jsagv_env import InputError, Stream
from jsagv_env.formats.curves import read_curve
from jsagv_env.live.generator import random_live
from jsagv_env.live.packing import pack

SMALL = Stream(5, 2, 0.85, (2, 5), (1, 2), warm_up=10, jobs=150, weights=(1, 3), families=3, changeover=3)
QUICK = {"shops": SMALL, "validations": 2, "validation_shops": 6}


@pytest.mark.parametrize("objective", ["flow_time", "tardiness"])
def test_the_compiled_scorer_chooses_as_numpy_does(objective):
    agent, stream = load_agent("live-direct"), SMALL.replace(agvs=3, battery=200, charge_time=20, jobs=40, due_factor=2)
    runs = jsagv.simulate(stream, [agent, jsagv.Policy(agent, "live-direct")], 4, "mixed", objective=objective)
    np.testing.assert_equal(*runs["flow_time"])


@pytest.mark.parametrize(("objective", "measure"), [("flow_time", "flow_time"), ("tardiness", "weighted_tardiness")])
def test_the_shipped_agents_against_the_named_rules(objective, measure):
    stream = Stream(8, 3, 0.92, options=(1, 2), warm_up=100, jobs=600, families=3, changeover=2, due_factor=3)
    scorer, selector, *named = jsagv.simulate(stream, ["live-direct", "ppo-live", "live"], 6, objective=objective)[
        measure
    ].mean(axis=1)
    assert scorer < min(named)
    assert selector < np.quantile(named, 0.15)


@pytest.mark.parametrize("name", ["live-direct", "ppo-live"])
def test_they_are_methods_for_any_shop(name):
    shops = [limited_shop(seed) for seed in range(4)]
    study = jsagv.evaluate(shops, [name], objective="tardiness", scenario="breakdowns", seeds=2)
    assert (len(study.rows), study.failures) == (8, [])
    assert jsagv.solve("EX11", name).schedule == jsagv.solve("EX11", name, objective="flow_time").schedule
    with pytest.raises(InputError, match="ppo books ahead"):
        jsagv.simulate(SMALL, "ppo")


def test_evolution_strategies_learn_and_go_on(here):
    settings = QUICK | {"rules": "live-direct", "hide": ["age"], "learning_rate": 0.05}
    agent = jsagv.train("run", steps=200_000, threads=2, **settings)
    first, last = (load_agent(f"run/{name}") for name in ("best", "last"))
    assert first.training["steps"] > 0
    assert not any(array[:, 9].any() for name, array in last.weights.items() if name.endswith("row.weight"))
    jsagv.train("run", steps=220_000, resume=True, **settings)
    assert [point.steps // 10_000 for point in read_curve("run")] == [0, 10, 20, 22]
    tuned = jsagv.train("tuned", steps=1, start_from="run", **QUICK | {"rules": "live-direct"})
    assert read_curve("tuned")[0].gap <= agent.training["gap"]
    assert tuned.training["settings"]["hide"] == ["age"]


def test_a_selector_learns_the_better_rule(here):
    rules = ["(-PT)+STT", "SPT+STT", "FIFO+STT"]
    agent = jsagv.train("run", rules=rules, steps=4096, envs=16, learning_rate=0.01, **QUICK)
    found = jsagv.choices(agent, SMALL)
    assert (found.pairs, set(found.columns["pair"])) == (tuple(rules), {"SPT+STT"})
    assert len(found.plot().axes[0].get_yticklabels()) == 1
    with pytest.raises(InputError, match="made for another action space"):
        jsagv.train("other", rules="live", start_from="run")


def test_the_command_trains_both_on_a_shop(cli, here):
    common = "--shops", "EX54", "--scenario", "noisy", "--steps", "64", "--envs", "8", "--validation-shops", "2"
    assert "jsagv simulate" in cli("train", "--out", "a", "--from", "live-direct", *common).out
    assert cli("train", "--out", "b", "--from", "ppo-live", "--hold", "1", *common).status == 0
    assert cli("train", "--out", "b", "--resume", "--steps", "300").status == 0
    assert (
        cli("evaluate", "--suite", "EX54", "--methods", "a,b", "--objective", "flow_time", "--out", "study").status == 0
    )
    assert (here / "study" / "choices-1.png").exists()
    assert "not for the live shop" in cli("train", "--out", "c", "--rules", "live", "--shortlist").err


def test_generated_streams_vary_and_can_be_played():
    sources = [random_live(np.random.default_rng(seed)) for seed in range(60)]
    limits = {limit for source in sources for limit in pack(source).shop.limits}
    assert {"batteries", "pauses"} < limits
    assert {source.max_options for source in sources} >= {1, 2, 3}
