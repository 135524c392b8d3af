"""Rules as machine code. Each key is inlined into a loop of its own, which the engine calls by address.

So the engine is compiled and cached once, whatever rules it is later given.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.core.errors import NumbaError

from ..compiled import (
    COMPILED,
    NOBODY,
    ROWS,
    address_of_callback,
    anywhere,
    block,
    by_reference,
    index,
    inline,
    int64,
    precedes,
    rank_of,
    row,
    select,
    select_rank,
    spliced,
    winner,
)
from ..problem.errors import InputError
from ..rules import Rule
from ..rules.digest import Digest
from .limits.tables import delays_of, times_of
from .moves import approach, describe_move, noted_times, plain_times
from .tables import NONE, Episode, Record, example_episode


class RuleTables(NamedTuple):
    """The part of an episode that rules get.

    An AGV rule fills ``assigned``, and returns whether the same AGVs stood there before. A machine rule picks in it,
    and a sequencing rule returns one of the picked offers.
    """

    number: int
    space: Record
    shop: Record
    lane: Record
    jobs: np.ndarray
    live: np.ndarray
    agvs: np.ndarray
    offers: np.ndarray
    assigned: np.ndarray
    travel: np.ndarray


@spliced
def rule_tables(e: Episode) -> RuleTables:
    return by_reference(
        RuleTables(e.number, e.space, e.shop, e.lane, e.jobs, e.live, e.agvs, e.offers, e.assigned, e.travel)
    )


_addresses: dict[tuple[Any, ...], int] = {}


def address_of(rule: Rule, limited: bool = False) -> int:
    """numba builds in the values that a rule reads, so one of your own is compiled again when they change."""
    digest = None if rule.built_in else Digest(rule.key)
    known_as = rule.kind, limited, rule.name if digest is None else (digest.text or object(),)
    if known_as not in _addresses:
        for helper in reversed(digest.compiled) if digest else ():
            helper.recompile()
        _addresses[known_as] = _compile(rule, limited)
    return _addresses[known_as]


def _compile(rule: Rule, limited: bool) -> int:
    """Built-in keys are kept on disk, once for each kind of rule that they serve as."""
    example = RuleTables._make(getattr(example_episode(), name) for name in RuleTables._fields)
    try:
        return address_of_callback(
            _loop(rule, limited), example, rule.name + ("_limited" if limited else "") if rule.built_in else None
        )
    except (NumbaError, RuntimeError, TypeError) as error:
        lines = [line for line in str(error).splitlines() if line.strip() and "Failed in" not in line]
        raise InputError(
            f"the rule {rule.name} cannot be compiled. It must take a Move, return a number or a tuple of "
            f"numbers, and build no list or array. numba says: {lines[0][:200] if lines else error!r}"
        ) from error


def _loop(rule: Rule, limited: bool) -> Callable[[RuleTables], int]:
    key = inline(getattr(rule.key, "py_func", rule.key))
    # Built-in keys hold no constant times, so they can read exact ticks; and no branches, so they can read blocks.
    in_ticks, in_blocks = rule.built_in, rule.built_in and rule.kind != "machine"
    view, views_a_block = (block, 1) if in_blocks else (row, ROWS)
    decide = winner if in_blocks and COMPILED else inline(lambda best, least: best)
    assigned_move, is_open = (_noted_move, _left_open) if limited else (_plain_move, _always_open)

    # In each loop, strict comparisons leave a full tie to the lowest number.
    def give_agvs(r: RuleTables) -> int:
        shop, lane, agvs, offers, assigned, travel = r.shop, r.lane, r.agvs, r.offers, r.assigned, r.travel
        changed, tick = False, 1.0 if in_ticks else shop.tick
        for number in range(shop.blocks * views_a_block):
            offer, given = view(offers, number), view(assigned, number)
            given.picked = offer.open
            if anywhere(offer.open != 0):
                best, (free, empty) = 0, approach(offer, agvs[0], travel)
                least = rank_of(key(describe_move(offer, 0, plain_times(offer, free, empty), lane, tick)))
                for agv in range(1, shop.agvs):
                    its_free, its_empty = approach(offer, agvs[index(agv)], travel)
                    mine = rank_of(key(describe_move(offer, agv, plain_times(offer, its_free, its_empty), lane, tick)))
                    less = precedes(mine, least)
                    best, least = select(less, agv, best), select_rank(less, mine, least)
                    free, empty = select(less, its_free, free), select(less, its_empty, empty)
                best = select(offer.stays != 0, NONE, best)
                changed |= anywhere((offer.open != 0) & (given.agv != best))
                given.agv, given.agv_free, given.empty = best, free, empty
        return 0 if changed else 1

    def give_agvs_within_limits(r: RuleTables) -> int:
        lane, changed, tick = r.lane, False, 1.0 if in_ticks else r.shop.tick
        for number in range(r.shop.blocks * views_a_block):
            offer, given = view(r.offers, number), view(r.assigned, number)
            given.picked = select(view(delays_of(r.space, r.number), number).closed != 0, 0, offer.open)
            if anywhere(given.picked != 0):
                best, times = 0, noted_times(view(times_of(r.space, r.number, 0), number))
                least, kept = rank_of(key(describe_move(offer, 0, times, lane, tick))), rank_of(times)
                for agv in range(1, r.shop.agvs):
                    times = noted_times(view(times_of(r.space, r.number, agv), number))
                    mine = rank_of(key(describe_move(offer, agv, times, lane, tick)))
                    less = precedes(mine, least)
                    best, least = select(less, agv, best), select_rank(less, mine, least)
                    kept = select_rank(less, rank_of(times), kept)
                best = select(offer.stays != 0, NONE, best)
                changed |= anywhere((given.picked != 0) & (given.agv != best))
                given.agv = best
                given.agv_free, given.empty, given.pickup, given.arrive, given.release, given.start, given.end = kept
        return 0 if changed else 1

    def pick_options(r: RuleTables) -> int:
        lane, jobs, live, offers, assigned = r.lane, r.jobs, r.live, r.offers, r.assigned
        tick = 1.0 if in_ticks else r.shop.tick
        for position in range(lane.live):
            job = jobs[index(live[index(position)])]
            best = int64(job.first_offer)
            least = rank_of(key(assigned_move(row(offers, best), row(assigned, best), lane, tick)))
            row(assigned, best).picked, found = 0, is_open(r, best)
            for number in range(job.first_offer + 1, job.first_offer + job.options):
                mine = rank_of(key(assigned_move(row(offers, number), row(assigned, number), lane, tick)))
                row(assigned, number).picked = 0
                less = (precedes(mine, least) | (not found)) & is_open(r, number)
                best, least, found = select(less, number, best), select_rank(less, mine, least), found | less
            row(assigned, best).picked = found
        return 0

    def pick_job(r: RuleTables) -> int:
        shop, lane, offers, assigned = r.shop, r.lane, r.offers, r.assigned
        first, tick = r.jobs[index(r.live[0])].first_offer // (ROWS // views_a_block), 1.0 if in_ticks else shop.tick
        offer, given = view(offers, first), view(assigned, first)
        best = select(given.picked != 0, offer.number, NOBODY)
        least = rank_of(key(assigned_move(offer, given, lane, tick)))
        for number in range(first + 1, shop.blocks * views_a_block):
            offer, given = view(offers, number), view(assigned, number)
            if in_blocks or given.picked:
                mine = rank_of(key(assigned_move(offer, given, lane, tick)))
                less = (given.picked != 0) & (precedes(mine, least) | (best == NOBODY))
                best, least = select(less, offer.number, best), select_rank(less, mine, least)
        return decide(best, least)

    loops = {"AGV": give_agvs_within_limits if limited else give_agvs, "machine": pick_options, "sequencing": pick_job}
    return loops[rule.kind]


@inline
def _plain_move(offer: Record, given: Record, lane: Record, tick: float) -> Any:
    return describe_move(offer, given.agv, plain_times(offer, given.agv_free, given.empty), lane, tick)


@inline
def _noted_move(offer: Record, given: Record, lane: Record, tick: float) -> Any:
    return describe_move(offer, given.agv, noted_times(given), lane, tick)


@inline
def _always_open(r: RuleTables, offer: int) -> bool:
    return True


@inline
def _left_open(r: RuleTables, offer: int) -> bool:
    return not row(delays_of(r.space, r.number), offer).closed
