"""What each action would do now, written out as an observation: the shop's fields, then a row per action."""

from typing import Any

import numpy as np

from . import features
from .blocks import row
from .features import Survey
from .fields import ACTION_WIDTH, DISTINCT, LIMIT, SHARE, SHOP_WIDTH, SHORTLISTED
from .jit import index, inline, int64
from .moves import earliest_ending, move_of
from .rule_kernels import call_rule
from .shortlist import list_candidates, note_twins
from .tables import ILLEGAL, NONE, Episode, Tables
from .wide_features import WideSurvey, wide_action_fields, wide_survey

Surveys = tuple[Survey, WideSurvey]


@inline
def _store(out: np.ndarray, offset: int, fields: Any) -> int:
    for number in range(len(fields)):
        out[index(offset + number)] = fields[number]
    return offset + len(fields)


@inline
def squash(out: np.ndarray) -> None:
    for number in range(len(out)):
        out[number] = np.float32(LIMIT) * (out[number] / (np.float32(1) + abs(out[number])))


@inline
def describe_shop(e: Episode, out: np.ndarray, dynamic: bool) -> Surveys:
    """The shop's fields, before they are squashed. Returns what ``describe_move`` needs."""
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
    """A move's row, before it is squashed."""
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
        call_rule(t.rules[index(sequencing_rules + agv_rule)], e)
        for machine_rule in range(machine_rules):
            if e.shop.choice:
                call_rule(t.rules[index(sequencing_rules + agv_rules + machine_rule)], e)
            for sequencing in range(sequencing_rules):
                action = (sequencing * agv_rules + agv_rule) * machine_rules + machine_rule
                if machine_rule and not e.shop.choice:
                    offer = int64(e.choices[index(action - 1)].offer)
                else:
                    offer = call_rule(t.rules[index(sequencing)], e)
                choice = e.choices[index(action)]
                choice.offer, choice.agv = offer, row(e.assigned, offer).agv


@inline
def observe_pairs(t: Tables, e: Episode, out: np.ndarray, dynamic: bool) -> None:
    surveys, shop_width, width = describe_shop(e, out, dynamic), e.space.shop_width, e.space.row_width
    if not e.lane.live:
        out[shop_width:] = 0
    else:
        _consult_rules(t, e)
        # A choice as one word, for quick comparisons.
        words = e.choices.view(np.int64)
        for action in range(len(words)):
            first, votes = action, 0
            for other in range(len(words)):
                same = words[other] == words[action]
                first = min(first, other if same else action)
                votes += same
            fields = out[shop_width + action * width :]
            if first < action:
                original = out[shop_width + first * width :]
                for number in range(width):
                    fields[number] = original[number]
                fields[DISTINCT] = 0
                continue
            describe_move(e, surveys, e.choices[action].offer, e.choices[action].agv, fields, dynamic)
            fields[SHARE] = votes / len(words)
    squash(out)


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
    squash(out[: space.shop_width])
    note_twins(e)
    listed, legal = list_candidates(e) if space.shortlist or space.wide else (0, 0)
    for place in range(space.shortlist):
        choice, candidate = e.choices[place], e.candidates[place]
        choice.offer, choice.agv = candidate.offer if place < listed else ILLEGAL, candidate.agv
    share, last_stay = 1 / max(1, legal if space.shortlist else _list_direct_moves(e)), NONE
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
            squash(fields)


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
