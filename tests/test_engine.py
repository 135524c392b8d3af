import copy
import pickle

import gymnasium as gym
import numpy as np
import pytest

import jsagv
import plain
from jsagv_baselines import pair_makespans
from jsagv_env import (
    InputError,
    Move,
    RuleSet,
    agv_rule,
    check,
    generate,
    load_instance,
    load_suite,
    metrics,
    sequencing_rule,
)
from jsagv_env.published import published
from shops import awkward_shop, play_randomly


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
        assert info == pytest.approx({"makespan": makespan} | metrics(shop, schedule))
        assert check(shop, schedule) == []


@sequencing_rule
def SOON(move: Move):
    """Has a constant time in it, so it must see the shop's own unit."""
    return max(move.arrive, 40.0), -move.job


@agv_rule
def LAST(move: Move):
    return -move.agv


OWN = RuleSet([SOON, "JAT"], [LAST, "EFR"])


def test_rules_of_ones_own_are_actions_and_baselines():
    shop = load_instance("EX11", speed=4)
    env = gym.make("JobShopAGV-v0", instance=shop, rules=OWN).unwrapped
    assert env.action_names == ["SOON+LAST", "SOON+EFR", "JAT+LAST", "JAT+EFR"]
    trips = jsagv.solve(shop, "SOON+LAST", rules=OWN).schedule.trips
    assert {trip.agv for trip in trips} == {1}
    assert [trip.job for trip in trips[:3]] == [4, 4, 4]
    assert pair_makespans(shop, OWN)["JAT+EFR"] == pair_makespans(shop)["JAT+EFR"]
    env.reset()
    for twin in (copy.deepcopy(env), pickle.loads(pickle.dumps(env))):
        assert play_randomly(twin)[2] == play_randomly(env)[2]


def test_a_rule_that_cannot_be_compiled_is_named():
    @sequencing_rule
    def wrong(move):
        return move.colour

    with pytest.raises(InputError, match=r"rule wrong .*colour"):
        gym.make("JobShopAGV-v0", rules=RuleSet([wrong], ["EFR"]))


def test_due_date_rules_pick_the_urgent_job():
    shop = load_instance("EX11")
    shop = shop.replace(jobs=[job._replace(due=10 if number == 3 else 500) for number, job in enumerate(shop.jobs)])
    for rule in ("EDD", "SLK", "CR"):
        assert jsagv.solve(shop, f"{rule}+EFR").schedule.trips[0].job == 3
