"""Resources. A machine holds them from when it takes a job, and nothing is booked ahead."""

from typing import Any

from ...compiled import index, inline, outlined
from ...timing import limits_at, needs_of_setup, needs_of_work
from .hooks import hook
from .jobs import wake
from .machines import changeover_for
from .tables import CHANGING, CLOSED, IDLE, Run


@inline
def _amount_of(limits: Any, needs: int, resource: int) -> float:
    while needs:
        need = limits.needs[index(needs)]
        if need.resource == resource:
            return need.amount
        needs = 0 if need.is_last else needs + 1
    return 0.0


@inline
def _add(r: Run, needs: int, counted: int) -> None:
    """As far as those ``needs`` go beyond others that are ``counted`` already."""
    limits = limits_at(r.addresses[0].limits)
    while needs:
        need = limits.needs[index(needs)]
        r.in_use[index(need.resource)] += max(0.0, need.amount - _amount_of(limits, counted, need.resource))
        needs = 0 if need.is_last else needs + 1


@hook
def count_in_use(r: Run, changed: int) -> float:
    """After a station has ``changed``. They are counted anew, so that no rounding errors add up."""
    limits = limits_at(r.addresses[0].limits)
    r.in_use[:] = 0.0
    for number in range(len(r.stations)):
        station = r.stations[number]
        if station.state == IDLE:
            if r.stations[index(changed)].state != CHANGING:  # something may have come free
                wake(r, number)
        elif station.state != CLOSED:
            for_work = needs_of_work(limits, station.tooling)
            _add(r, for_work, 0)
            if station.state == CHANGING:
                _add(r, needs_of_setup(limits, number, station.tooling_before, station.tooling), for_work)
    return 0.0


@inline
def _fit(r: Run, needs: int) -> bool:
    while needs:
        need = limits_at(r.addresses[0].limits).needs[index(needs)]
        if r.in_use[index(need.resource)] > need.room:
            return False
        needs = 0 if need.is_last else needs + 1
    return True


@outlined
def has_its_resources(r: Run, number: int) -> bool:
    """Whether those are free that the visit with that ``number`` and its set-up need."""
    visit, limits = r.visits[index(number)], limits_at(r.addresses[0].limits)
    for_setup = needs_of_setup(limits, visit.station, r.stations[index(visit.station)].tooling, visit.tooling)
    if not _fit(r, for_setup) and changeover_for(r, visit.station, visit.tooling):
        return False
    return _fit(r, needs_of_work(limits, visit.tooling))
