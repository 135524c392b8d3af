"""The environments on shops with a choice of machines."""

import gymnasium as gym
import numpy as np
import pytest

import jsagv
from helpers import IDS, SAMPLES, play_randomly, wide_shop
from jsagv_env import InputError, Move, RuleSet, check, generate, load_instance, machine_rule

PAINT = load_instance(SAMPLES / "paint.json")


def test_a_direct_action_names_a_job_an_option_and_an_agv():
    env = gym.make("JobShopAGVDirect-v0", instance=PAINT).unwrapped
    mask = env.reset()[1]["action_mask"].reshape(4, 3, 2)
    # J4 waits at M3, which is its first option.
    assert mask[[0, 3]].tolist() == [[[1, 1]] * 3, [[1, 0], [1, 1], [0, 0]]]
    env.step((0 * 3 + 2) * 2 + 1)
    assert not env.step((3 * 3 + 0) * 2)[4]["illegal_action"]
    schedule = env.schedule()
    assert [(t.job, t.agv, t.destination) for t in schedule.trips] == [(0, 1, "M4")]
    assert (schedule.operations[1].machine, schedule.operations[1].start) == ("M3", 8 + 3)
    assert env.action_names[5] == "job 0, option 2, AGV 1"


@pytest.mark.parametrize(
    "options", [{}, {"max_options": 1}, {"max_options": 5, "max_agvs": 4}, {"shortlist": True}], ids=str
)
@pytest.mark.parametrize("name", [IDS[1], IDS[3]])
def test_any_direct_action_leads_to_a_feasible_schedule(name, options):
    for seed in range(60):
        env, rng = gym.make(name, instance=wide_shop(seed), **options).unwrapped, np.random.default_rng(seed)
        (observation, info), done = env.reset(seed=seed), False
        while not done:
            np.testing.assert_array_equal(env.layout.split(observation)[1].any(axis=1), info["action_mask"])
            action = int(rng.integers(env.action_space.n))
            legal = info["action_mask"][action]
            observation, _, done, _, info = env.step(action)
            assert info["illegal_action"] == (not legal)
        assert check(env.instance, env.schedule()) == []


def test_with_one_option_eet_chooses_the_machine():
    for shop in generate("random-flexible", 10, seed=1):
        shop = shop.replace(agvs=1, jobs=shop.jobs[:1])
        env = gym.make("JobShopAGVDirect-v0", instance=shop, max_options=1)
        assert play_randomly(env)[3]["makespan"] == jsagv.solve(shop, "JAT+EFR+EET").makespan
    with pytest.raises(InputError, match="3 options, but the action space has room for 2"):
        gym.make("JobShopAGVDirect-v0", instance=PAINT, max_options=2)


def test_fields_are_added_only_through_something_new():
    def wide(name, **options):
        return "changeover" in gym.make(name, instance=PAINT, **options).unwrapped.layout.action_fields

    assert not any([wide(IDS[0]), wide(IDS[1], max_options=1), wide(IDS[2])])
    assert all(
        [wide(IDS[0], rules="flexible"), wide(IDS[1]), wide(IDS[2], rules="flexible"), wide(IDS[3], max_options=1)]
    )


def test_a_policy_sees_options_and_changeovers():
    env = gym.make("JobShopAGVDirect-v0", instance=PAINT).unwrapped
    squashed = env.layout.named(env.reset()[0].astype(float))[1]
    rows = {name: (values / (2 - np.abs(values))).reshape(4, 3, 2) for name, values in squashed.items()}
    unit = 21 / rows["duration"][0, 0, 0]
    assert rows["changeover"][0, :, 0] * unit == pytest.approx([0, 3, 0])
    assert rows["changeover"][1, :2, 0] * unit == pytest.approx([0, 2])
    assert rows["extra_duration"][0, :, 0] * unit == pytest.approx([3, 0, 4])
    assert np.argwhere(rows["stays"]).tolist() == [[3, 0, 0]]


def test_the_shortlist_holds_the_moves_that_the_full_space_marks():
    for shop in generate("random-wide", 12):
        short, full = (
            gym.make(IDS[1], instance=shop, **options).unwrapped
            for options in ({"shortlist": True}, {"max_options": 5})
        )
        listed, rows = (env.layout.split(env.reset()[0])[1] for env in (short, full))
        marked = rows[rows[:, full.layout.action_fields.index("shortlisted")] > 0]
        assert sorted(map(tuple, marked)) == sorted(map(tuple, listed[listed.any(axis=1)]))


@pytest.mark.parametrize("name", IDS)
def test_a_vector_lane_plays_as_a_single_environment_among_mixed_shops(name):
    shops = ["EX11", PAINT, "FJSPT3", SAMPLES / "works.json"]
    envs, rng = gym.make_vec(name, num_envs=5, instance=shops), np.random.default_rng(0)
    plain = gym.make_vec(name, num_envs=5, instance=shops, vectorization_mode="sync")
    np.testing.assert_array_equal(envs.reset(seed=3)[0], plain.reset(seed=3)[0])
    for actions in rng.integers(envs.single_action_space.n, size=(70, 5)):
        np.testing.assert_equal(envs.step(actions)[:3], plain.step(actions)[:3])


def test_a_machine_rule_of_ones_own():
    @machine_rule
    def LAST(move: Move):
        return -move.machine if move.duration > 0 else 0

    schedule = jsagv.solve("FJSPT1", "JEO+EPR+LAST", rules=RuleSet(["JEO"], ["EPR"], [LAST])).schedule
    assert {op.machine for op in schedule.operations} == {"M2", "M4", "M6", "M8"}
