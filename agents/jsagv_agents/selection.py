"""The kernel that picks a beam's next moves."""

import math
from typing import NamedTuple

import numpy as np

from jsagv_env.compiled import index, inline, int64, kernel, random_bits, record_type

from .scorer import Scores

_MOVE = record_type("score likelihood", "parent action")
_FREE = -1


class Scoring(NamedTuple):
    """A move's score: its ``fading`` log-probability and some ``noise``, less ``weight`` × the makespan expected."""

    fading: float
    weight: float
    noise: float


class Selection(NamedTuple):
    """By lane: where its next state comes from, and the fading log-probability of the way there."""

    parents: np.ndarray
    actions: np.ndarray
    likelihoods: np.ndarray
    heap: np.ndarray
    random: np.ndarray  # one word


def new_selection(lanes: int, seed: int) -> Selection:
    random = np.array([seed * 0x9E3779B97F4A7C15 % 2**64], np.uint64)
    return Selection(
        np.zeros(lanes, np.int64), np.zeros(lanes, np.int64), np.zeros(lanes), np.zeros(lanes, _MOVE), random
    )


@inline
def _gumbel(random: np.ndarray) -> float:
    return -math.log(-math.log((random_bits(random) + 0.5) / 2.0**32))


@inline
def _make_room(heap: np.ndarray, count: int, width: int, score: float) -> int:
    """The place for a move in a heap whose top is its worst. A full heap loses that one."""
    place = count
    if count < width:
        while place and heap[index((place - 1) >> 1)].score > score:
            heap[index(place)], place = heap[index((place - 1) >> 1)], (place - 1) >> 1
        return place
    place, child = 0, 1
    while child < width:
        child += child + 1 < width and heap[index(child + 1)].score < heap[index(child)].score
        if heap[index(child)].score >= score:
            break
        heap[index(place)], place, child = heap[index(child)], child, 2 * child + 1
    return place


@kernel
def select_moves(
    scores: Scores, lanes: np.ndarray, forecasts: np.ndarray, unit: float, width: int, scoring: Scoring, out: Selection
) -> tuple[int, int]:
    """Returns how many it keeps, and how many there were. One move of a lane stays there, which spares a copy."""
    count = moves = 0
    for number in range(len(lanes)):
        expected = forecasts[number] / unit - scores.values[number]
        for action in range(scores.log_probabilities.shape[1]):
            likelihood = scoring.fading * out.likelihoods[lanes[number]] + scores.log_probabilities[number, action]
            if likelihood > -np.inf:
                score = (
                    likelihood
                    - scoring.weight * expected
                    + (scoring.noise * _gumbel(out.random) if scoring.noise else 0.0)
                )
                moves += 1
                if count < width or score > out.heap[0].score:
                    move = out.heap[index(_make_room(out.heap, count, width, score))]
                    move.score, move.likelihood, move.parent, move.action = score, likelihood, lanes[number], action
                    count = min(count + 1, width)
    out.parents[:count] = _FREE
    lane = 0
    for in_place in (True, False):
        for number in range(count):
            move = out.heap[number]
            if move.parent == _FREE or (in_place and (move.parent >= count or out.parents[move.parent] != _FREE)):
                continue
            while not in_place and out.parents[lane] != _FREE:
                lane += 1
            target = int64(move.parent) if in_place else lane
            out.parents[target] = move.parent
            out.actions[target] = move.action
            out.likelihoods[target] = move.likelihood
            move.parent = _FREE
    return count, moves
