import numpy as np
import pytest

import jsagv
from jsagv_env import (
    PRESETS,
    InputError,
    Instance,
    Job,
    Operation,
    ShopGenerator,
    aisle_floor,
    check,
    generate,
    load_instance,
    load_suite,
)
from jsagv_env.shops.named import named_instance
from jsagv_env.shops.published import published, published_rows


def test_the_suites_and_the_aisle_floor():
    assert [len(load_suite(name)) for name in ("small", "light", "large", "flexible")] == [40, 42, 10, 10]
    for name in ("swv01", "swv06"):
        distances = load_instance(name).distances
        assert distances[distances > 0].mean() == pytest.approx(20, abs=1)
    for machines in range(1, 32):
        floor = aisle_floor(machines)
        shop = Instance(jobs=[Job("J1", [Operation("M1", 1)])], **floor._asdict())
        assert np.isfinite(shop.distances).all()
        assert not any(track.two_way for track in floor.tracks)
        assert set(floor.stations) <= set(floor.positions)


def test_published_values_are_found_by_content():
    shop = load_instance("EX11")
    assert published(shop.replace(name="mine")).makespan == 114
    assert published(shop.replace(return_trip=False)).makespan == 96
    assert published(shop.replace(speed=2)) is published(shop.replace(agvs=3)) is None
    assert published(load_instance("EX12").replace(name="EX11")).makespan == 90
    for fingerprint, row in published_rows().items():
        if row["layout"] in ("", "none") and named_instance(row["instance"]):
            named = load_instance(
                row["instance"], return_trip=row["return_trip"] == "true", layout=row["layout"] or None
            )
            assert named.fingerprint == fingerprint


def test_classic_shops_without_travel_have_their_known_optima():
    for name, best in {"ft06": 55, "la01": 666, "ft10": 930, "la21": 1046, "ta01": 1231, "ta21": 1642}.items():
        for agvs in (1, 2, 7):
            assert published(load_instance(name, layout="none", agvs=agvs))[:2] == (best, True)


def test_the_flexible_suite_has_its_published_optima_with_their_schedules():
    for shop, best in zip(load_suite("flexible"), (134, 114, 120, 114, 94, 138, 108, 178, 144, 174), strict=True):
        found = jsagv.reference(shop)
        assert (found.makespan, found.status, found.schedule(shop).makespan) == (best, "optimal", best)
        assert (check(shop, found.schedule(shop)), shop.return_trip, shop.max_options) == ([], False, 2)


def test_the_generator_makes_each_part_of_the_wider_model_on_request():
    rng = np.random.default_rng(0)
    shop = ShopGenerator(machines=(5, 5), options=(3, 3), families=(3, 3), handling_ratio=(1, 1), running_chance=1)(rng)
    assert (shop.max_options, len(shop.changeovers), shop.handling > 0, any(shop.start)) == (3, 6, True, True)
    assert all(shop.max_options <= PRESETS["random-flexible"].max_options for shop in generate("random-flexible", 30))
    with pytest.raises(InputError, match="options must be a range of two numbers"):
        ShopGenerator(options=3)


def test_the_generator_is_seeded_and_varied():
    for preset in PRESETS:
        assert generate(preset, 3, seed=1) == generate(preset, 5, seed=1)[:3] != generate(preset, 3, seed=2)
    shops = generate("random-small", 100)
    for aspect in (
        lambda shop: shop.agvs > 2,
        lambda shop: shop.return_trip,
        lambda shop: shop.source == shop.sink,
        lambda shop: shop.tracks[0].two_way,
        lambda shop: any(len({op.machine for op in job.operations}) < len(job.operations) for job in shop.jobs),
    ):
        assert 10 <= sum(map(aspect, shops)) <= 90
