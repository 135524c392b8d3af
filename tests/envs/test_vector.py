import copy
import pickle
from functools import partial

import gymnasium as gym
import numpy as np
import pytest

import jsagv
from helpers import ALL_IDS
from jsagv_env import InputError, check, load_instance


def expect_same_info(ours, theirs):
    """A key for which no lane has an entry is as good as none."""
    ours = {key: value for key, value in ours.items() if ours["_" + key.lstrip("_")].any()}
    assert ours.keys() == theirs.keys()
    for key, value in ours.items():
        if key == "final_info":
            expect_same_info(value, theirs[key])
        else:
            assert value.dtype == theirs[key].dtype
            np.testing.assert_equal(list(value), list(theirs[key]))


@pytest.mark.parametrize("name", ALL_IDS)
@pytest.mark.parametrize(
    ("instance", "lanes", "mode", "limit"),
    [
        ("random-small", 5, "NextStep", None),
        (["EX11", "ft06", "EX74"], 36, "NextStep", None),
        ("random-small", 5, "SameStep", None),
        ("small", 4, "NextStep", 21),
        ("small", 4, "SameStep", 21),
        ("small", 4, "Disabled", 21),
    ],
)
def test_native_and_single_environments_agree_step_by_step(name, instance, lanes, mode, limit):
    limit = limit and (13 if "Live" in name else limit)  # some episodes are shorter, and some longer
    options = {"instance": instance, "max_episode_steps": limit, "disable_env_checker": True}
    native = gym.make_vec(name, num_envs=lanes, autoreset_mode=mode, **options)
    singles = gym.vector.SyncVectorEnv([partial(gym.make, name, **options)] * lanes, autoreset_mode=mode)

    def both(method, *arguments, **keywords):
        (*ours, info), (*theirs, expected) = (
            getattr(envs, method)(*arguments, **copy.deepcopy(keywords)) for envs in (native, singles)
        )
        np.testing.assert_equal(ours, theirs)
        expect_same_info(info, expected)
        return ours

    both("reset", seed=[7 * lane for lane in range(lanes)])
    assert native.np_random_seed == singles.np_random_seed
    both("reset", seed=3)
    native.action_space.seed(0)
    ended = cut_short = 0
    for _ in range(90):
        _, _, done, truncated = both("step", native.action_space.sample())
        over, ended, cut_short = done | truncated, ended + done.sum(), cut_short + (truncated & ~done).sum()
        np.testing.assert_array_equal(native.action_masks()[~over], np.array(singles.call("action_masks"))[~over])
        assert native.get_attr("instance") == singles.get_attr("instance")
        for lane in np.flatnonzero(done) if mode == "NextStep" else ():
            assert check(singles.envs[lane].unwrapped.instance, native.schedule(lane)) == []
        if mode == "Disabled" and over.any():
            both("reset", options={"reset_mask": over})
    assert ended
    assert bool(cut_short) == bool(limit)


def test_a_reset_mask_of_numbers_is_refused():
    envs = gym.make_vec("JobShopAGV-v0", num_envs=2)
    envs.reset()
    with pytest.raises(TypeError, match="booleans"):
        envs.reset(options={"reset_mask": np.array([0, 1])})


def test_no_two_environments_share_their_metadata():
    made = [make(name) for name in ALL_IDS for make in (gym.make, gym.make, gym.make_vec)]
    owners = [env.unwrapped for env in made] + list({type(env.unwrapped) for env in made})
    assert len({id(owner.metadata["render_modes"]) for owner in owners}) == len(owners)


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_after_a_failed_reset_a_reset_is_needed(mode):
    envs = gym.make_vec("JobShopAGVDirect-v0", num_envs=4, instance="random-small", max_jobs=2, autoreset_mode=mode)
    zeros = np.zeros(4, int)

    def expect_refusals():
        for action in (lambda: envs.step(zeros), lambda: [envs.schedule(lane) for lane in range(4)]):
            with pytest.raises(gym.error.ResetNeeded):
                action()

    with pytest.raises(InputError, match="max_jobs"):
        envs.reset(seed=0)
    expect_refusals()
    shop = load_instance("EX11")
    envs.reset(options={"instance": shop.replace(jobs=shop.jobs[:1]), "reset_mask": np.arange(4) < 1})
    with pytest.raises(InputError, match="max_jobs"):  # now from the reset that follows an episode
        for _ in range(5):
            envs.step(zeros)
    expect_refusals()


@pytest.mark.parametrize("usual", ["EX11", "random-small"])
def test_a_reset_gives_some_lanes_another_shop_for_one_episode(usual):
    envs = gym.make_vec("JobShopAGV-v0", num_envs=3, instance=usual)
    envs.reset(seed=0)
    envs.reset(options={"instance": "ft06", "reset_mask": np.array([True, False, False])})
    envs = pickle.loads(pickle.dumps(envs))
    envs.reset(options={"instance": "la01", "reset_mask": np.array([False, True, False])})
    assert [shop.name for shop in envs.get_attr("instance")][:2] == ["ft06", "la01"]
    makespans = [[], [], []]
    for _ in range(62):
        _, _, done, _, info = envs.step([0, 0, 0])
        for lane in np.flatnonzero(done):
            makespans[lane].append(info["makespan"][lane])
    assert [found[0] for found in makespans[:2]] == [jsagv.solve(name, "JAT+EFR").makespan for name in ("ft06", "la01")]
    assert not {shop.name for shop in envs.get_attr("instance")} & {"ft06", "la01"}


def test_a_bad_action_changes_no_lane():
    envs = gym.make_vec("JobShopAGV-v0", num_envs=3)
    envs.reset()
    twin = copy.deepcopy(envs)
    for actions in ([0, 12, 0], [0, -1, 0], [0, 1], [0.5, 0, 0]):
        with pytest.raises(InputError, match="action"):
            envs.step(actions)
    np.testing.assert_array_equal(envs.step([1, 2, 3])[0], twin.step([1, 2, 3])[0])


def test_subprocess_environments_work_after_threads_were_used():
    from stable_baselines3.common.vec_env import SubprocVecEnv

    expected = gym.make_vec("JobShopAGV-v0", num_envs=64).reset()[0][:2]
    make = partial(gym.make, "jsagv_env:JobShopAGV-v0")
    forked, spawned = gym.vector.AsyncVectorEnv([make] * 2), SubprocVecEnv([make])
    np.testing.assert_array_equal(forked.reset()[0], expected)
    np.testing.assert_array_equal(spawned.reset(), expected[:1])
    np.testing.assert_array_equal(forked.step([4, 4])[0][:1], spawned.step([4])[0])
    forked.close()
    spawned.close()
