"""How large a shop or a file may be."""

from typing import Any

from .errors import InputError, real

FILE_BYTES = 20_000_000
UNPACKED_BYTES = 200_000_000
JOBS = 5_000
OPERATIONS = 50_000
OPTIONS_EACH = 100
OPTIONS = 200_000  # of all operations together
CHANGEOVERS = 50_000
PAUSES = 50_000
PAUSES_IN_A_CYCLE = 10_000  # of one machine, until all that repeat do so together
INTERRUPTIONS = 1_000_000  # of all work, by pauses that repeat
LINKS = 20_000
RESOURCES = 2_000
USES = 500_000  # of all options and their set-ups together
PLUGS = 500
STATIONS = 500
AGVS = 200
TRACKS = 10_000
JSON_DEPTH = 20
# Sums of this many times stay far from overflow.
TIME = 1e15


def at_most(count: float, limit: float, what: str) -> None:
    if count > limit:
        raise InputError(f"too many {what}: the limit is {limit:,}")


def time(value: Any, what: str, *, signed: bool = False) -> float:
    """``value`` as a time or a length within the limit."""
    number = real(value, what, signed=signed)
    if abs(number) > TIME:
        raise InputError(f"{what} is {number:g}, above the limit of {TIME:g}")
    return number + 0.0  # turns -0.0 into 0.0


def too_much_data() -> InputError:
    return InputError(f"too much data: the limits are {JOBS:,} jobs, {OPERATIONS:,} operations and {STATIONS} stations")
