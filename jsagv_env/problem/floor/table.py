"""The table of limits. Code that treats all limits alike asks this, and names none."""

from collections.abc import Iterable
from typing import Any

from .batteries import Batteries
from .begun import Begun
from .buffers import Buffers
from .limit import Limit
from .links import Links
from .pauses import Pauses
from .pins import Pins
from .resources import Resources
from .setups import Setups
from .traffic import TrafficLimit
from .waits import Waits
from .working_days import DayWaits

LIMITS: dict[str, Limit] = {
    each.name: each
    for each in (
        Pauses(),
        Waits(),
        Links(),
        Buffers(),
        Batteries(),
        TrafficLimit(),
        Begun(),
        DayWaits(),
        Setups(),
        Resources(),
        Pins(),
    )
}
# Those that are an argument of Instance, and those that are a field of Job, by its name.
BY_ARGUMENT = {limit.argument: limit for limit in LIMITS.values() if limit.argument}
BY_JOB_FIELD = {limit.job_field: limit for limit in LIMITS.values() if limit.job_field}


def stripped(shop: Any, names: Iterable[str]) -> dict[str, Any]:
    """The changes to the arguments of a ``shop`` that take the limits of those ``names`` away."""
    gone = [LIMITS[name] for name in names]
    changes = {limit.argument: limit.absent for limit in gone if limit.argument}
    for limit in gone:
        if limit.job_field and limit.is_given(shop):
            changes["jobs"] = tuple(map(limit.taken_from, changes.get("jobs", shop.jobs)))
    return changes
