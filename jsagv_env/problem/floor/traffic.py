"""Traffic: AGVs cannot drive through each other."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .. import size_caps
from ..errors import InputError, real
from ..json_fields import plain, record
from ..shop.tracks import Track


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


def checked_traffic(given: Any, tracks: Sequence[Track] | None) -> Traffic:
    if not isinstance(given, Traffic):
        given = Traffic(**record({} if given is True else given, "traffic", (), Traffic._fields))
    if tracks is None:
        raise InputError(
            "traffic needs tracks, but this floor has only distances; give a list of tracks, or a LIF or openTCS floor"
        )
    if given.clearance is None:
        return given
    return Traffic(size_caps.time(real(given.clearance, "the clearance", positive=True), "the clearance"))
