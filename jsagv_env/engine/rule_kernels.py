"""Rules as machine code. Each key is inlined into a loop of its own, which the engine calls by address.

So the engine is compiled and cached once, whatever rules it is later given.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.errors import NumbaError

from ..problem.errors import InputError
from ..rules import Rule
from .jit import COMPILED, callback, index, inline, machine_code
from .moves import describe_move, time_move
from .ranking import lesser, rank_of
from .tables import AGV, ASSIGNMENT, JOB, LANE, SHOP, STATION, Episode

# shop, lane, jobs, live, agvs, stations, travel, assigned; then the travel matrix's width
_ARGUMENTS = (*[types.voidptr] * 8, types.int64)
_loops: dict[int, Any] = {}  # by address, which keeps them alive


@machine_code(lambda address, arguments: _loops[address](*arguments))
def _call(context: Any, address: Any, arguments: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = ir.IntType(64)
        function = builder.inttoptr(values[0], ir.FunctionType(word, [word] * len(_ARGUMENTS)).as_pointer())
        return builder.call(function, [builder.extract_value(values[1], i) for i in range(len(_ARGUMENTS))])

    return types.int64(address, arguments), emit


@machine_code(lambda data: data if data.ndim else [data])
def _pointer(context: Any, data: Any) -> Any:
    """To a record, or to an array's first entry."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        is_array = isinstance(data, types.Array)
        first = context.make_array(data)(context, builder, values[0]).data if is_array else values[0]
        return builder.ptrtoint(first, ir.IntType(64))

    return types.uintp(data), emit


_array = numba.carray if COMPILED else lambda data, shape, _: data[: np.ravel(shape)[0]]


@inline
def call_rule(address: int, e: Episode, assigned: np.ndarray) -> int:
    """An AGV rule fills ``assigned``. A sequencing rule reads it and returns a position in ``live``."""
    arguments = (
        _pointer(e.shop),
        _pointer(e.lane),
        _pointer(e.jobs),
        _pointer(e.live),
        _pointer(e.agvs),
        _pointer(e.stations),
        _pointer(e.travel),
        _pointer(assigned),
        e.travel.shape[1],
    )
    return _call(address, arguments)


@cache
def address_of(rule: Rule) -> int:
    """Built-in keys are kept on disk, once for each kind of rule that they serve as."""
    try:
        loop: Any = _loop(rule)
        if COMPILED:
            loop = callback(loop, types.int64(*_ARGUMENTS), f"{rule.kind}_{rule.name}" if rule.built_in else None)
    except (NumbaError, RuntimeError, TypeError) as error:
        lines = [line for line in str(error).splitlines() if line.strip() and "Failed in" not in line]
        raise InputError(
            f"the rule {rule.name} cannot be compiled. It must take a Move, return a number or a tuple of "
            f"numbers, and build no list or array. numba says: {lines[0][:200] if lines else error!r}"
        ) from error
    address = loop.address if COMPILED else id(loop)
    _loops[address] = loop
    return address


def _loop(rule: Rule) -> Callable[..., int]:
    key, picks_job = inline(getattr(rule.key, "py_func", rule.key)), rule.kind == "sequencing"
    # Built-in keys hold no constant times, so they can read exact ticks.
    in_ticks = rule.built_in

    def rule_loop(shop_: Any, lane_: Any, jobs_: Any, live_: Any, agvs_: Any, stations_: Any, travel_: Any,
                  assigned_: Any, width: int) -> int:  # fmt: skip
        shop, lane = _array(shop_, 1, SHOP)[0], _array(lane_, 1, LANE)[0]
        jobs, agvs = _array(jobs_, shop.jobs, JOB), _array(agvs_, shop.agvs, AGV)
        live, assigned = _array(live_, lane.live, np.int32), _array(assigned_, lane.live, ASSIGNMENT)
        stations, travel = _array(stations_, width, STATION), _array(travel_, (width, width), np.float64)
        now, tick = lane.clock, 1.0 if in_ticks else shop.tick

        def rank(job: Any, agv: Any, times: Any) -> Any:
            return rank_of(key(describe_move(job, agv, jobs[index(job)], times, now, tick)))

        # Strict comparisons leave a full tie to the lowest number.
        if picks_job:
            best, least = 0, rank(assigned[0].job, assigned[0].agv, assigned[0])
            for position in range(1, len(live)):
                given = assigned[index(position)]
                best, least = lesser(best, least, position, rank(given.job, given.agv, given))
            return best
        for position in range(len(live)):
            number, given = live[index(position)], assigned[index(position)]
            job = jobs[index(number)]
            best, least = 0, rank(number, 0, time_move(job, agvs[0], stations, travel))
            for agv in range(1, len(agvs)):
                times = time_move(job, agvs[index(agv)], stations, travel)
                best, least = lesser(best, least, agv, rank(number, agv, times))
            times = time_move(job, agvs[index(best)], stations, travel)
            given.job, given.agv = number, best
            given.agv_free, given.empty, given.pickup, given.arrive, given.release, given.start = times
        return 0

    return rule_loop
