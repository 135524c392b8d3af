import json
import shutil

import gymnasium as gym
import numpy as np
import pytest

import jsagv
from helpers import ROOT, SAMPLES, play_randomly
from jsagv_agents import TrainingSettings, load_agent
from jsagv_agents.storage import BOOKED_AGENTS
from jsagv_env import OBJECTIVES, RULE_SETS, InputError, Instance, Job, Operation, generate, load_instance

FOLDER = ROOT / "agents" / "jsagv_agents" / "shipped"
BRIEF = {"shops": "random-small", "envs": 32, "rollout": 16, "batch_size": 256, "validation_shops": 20, "width": 16}


@pytest.mark.parametrize("name", BOOKED_AGENTS)
def test_numpy_gives_what_the_torch_policy_gives(name):
    import torch

    from jsagv_agents.training.policy import ScorerPolicy

    agent = load_agent(name)
    kind = "Dynamic" * agent.dynamic + "Direct" * (not agent.rules)
    options = {"rules": agent.rules} if agent.rules else {"shortlist": agent.shortlist}
    env = gym.make(f"JobShopAGV{kind}-v0", instance="la01", plant_fields=agent.plant, **options)
    observations = play_randomly(env)[1][:-1]
    policy = ScorerPolicy(
        env.observation_space,
        env.action_space,
        lambda _: 0,
        layout=agent._layout(observations),
        width=agent.width,
        low_precision=False,
    )
    policy.load_arrays(agent.weights)
    expected = policy.judge(torch.as_tensor(observations))[0].exp().detach()
    np.testing.assert_allclose(np.exp(agent.log_probabilities(observations)), expected, atol=1e-4)
    chosen = expected[range(len(observations)), [agent(observation) for observation in observations]]
    np.testing.assert_allclose(chosen, expected.amax(1), atol=1e-4)
    assert sum(path.stat().st_size for path in (FOLDER / name).iterdir()) < 10**6


def test_the_hand_written_gradients():
    import torch

    from jsagv_agents.training.policy import _Pool, _Spread

    groups = torch.tensor([0, 0, 1, 2, 2, 2]), torch.tensor([0, 2, 3])
    for function, rows in ((_Pool, 6), (_Spread, 3)):
        assert torch.autograd.gradcheck(
            function.apply, (torch.rand(rows, 4, dtype=torch.float64, requires_grad=True), *groups)
        )


@pytest.mark.parametrize("name", ["ppo", "ppo-extended", "ppo-direct", "ppo-flex"])
def test_shipped_agents_beat_the_best_of_12_on_fresh_shops(name):
    shops = generate("random-small", 80, seed=11) + generate("random-large", 4, seed=11)
    assert np.mean([jsagv.solve(shop, name).makespan / jsagv.solve(shop).makespan for shop in shops]) < 0.985


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_direct_dynamic_agent_beats_good_pairs_on_fresh_shops(objective):
    def total(method):
        return sum(
            jsagv.solve(shop, method, seed=seed, scenario="mixed", objective=objective).value
            for seed, shop in enumerate(generate("random-medium", 40, seed=11))
        )

    assert total("ppo-dynamic-direct") < 0.98 * min(map(total, ("JEO+EPR", "JAT+EFR", "ATC+EPR")))


@pytest.mark.parametrize("weights", [(1, 50), (50, 1), (0.01, 0.5), (5000, 100)])
def test_the_direct_dynamic_agent_heeds_weights_of_any_scale(weights):
    jobs = [Job(f"J{weight}", [Operation("M", 10)], due=14, weight=weight) for weight in weights]
    shop = Instance(stations="SM", source="S", sink="S", jobs=jobs, distances=[[0, 2], [2, 0]])
    assert jsagv.solve(shop, "ppo-dynamic-direct", objective="tardiness").value == pytest.approx(10 * min(weights))


def test_commitment_is_paid_only_for_a_trip_by_a_busy_agv():
    from jsagv_agents.training.envs import TrainingEnv

    def rewards(commitment):
        env = TrainingEnv(TrainingSettings("direct", "EX11", scenario="calm", envs=2, commitment=commitment))
        env.reset()
        # Both lanes send AGV 0 with the first job; for the second, one takes it again and the other the idle one.
        return np.array([env.step(np.array(actions))[1] for actions in ([0, 0], [2, 3])])

    assert np.sign(rewards(0.0) - rewards(0.1)).tolist() == [[0, 0], [1, 0]]


@pytest.mark.parametrize("name", ["ppo", "ppo-direct", "random"])
def test_searching_never_loses_to_the_first_pass(name):
    gains = [
        jsagv.solve(shop, name).makespan - jsagv.solve(shop, name, 0.1).makespan for shop in generate(count=8, seed=3)
    ]
    assert min(gains) >= 0 < max(gains)


