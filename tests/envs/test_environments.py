import copy
import pickle
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from helpers import ALL_IDS, ROOT, SAMPLES, awkward_shop, play_randomly, scaled
from jsagv_env import InputError, ShopGenerator, check, load_instance
from jsagv_env.envs.observations import ObservationLayout

every_id = pytest.mark.parametrize("name", ALL_IDS)


@every_id
def test_both_env_checkers_pass_without_warnings(name):
    from stable_baselines3.common.env_checker import check_env as sb3_check_env

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gym.make(name).unwrapped)
        sb3_check_env(gym.make(name))


@every_id
@pytest.mark.parametrize("reward", ["dense", "sparse"])
def test_rewards_sum_to_the_scaled_makespan(name, reward):
    for seed in range(40):
        env = gym.make(name, instance=awkward_shop(seed), reward=reward, objective="makespan")
        _, observations, rewards, info = play_randomly(env, seed)
        assert sum(rewards) == pytest.approx(-info["makespan"] / env.unwrapped.reward_scale, abs=1e-9)
        assert reward == "dense" or not any(rewards[:-1])
        assert all(observation in env.observation_space for observation in observations)
        assert check(env.unwrapped.instance, env.unwrapped.schedule()) == []


@every_id
@pytest.mark.parametrize("factor", [0.1, 7, 3600])
def test_scaling_all_times_changes_no_observation(name, factor):
    for shop in (load_instance("EX54"), load_instance(SAMPLES / "cell.json")):
        plain, stretched = (play_randomly(gym.make(name, instance=each)) for each in (shop, scaled(shop, factor)))
        np.testing.assert_allclose(plain[1], stretched[1], atol=1e-6)
        assert plain[2] == pytest.approx(stretched[2])


def test_the_observation_has_one_shape_and_tells_what_each_pair_would_do():
    env = gym.make("JobShopAGV-v0").unwrapped
    assert env.observation_space == gym.make("JobShopAGV-v0", instance="swv06", agvs=7).observation_space
    env.reset()
    for action in (0, 0, 0):
        observation = env.step(action)[0]
    rows = env.layout.named(observation / (2 - np.abs(observation)))[1]
    shop = env.instance
    unit = sum(sum(leg.durations) + shop.distances[leg.origin, leg.destination] for leg in shop.legs) / (
        2 * len(shop.legs)
    )
    for action in range(12):
        twin = copy.deepcopy(env)
        twin.step(action)
        trip = twin.schedule().trips[-1]
        assert rows["loaded"][action] * unit == pytest.approx(trip.arrive - trip.pickup, abs=1e-4)
        assert (rows["empty"] + rows["agv_wait"])[action] * unit == pytest.approx(trip.pickup - trip.depart, abs=1e-4)


def test_every_field_is_documented():
    layout, page = ObservationLayout(1, dynamic=True), (ROOT / "docs" / "observations.md").read_text("utf-8")
    assert [name for name in layout.shop_fields + layout.action_fields if f"`{name}`" not in page] == []


@every_id
def test_copies_go_on_alike_and_old_observations_stay(name):
    env = gym.make(name, instance="random-small")
    first = env.reset(seed=5)[0]
    kept = first.copy()
    env.step(1)
    so_far = env.unwrapped.schedule()
    for twin in (copy.deepcopy(env), pickle.loads(pickle.dumps(env))):
        original = copy.deepcopy(env)
        np.testing.assert_array_equal(twin.step(2)[0], original.step(2)[0])
        np.testing.assert_array_equal(twin.reset()[0], original.reset()[0])
    assert env.unwrapped.schedule() == so_far
    np.testing.assert_array_equal(first, kept)
    np.testing.assert_array_equal(env.reset(seed=5)[0], kept)
    assert not np.array_equal(env.reset(seed=6)[0], kept)


def test_every_way_to_give_an_instance():
    def names(instance, **options):
        env = gym.make("JobShopAGV-v0", instance=instance, **options).unwrapped
        return {(env.reset(seed=seed), env.instance.name, env.instance.agvs)[1:] for seed in range(20)}

    assert names(["EX11", load_instance("EX12")], agvs=3) == {("EX11", 3), ("EX12", 3)}
    assert names(SAMPLES / "routing.csv", layout=SAMPLES / "distances.csv") == {("routing", 2)}
    assert names(ShopGenerator(jobs=(3, 3), machines=(2, 2)), agvs=4) == {("generated-3x2", 4)}


