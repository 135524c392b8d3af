"""The Layout Interchange Format (LIF) of the VDMA."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....problem import size_caps
from ....problem.errors import InputError, label, listed, shown, unknown
from ....problem.shop.tracks import Track, track_graph
from ...account import note
from ..cells.vocabulary import fold
from ..parts import FloorPlan
from .plant import Plant, figure

_MOST_CONTROL_POINTS, _HIGHEST_DEGREE, _SAMPLES = 500, 10, 64
_TRAFFIC_RULES = {
    "reentryAllowed": "that vehicles may not enter some edges again on their own",
    "rotationAllowed": "that vehicles may not turn on some edges",
    "actions": "the actions on the way, such as at doors",
}


def read_lif(data: Mapping[str, Any], vehicle: str | None) -> FloorPlan:
    layouts = _objects(data, "layouts")
    nodes, edges, stations = (
        [each for layout in layouts for each in _objects(layout, key)] for key in ("nodes", "edges", "stations")
    )
    size_caps.at_most(max(len(nodes), len(edges)), size_caps.TRACKS, "tracks")
    vehicle = _vehicle(nodes, edges, vehicle)
    plant, known, closed, unsound = Plant(), set(), [], []
    restricted: dict[int, str] = {}  # by the number of the track
    for node in nodes:
        name, position = _name(node, "nodeId"), node.get("nodePosition")
        if name in known or not isinstance(position, Mapping):
            raise InputError(f"the node {name} {'stands twice' if name in known else 'has no nodePosition'}")
        known.add(name)
        if _properties(node, "vehicleTypeNodeProperties", vehicle) is not None:
            plant.nodes[name] = (
                figure(position.get("x"), f"x of node {name}"),
                figure(position.get("y"), f"y of node {name}"),
            )
    for edge in edges:
        start, end = _name(edge, "startNodeId"), _name(edge, "endNodeId")
        name, own = str(edge.get("edgeId", f"{start}-{end}")), _properties(edge, "vehicleTypeEdgeProperties", vehicle)
        for node_id in {start, end} - known:
            raise InputError(f"the edge {name} has an {unknown('node', node_id, known)}")
        if own is None or start not in plant.nodes or end not in plant.nodes:
            closed.append(name)
            continue
        length = _curve_length(own["trajectory"]) if own.get("trajectory") else None
        if length is None and own.get("trajectory"):
            unsound.append(name)
        plant.tracks.append(Track(start, end, round(length or math.dist(plant.nodes[start], plant.nodes[end]), 6)))
        if isinstance(rule := own.get("loadRestriction"), Mapping) and False in (
            rule.get("loaded"),
            rule.get("unloaded"),
        ):
            restricted[len(plant.tracks) - 1] = name
        if own.get("maxSpeed") is not None:
            plant.speed_limits[name] = figure(own["maxSpeed"], f"maxSpeed of edge {name}")
    for station in stations:
        ids, title = station.get("interactionNodeIds"), station.get("stationName")
        title = label(title, "a stationName") if isinstance(title, str) and title.strip() else None
        plant.stations.append(
            (title, _name(station, "stationId"), list(map(str, ids)) if isinstance(ids, list) else [])
        )
    if restricted:
        _heed_loads(plant, restricted)
    for key, what in _TRAFFIC_RULES.items():
        having = [
            str(part.get(f"{kind}Id"))
            for kind, parts in (("node", nodes), ("edge", edges))
            for part in parts
            if (own := _properties(part, f"vehicleType{kind.title()}Properties", vehicle))
            and own.get(key) not in (None, True, [])
        ]
        plant.leave_out(what, having)
    if closed:
        note("left out", f"edges that {vehicle} may not use: {listed(closed)}")
    if unsound:
        note("assumed", f"edges whose trajectory is no sound NURBS curve are straight: {listed(unsound)}", matters=True)
    return plant.floor("a LIF")


def _heed_loads(plant: Plant, restricted: Mapping[int, str]) -> None:
    """A shop has one floor for loaded and empty AGVs. So such edges are closed to both, if there are other ways."""
    import networkx

    others = [track for number, track in enumerate(plant.tracks) if number not in restricted]
    parts = [
        set(map(frozenset, networkx.strongly_connected_components(track_graph(each))))
        for each in (plant.tracks, others)
    ]
    edges, topic = listed(list(restricted.values())), "load restrictions"
    if parts[0] == parts[1]:
        plant.tracks = others
        note("left out", f"edges that are only for loaded or only for empty vehicles: {edges}", True, topic)
    else:
        note("assumed", f"edges that are only for loaded or only for empty vehicles serve both: {edges}", True, topic)


def _objects(holder: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    found = holder.get(key) or []
    if not isinstance(found, list) or not all(isinstance(each, Mapping) for each in found):
        raise InputError(f"{key} must be a list of objects, not {shown(found)}")
    return found


def _name(holder: Mapping[str, Any], key: str) -> str:
    return label(str(holder[key]) if type(holder.get(key)) is int else holder.get(key), key)


def _vehicle(nodes: list[Mapping[str, Any]], edges: list[Mapping[str, Any]], wanted: str | None) -> str | None:
    lists = [(nodes, "vehicleTypeNodeProperties"), (edges, "vehicleTypeEdgeProperties")]
    types = list(
        dict.fromkeys(
            _name(own, "vehicleTypeId") for parts, key in lists for part in parts for own in _objects(part, key)
        )
    )
    if wanted is not None:
        for name in types:
            if fold(name) == fold(wanted):
                return name
        raise unknown("vehicle type", wanted, types)
    if len(types) > 1:
        raise InputError(f"the floor is for several vehicle types; choose with --vehicle from {listed(types, 20)}")
    return types[0] if types else None


def _properties(part: Mapping[str, Any], key: str, vehicle: str | None) -> Mapping[str, Any] | None:
    """Those for the vehicle type, or ``None`` if it may not use the node or edge."""
    if vehicle is None:
        return {}
    return next((own for own in _objects(part, key) if _name(own, "vehicleTypeId") == vehicle), None)


def _curve_length(trajectory: Any) -> float | None:
    try:
        controls, knots = trajectory["controlPoints"], np.array(trajectory["knotVector"], float)
        points = np.array([(each["x"], each["y"], 1.0) for each in controls], float)
        points *= np.array([[each.get("weight", 1.0)] for each in controls], float)
        degree = int(trajectory.get("degree", 1))
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
        return None
    sound = 0 < degree <= _HIGHEST_DEGREE and degree < len(points) <= _MOST_CONTROL_POINTS
    sound = (
        sound
        and knots.shape == (len(points) + degree + 1,)
        and np.abs([*points.ravel(), *knots]).max() < size_caps.TIME
    )
    if not (sound and (np.diff(knots) >= 0).all() and (points[:, -1] > 0).all()):
        return None
    length = 0.0
    for span in range(degree, len(points)):
        if knots[span] < knots[span + 1]:
            curve = _de_boor(points[span - degree : span + 1], knots[span - degree : span + degree + 1])
            fine, coarse = (np.linalg.norm(np.diff(each, axis=0), axis=1).sum() for each in (curve, curve[::2]))
            length += (4 * fine - coarse) / 3  # a chord's error falls with the square of its length
    return float(length) or None


def _de_boor(points: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """Points along the middle span of ``knots``, from weighted control ``points``."""
    degree = len(points) - 1
    along = np.linspace(knots[degree], knots[degree + 1], _SAMPLES + 1)[:, None]
    blends = [np.broadcast_to(point, (len(along), 3)) for point in points]
    for level in range(1, degree + 1):
        for place in range(degree, level - 1, -1):
            share = (along - knots[place]) / (knots[place + degree + 1 - level] - knots[place])
            blends[place] = (1 - share) * blends[place - 1] + share * blends[place]
    return blends[-1][:, :2] / blends[-1][:, 2:]
