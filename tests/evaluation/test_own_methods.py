"""Policies, rules and generators of one's own are judged fairly."""

import csv
import time

import gymnasium as gym
import numpy as np
import pytest

import jsagv
from helpers import IDS
from jsagv_env import InputError, PlanWarning, RuleSet, ShopGenerator, load_suite, sequencing_rule

WEIGHT = 0.0


def played(env, act, shop, seed=0):
    observation, done = env.reset(seed=seed, options={"instance": shop})[0], False
    while not done:
        observation, _, done, _, info = env.step(act(observation))
    return info["makespan"]


def test_a_model_of_fixed_size_runs_on_its_whole_suite():
    from sb3_contrib import MaskablePPO

    env = gym.make(IDS[1], instance="small")
    model = MaskablePPO("MlpPolicy", env, seed=0)

    def act(observation):
        return model.predict(observation, deterministic=True, action_masks=env.unwrapped.action_masks())[0]

    wanted = [played(env, act, shop) for shop in load_suite("small")]
    for policy in (jsagv.Policy(model, "direct"), jsagv.Policy(model, make_env=lambda: gym.make(env.spec))):
        assert [row.makespan for row in jsagv.evaluate("small", [policy]).rows] == wanted


@pytest.mark.parametrize("options", [{"observation": "graph"}, {"shortlist": True}, {"observation": "state"}])
def test_a_policy_plays_through_its_wrappers(options):
    def make_env():
        env = gym.make(IDS[3], instance="small", **options)
        return gym.wrappers.TransformObservation(env, lambda _: env.unwrapped.moves(), None)

    def act(moves):
        return np.where(moves["job"] < 0, np.inf, moves["start"]).argmin()

    policy = jsagv.Policy(act, make_env=make_env)
    study = jsagv.evaluate(["EX11", "EX104"], {"mine": policy}, scenario="mixed", seeds=2)
    assert [row.makespan for row in study.rows] == [
        played(make_env(), act, row.instance, row.seed) for row in study.rows
    ]
    with pytest.raises(InputError, match="another scenario"):
        jsagv.evaluate("small", [policy])


@pytest.mark.parametrize(
    ("make_env", "message"),
    [
        (lambda: gym.make(IDS[0], agvs=3), "as it was given"),
        (lambda: gym.make(IDS[0], max_episode_steps=3), "before every job"),
        (lambda: gym.make_vec(IDS[0]), "single environment"),
        ("JobShopAGV-v0", "must be a function"),
    ],
)
def test_an_unfit_environment_is_refused(make_env, message):
    with pytest.raises(InputError, match=message):
        jsagv.solve("EX11", jsagv.Policy(lambda _: 0, make_env=make_env))


def test_failures_are_counted_and_methods_meet_the_same_shops():
    def picky(state):
        assert state["job_mask"].sum() == 5
        return 0

    def make_env():
        return gym.make(IDS[0], instance="small", observation="state")

    methods = {"picky": jsagv.Policy(picky, make_env=make_env), "broken": lambda _: 99, "rule": "JAT+EFR"}
    with pytest.warns(PlanWarning) as caught:
        study = jsagv.evaluate(["EX11", "EX12", "EX21"], methods)
    assert [str(each.message)[:30] for each in caught] == [
        "broken failed on 3 of 3 shops,",
        "picky failed on 1 of 3 shops, ",
    ]
    assert study.summary()["picky"].objective == study.summary()["rule"].objective
    table = study.table()
    assert (table.title, table.header[-1]) == ("Methods on 2 of 3 shops", "failed shops")
    assert {row[0]: row[-1] for row in table.rows} == {"picky": 1, "rule": 0, "broken": 3}


def test_a_rule_that_finishes_for_a_policy_is_named(here):
    def slow(_):
        time.sleep(0.005)
        return 6

    assert jsagv.evaluate("EX11", [slow]).rows[0].makespan == 158
    with pytest.warns(PlanWarning, match="slow ran out of time"):
        study = jsagv.evaluate("EX11", [slow], time_limit=0.02, out="study")
    with open("study/results.csv", encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["finished_by"], row["format"]) == ("JEO+EPR", "jsagv-results/2")
    assert "finished by a rule" in str(study)