def test_an_illegal_direct_action_is_harmless():
    env = gym.make("JobShopAGVDirect-v0", max_jobs=7, max_agvs=3).unwrapped
    observation, _ = env.reset()
    mask = env.action_masks()
    assert np.flatnonzero(mask).tolist() == [3 * job + agv for job in range(5) for agv in range(2)]
    assert np.array_equal(env.layout.split(observation)[1].any(axis=1), mask)
    assert not env.step(3 * 4 + 1)[4]["illegal_action"]
    assert env.step(3 * 6 + 2)[4]["illegal_action"]
    assert [(trip.job, trip.agv) for trip in env.schedule().trips] == [(4, 1), (0, 0)]


@every_id
def test_bad_steps_are_refused(name):
    env = gym.make(name, instance="EX11").unwrapped
    with pytest.raises(gym.error.ResetNeeded):
        env.step(0)
    env.reset()
    for action in (-1, env.action_space.n, 1.5, None, "0", np.array([1, 2])):
        with pytest.raises(InputError, match="action must be"):
            env.step(action)
    play_randomly(env)
    with pytest.raises(gym.error.ResetNeeded, match="episode is over"):
        env.step(0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instance": "EX1l"}, "did you mean"),
        ({"instance": []}, "empty"),
        ({"instance": lambda rng: None}, "must return an Instance"),
        ({"agvs": 0}, "AGVs must be at least 1"),
        ({"speed": 0}, "speed must be above 0"),
        ({"rules": "extnded"}, "did you mean extended"),
        ({"reward": "shaped"}, "unknown reward"),
        ({"objective": "tardiness"}, "JobShopAGVDynamic-v0"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        gym.make("JobShopAGV-v0", **options)


@every_id
def test_rendering(name):
    text, picture = (gym.make(name, instance="EX11", render_mode=mode) for mode in ("ansi", "rgb_array"))
    picture.reset()
    empty = picture.render()
    for env in (text, picture):
        play_randomly(env)
    rows = {line.partition("|")[0].strip(): line for line in text.render().splitlines() if "|" in line}
    assert list(rows) == ["M1", "M2", "M3", "M4", "AGV 0", "AGV 1"]
    assert "." in rows["AGV 0"]
    assert "." not in rows["M1"]
    assert picture.render().shape == empty.shape
    assert picture.render().mean() < empty.mean()


@every_id
def test_the_info_has_a_mask_that_gymnasium_takes(name):
    env = gym.make(name, instance="random-small")
    (_, info), done = env.reset(seed=1), False
    while not done:
        assert (info["action_mask"].dtype, env.unwrapped.action_masks().dtype) == (np.int8, bool)
        np.testing.assert_array_equal(info["action_mask"], env.unwrapped.action_masks())
        _, _, done, _, info = env.step(env.action_space.sample(mask=info["action_mask"]))
        assert not info.get("illegal_action")
    envs = gym.make_vec(name, num_envs=3, instance="random-small")
    actions = envs.action_space.sample(mask=tuple(envs.reset(seed=1)[1]["action_mask"]))
    assert not np.any(envs.step(actions)[4].get("illegal_action"))


@every_id
def test_a_reset_may_name_the_shop_of_one_episode(name):
    env, other = (
        gym.make(name, instance="EX21", speed=2),
        gym.make(name, instance="EX54", speed=2, **{} if "Live" in name else {"max_jobs": 6}),
    )
    np.testing.assert_array_equal(env.reset(seed=1, options={"instance": "EX54"})[0], other.reset(seed=1)[0])
    assert env.unwrapped.instance == other.unwrapped.instance
    with pytest.warns(UserWarning, match="did you mean instance"):
        env.reset(options={"instanse": "EX54"})
    assert env.unwrapped.instance.name == "EX21"
    with pytest.raises(InputError, match="unknown instance"):
        env.reset(options={"instance": "EX99"})
    with pytest.raises(gym.error.ResetNeeded):
        env.step(0)


def test_frames_have_one_size_whatever_the_shop():
    env, shapes = gym.make("JobShopAGV-v0", instance="random-small", render_mode="rgb_array"), set()
    for options in (None, None, {"instance": "swv06"}):
        env.reset(seed=len(shapes), options=options)
        shapes.add(env.render().shape)
    ((height, width, _),) = shapes
    assert height % 2 == width % 2 == 0
