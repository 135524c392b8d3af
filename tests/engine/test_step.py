import gymnasium as gym
import numpy as np
import pytest

import jsagv
import plain
from helpers import awkward_shop, play_randomly
from jsagv_baselines import pair_makespans
from jsagv_env import (
    check,
    generate,
    load_instance,
    load_suite,
    metrics,
)
from jsagv_env.shops.published import published


def test_the_table_of_ex11():
    assert list(pair_makespans(load_instance("EX11")).values()) == [
        132,
        128,
        168,
        132,
        132,
        132,
        158,
        154,
        160,
        134,
        126,
        134,
    ]


def test_how_jat_efr_begins_on_ex11():
    schedule = jsagv.solve("EX11", "JAT+EFR").schedule
    begun = [
        (t.job, t.agv, t.destination, t.pickup, o.start, o.end)
        for t, o in zip(schedule.trips[:4], schedule.operations, strict=False)
    ]
    assert begun == [
        (0, 0, "M1", 0, 6, 14),
        (1, 1, "M1", 0, 14, 34),
        (0, 0, "M2", 14, 20, 36),
        (2, 1, "M3", 18, 28, 40),
    ]


def test_the_pairs_mean_gaps_on_the_small_suite():
    shops = load_suite("small")
    gaps = np.array(
        [[100 * (m / published(shop).makespan - 1) for m in pair_makespans(shop).values()] for shop in shops]
    )
    assert (gaps.mean(axis=0).argmin(), gaps.mean(axis=0).min().round(1), gaps.min(axis=1).mean().round(1)) == (
        4,
        22.5,
        14.6,
    )


@pytest.mark.parametrize("rules", ["paper", "extended"])
def test_the_engine_agrees_with_plain_python(rules):
    shops = [awkward_shop(seed, unit=(1, 0.1, 1 / 3)[seed % 3]) for seed in range(150)] + generate("random-small", 20)
    for seed, shop in enumerate(shops):
        env = gym.make("JobShopAGV-v0", instance=shop, rules=rules)
        actions, _, _, info = play_randomly(env, seed)
        schedule = env.unwrapped.schedule()
        trips, makespan = plain.dispatch(shop, [env.unwrapped.action_names[action] for action in actions])
        np.testing.assert_allclose([(t.job, t.agv, t.pickup, t.arrive) for t in schedule.trips], trips, rtol=1e-12)
        del info["action_mask"]
        assert info == pytest.approx({"makespan": makespan} | metrics(shop, schedule))
        assert check(shop, schedule) == []
