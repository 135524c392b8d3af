import numpy as np
import pytest

from jsagv_env import PRESETS, Instance, Job, Operation, aisle_floor, generate, load_instance, load_suite
from jsagv_env.shops.published import published, published_rows


def test_the_suites_and_the_aisle_floor():
    assert [len(load_suite(name)) for name in ("small", "light", "large")] == [40, 42, 10]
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
        if not row["layout"]:
            assert load_instance(row["instance"], return_trip=row["return_trip"] == "true").fingerprint == fingerprint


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
