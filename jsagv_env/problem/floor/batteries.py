"""Batteries, and the chargers that fill them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .. import size_caps
from ..beside import FieldsBeside
from ..errors import InputError, label, no_way, real, unknown
from ..json_fields import items, plain, record
from ..schedules.schedule import Charge
from .limit import Limit, Past, Renaming, Site


class _Battery(NamedTuple):
    range: float
    charge_time: float
    chargers: Sequence[str]


class Battery(FieldsBeside, _Battery):  # type: ignore[misc]
    """The battery that every AGV has, and the places where it can be charged.

    Parameters
    ----------
    range
        How long an AGV can drive on a full battery, loaded or empty.
    charge_time
        The time from empty to full. The battery fills evenly, and may be unplugged early.
    chargers
        A station for each plug. By default the source has a plug for every AGV.
    reserve
        The share that counts as empty.
    least_charge
        No charge is shorter, unless it fills the battery.
    """

    reserve: float
    least_charge: float
    _beside: ClassVar = {"reserve": 0.0, "least_charge": 0.0}

    def __new__(
        cls,
        range: float,
        charge_time: float,
        chargers: Sequence[str] = (),
        reserve: float = 0.0,
        least_charge: float = 0.0,
    ) -> "Battery":
        return super().__new__(cls, range, charge_time, chargers)._with(reserve=reserve, least_charge=least_charge)

    @property
    def usable(self) -> float:
        """The driving from full down to the reserve."""
        return self.level_at(1.0)

    def level_at(self, share: float) -> float:
        """The driving that is left above the reserve, in a battery that holds that ``share``."""
        return share * self.range - self.reserve * self.range

    def share_at(self, level: Any) -> Any:
        """The share that a battery holds with that ``level`` of driving above the reserve."""
        return self.reserve + level / self.range

    def to_dict(self) -> dict[str, Any]:
        """The battery in the form that it has in a shop's JSON."""
        others = {"chargers": list(self.chargers), "reserve": self.reserve, "least_charge": plain(self.least_charge)}
        given = {key: value for key, value in others.items() if value}
        return {"range": plain(self.range), "charge_time": plain(self.charge_time), **given}


class Batteries(Limit):
    name, phrase = "batteries", "batteries to charge"
    argument = "battery"
    of_fleet = is_booked = True

    def checked(self, given: Any, site: Site) -> Battery:
        if not isinstance(given, Battery):
            given = Battery(**record(given, "battery", ("range", "charge_time"), ("chargers", *Battery._beside)))
        times = {"the battery's range": given.range, "the charge time": given.charge_time}
        span, charge_time = (size_caps.time(real(time, what, positive=True), what) for what, time in times.items())
        size_caps.at_most(len(items(given.chargers, "the chargers")), size_caps.PLUGS, "chargers")
        for name in given.chargers:
            if label(name, "a charger") not in site.stations:
                raise InputError(f"chargers: {unknown('station', name, site.stations)}")
        if (reserve := real(given.reserve, "the battery's reserve")) >= 1:
            raise InputError(f"the battery's reserve is a share below 1, such as 0.2 or 20%, not {reserve:g}")
        least = size_caps.time(given.least_charge, "the least charge")
        return Battery(span, charge_time, tuple(given.chargers), reserve, least)

    def version_for(self, shop: Any) -> int:
        return 4 if shop.battery.reserve or shop.battery.least_charge else self.version

    def expect_workable(self, shop: Any) -> None:
        for number, agv in enumerate(shop.start.agvs):
            if agv.charge < shop.battery.reserve:
                raise InputError(
                    f"AGV {number} starts with a charge of {agv.charge:.0%}, "
                    f"which is below the reserve of {shop.battery.reserve:.0%}"
                )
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
        newer = vars(shop.battery).values() if self.version_for(shop) > self.version else ()
        return ((shop.battery.range, shop.battery.charge_time, plugs, shop.first_levels, *newer),)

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
