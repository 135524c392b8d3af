"""From the options for batteries and traffic to the arguments of a shop."""

import re
from collections.abc import Mapping
from typing import Any

from ...problem.errors import InputError, flag, label, shown
from ...problem.floor.batteries import Battery
from ...problem.floor.traffic import Traffic
from ...problem.json_fields import items
from ...problem.shop.instance import Instance
from ..account import note
from .parts import FloorPlan

_OF_BATTERY = ("battery", "charge_time", "chargers", "reserve", "least_charge")
FLEET_OPTIONS = (*_OF_BATTERY, "traffic", "clearance")
# The options that are times, as messages call them.
TIMES = {
    "load_time": "the load time",
    "unload_time": "the unload time",
    "battery": "the battery's range",
    "charge_time": "the charge time",
    "least_charge": "the least charge",
    "clearance": "the clearance",
}


def with_fleet(settings: Mapping[str, Any], shop: Instance | None, floor: FloorPlan | None) -> dict[str, Any]:
    """The ``settings``, with times as numbers. What they leave out of a battery stays as the ``shop`` has it."""
    found = {name: value for name, value in settings.items() if name not in FLEET_OPTIONS}
    if settings.keys() & set(_OF_BATTERY):
        span, charge_time, chargers = (shop and shop.battery) or (None, None, ())
        span, charge_time = settings.get("battery", span), settings.get("charge_time", charge_time)
        if span is None or charge_time is None:
            raise InputError("a battery needs a range and a charge time, as in --battery 4h --charge-time 1h")
        others = (vars(shop.battery) if shop and shop.battery else {}) | {
            name: settings[name] for name in Battery._beside if name in settings
        }
        reserve, least = _share(others.get("reserve", 0.0)), others.get("least_charge", 0.0)
        found["battery"] = Battery(span, charge_time, _names(settings.get("chargers", chargers)), reserve, least)
    if settings.get("traffic") is False and "clearance" in settings:
        raise InputError("a clearance has no use without traffic")
    if settings.keys() & {"traffic", "clearance"}:
        clearance = settings.get("clearance", shop.traffic.clearance if shop and shop.traffic else None)
        found["traffic"] = Traffic(clearance) if flag(settings.get("traffic", True), "traffic") else None
    for text in floor.traffic_rules if floor and found.get("traffic", shop and shop.traffic) else ():
        note("left out", f"traffic does not heed {text}", matters=True, topic=re.split("[,:]", text)[0])
    return found


def _share(given: Any) -> Any:
    """As 0.2 or 20%."""
    if not isinstance(given, str):
        return given
    if not (found := re.fullmatch(r"([0-9]*[.,]?[0-9]+) ?([%％]?)", given.strip())):
        raise InputError(f"the battery's reserve is a share, such as 0.2 or 20%, not {shown(given)}")
    return float(found[1].replace(",", ".")) / (100 if found[2] else 1)


def _names(given: Any) -> list[str]:
    names = given.split(",") if isinstance(given, str) else items(given, "the chargers")
    return [label(name.strip() if isinstance(name, str) else name, "a charger") for name in names]