@pytest.mark.parametrize(
    "options", [{"scenario": "mixed"}, {"objective": "tardiness"}, {"scenario": "calm", "objective": "flow_time"}]
)
def test_a_callable_sees_the_same_everywhere(options):
    def act(observation):
        seen.append(observation.tolist())
        return 11

    runs = []
    for run in (
        lambda: jsagv.solve("EX11", act, **options),
        lambda: jsagv.evaluate("EX11", [act], seeds=1, **options),
        lambda: played(gym.make(IDS[2], **options) if "scenario" in options else gym.make(IDS[0]), act, "EX11"),
    ):
        runs.append(seen := [])
        run()
    assert runs[0] == runs[1] == runs[2]


def test_a_rule_sees_each_value_of_a_global(monkeypatch):
    @sequencing_rule
    def SWEPT(move):
        return (1 - WEIGHT) * move.arrive + WEIGHT * move.release, move.start

    rules = RuleSet([SWEPT], ["EFR"])
    env = gym.make(IDS[0], rules=rules)
    for weight, makespan in ((0.0, 132), (1.0, 158)):  # those of JAT+EFR and MER+EFR
        monkeypatch.setitem(globals(), "WEIGHT", weight)
        assert jsagv.solve("EX11", "SWEPT+EFR", rules=rules).makespan == played(env, lambda _: 0, "EX11") == makespan


def test_resume_knows_the_code(here):
    def always(action):
        calls = []
        return lambda _: calls.append(1) or action

    first = always(0)
    jsagv.evaluate("EX11", {"mine": first}, out="study")
    for same in (first, always(0)):
        assert jsagv.evaluate("EX11", {"mine": same}, out="study", resume=True).rows[0].makespan == 132
    for other in (always(6), lambda _: 6):
        with pytest.raises(InputError, match="code of mine"):
            jsagv.evaluate("EX11", {"mine": other}, out="study", resume=True)


def test_generators_of_ones_own(here):
    small = ShopGenerator(jobs=(2, 4), machines=(2, 2))
    assert len(jsagv.evaluate(small, ["JAT+EFR"], objective="flow_time").rows) == 40
    assert len(jsagv.evaluate([lambda rng: small(rng), "EX11"], ["JAT+EFR"], objective="flow_time").rows) == 41
    with pytest.raises(InputError, match="a suite must be"):
        jsagv.evaluate(7)
    varied = ShopGenerator(jobs=(2, 12), agvs=(1, 2, 3, 4))
    sizes = {"steps": 512, "envs": 32, "rollout": 16, "validations": 1, "validation_shops": 4}
    assert jsagv.solve("EX11", jsagv.train("run", rules="direct", shops=lambda rng: varied(rng), **sizes)).makespan


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--method", "JEO+EPR", "--time-limit", 5], "--time-limit"),
        (["--time-limit", 5], "--time-limit"),
        (["--method", "ppo", "--time-limit", 5, "--scenario", "noisy"], "--time-limit"),
        (["--method", "ppo", "--iterations", 5], "--iterations"),
        (["--method", "ppo", "--time-limit", 0.01], ""),
    ],
)
def test_an_unused_option_gets_one_line(cli, arguments, said):
    lines = cli("solve", "EX11", *arguments).err.splitlines()
    assert [line.split()[1] for line in lines] == said.split()


def test_choices_count_only_steps_with_a_choice(here):
    def lowest_twin(moves):
        """Follows JFO+SER, but names the first pair that makes the same move."""
        return np.argmax((moves["job"] == moves["job"][11]) & (moves["agv"] == moves["agv"][11]))

    def make_env():
        env = gym.make(IDS[0])
        return gym.wrappers.TransformObservation(env, lambda _: env.unwrapped.moves(), None)

    plain, veiled = (
        jsagv.choices(each, ["EX11", "EX54"]) for each in (lambda _: 11, jsagv.Policy(lowest_twin, make_env=make_env))
    )
    assert set(plain.columns["pair"]) == {"JFO+SER"} != set(veiled.columns["pair"])
    assert plain.agreement() == veiled.agreement()
    assert [pair for pair, share in plain.agreement().items() if share == 1] == ["JFO+SER"]
    assert plain.columns["progress"][:18] == pytest.approx(np.arange(18) / 18, abs=1e-5)
    plain.save("choices.csv")
    assert len((here / "choices.csv").read_text("utf-8").splitlines()) == 1 + 2 * 18
    assert len(plain.plot().axes) == 4
    assert len(jsagv.choices("ppo", "EX11", scenario="noisy").columns["step"]) == 18
    with pytest.raises(InputError, match="does not choose among rules"):
        jsagv.choices("ppo-direct")
