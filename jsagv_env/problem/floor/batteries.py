"""Batteries, and the chargers that fill them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import size_caps
from ..errors import InputError, label, no_way, real, unknown
from ..json_fields import items, plain, record
from ..schedules.schedule import Charge
from .limit import Limit, Past, Renaming, Site


class Battery(NamedTuple):
    """The battery that every AGV has, and the places where it can be charged.

    Parameters
    ----------
    range
        How long an AGV can drive on a full battery, loaded or empty.
    charge_time
        The time from empty to full. The battery fills evenly, and may be unplugged early.
    chargers
        A station for each plug. By default the source has a plug for every AGV.
    """

    range: float
    charge_time: float
    chargers: Sequence[str] = ()

    def to_dict(self) -> dict[str, Any]:
        """The battery in the form that it has in a shop's JSON."""
        chargers = {"chargers": list(self.chargers)} if self.chargers else {}
        return {"range": plain(self.range), "charge_time": plain(self.charge_time), **chargers}


class Batteries(Limit):
    name, phrase = "batteries", "batteries to charge"
    argument = "battery"
    of_fleet = is_booked = True

    def checked(self, given: Any, site: Site) -> Battery:
        if not isinstance(given, Battery):
            given = Battery(**record(given, "battery", ("range", "charge_time"), ("chargers",)))
        times = {"the battery's range": given.range, "the charge time": given.charge_time}
        span, charge_time = (size_caps.time(real(time, what, positive=True), what) for what, time in times.items())
        size_caps.at_most(len(items(given.chargers, "the chargers")), size_caps.PLUGS, "chargers")
        for name in given.chargers:
            if label(name, "a charger") not in site.stations:
                raise InputError(f"chargers: {unknown('station', name, site.stations)}")
        return Battery(span, charge_time, tuple(given.chargers))

    def expect_workable(self, shop: Any) -> None:
        used = sorted({station for stop in shop.stops for station in (*stop.origins, *stop.stations)})
        for name in shop.plugs:
            number = shop.station_number[name]
            if np.isinf(shop.distances[used, number]).all():
                raise no_way(f"no AGV can reach the charger {name}", shop.source, name)
            if np.isinf(shop.distances[number, used]).all():
                raise no_way(f"no AGV can get back from the charger {name} to {shop.source}", name, shop.source)
        shop.reach  # noqa: B018

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        if not shop.battery:
            return (None,)
        plugs = sorted((numbers[name], count) for name, count in shop.plugs.items())
        return ((shop.battery.range, shop.battery.charge_time, plugs, shop.first_levels),)

    def times(self, shop: Any) -> list[float]:
        """A charge may end between two ticks."""
        return [shop.load_time]

    def stations(self, value: Battery) -> Sequence[str]:
        return value.chargers

    def renamed(self, value: Battery, name_of: Renaming) -> Battery:
        return value._replace(chargers=tuple(name_of(name) or name for name in value.chargers))

    def still_held(self, shop: Any, past: Past) -> list[Charge]:
        return [
            replace(charge, start=past.since(charge.start), end=past.since(charge.end))
            for charge in past.schedule.charges
            if charge.end > past.now
        ]


def plugs_of(battery: Battery, source: str, agvs: int) -> Mapping[str, int]:
    chargers = battery.chargers or [source] * agvs
    return {name: chargers.count(name) for name in dict.fromkeys(chargers)}
