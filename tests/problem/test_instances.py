import dataclasses
import json
import math
import pickle

import pytest

from helpers import SAMPLES, awkward_shop
from jsagv_env import InputError, Instance, Track, generate, load_instance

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
        ({"format": "jsagv-instance/99"}, "format"),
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
