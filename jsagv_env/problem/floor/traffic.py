"""Traffic: AGVs cannot drive through each other."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from .. import size_caps
from ..errors import InputError, real
from ..json_fields import plain, record
from ..schedules.schedule import Drive
from .limit import Limit, Past, Site


class Traffic(NamedTuple):
    """A track holds one AGV at a time, and so does a junction. A station has a bay for any number.

    Parameters
    ----------
    clearance
        How long a junction stays closed after an AGV has left it. By default the time to drive one unit of length.
    """

    clearance: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The traffic in the form that it has in a shop's JSON."""
        return {} if self.clearance is None else {"clearance": plain(self.clearance)}


class TrafficLimit(Limit):
    name, phrase = "traffic", "AGVs that block each other"
    argument = "traffic"
    of_fleet = is_booked = True

    def checked(self, given: Any, site: Site) -> Traffic | None:
        if given is False:
            return None
        if not isinstance(given, Traffic):
            given = Traffic(**record({} if given is True else given, "traffic", (), Traffic._fields))
        if site.tracks is None:
            raise InputError(
                "traffic needs tracks, but this floor has only distances; "
                "give a list of tracks, or a LIF or openTCS floor"
            )
        if given.clearance is None:
            return given
        return Traffic(size_caps.time(real(given.clearance, "the clearance", positive=True), "the clearance"))

    def fingerprint(self, shop: Any, numbers: Mapping[str, int]) -> tuple[Any, ...]:
        if not shop.traffic:
            return (None,)
        points = dict(numbers)
        tracks = [
            (*(points.setdefault(name, len(points)) for name in track[:2]), track.length / shop.speed, track.two_way)
            for track in shop.tracks
        ]
        bays = sorted(points[name] for name in shop.stations if name in points)
        return ((tracks, bays, shop.clearance, shop.load_time),)

    def times(self, shop: Any) -> list[float]:
        return [shop.load_time, shop.clearance, *(track.length / shop.speed for track in shop.tracks)]

    def still_held(self, shop: Any, past: Past) -> list[Drive]:
        return [
            replace(drive, enter=past.since(drive.enter), leave=past.since(drive.leave))
            for drive in past.schedule.drives
            if drive.leave + shop.clearance > past.now
        ]
