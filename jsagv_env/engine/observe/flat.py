"""What each action would do now, written out as an observation: the shop's fields, then a row per action.

Where ``dynamic``, ``wide`` or ``plant`` is ``None``, those fields are left out, and their code is not compiled.
"""

from typing import Any

import numpy as np

from ...compiled import PIECE, as_floats, index, inline, load_piece, row, squashed, store_floats, viewed
from ..choices import list_direct_moves, list_rule_moves
from ..moves import move_of
from ..tables import ILLEGAL, NONE, Episode, Record
from . import features
from .features import Survey
from .fields import DISTINCT, SHARE, SHORTLISTED, WideShopFields
from .plant_features import plant_action_fields, plant_survey
from .wide_features import wide_action_fields, wide_survey

_WIDE_WIDTH = len(WideShopFields._fields)


@inline
def _store(out: np.ndarray, offset: int, fields: Any) -> int:
    store_floats(out, offset, squashed(as_floats(fields)))
    return offset + len(fields)


@inline
def _describe_shop(e: Episode, out: np.ndarray, dynamic: Any, wide: Any, plant: Any) -> tuple[Survey, Any, Any]:
    """Write the shop's fields. Returns what the moves' fields share: the survey, and the wide and the plant one."""
    survey = features.survey(e)
    offset = _store(out, 0, features.shop_fields(e, survey))
    if dynamic is not None:
        _store(out, offset if wide is None else offset + _WIDE_WIDTH, features.dynamic_shop_fields(e, survey))
    if wide is None:
        return survey, None, None
    wider, wide_fields = wide_survey(e, survey)
    _store(out, offset, wide_fields)
    if plant is None:
        return survey, wider, None
    urgencies, plant_fields = plant_survey(e, survey, wider)
    _store(out, e.space.shop_width - len(plant_fields), plant_fields)
    return survey, wider, urgencies


@inline
def _describe_move(
    e: Episode, survey: Survey, choice: Record, out: np.ndarray, dynamic: Any, wide: Any, plant: Any
) -> None:
    """Write a move's row."""
    offer = row(e.offers, choice.offer)
    move = move_of(e, offer, choice.agv)
    offset = _store(out, 0, features.action_fields(e, survey, offer, move))
    if wide is not None:
        offset = _store(out, offset, wide_action_fields(e, survey, wide, offer, move))
    if dynamic is not None:
        offset = _store(out, offset, features.dynamic_action_fields(e, survey, offer, move))
    if plant is not None:
        _store(out, offset, plant_action_fields(e, survey, wide, plant, offer, move))


@inline
def observe_pairs(e: Episode, out: np.ndarray, dynamic: Any, wide: Any, plant: Any) -> None:
    survey, wider, urgencies = _describe_shop(e, out, dynamic, wide, plant)
    shop_width, width = e.space.shop_width, e.space.row_width
    if not e.lane.live:
        out[shop_width:] = 0
        return
    list_rule_moves(e)
    words = viewed(e.choices, np.int64)  # a choice as one word, for quick comparisons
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
            _describe_move(e, survey, e.choices[action], out[offset:], dynamic, wider, urgencies)
            out[index(offset + SHARE)] = squashed(np.float32(votes / len(words)))


@inline
def _is_listed(e: Episode, listed: int, choice: Any) -> bool:
    found = False
    for place in range(listed):
        found |= e.candidates[place].offer == choice.offer and e.candidates[place].agv == choice.agv
    return found


@inline
def observe_direct(e: Episode, out: np.ndarray, dynamic: Any, wide: Any, plant: Any) -> None:
    """A row for each job, option and AGV, or for each place in the shortlist; all zero where the action is illegal."""
    space, width = e.space, e.space.row_width
    out[:] = 0
    survey, wider, urgencies = _describe_shop(e, out, dynamic, wide, plant)
    listed, legal = list_direct_moves(e)
    share, last_stay = squashed(np.float32(1 / max(1, legal))), NONE
    for action in range(len(e.choices)):
        choice = e.choices[action]
        if choice.offer != ILLEGAL:
            fields = out[space.shop_width + action * width : space.shop_width + (action + 1) * width]
            _describe_move(e, survey, choice, fields, dynamic, wider, urgencies)
            repeats = choice.offer == last_stay if choice.agv == NONE else e.agvs[index(choice.agv)].twin != 0
            last_stay = choice.offer if choice.agv == NONE else last_stay
            fields[SHARE], fields[DISTINCT] = share, not repeats
            if wide is not None:
                fields[SHORTLISTED] = space.shortlist > 0 or _is_listed(e, listed, choice)
