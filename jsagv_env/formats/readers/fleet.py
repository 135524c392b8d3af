"""From the options for batteries and traffic to the arguments of a shop."""

import re
from collections.abc import Mapping
from typing import Any

from ...problem.errors import InputError, flag, label
from ...problem.floor.batteries import Battery
from ...problem.floor.traffic import Traffic
from ...problem.json_fields import items
from ...problem.shop.instance import Instance
from ..account import note
from .parts import FloorPlan

FLEET_OPTIONS = ("battery", "charge_time", "chargers", "traffic", "clearance")
# The options that are times, as messages call them.
TIMES = {
    "load_time": "the load time",
    "unload_time": "the unload time",
    "battery": "the battery's range",
    "charge_time": "the charge time",
    "clearance": "the clearance",
}


def with_fleet(settings: Mapping[str, Any], shop: Instance | None, floor: FloorPlan | None) -> dict[str, Any]:
    """The ``settings``, with times as numbers. What they leave out of a battery stays as the ``shop`` has it."""
    found = {name: value for name, value in settings.items() if name not in FLEET_OPTIONS}
    if settings.keys() & {"battery", "charge_time", "chargers"}:
        span, charge_time, chargers = (shop and shop.battery) or (None, None, ())
        span, charge_time = settings.get("battery", span), settings.get("charge_time", charge_time)
        if span is None or charge_time is None:
            raise InputError("a battery needs a range and a charge time, as in --battery 4h --charge-time 1h")
        found["battery"] = Battery(span, charge_time, _names(settings.get("chargers", chargers)))
    if settings.get("traffic") is False and "clearance" in settings:
        raise InputError("a clearance has no use without traffic")
    if settings.keys() & {"traffic", "clearance"}:
        clearance = settings.get("clearance", shop.traffic.clearance if shop and shop.traffic else None)
        found["traffic"] = Traffic(clearance) if flag(settings.get("traffic", True), "traffic") else None
    for text in floor.traffic_rules if floor and found.get("traffic", shop and shop.traffic) else ():
        note("left out", f"traffic does not heed {text}", matters=True, topic=re.split("[,:]", text)[0])
    return found


def _names(given: Any) -> list[str]:
    names = given.split(",") if isinstance(given, str) else items(given, "the chargers")
    return [label(name.strip() if isinstance(name, str) else name, "a charger") for name in names]
