"""Pins in the shop: every method heeds them, and the checker knows them."""

import gymnasium as gym
import pytest

import jsagv
from helpers import SAMPLES, limited_shop, pinned, play_randomly, tooled, tracked_shop, wide_shop
from jsagv_baselines import lower_bound
from jsagv_env import OBJECTIVES, InputError, Instance, Pin, check, load_instance


def pinned_shop(seed):
    unit = (1, 0.1)[seed % 2]
    shop = [wide_shop, lambda *a, **k: limited_shop(*a, placed=False, **k), tracked_shop][seed % 3](seed, unit=unit)
    try:
        return pinned(tooled(shop, seed, unit) if seed % 5 < 2 else shop, seed, unit)
    except InputError:  # no battery reaches the pinned machine
        return shop


def heeded_by_all(seed):
    shop, objective = pinned_shop(seed), OBJECTIVES[seed // 3 % 3]
    assert Instance.from_dict(shop.to_dict()) == shop
    for name in ("JobShopAGV-v0", "JobShopAGVDirect-v0", "JobShopAGVLiveDirect-v0"):
        env = gym.make(name, instance=shop).unwrapped
        play_randomly(env, seed)
        assert check(shop, env.schedule()) == []
    jsagv.solve(shop, "EDD+STT+PULL", scenario="mixed", seed=seed)  # each result is checked
    found = jsagv.solve(shop, "search", iterations=2000, objective=objective)
    assert lower_bound(shop, objective) <= found.value + 1e-9
    for job in shop.jobs:
        assert sum(part.time for part in jsagv.why(shop, found.schedule, job.name)) <= found.makespan + 1e-9


def test_every_method_heeds_them():
    for seed in range(18):
        heeded_by_all(seed)


def test_the_sample():
    """A starts at 20 and leaves the mill at 34. B is through the oven by then, so A is back at 34 + 2 + 8 + 3."""
    shop = load_instance(SAMPLES / "floor" / "pins.json")
    result = jsagv.solve(shop, "milp")
    assert (result.makespan, result.status) == (47, "optimal")
    assert ("pin", 18) in [(part.kind, part.time) for part in jsagv.why(shop, result.schedule, "A")]


def test_the_checker_rejects_an_early_start_and_another_machine():
    shop = load_instance(SAMPLES / "floor" / "pins.json")
    first, second = shop.jobs
    free = shop.replace(jobs=[first._replace(pins=[Pin("Mill 1"), None]), second])
    schedule = jsagv.solve(free, "JAT+EFR").schedule
    assert [(each.kind, "runs on" in each.message) for each in check(shop, schedule)] == [("pin", True), ("pin", False)]


@pytest.mark.parametrize(
    ("pins", "cause"),
    [
        ([Pin("Oven"), None], "can only run on Mill 1"),
        ([Pin(start=-1), None], "start"),
        ([Pin("Mill 1")], "an entry for each operation"),
        ([{"when": 3}, None], "when"),
    ],
)
def test_bad_pins(pins, cause):
    shop = load_instance(SAMPLES / "floor" / "pins.json")
    with pytest.raises(InputError, match=cause):
        shop.replace(jobs=[shop.jobs[0]._replace(pins=pins)])
