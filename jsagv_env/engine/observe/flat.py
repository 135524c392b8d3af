"""What each action would do now, written out as an observation: the shop's fields, then a row per action."""

from typing import Any

import numpy as np

from ...compiled import PIECE, as_floats, index, inline, int64, load_piece, row, store_floats
from ..moves import earliest_ending, move_of
from ..rule_kernels import call_rule
from ..tables import ILLEGAL, NONE, Episode, Tables
from . import features
from .features import Survey
from .fields import ACTION_WIDTH, DISTINCT, LIMIT, SHARE, SHOP_WIDTH, SHORTLISTED
from .shortlist import list_candidates, note_twins
from .wide_features import WideSurvey, wide_action_fields, wide_survey

Surveys = tuple[Survey, WideSurvey]


@inline
def squashed(values: Any) -> Any:
    return np.float32(LIMIT) * (values / (np.float32(1) + abs(values)))


@inline
def _store(out: np.ndarray, offset: int, fields: Any) -> int:
    store_floats(out, offset, squashed(as_floats(fields)))
    return offset + len(fields)


@inline
def describe_shop(e: Episode, out: np.ndarray, dynamic: bool) -> Surveys:
    """Write the shop's fields. Returns what ``describe_move`` needs."""
    survey, wide, offset = features.survey(e), WideSurvey(0.0, 0.0, 0.0, 0.0, 0.0, 0.0), SHOP_WIDTH
    _store(out, 0, features.shop_fields(e, survey))
    if e.space.wide:
        wide, fields = wide_survey(e, survey)
        offset = _store(out, offset, fields)
    if dynamic:
        _store(out, offset, features.dynamic_shop_fields(e, survey))
    return survey, wide


@inline
def describe_move(e: Episode, surveys: Surveys, offer_number: int, agv: int, out: np.ndarray, dynamic: bool) -> None:
    """Write a move's row."""
    offer, (survey, wide), offset = row(e.offers, offer_number), surveys, ACTION_WIDTH
    move = move_of(e, offer, agv)
    _store(out, 0, features.action_fields(e, survey, offer, move))
    if e.space.wide:
        offset = _store(out, offset, wide_action_fields(e, survey, wide, offer, move))
    if dynamic:
        _store(out, offset, features.dynamic_action_fields(e, survey, offer, move))


@inline
def _consult_rules(t: Tables, e: Episode) -> None:
    """Note the move of every action."""
    sequencing_rules, agv_rules, machine_rules = e.space.sequencing_rules, e.space.agv_rules, e.space.machine_rules
    for agv_rule in range(agv_rules):
        # AGV rules often agree on every offer, and then so do their actions.
        repeats = call_rule(t.rules[index(sequencing_rules + agv_rule)], e) and agv_rule > 0
        for machine_rule in range(machine_rules):
            back = machine_rules if repeats else 1 if machine_rule and not e.shop.choice else 0
            if e.shop.choice and not back:
                call_rule(t.rules[index(sequencing_rules + agv_rules + machine_rule)], e)
            for sequencing in range(sequencing_rules):
                action = (sequencing * agv_rules + agv_rule) * machine_rules + machine_rule
                offer = (
                    int64(e.choices[index(action - back)].offer) if back else call_rule(t.rules[index(sequencing)], e)
                )
                choice = e.choices[index(action)]
                choice.offer, choice.agv = offer, row(e.assigned, offer).agv


@inline
def observe_pairs(t: Tables, e: Episode, out: np.ndarray, dynamic: bool) -> None:
    surveys, shop_width, width = describe_shop(e, out, dynamic), e.space.shop_width, e.space.row_width
    if not e.lane.live:
        out[shop_width:] = 0
        return
    _consult_rules(t, e)
    words = e.choices.view(np.int64)  # a choice as one word, for quick comparisons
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
            describe_move(e, surveys, e.choices[action].offer, e.choices[action].agv, out[offset:], dynamic)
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
def observe_direct(e: Episode, out: np.ndarray, dynamic: bool) -> None:
    """A row for each job, option and AGV, or for each place in the shortlist; all zero where the action is illegal."""
    space, width = e.space, e.space.row_width
    out[:] = 0
    surveys = describe_shop(e, out, dynamic)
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
            describe_move(e, surveys, choice.offer, choice.agv, fields, dynamic)
            repeats = choice.offer == last_stay if choice.agv == NONE else e.agvs[index(choice.agv)].twin != 0
            last_stay = choice.offer if choice.agv == NONE else last_stay
            fields[SHARE], fields[DISTINCT] = share, not repeats
            if space.wide:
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
