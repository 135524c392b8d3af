import copy
import pickle

import gymnasium as gym
import pytest

import jsagv
from helpers import play_randomly
from jsagv_baselines import pair_makespans
from jsagv_env import (
    InputError,
    Move,
    RuleSet,
    agv_rule,
    load_instance,
    sequencing_rule,
)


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
