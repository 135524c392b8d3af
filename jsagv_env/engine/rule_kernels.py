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

from ..compiled import (
    COMPILED,
    NOBODY,
    ROWS,
    anywhere,
    block,
    callback,
    index,
    inline,
    int64,
    machine_code,
    precedes,
    rank_of,
    row,
    select,
    select_rank,
    winner,
)
from ..problem.errors import InputError
from ..rules import Rule
from .moves import Approach, approach, describe_move
from .tables import AGV, ASSIGNMENTS, JOB, LANE, NONE, OFFERS, SHOP, Episode

# shop, lane, jobs, live, agvs, offers, travel, assigned; then the travel matrix's width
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
def call_rule(address: int, e: Episode) -> int:
    """An AGV rule fills ``assigned``, and returns whether the same AGVs stood there before.

    A machine rule picks in it, and a sequencing rule returns one of the picked offers.
    """
    arguments = (
        _pointer(e.shop),
        _pointer(e.lane),
        _pointer(e.jobs),
        _pointer(e.live),
        _pointer(e.agvs),
        _pointer(e.offers),
        _pointer(e.travel),
        _pointer(e.assigned),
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
    key = inline(getattr(rule.key, "py_func", rule.key))
    # Built-in keys hold no constant times, so they can read exact ticks; and no branches, so they can read blocks.
    in_ticks, in_blocks = rule.built_in, rule.built_in and rule.kind != "machine"
    view, views_a_block = (block, 1) if in_blocks else (row, ROWS)

    decide = winner if in_blocks and COMPILED else inline(lambda best, least: best)

    @inline
    def rank(shop: Any, lane: Any, offer: Any, agv: Any, way: Any) -> Any:
        return rank_of(key(describe_move(offer, agv, way, lane.clock, 2 * lane.unit, 1.0 if in_ticks else shop.tick)))

    # In each loop, strict comparisons leave a full tie to the lowest number.
    def give_agvs(
        shop: Any, lane: Any, jobs: Any, live: Any, agvs: Any, offers: Any, travel: Any, assigned: Any
    ) -> int:
        changed = False
        for number in range(shop.blocks * views_a_block):
            offer, given = view(offers, number), view(assigned, number)
            given.picked = offer.open
            if anywhere(offer.open != 0):
                best, (free, empty) = 0, approach(offer, agvs[0], travel)
                least = rank(shop, lane, offer, 0, Approach(free, empty))
                for agv in range(1, len(agvs)):
                    way = approach(offer, agvs[index(agv)], travel)
                    mine = rank(shop, lane, offer, agv, way)
                    less = precedes(mine, least)
                    best, least = select(less, agv, best), select_rank(less, mine, least)
                    free, empty = select(less, way.agv_free, free), select(less, way.empty, empty)
                best = select(offer.stays != 0, NONE, best)
                changed |= anywhere((offer.open != 0) & (given.agv != best))
                given.agv, given.agv_free, given.empty = best, free, empty
        return 0 if changed else 1

    def pick_options(
        shop: Any, lane: Any, jobs: Any, live: Any, agvs: Any, offers: Any, travel: Any, assigned: Any
    ) -> int:
        for job_number in live:
            job = jobs[index(job_number)]
            best = int64(job.first_offer)
            given = row(assigned, best)
            least, given.picked = rank(shop, lane, row(offers, best), given.agv, given), 0
            for number in range(job.first_offer + 1, job.first_offer + job.options):
                given = row(assigned, number)
                mine, given.picked = rank(shop, lane, row(offers, number), given.agv, given), 0
                less = precedes(mine, least)
                best, least = select(less, number, best), select_rank(less, mine, least)
            row(assigned, best).picked = 1
        return 0

    def pick_job(shop: Any, lane: Any, jobs: Any, live: Any, agvs: Any, offers: Any, travel: Any, assigned: Any) -> int:
        first = jobs[index(live[0])].first_offer // (ROWS // views_a_block)
        offer, given = view(offers, first), view(assigned, first)
        best, least = select(given.picked != 0, offer.number, NOBODY), rank(shop, lane, offer, given.agv, given)
        for number in range(first + 1, shop.blocks * views_a_block):
            offer, given = view(offers, number), view(assigned, number)
            if in_blocks or given.picked:
                mine = rank(shop, lane, offer, given.agv, given)
                less = (given.picked != 0) & (precedes(mine, least) | (best == NOBODY))
                best, least = select(less, offer.number, best), select_rank(less, mine, least)
        return decide(best, least)

    work = inline({"AGV": give_agvs, "machine": pick_options, "sequencing": pick_job}[rule.kind])

    def rule_loop(shop_: Any, lane_: Any, jobs_: Any, live_: Any, agvs_: Any, offers_: Any, travel_: Any,
                  assigned_: Any, width: int) -> int:  # fmt: skip
        shop, lane = _array(shop_, 1, SHOP)[0], _array(lane_, 1, LANE)[0]
        jobs, live = _array(jobs_, shop.jobs, JOB), _array(live_, lane.live, np.int32)
        offers, assigned = _array(offers_, shop.blocks, OFFERS), _array(assigned_, shop.blocks, ASSIGNMENTS)
        agvs, travel = _array(agvs_, shop.agvs, AGV), _array(travel_, (width, width), np.float64)
        return work(shop, lane, jobs, live, agvs, offers, travel, assigned)

    return rule_loop
