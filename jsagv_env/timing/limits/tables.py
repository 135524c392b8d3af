"""The tables of a shop's limits. Kernels find them by their address, which is 0 for a shop that has none."""

from typing import NamedTuple

import numpy as np

from ...compiled import pinning, record_type
from ..outages import OUTAGE

SETTINGS = record_type(
    "load_time",
    """pauses buffers blocking  # whether the shop has any; whether some machine has only one place
    resources                # how many the shop has, if some can run short
    roads battery            # the address of its Roads, or 0; whether it has batteries
    first_state              # that of a stack with one LimitState, as the shop starts""",
    "i8",
)
STATION_LIMITS = record_type(
    "since cycle  # as in a Rota",
    """first_pause first_repeat last_pause  # its rows of the pauses: those that come once, then the pattern
    first_place places                      # its rows of the departures; no places stands for no limit""",
)
TOOLING = record_type("", "family first_setup last_setup needs  # its rows of the set-ups")
SETUP = record_type("time", "station name needs  # a station of -1 stands for any")
# The needs of an operation or a set-up lie side by side, and go by the number of the first row. Those at 0 are none.
NEED = record_type("amount room  # the most that others may hold meanwhile", "resource is_last")


class Limits(NamedTuple):
    """What never changes while a schedule grows. The rest is in a ``LimitState``."""

    settings: np.ndarray  # one row
    stations: np.ndarray  # one more, the last, has the times off of the working days as its pauses
    pauses: np.ndarray  # each station's two lists both end with a row that lies beyond them
    first_links: np.ndarray  # by job; one more ends the last
    links: np.ndarray
    begun_at: np.ndarray  # by job: the station of its half-done operation, or -1; empty if no job has one
    pinned: np.ndarray  # by job and operation: the start, or 0; empty if no job has a pin
    toolings: np.ndarray
    setups: np.ndarray
    needs: np.ndarray


pin_limits, limits_at = pinning(
    Limits(
        settings=np.zeros(0, SETTINGS),
        stations=np.zeros(0, STATION_LIMITS),
        pauses=np.zeros(0, OUTAGE),
        first_links=np.zeros(0, np.int32),
        links=np.zeros(0, np.int32),
        begun_at=np.zeros(0, np.int32),
        pinned=np.zeros((0, 0)),
        toolings=np.zeros(0, TOOLING),
        setups=np.zeros(0, SETUP),
        needs=np.zeros(0, NEED),
    )
)