def test_an_exhaustive_beam_finds_the_best_that_the_pairs_allow():
    import copy

    def best(env):
        makespans = []
        for action in np.flatnonzero(env.layout.named(env.last)[1]["distinct"]):
            twin = copy.deepcopy(env)
            twin.last, _, done, _, info = twin.step(action)
            makespans.append(info["makespan"] if done else best(twin))
        return min(makespans)

    shop = load_instance("EX11")
    env = gym.make("JobShopAGV-v0", instance=shop.replace(jobs=shop.jobs[3:])).unwrapped
    env.last = env.reset()[0]
    assert jsagv.solve(env.instance, "random", time_limit=30).makespan == best(env)


def edit_json(**changes):
    def edit(folder):
        (folder / "agent.json").write_text(json.dumps(json.loads((folder / "agent.json").read_text()) | changes))

    return edit


def swap_in_a_pickle(folder):
    import hashlib

    np.savez(folder / "other.npz", row=np.array([print], object))
    edit_json(weights="other.npz", sha256=hashlib.sha256((folder / "other.npz").read_bytes()).hexdigest())(folder)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda folder: next(folder.glob("*.npz")).write_bytes(b"PK"), "damaged"),
        (lambda folder: next(folder.glob("*.npz")).unlink(), "cannot be read"),
        (lambda folder: (folder / "agent.json").write_text("{"), "not valid JSON"),
        (swap_in_a_pickle, "plain arrays"),
        (edit_json(format="jsagv-agent/9"), "format"),
        (edit_json(observation={"version": 1}), "another observation"),
        (edit_json(rules={"sequencing": ["MINE"], "agv": ["EFR"]}), "rule set"),
        (edit_json(width=3), "shapes"),
    ],
)
def test_a_damaged_or_foreign_agent_is_refused(tmp_path, damage, message):
    damage(shutil.copytree(FOLDER / "ppo", tmp_path / "agent"))
    with pytest.raises(InputError, match=message):
        load_agent(tmp_path / "agent")


def test_an_agent_refuses_another_rule_set():
    with pytest.raises(InputError, match="another rule set"):
        load_agent("ppo", RULE_SETS["extended"])
    with pytest.raises(InputError, match="another environment or rule set"):
        load_agent("ppo")(gym.make("JobShopAGV-v0", rules="extended").reset()[0])


def curve(folder):
    return np.loadtxt(folder / "curve.csv", delimiter=",", skiprows=1)


def test_a_seed_reproduces_a_run(tmp_path):
    for name, seed in (("a", 0), ("b", 0), ("c", 1)):
        jsagv.train(
            tmp_path / name, rules="direct", steps=2048, validations=2, seed=seed, epochs=2, learning_rate=0.01, **BRIEF
        )
    a, b, c = (load_agent(tmp_path / name / "last").weights["score.weight"] for name in "abc")
    assert np.array_equal(a, b)
    assert not np.array_equal(a, c)
    gaps = curve(tmp_path / "a")[:, 2]
    assert load_agent(tmp_path / "a").training["gap_to_best_of_12"] == gaps.min()
    assert {"curve.png", "settings.json", "tensorboard"} < {path.name for path in (tmp_path / "a").iterdir()}


def test_a_killed_run_goes_on(cli, here):
    from jsagv_agents.training.run import train

    def kill(steps, _):
        if steps > 1024:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train("run", TrainingSettings(steps=4096, validations=4, **BRIEF), progress=kill)
    before = curve(here / "run")
    assert "not empty" in cli("train", "--out", "run").err
    assert "cannot resume with seed 5" in cli("train", "--out", "run", "--resume", "--seed", 5).err
    assert cli("train", "--out", "run", "--resume").status == 0
    np.testing.assert_array_equal(curve(here / "run")[:2], before)
    assert curve(here / "run")[:, 0].tolist() == [0, 1024, 2048, 3072, 4096]
    assert cli("evaluate", "--suite", "EX11", "--methods", "run", "--out", "study").status == 0


@pytest.mark.parametrize("agent", ["ppo-direct", "ppo-dynamic"])
def test_fine_tuning_starts_from_the_agent(cli, here, agent):
    shop = SAMPLES / "cell.xlsx"
    assert (
        cli("train", "--out", "run", "--from", agent, "--shops", shop, "--agvs", 3, "--steps", 256, "--envs", 8).status
        == 0
    )
    before, after = load_agent(agent), load_agent("run/last")
    assert after.rules == before.rules
    assert 0 < np.abs(after.weights["move.weight"] - before.weights["move.weight"]).max() < 0.01
