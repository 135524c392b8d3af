"""Plant models of openTCS."""

import math
import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from ....problem import size_caps
from ....problem.errors import InputError, label, listed, shown, unknown
from ....problem.shop.tracks import Track
from ...account import note
from ..parts import FloorPlan
from .plant import Plant, figure

_MILLIMETRES, _MOST_TAGS = 1000, 60 * size_caps.TRACKS


def read_opentcs(text: str) -> FloorPlan:
    model, plant, locked = _model(text), Plant(), []
    for point in model.iterfind("{*}point"):
        name = label(point.get("name"), "a point's name")
        # Models of version 0.0.x write xPosition.
        x, y = (
            figure(point.get(f"position{axis}", point.get(f"{axis.lower()}Position")), f"position{axis} of {name}")
            for axis in "XY"
        )
        plant.nodes[name] = x / _MILLIMETRES, y / _MILLIMETRES
    for path in model.iterfind("{*}path"):
        start, end = (label(path.get(key), f"a path's {key}") for key in ("sourcePoint", "destinationPoint"))
        name = path.get("name", f"{start} --- {end}")
        for node in {start, end} - plant.nodes.keys():
            raise InputError(f"the path {name} has an {unknown('point', node, plant.nodes)}")
        straight = _MILLIMETRES * math.dist(plant.nodes[start], plant.nodes[end])
        length = figure(path.get("length", straight), f"the length of {name}") / _MILLIMETRES
        forwards, backwards = (
            figure(path.get(key, 0), f"{key} of {name}") for key in ("maxVelocity", "maxReverseVelocity")
        )
        if path.get("locked", "").lower() in ("true", "1") or max(forwards, backwards) <= 0:
            locked.append(name)
            continue
        plant.tracks.append(Track(start, end, length, backwards > 0) if forwards > 0 else Track(end, start, length))
        plant.speed_limits[name] = min(speed for speed in (forwards, backwards) if speed > 0) / _MILLIMETRES
    for location in model.iterfind("{*}location"):
        name = label(location.get("name"), "a location's name")
        if location.get("locked", "").lower() in ("true", "1"):
            plant.locked.append(name)
        plant.stations.append(
            (name, location.get("id") or name, [link.get("point", "") for link in location.iterfind("{*}link")])
        )

    def named(tag: str, condition: str = "") -> list[str]:
        return [element.get("name", "") for element in model.iterfind("{*}" + tag + condition)]

    plant.leave_out("the blocks, which several paths share", named("block"))
    plant.leave_out(
        "the vehicles' envelopes", [*named("point", "/{*}vehicleEnvelope/.."), *named("path", "/{*}vehicleEnvelope/..")]
    )
    plant.leave_out("that vehicles may not stop at report points", named("point", "[@type='REPORT_POSITION']"))
    plant.leave_out("that vehicles may park at points other than stations", named("point", "[@type='PARK_POSITION']"))
    plant.leave_out("doors, lifts and other peripheral operations", named("path", "/{*}peripheralOperation/.."))
    if locked:
        note("left out", f"paths that are locked, or allow no speed: {listed(locked)}")
    return plant.floor("an openTCS")


def _model(text: str) -> Element:
    if text.count("<") > _MOST_TAGS:
        raise size_caps.too_much_data()
    try:
        # The text is decoded already, whatever its declaration says.
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", text))
    except DefusedXmlException:
        raise InputError("the XML declares entities, which are never loaded") from None
    except ParseError as error:
        raise InputError(f"this is not valid XML: {error}") from None
    if root.tag.rpartition("}")[2] != "model":
        raise InputError(
            f"XML is read only as a plant model of openTCS, which begins with <model>, not with {shown(root.tag)}"
        )
    return root
