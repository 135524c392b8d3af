"""Rules as machine code. Each key is inlined into a loop of its own, which the engine calls by address.

So the engine is compiled and cached once, whatever rules it is later given.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.ccallback import CFunc
from numba.extending import intrinsic

from .jit import OPTIONS, inline, keep_on_disk
from .moves import Move, describe_move, time_move
from .ranking import lesser, rank_of
from .tables import AGV, ASSIGNMENT, JOB, LANE, SHOP, STATION, Episode, index

Key = Callable[[Move], Any]
# shop, lane, jobs, live, agvs, stations, travel, assigned; then the travel matrix's width
_ARGUMENTS = (*[types.voidptr] * 8, types.int64)


@intrinsic
def _call(context: Any, address: Any, arguments: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = ir.IntType(64)
        function = builder.inttoptr(values[0], ir.FunctionType(word, [word] * len(_ARGUMENTS)).as_pointer())
        return builder.call(function, [builder.extract_value(values[1], i) for i in range(len(_ARGUMENTS))])

    return types.int64(address, arguments), emit


@intrinsic
def _address(context: Any, record: Any) -> Any:
    return types.uintp(record), lambda context, builder, _, values: builder.ptrtoint(values[0], ir.IntType(64))


@inline
def call_rule(address: int, e: Episode, assigned: np.ndarray) -> int:
    """An AGV rule fills ``assigned``. A sequencing rule reads it and returns a position in ``live``."""
    arguments = (
        _address(e.shop),
        _address(e.lane),
        e.jobs.ctypes.data,
        e.live.ctypes.data,
        e.agvs.ctypes.data,
        e.stations.ctypes.data,
        e.travel.ctypes.data,
        assigned.ctypes.data,
        e.travel.shape[1],
    )
    return _call(address, arguments)


def compile_rule(key: Key, picks_job: bool, built_in: bool) -> Any:
    """Built-in rules are cached, and since they hold no constant times they can read exact ticks."""
    compiled_key = inline(getattr(key, "py_func", key))

    def rule(shop_: Any, lane_: Any, jobs_: Any, live_: Any, agvs_: Any, stations_: Any, travel_: Any,
             assigned_: Any, width: int) -> int:  # fmt: skip
        shop, lane = numba.carray(shop_, 1, SHOP)[0], numba.carray(lane_, 1, LANE)[0]
        jobs, agvs = numba.carray(jobs_, shop.jobs, JOB), numba.carray(agvs_, shop.agvs, AGV)
        live, assigned = (numba.carray(live_, lane.live, np.int32), numba.carray(assigned_, lane.live, ASSIGNMENT))
        stations, travel = (numba.carray(stations_, width, STATION), numba.carray(travel_, (width, width), np.float64))
        now, tick = lane.clock, 1.0 if built_in else shop.tick

        def rank(job: Any, agv: Any, times: Any) -> Any:
            return rank_of(compiled_key(describe_move(job, agv, jobs[index(job)], times, now, tick)))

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

    rule.__qualname__ = f"rule_{key.__name__}"
    # carray is typed only with the runtime on; its views own nothing, so nothing is counted or allocated.
    compiled = CFunc(rule, (_ARGUMENTS, types.int64), locals={}, options=OPTIONS | {"_nrt": True})
    if built_in:
        keep_on_disk(compiled, rule, also=key)
    compiled.compile()
    return compiled
