"""A move gives some operations new keys, and perhaps other machines. Their jobs' other operations go along."""

import math

from jsagv_env.compiled import index, inline, int64, outlined

from ..chance import chance, draw
from .judging import set_option
from .tables import (
    JOIN,
    JOIN_JOB,
    MOST_MOVED,
    NONE,
    SHIFT,
    SHIFT_JOB,
    SHIFT_RUN,
    TRADE_JOBS,
    TRADE_PLACES,
    TRADE_TIMES,
    Sequence,
)

_LONGEST_RUN, _LONGEST_STRETCH = 6, 12


@inline
def _key(s: Sequence, number: int) -> float:
    place = s.places[index(number)]
    return place.new_key if place.stamp == s.state[0].stamp else place.key


@inline
def _put(s: Sequence, number: int, key: float) -> None:
    """A move with too many operations is noted as such, and later dropped."""
    state, place = s.state[0], s.places[index(number)]
    if place.stamp != state.stamp and state.moved < MOST_MOVED:
        place.stamp, place.old_option = state.stamp, s.operations[index(number)].option
        s.moved[index(state.moved)], state.moved = number, state.moved + 1
        if len(s.held):
            s.held[index(number)].waited = s.held[index(number)].waits
    place.new_key = key
    if len(s.held) and place.stamp == state.stamp:
        s.held[index(number)].waits = key >= s.held[index(number)].planned - state.tolerance


@inline
def _option_on(s: Sequence, number: int, station: int) -> int:
    place = s.places[index(number)]
    for option in range(place.options):
        if s.options[index(place.first_option + option)].station == station:
            return option
    return NONE


@outlined
def _put_on(s: Sequence, number: int, key: float, station: int) -> None:
    """On a ``station``, if it can go there."""
    _put(s, number, key)
    option = _option_on(s, number, station)
    if option != NONE and option != s.operations[index(number)].option and s.state[0].moved < MOST_MOVED:
        set_option(s, number, option)


@outlined
def _place(s: Sequence, number: int, key: float, station: int, closely: bool) -> None:
    """The others of its job make way; and ``closely``, they also follow it."""
    state, job = s.state[0], s.jobs[index(s.operations[index(number)].job)]
    _put_on(s, number, key, station)
    later, slack = key > s.places[index(number)].key, state.pace * chance(s) * chance(s)
    limit = key
    for other in range(number - 1, job.first - 1, -1):
        limit -= s.operations[index(other + 1)].lag + s.operations[index(other)].duration + slack + state.gap
        if _key(s, other) <= limit + slack and not (closely and later):
            break
        _put(s, other, limit)
    limit = key
    for other in range(number + 1, job.last + 1):
        limit += s.operations[index(other - 1)].duration + s.operations[index(other)].lag + slack + state.gap
        if _key(s, other) >= limit - slack and not (closely and not later):
            break
        _put(s, other, limit)


@inline
def _some_station(s: Sequence, number: int) -> int:
    """Mostly its own."""
    place = s.places[index(number)]
    if draw(s, 3):
        return s.operations[index(number)].station
    return s.options[index(place.first_option + draw(s, place.options))].station


@inline
def _span(s: Sequence, most: float) -> float:
    """Forwards or back, and on every scale up to ``most``."""
    return 0.3 * math.exp(math.log(most / 0.3) * chance(s)) * (2 * draw(s, 2) - 1)


@inline
def _near(s: Sequence, number: int, station: int) -> int:
    """An operation on a ``station`` at about the time of another, or NONE."""
    position, way = s.places[index(number)].position, 2 * draw(s, 2) - 1
    for _ in range(4 * len(s.travel)):
        position += way
        if not 0 <= position < len(s.order):
            break
        if s.operations[index(s.order[index(position)])].station == station:
            return s.order[index(position)]
    return NONE


@inline
def _along(s: Sequence, number: int, steps: int) -> int:
    """So many places further on its machine, or as far as there are any."""
    for _ in range(abs(steps)):
        other = s.places[index(number)].after if steps > 0 else s.places[index(number)].before
        number = other if other != NONE else number
    return number


