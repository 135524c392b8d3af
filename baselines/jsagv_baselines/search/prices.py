"""For both annealers that hold a plan still: what one operation costs."""

from typing import Any

from jsagv_env.compiled import inline

_NUDGE = 0.03  # of a move's price, for a shift that is too small to count as one
_CLOSE = 1e-9  # of the tolerance


@inline
def share_moved(hold: Any, station: int, start: float, tolerance: float) -> float:
    """1 for an operation that is moved. The ``hold`` has the fields of a HOLD."""
    shift = abs(start - hold.planned)
    if hold.planned < 0:
        return 0.0
    if station != hold.planned_station or shift > tolerance * (1 + _CLOSE):
        return 1.0
    return _NUDGE if shift > tolerance * _CLOSE else 0.0


@inline
def pin_cost(hold: Any, pinned: float, start: float, tolerance: float) -> float:
    if start <= pinned + tolerance * _CLOSE:
        return 0.0
    return hold.pin_price * (tolerance + start - pinned)
