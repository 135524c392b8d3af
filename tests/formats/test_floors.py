"""Coordinates, triangular charts, LIF and openTCS."""

import json
import math

import pytest

from helpers import SAMPLES, WORKS_OPTIONS
from jsagv_env import InputError, inspect_instance


@pytest.fixture
def on_floor(tmp_path):
    def read(floor, **options):
        (tmp_path / "jobs.csv").write_text("job,machine,time (s)\nA,Saw,1\n")
        (tmp_path / "floor").write_text(floor if isinstance(floor, str) else json.dumps(floor))
        return inspect_instance(tmp_path / "jobs.csv", layout=tmp_path / "floor", **options)

    return read


def there_and_back(shop):
    source, saw = shop.stations.index(shop.source), shop.stations.index("Saw")
    return shop.distances[source, saw] / shop.speed, shop.distances[saw, source] / shop.speed


@pytest.mark.parametrize(
    "chart",
    [
        "In,0,3,5\nSaw,,0,4\nOut,,,0",
        "In,0,3,5\nSaw,0,0,4\nOut,0,0,0",
        "In,-\nSaw,3,-\nOut,5,4,-",
        "In,0 m,3 m,5 m\nSaw,0E+00,0 m,4 m\nOut,0.0,0,0",
    ],
)
def test_a_triangle_is_symmetric(on_floor, chart):
    shop, notes, *_ = on_floor(",In,Saw,Out\n" + chart)
    assert shop.distances.tolist() == [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
    assert any("symmetric" in note.text for note in notes)


def test_a_matrix_without_labels_stays_as_given(on_floor, tmp_path):
    (tmp_path / "one.txt").write_text("1 1\n0 5\n")
    (tmp_path / "matrix.txt").write_text("0 3\n0 0\n")
    assert inspect_instance(tmp_path / "one.txt", layout=tmp_path / "matrix.txt").shop.distances.tolist() == [
        [0, 3],
        [0, 0],
    ]


@pytest.mark.parametrize(("metric", "distance"), [(None, 7), ("euclidean", 5)])
def test_coordinates(on_floor, metric, distance):
    shop = on_floor("Station,X,Y\nIn,0,0\nSaw,-3,4\nOut,1,1\n", metric=metric).shop
    assert (shop.source, shop.sink, there_and_back(shop)) == ("In", "Out", (distance, distance))


def test_lengths_with_units_in_their_cells(on_floor):
    assert there_and_back(on_floor("Station,X,Y\nIn,0 mm,0 mm\nSaw,3000 mm,0 mm\n", speed="1m/s").shop) == (3, 3)
    with pytest.raises(InputError, match="row 3: lengths are in m and in mm"):
        on_floor("Station,X,Y\nIn,0 m,0 m\nSaw,3000 mm,0 mm\n")


def lif(*edges):
    def node(name, x, y):
        types = [
            {"vehicleTypeId": kind}
            for kind in {edge["vehicleTypeEdgeProperties"][0]["vehicleTypeId"] for edge in edges}
        ]
        return {"nodeId": name, "nodePosition": {"x": x, "y": y}, "vehicleTypeNodeProperties": types}

    def station(name, node):
        return {"stationId": f"id of {name}", "stationName": name, "interactionNodeIds": [node]}

    return {
        "layouts": [
            {"layoutId": "1", "nodes": [node("a", 1, 0)], "edges": list(edges), "stations": [station("In", "a")]},
            {"layoutId": "2", "nodes": [node("b", 0, 1)], "edges": [], "stations": [station("Saw", "b")]},
        ]
    }


def edge(start, end, kind="tug", **more):
    properties = [{"vehicleTypeId": kind, **more}]
    return {
        "edgeId": start + end + kind,
        "startNodeId": start,
        "endNodeId": end,
        "vehicleTypeEdgeProperties": properties,
    }


def test_lif_edges_are_one_way_and_as_long_as_their_curve(on_floor):
    points = [{"x": 1, "y": 0}, {"x": 1, "y": 1, "weight": math.sqrt(0.5)}, {"x": 0, "y": 1}]
    quarter = {"degree": 2, "knotVector": [0, 0, 0, 1, 1, 1], "controlPoints": points}
    shop, notes, *_ = on_floor(lif(edge("a", "b", trajectory=quarter), edge("b", "a", maxSpeed=0.5)), speed="1m/s")
    assert there_and_back(shop) == pytest.approx((math.pi / 2, math.sqrt(2)), rel=1e-4)
    assert [note.text for note in notes if note.matters and "speed limits" in note.text and "batug" in note.text]
    with pytest.raises(InputError, match="Saw"):
        on_floor(lif(edge("a", "b")))


def test_lif_vehicle_types(on_floor):
    floor = lif(edge("a", "b"), edge("b", "a"), edge("a", "b", "fork"))
    with pytest.raises(InputError, match="vehicle="):
        on_floor(floor)
    with pytest.raises(InputError, match="Saw"):
        on_floor(floor, vehicle="fork")
    assert on_floor(floor, vehicle="tug").shop.source == "In"


def opentcs(*paths, prolog=""):
    points = '<point name="a" xPosition="0" yPosition="0"/><point name="b" xPosition="2000" yPosition="0"/>'
    places = '<location name="In"><link point="a"/></location><location name="Saw"><link point="b"/></location>'
    ways = "".join(f'<path name="p{n}" sourcePoint="a" destinationPoint="b" {path}/>' for n, path in enumerate(paths))
    return f'<?xml version="1.0"?>{prolog}<model version="0.0.4" name="m">{points}{ways}{places}</model>'


def test_opentcs_paths(on_floor):
    floor = opentcs(
        'length="3000" maxVelocity="1000" maxReverseVelocity="0"',
        'length="5000" maxVelocity="0" maxReverseVelocity="1000"',
        'length="10" maxVelocity="1000" maxReverseVelocity="1000" locked="true"',
    )
    shop = on_floor(floor, speed="1m/s").shop
    assert there_and_back(shop) == (3, 5)
    assert shop.positions["Saw"] != shop.positions["In"]


def test_a_station_on_a_through_way_gets_a_warning_under_traffic(on_floor):
    way = 'length="3000" maxVelocity="1000" maxReverseVelocity="1000"'
    further = (
        f'<point name="c" xPosition="9" yPosition="0"/><path name="q" sourcePoint="b" destinationPoint="c" {way}/>'
    )
    floor = opentcs(way).replace("</model>", f"{further}</model>")
    (warning,) = (note.text for note in on_floor(floor, speed="1m/s", traffic=True).notes if note.matters)
    assert "through way" in warning and "Saw" in warning and "In," not in warning
    assert not any(note.matters for note in on_floor(floor, speed="1m/s").notes)


def test_xml_loads_no_entities(on_floor, tmp_path):
    (tmp_path / "length.txt").write_text("3000")
    for entity in ('"3000"', f'SYSTEM "{(tmp_path / "length.txt").as_uri()}"'):
        with pytest.raises(InputError, match=r"(?i)entit"):
            on_floor(
                opentcs(
                    'length="&n;" maxVelocity="1" maxReverseVelocity="1"',
                    prolog=f"<!DOCTYPE model [<!ENTITY n {entity}>]>",
                )
            )


@pytest.mark.parametrize("layout", ["works.lif.json", "works-opentcs.xml"])
def test_tracks_and_positions_are_kept_for_the_pictures(layout):
    options = WORKS_OPTIONS | {"source": "Goods In", "sink": "Goods Out"}
    shop = inspect_instance(SAMPLES / "works.xlsx", layout=SAMPLES / layout, **options).shop
    assert {end for track in shop.tracks for end in track[:2]} | set(shop.stations) <= set(shop.positions)
