"""What each action would do now, written out as an observation: the shop's fields, then a row per action."""

from typing import Any

import numpy as np

from . import features
from .fields import ACTION_WIDTH, DISTINCT, DYNAMIC_ACTION_WIDTH, DYNAMIC_SHOP_WIDTH, LIMIT, SHARE, SHOP_WIDTH
from .jit import index, inline
from .rule_kernels import call_rule
from .tables import ILLEGAL, Episode, Tables


@inline
def _store(out: np.ndarray, offset: int, fields: Any) -> None:
    for number in range(len(fields)):
        out[index(offset + number)] = fields[number]


@inline
def _squash(out: np.ndarray) -> None:
    for number in range(len(out)):
        out[number] = np.float32(LIMIT) * (out[number] / (np.float32(1) + abs(out[number])))


@inline
def consult_rules(t: Tables, e: Episode) -> None:
    """Note the move of every pair."""
    agv_rules = len(t.agv_rules)
    for rule in range(agv_rules):
        assigned = e.assigned[rule]
        call_rule(t.agv_rules[rule], e, assigned)
        # AGV rules often agree on every job, and then so do the pairs.
        twin = rule
        for earlier in range(rule):
            position = 0
            while position < e.lane.live and assigned[index(position)].agv == e.assigned[earlier, index(position)].agv:
                position += 1
            if position == e.lane.live:
                twin = earlier
        for sequencing in range(len(t.sequencing_rules)):
            choice = e.choices[index(sequencing * agv_rules + rule)]
            if twin < rule:
                same = e.choices[index(sequencing * agv_rules + twin)]
                choice.job, choice.agv = same.job, same.agv
            else:
                chosen = index(call_rule(t.sequencing_rules[sequencing], e, assigned))
                choice.job, choice.agv = assigned[chosen].job, assigned[chosen].agv


@inline
def observe_pairs(t: Tables, e: Episode, out: np.ndarray, dynamic: bool) -> None:
    shop_width = DYNAMIC_SHOP_WIDTH if dynamic else SHOP_WIDTH
    width = DYNAMIC_ACTION_WIDTH if dynamic else ACTION_WIDTH
    survey = features.survey(e)
    _store(out, 0, features.shop_fields(e, survey))
    if dynamic:
        _store(out, SHOP_WIDTH, features.dynamic_shop_fields(e, survey))
    if not e.lane.live:
        out[shop_width:] = 0
    else:
        consult_rules(t, e)
        # A choice as one word, for quick comparisons.
        words = e.choices.view(np.int64)
        for action in range(len(words)):
            first, votes = action, 0
            for other in range(len(words)):
                same = words[other] == words[action]
                first = min(first, other if same else action)
                votes += same
            row = out[shop_width + action * width :]
            if first < action:
                original = out[shop_width + first * width :]
                for number in range(width):
                    row[number] = original[number]
                row[DISTINCT] = 0
                continue
            choice = e.choices[action]
            _store(row, 0, features.action_fields(e, survey, choice.job, choice.agv))
            if dynamic:
                _store(row, ACTION_WIDTH, features.dynamic_action_fields(e, survey, choice.job, choice.agv))
            row[SHARE] = votes / len(words)
    _squash(out)


@inline
def observe_direct(e: Episode, out: np.ndarray) -> None:
    """A row for each job and AGV, all zero where the action is illegal."""
    survey = features.survey(e)
    out[:] = 0
    _store(out, 0, features.shop_fields(e, survey))
    _squash(out[:SHOP_WIDTH])
    for action in range(len(e.choices)):
        e.choices[action].job = ILLEGAL
    for number in range(e.shop.agvs):
        agv = e.agvs[number]
        agv.twin = 0
        for earlier in range(number):
            agv.twin |= e.agvs[earlier].at == agv.at and e.agvs[earlier].free == agv.free
    for position in range(e.lane.live):
        job = e.live[position]
        for number in range(e.shop.agvs):
            action = job * len(e.agvs) + number
            e.choices[action].job, e.choices[action].agv = job, number
            offset = SHOP_WIDTH + action * ACTION_WIDTH
            row = out[offset : offset + ACTION_WIDTH]
            _store(row, 0, features.action_fields(e, survey, job, number))
            row[SHARE], row[DISTINCT] = 1 / (e.lane.live * e.shop.agvs), 1 - e.agvs[number].twin
            _squash(row)
