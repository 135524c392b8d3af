"""What each action would do now, written out as an observation: the shop's fields, then a row per action.

Where ``dynamic`` or ``wide`` is ``None``, those fields are left out, and their code is not compiled.
"""

from typing import Any

import numpy as np

from ...compiled import PIECE, as_floats, as_words, call_address, index, inline, int64, load_piece, row, store_floats
from ..moves import earliest_ending, move_of
from ..rule_kernels import rule_tables
from ..tables import ILLEGAL, NONE, Episode, Record
from . import features
from .features import Survey
from .fields import DISTINCT, LIMIT, SHARE, SHORTLISTED
from .shortlist import list_candidates, note_twins
from .wide_features import wide_action_fields, wide_survey


@inline
def squashed(values: Any) -> Any:
    return np.float32(LIMIT) * (values / (np.float32(1) + abs(values)))


@inline
def _store(out: np.ndarray, offset: int, fields: Any) -> int:
    store_floats(out, offset, squashed(as_floats(fields)))
    return offset + len(fields)


@inline
def _describe_shop(e: Episode, out: np.ndarray, dynamic: Any, wide: Any) -> tuple[Survey, Any]:
    """Write the shop's fields. Returns what the moves' fields share: the survey, and the wide one if any."""
    survey = features.survey(e)
    offset = _store(out, 0, features.shop_fields(e, survey))
    if dynamic is not None:
        fields = features.dynamic_shop_fields(e, survey)
        _store(out, e.space.shop_width - len(fields), fields)
    if wide is None:
        return survey, None
    wider, wide_fields = wide_survey(e, survey)
    _store(out, offset, wide_fields)
    return survey, wider


@inline
def _describe_move(e: Episode, survey: Survey, choice: Record, out: np.ndarray, dynamic: Any, wide: Any) -> None:
    """Write a move's row."""
    offer = row(e.offers, choice.offer)
    move = move_of(e, offer, choice.agv)
    offset = _store(out, 0, features.action_fields(e, survey, offer, move))
    if wide is not None:
        offset = _store(out, offset, wide_action_fields(e, survey, wide, offer, move))
    if dynamic is not None:
        _store(out, offset, features.dynamic_action_fields(e, survey, offer, move))


@inline
def _consult_rules(e: Episode) -> None:
    """Note the move of every action."""
    sequencing_rules, agv_rules, machine_rules = e.space.sequencing_rules, e.space.agv_rules, e.space.machine_rules
    tables = rule_tables(e)
    for agv_rule in range(agv_rules):
        # AGV rules often agree on every offer, and then so do their actions.
        repeats = call_address(e.rules[index(sequencing_rules + agv_rule)], tables) and agv_rule > 0
        for machine_rule in range(machine_rules):
            back = machine_rules if repeats else 1 if machine_rule and not e.shop.choice else 0
            if e.shop.choice and not back:
                call_address(e.rules[index(sequencing_rules + agv_rules + machine_rule)], tables)
            for sequencing in range(sequencing_rules):
                action = (sequencing * agv_rules + agv_rule) * machine_rules + machine_rule
                offer = (
                    int64(e.choices[index(action - back)].offer)
                    if back
                    else call_address(e.rules[index(sequencing)], tables)
                )
                choice = e.choices[index(action)]
                choice.offer, choice.agv = offer, row(e.assigned, offer).agv


@inline
def observe_pairs(e: Episode, out: np.ndarray, dynamic: Any, wide: Any) -> None:
    survey, wider = _describe_shop(e, out, dynamic, wide)
    shop_width, width = e.space.shop_width, e.space.row_width
    if not e.lane.live:
        out[shop_width:] = 0
        return
    _consult_rules(e)
    words = as_words(e.choices)  # a choice as one word, for quick comparisons
    for action in range(len(words)):
        first, votes, offset = action, 0, shop_width + action * width
        for other in range(len(words)):
            same = words[other] == words[action]
            first = min(first, other if same else action)
            votes += same
        if first < action:
            for place in range(0, width, PIECE):
                place = min(place, width - PIECE)
                store_floats(out, offset + place, load_piece(out, shop_width + first * width + place))
            out[index(offset + DISTINCT)] = 0
        else:
            _describe_move(e, survey, e.choices[action], out[offset:], dynamic, wider)
            out[index(offset + SHARE)] = squashed(np.float32(votes / len(words)))


@inline
def _list_direct_moves(e: Episode) -> int:
    """Note the move of every action, and return how many are legal."""
    options, agvs, legal = e.space.option_slots, e.space.agv_slots, 0
    for action in range(len(e.choices)):
        e.choices[action].offer = ILLEGAL
    for position in range(e.lane.live):
        job = e.jobs[index(e.live[position])]
        by_rule = job.options > options
        for option in range(1 if by_rule else job.options):
            offer = job.first_offer + option
            for agv in range(1 if row(e.offers, offer).stays and not by_rule else e.shop.agvs):
                choice = e.choices[index((e.live[position] * options + option) * agvs + agv)]
                choice.offer = earliest_ending(e, job, agv) if by_rule else offer
                choice.agv = NONE if row(e.offers, choice.offer).stays else agv
                legal += 1
    return legal


@inline
def _is_listed(e: Episode, listed: int, choice: Any) -> bool:
    found = False
    for place in range(listed):
        found |= e.candidates[place].offer == choice.offer and e.candidates[place].agv == choice.agv
    return found


@inline
def observe_direct(e: Episode, out: np.ndarray, dynamic: Any, wide: Any) -> None:
    """A row for each job, option and AGV, or for each place in the shortlist; all zero where the action is illegal."""
    space, width = e.space, e.space.row_width
    out[:] = 0
    survey, wider = _describe_shop(e, out, dynamic, wide)
    note_twins(e)
    listed, legal = list_candidates(e) if space.shortlist or space.wide else (0, 0)
    for place in range(space.shortlist):
        choice, candidate = e.choices[place], e.candidates[place]
        choice.offer, choice.agv = candidate.offer if place < listed else ILLEGAL, candidate.agv
    share, last_stay = squashed(np.float32(1 / max(1, legal if space.shortlist else _list_direct_moves(e)))), NONE
    for action in range(len(e.choices)):
        choice = e.choices[action]
        if choice.offer != ILLEGAL:
            fields = out[space.shop_width + action * width : space.shop_width + (action + 1) * width]
            _describe_move(e, survey, choice, fields, dynamic, wider)
            repeats = choice.offer == last_stay if choice.agv == NONE else e.agvs[index(choice.agv)].twin != 0
            last_stay = choice.offer if choice.agv == NONE else last_stay
            fields[SHARE], fields[DISTINCT] = share, not repeats
            if wide is not None:
                fields[SHORTLISTED] = space.shortlist > 0 or _is_listed(e, listed, choice)


@inline
def legal_action(e: Episode, action: int) -> int:
    """An illegal direct action falls to the next unfinished job, and to its option and AGV modulo their numbers.

    In a shortlist it falls to the first place.
    """
    e.lane.illegal = e.choices[action].offer == ILLEGAL
    if not e.lane.illegal or e.space.shortlist:
        return 0 if e.lane.illegal else action
    options, agvs = e.space.option_slots, e.space.agv_slots
    job = e.live[0]
    for position in range(e.lane.live - 1, -1, -1):
        job = e.live[position] if e.live[position] >= action // (options * agvs) else job
    first = (job * options + action // agvs % options % e.jobs[index(job)].options) * agvs
    wanted = first + action % agvs % e.shop.agvs
    return first if e.choices[wanted].offer == ILLEGAL else wanted
