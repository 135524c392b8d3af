import gymnasium as gym
import numpy as np
import pytest

import jsagv
import plain
from helpers import SAMPLES, awkward_shop, play_randomly, wide_shop
from jsagv_baselines import pair_makespans
from jsagv_env import (
    check,
    generate,
    load_instance,
    load_suite,
    metrics,
)
from jsagv_env.engine import RESET, Batch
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


def test_the_table_of_fjspt1():
    table = """
        162 214 154  162 214 156  212 220 176
        174 214 174  174 200 174  176 200 176
        208 226 208  208 220 208  204 242 204
        152 220 152  152 220 152  164 240 164"""
    shop = load_instance("FJSPT1")
    found = pair_makespans(shop, "flexible")
    assert list(found.values()) == list(map(int, table.split()))
    assert list(found)[14] == "JEO+EPR+SMT"
    assert pair_makespans(shop) == {name[:7]: makespan for name, makespan in found.items() if name.endswith("EET")}
    assert jsagv.solve(shop, "jeo+epr+nem").makespan == 200


@pytest.mark.parametrize(
    ("name", "layout", "makespans"),
    [
        ("paint.json", None, [119, 99, 98]),
        ("works.json", None, [194, 194, 180]),
        ("flexible.fjs", "tiny-depot-first.txt", [34] * 3),
    ],
)
def test_the_samples_of_the_wider_model(name, layout, makespans):
    shop = load_instance(SAMPLES / name, layout=layout and SAMPLES / layout)
    results = [jsagv.solve(shop, method) for method in ("JAT+EFR", "best-rule", "milp")]
    assert ([result.makespan for result in results], results[-1].status) == (makespans, "optimal")


@pytest.mark.parametrize("rules", ["paper", "extended", "flexible"])
@pytest.mark.parametrize("make", [awkward_shop, wide_shop])
def test_the_engine_agrees_with_plain_python(rules, make):
    shops = [make(seed, jobs=(1, 5 if seed % 9 else 19), unit=(1, 0.1, 1 / 3)[seed % 3]) for seed in range(50)]
    for seed, shop in enumerate(shops + generate("random-small" if make is awkward_shop else "random-flexible", 15)):
        env = gym.make("JobShopAGV-v0", instance=shop, rules=rules)
        actions, observations, rewards, info = play_randomly(env, seed)
        schedule = env.unwrapped.schedule()
        moves, makespan = plain.dispatch(shop, [env.unwrapped.action_names[action] for action in actions])
        trips = [(t.job, t.agv, t.pickup, t.arrive) for t in schedule.trips]
        np.testing.assert_allclose(trips, [move[:4] for move in moves if move[1] >= 0], rtol=1e-12)
        del info["action_mask"]
        assert info == pytest.approx({"makespan": makespan} | metrics(shop, schedule))
        assert -sum(rewards) * env.unwrapped.reward_scale == pytest.approx(makespan)
        assert np.isfinite(observations).all()
        assert check(shop, schedule) == []


def test_the_bound_holds_in_every_state():
    for seed in range(300):
        batch, rng = Batch.of([wide_shop(seed)], None), np.random.default_rng(seed)
        done, bounds = batch.step_lane(0, RESET)[2], []
        while not done:
            bounds.append(batch.standing().bound.item())
            done = batch.step_lane(0, int(rng.choice(np.flatnonzero(batch.legal(0)))))[2]
        assert max(bounds) <= batch.standing().makespan.item() == batch.standing().bound.item(), seed
