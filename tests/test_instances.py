import dataclasses
import json
import math
import pickle

import numpy as np
import pytest

from jsagv_env import PRESETS, InputError, Instance, Track, aisle_floor, generate, load_instance, load_suite
from jsagv_env.published import published, published_rows
from shops import SAMPLES, awkward_shop

CELL = json.loads((SAMPLES / "cell.json").read_text())


def one_step(machine="Saw", duration=1, **job):
    return {"jobs": [{"operations": [{"machine": machine, "duration": duration}], **job}]}


def tracks(*links):
    return {"distances": None, "tracks": [{"from": a, "to": b, "length": 1} for a, b in links]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (one_step("Lath"), "job J1, operation 0: unknown machine 'Lath'; did you mean Lathe"),
        (one_step("Stock"), "cannot be a machine"),
        (one_step(duration=-1), "must not be negative"),
        (one_step(duration=math.nan), "must be finite"),
        (one_step(duration=math.inf), "must be finite"),
        (one_step(duration="3"), "must be a number"),
        (one_step(release=-2), "release of job J1"),
        (one_step(relase=2), "did you mean release"),
        ({"jobs": []}, "no jobs"),
        ({"agvs": 0}, "AGVs must be at least 1"),
        ({"agvs": 201}, "too many AGVs"),
        ({"speed": 0}, "speed must be above 0"),
        ({"return_trip": "false"}, "true or false"),
        ({"distances": [*CELL["distances"][:-1], [1, 2]]}, "ragged"),
        ({"format": "jsagv-instance/2"}, "format"),
        (one_step() | tracks(("Stock", "Saw")), "cannot reach Dispatch from Saw"),
        (
            {"jobs": one_step()["jobs"] * 2} | tracks(("Stock", "Saw"), ("Saw", "Dispatch")),
            "an AGV .* cannot reach Stock",
        ),
    ],
)
def test_bad_shops_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Instance.from_dict(CELL | changes)


def test_instances_survive_json_and_pickle_and_cannot_change():
    for shop in [*map(awkward_shop, range(30)), *generate(count=10), load_instance("swv01")]:
        assert Instance.from_dict(json.loads(json.dumps(shop.to_dict()))) == shop == pickle.loads(pickle.dumps(shop))
    with pytest.raises(dataclasses.FrozenInstanceError):
        shop.agvs = 3
    with pytest.raises(ValueError, match="read-only"):
        shop.distances[0, 1] = 1


def test_tracks_are_one_way_unless_marked():
    links = [
        Track("Stock", "X", 2),
        Track("X", "Saw", 3, two_way=True),
        Track("X", "Dispatch", 4),
        Track("Dispatch", "Stock", 1),
    ]
    shop = Instance.from_dict(CELL | one_step()).replace(tracks=links)
    assert [shop.distance("Stock", "Saw"), shop.distance("Saw", "Stock")] == [5, 8]


def test_the_suites_and_the_aisle_floor():
    assert [len(load_suite(name)) for name in ("small", "light", "large")] == [40, 42, 10]
    for name in ("swv01", "swv06"):
        distances = load_instance(name).distances
        assert distances[distances > 0].mean() == pytest.approx(20, abs=1)
    for machines in range(1, 32):
        floor = aisle_floor(machines)
        shop = Instance(
            jobs=Instance.from_dict(CELL | one_step("M1") | {"stations": ["Stock", "M1", *CELL["stations"][2:]]}).jobs,
            **floor._asdict(),
        )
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