@inline
def _neighbour(s: Sequence, number: int) -> int:
    """One that is a few places away, on its machine or on another of its options."""
    station = _some_station(s, number)
    steps = (1 + int64(-2.5 * math.log(chance(s)))) * (2 * draw(s, 2) - 1)
    if station == s.operations[index(number)].station:
        return _along(s, number, steps)
    near = _near(s, number, station)
    return _along(s, near, steps // 2) if near != NONE else NONE


@inline
def _kin(s: Sequence, number: int) -> int:
    """The same step of another job of its family, and often of its order; or NONE."""
    job = s.jobs[index(s.operations[index(number)].job)]
    other = int64(job.next_kin)
    for _ in range(draw(s, 6)):
        other = int64(s.jobs[index(other)].next_kin)
    if s.operations[index(number)].order != NONE and draw(s, 3):
        other = int64(s.jobs[index(job.next_load)].next_load if draw(s, 3) == 0 else job.next_load)
    found = s.jobs[index(other)].last - (job.last - number)
    return found if found != number and found >= s.jobs[index(other)].first else NONE


@inline
def _shift_run(s: Sequence, number: int, beside: int, count: int) -> None:
    """Up to ``count`` operations of one tooling that follow each other go before or after another."""
    op, state, closely = s.operations[index(number)], s.state[0], draw(s, 4) == 0
    target, station = s.places[index(beside)], s.operations[index(beside)].station
    key = max(target.end - state.gap * 0.5, target.key + state.gap / 4) if draw(s, 2) else target.key - state.gap / 2
    key = min(key, s.places[index(target.after)].key - state.gap / 2) if target.after != NONE else key
    for _ in range(count):
        _place(s, number, key, station, closely)
        number, key = s.places[index(number)].after, key + state.gap / 64
        if number == NONE or number == beside or s.operations[index(number)].tooling != op.tooling:
            break


@inline
def _first_of_run(s: Sequence, number: int) -> int:
    for _ in range(_LONGEST_RUN):
        before = s.places[index(number)].before
        if before == NONE or s.operations[index(before)].tooling != s.operations[index(number)].tooling:
            break
        number = before
    return number


@inline
def _trade_places(s: Sequence, first: int, second: int) -> None:
    stations, closely = (s.operations[index(first)].station, s.operations[index(second)].station), draw(s, 4) == 0
    _place(s, first, s.places[index(second)].key, stations[1], closely)
    _place(s, second, s.places[index(first)].key, stations[0], closely)


@inline
def _trade_jobs(s: Sequence, first: int, second: int) -> None:
    """From these two operations on, or from their first."""
    one, other = s.jobs[index(s.operations[index(first)].job)], s.jobs[index(s.operations[index(second)].job)]
    back = min(first - one.first, second - other.first) if draw(s, 3) else 0
    for step in range(-back, one.last - first + 1):
        own, theirs = first + step, second + step
        station = s.operations[index(own)].station
        _put_on(s, own, s.places[index(theirs)].key, s.operations[index(theirs)].station)
        _put_on(s, theirs, s.places[index(own)].key, station)


@inline
def _trade_stretches(s: Sequence, first: int, second: int) -> None:
    """Two machines trade what they do for a while from these two operations on."""
    stations = s.operations[index(first)].station, s.operations[index(second)].station
    until = s.places[index(first)].key + s.state[0].pace * _LONGEST_STRETCH * chance(s) * (1 if draw(s, 4) else 10)
    for number, station in ((first, stations[1]), (second, stations[0])):
        while number != NONE and s.places[index(number)].key <= until and s.state[0].moved < MOST_MOVED - 1:
            _put_on(s, number, s.places[index(number)].key, station)
            number = s.places[index(number)].after


@inline
def _join_job(s: Sequence, number: int, other: int) -> None:
    """Each of a job's operations goes right before or after the same of the other's job."""
    own, theirs = s.jobs[index(s.operations[index(number)].job)], s.jobs[index(s.operations[index(other)].job)]
    side = s.state[0].gap * (draw(s, 2) - 0.5)
    for back in range(min(own.last - own.first, theirs.last - theirs.first), -1, -1):
        key, station = s.places[index(theirs.last - back)].key, s.operations[index(theirs.last - back)].station
        _put_on(s, own.last - back, key + side, station)


@inline
def _trade_times(s: Sequence, number: int) -> None:
    """Two jobs that share a machine trade their places there, and the rest of each follows."""
    other, station = _along(s, number, int64(_span(s, 30))), s.operations[index(number)].station
    if s.operations[index(other)].job != s.operations[index(number)].job:
        _place(s, number, s.places[index(other)].key, station, True)
        _place(s, other, s.places[index(number)].key, station, True)


@inline
def _pick(s: Sequence) -> int:
    """Of two operations, the one whose delay costs more."""
    number, other = draw(s, len(s.order)), draw(s, len(s.order))
    return other if s.places[index(other)].flow > s.places[index(number)].flow else number


@inline
def propose(s: Sequence) -> None:
    state, kind, lot, number = s.state[0], 0, chance(s), _pick(s)
    state.stamp, state.moved = state.stamp + 1, 0
    while s.odds[kind] < lot:
        kind += 1
    if kind == SHIFT_JOB:
        _place(s, number, s.places[index(number)].key + state.pace * _span(s, 40), _some_station(s, number), True)
        return
    if kind == TRADE_TIMES:
        _trade_times(s, number)
        return
    by_family = kind in (JOIN, TRADE_JOBS, JOIN_JOB) or (kind == SHIFT_RUN and draw(s, 3) == 0)
    other = _kin(s, number) if by_family else _neighbour(s, number)
    if other == NONE or other == number:
        return
    if kind in (SHIFT, JOIN):
        _shift_run(s, number, other, 1)
    elif kind == SHIFT_RUN:
        _shift_run(s, _first_of_run(s, number), other, _LONGEST_RUN)
    elif kind == JOIN_JOB:
        _join_job(s, number, other)
    elif kind == TRADE_JOBS:
        _trade_jobs(s, number, other)
    elif kind == TRADE_PLACES or s.operations[index(number)].station == s.operations[index(other)].station:
        _trade_places(s, number, other)
    else:
        _trade_stretches(s, number, other)


@inline
def _keeps_routes(s: Sequence, number: int) -> bool:
    job, key = s.jobs[index(s.operations[index(number)].job)], _key(s, number)
    for tie in s.ties[index(job.first_tie) : index(job.first_tie + job.ties)]:
        other = s.jobs[index(tie.job)]
        if tie.comes_first and _key(s, other.last) >= key:
            return False
        if not tie.comes_first and _key(s, other.first) <= key:
            return False
    return (number == job.first or _key(s, number - 1) < key) and (number == job.last or key < _key(s, number + 1))


@inline
def _position_of(s: Sequence, key: float) -> int:
    """The first whose key is greater."""
    low, high = 0, len(s.order)
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if s.places[index(s.order[index(middle)])].key > key else (middle + 1, high)
    return low


@inline
def _changes_nothing(s: Sequence) -> bool:
    """Whether every moved operation stays between its neighbours on its machine, and claims nothing."""
    for number in s.moved[: s.state[0].moved]:
        place = s.places[index(number)]
        if s.operations[index(number)].option != place.old_option or s.operations[index(number)].claims:
            return False
        if len(s.held) and s.held[index(number)].waits != s.held[index(number)].waited:
            return False
        if place.before != NONE and _key(s, place.before) > place.new_key:
            return False
        if place.after != NONE and _key(s, place.after) < place.new_key:
            return False
    return True


@inline
def build_trial(s: Sequence) -> bool:
    """The list with the moved operations in their new places. False if that is no order for the jobs."""
    state, count = s.state[0], s.state[0].moved
    state.low, state.high = len(s.order), 0
    if not 0 < count < MOST_MOVED or _changes_nothing(s):
        return False
    for turn in range(count):
        number, place = s.moved[index(turn)], turn
        if not _keeps_routes(s, number):
            state.high = 0
            return False
        while place and s.places[index(s.moved[index(place - 1)])].new_key > s.places[index(number)].new_key:
            s.moved[index(place)], place = s.moved[index(place - 1)], place - 1
        s.moved[index(place)], position = number, s.places[index(number)].position
        # The next of its job has another lag, if it has changed its machine.
        last = number + (number != s.jobs[index(s.operations[index(number)].job)].last)
        changed = s.operations[index(number)].option != s.places[index(number)].old_option
        state.low = min(state.low, position)
        state.high = max(state.high, s.places[index(last)].position + 1 if changed else position + 1)
    state.low = min(state.low, _position_of(s, s.places[index(s.moved[0])].new_key))
    state.high = max(state.high, _position_of(s, s.places[index(s.moved[index(count - 1)])].new_key))
    filled, turn, next_key = state.low, 0, s.places[index(s.moved[0])].new_key
    for position in range(state.low, state.high):
        number = s.order[index(position)]
        while next_key < s.places[index(number)].key:
            s.trial[index(filled)], filled, turn = s.moved[index(turn)], filled + 1, turn + 1
            next_key = s.places[index(s.moved[index(turn)])].new_key if turn < count else math.inf
        if s.places[index(number)].stamp != state.stamp:
            s.trial[index(filled)], filled = number, filled + 1
    for rest in range(turn, count):
        s.trial[index(filled + rest - turn)] = s.moved[index(rest)]
    return True


@inline
def take_back(s: Sequence) -> None:
    for position in range(s.state[0].low, s.state[0].high):
        s.trial[index(position)] = s.order[index(position)]
    for number in s.moved[: s.state[0].moved]:
        if len(s.held):
            s.held[index(number)].waits = s.held[index(number)].waited
        if s.operations[index(number)].option != s.places[index(number)].old_option:
            set_option(s, number, s.places[index(number)].old_option)
