"""The network of ``network.py`` as compiled code, which reads the engine's observations as they are."""

import math
from typing import NamedTuple

import numpy as np

from jsagv_env.compiled import RUN, aligned, call, index, inline, int64, kernel, load_run, multiply_add, store_floats
from jsagv_env.engine import DISTINCT, Batch

from . import layers as names
from .layers import TILE, Layers, add_and_rectify, head, linear, padded

_ROWS = 96  # go through the layers together, and stay in the cache meanwhile
# Three tables with a row for each move, and three with one for each observation.
_FIELDS, _HIDDEN, _MOVES, _SHOPS, _SUMMARIES, _CONTEXTS = _TABLES = range(6)


class Scores(NamedTuple):
    log_probabilities: np.ndarray  # by lane and action; minus infinity where that is illegal, or repeats a move
    values: np.ndarray


class _Scratch(NamedTuple):
    numbers: np.ndarray
    actions: np.ndarray  # by move
    scores: np.ndarray
    firsts: np.ndarray  # by observation: its first move
    stride: int
    shop_width: int
    row_width: int


class Scorer:
    """For the observations of a ``batch``; fields beyond those that the ``layers`` know are left out.

    Without layers, all moves are alike and every value is 0.
    """

    def __init__(self, layers: Layers | None, batch: Batch) -> None:
        self._layers, self._actions, self._widths = layers, batch.actions, batch.widths
        if layers is not None:
            # The odd quarter of a run keeps the rows from crowding into a few sets of the cache.
            stride = padded(int(layers.shapes["inputs"].max()) + RUN) + 16
            rows = (_ROWS if batch.lanes > 1 else 0) + batch.actions + TILE
            by_move = np.zeros(rows, np.int64), np.zeros(rows, np.float32), np.zeros(rows, np.int64)
            self._scratch = _Scratch(
                aligned((len(_TABLES), rows * stride), np.float32, np.empty), *by_move, stride, *batch.widths
            )

    def __call__(self, observations: np.ndarray, lanes: np.ndarray) -> Scores:
        """Of those ``lanes``, none of which may be finished."""
        scores = Scores(np.empty((len(lanes), self._actions), np.float32), np.zeros(len(lanes), np.float32))
        if self._layers is None:
            call(_score_evenly, observations, lanes, scores, *self._widths)
        else:
            call(_score, self._layers, self._scratch, observations, lanes, scores)
        return scores

    def best(self, observation: np.ndarray) -> int:
        """The likeliest action."""
        return call(_best, self._layers, self._scratch, observation)


@inline
def _gather(layers: Layers, scratch: _Scratch, observation: np.ndarray, count: int) -> int:
    """Add an observation to the ``count`` that are there, and return the number of all their moves."""
    moves = scratch.numbers[_FIELDS]
    shops = scratch.numbers[_SHOPS]
    stride = scratch.stride
    move = scratch.firsts[count]
    for field in range(layers.shapes[names.SHOP].inputs):
        shops[index(count * stride + field)] = observation[field]
    for action in range((len(observation) - scratch.shop_width) // scratch.row_width):
        first = scratch.shop_width + action * scratch.row_width
        if observation[index(first + DISTINCT)]:
            for field in range(layers.shapes[names.ROW].inputs):
                moves[index(move * stride + field)] = observation[index(first + field)]
            scratch.actions[move] = action
            move += 1
    scratch.firsts[count + 1] = move
    return move


@inline
def _log_softmax(scores: np.ndarray, first: int, stop: int) -> None:
    top, weight = scores[first], 0.0
    for move in range(first, stop):
        top = max(top, scores[index(move)])
    for move in range(first, stop):
        weight += math.exp(scores[index(move)] - top)
    shift = top + math.log(weight)
    for move in range(first, stop):
        scores[index(move)] -= shift


@inline
def _summarise(layers: Layers, scratch: _Scratch, number: int) -> None:
    """An observation's mean move, its attention-weighted one and its shop's fields, side by side."""
    moves = scratch.numbers[_MOVES]
    shops = scratch.numbers[_SHOPS]
    out = scratch.numbers[_SUMMARIES]
    stride = scratch.stride
    first, stop, width = scratch.firsts[number], scratch.firsts[number + 1], layers.shapes[names.MOVE].outputs
    top, weight = np.float32(-np.inf), np.float32(0)
    for move in range(first, stop):
        scratch.scores[index(move)] = head(layers, names.ATTENTION, moves, move * stride)
        top = max(top, scratch.scores[index(move)])
    for move in range(first, stop):
        scratch.scores[index(move)] = math.exp(scratch.scores[index(move)] - top)
        weight += scratch.scores[index(move)]
    for part in range(2):
        for column in range(0, width, RUN):
            sums = np.float32(0)
            for move in range(first, stop):
                factor = scratch.scores[index(move)] if part else np.float32(1)
                sums = multiply_add(load_run(moves, move * stride + column), factor, sums)
            store_floats(
                out, number * stride + part * width + column, sums / (weight if part else np.float32(stop - first))
            )
    for field in range(layers.shapes[names.SHOP].inputs):
        out[index(number * stride + 2 * width + field)] = shops[index(number * stride + field)]


@kernel
def _forward(layers: Layers, scratch: _Scratch, count: int) -> None:
    """Leaves each move's score, and each observation's context."""
    fields, hidden, moves = scratch.numbers[_FIELDS], scratch.numbers[_HIDDEN], scratch.numbers[_MOVES]
    shops, summaries, contexts = scratch.numbers[_SHOPS], scratch.numbers[_SUMMARIES], scratch.numbers[_CONTEXTS]
    stride, rows, width = scratch.stride, scratch.firsts[count], layers.shapes[names.MOVE].padded
    linear(layers, int64(names.SHOP), shops, summaries, count, stride, -np.inf)
    linear(layers, int64(names.ROW), fields, hidden, rows, stride, -np.inf)
    for number in range(count):
        for move in range(scratch.firsts[number], scratch.firsts[number + 1]):
            add_and_rectify(hidden, move * stride, summaries, number * stride, width)
    linear(layers, int64(names.MOVE), hidden, moves, rows, stride, 0.0)
    for number in range(count):
        _summarise(layers, scratch, number)
    linear(layers, int64(names.CONTEXT), summaries, contexts, count, stride, 0.0)
    linear(layers, int64(names.ADVICE), contexts, summaries, count, stride, -np.inf)
    linear(layers, int64(names.COMPARE), moves, hidden, rows, stride, -np.inf)
    for number in range(count):
        for move in range(scratch.firsts[number], scratch.firsts[number + 1]):
            add_and_rectify(hidden, move * stride, summaries, number * stride, width)
            scratch.scores[index(move)] = head(layers, names.SCORE, hidden, move * stride)


@kernel
def _best(layers: Layers, scratch: _Scratch, observation: np.ndarray) -> int:
    moves, best = _gather(layers, scratch, observation, 0), 0
    if moves > 1:
        _forward(layers, scratch, int64(1))
        for move in range(moves):
            best = move if scratch.scores[move] > scratch.scores[best] else best
    return scratch.actions[best]


@kernel
def _score(layers: Layers, scratch: _Scratch, observations: np.ndarray, lanes: np.ndarray, out: Scores) -> None:
    done, spare = 0, len(scratch.actions) - TILE - out.log_probabilities.shape[1]
    while done < len(lanes):
        count = moves = int64(0)
        while done + count < len(lanes) and moves <= spare:
            moves = _gather(layers, scratch, observations[lanes[done + count]], count)
            count += 1
        _forward(layers, scratch, count)
        linear(
            layers,
            int64(names.CRITIC),
            scratch.numbers[_CONTEXTS],
            scratch.numbers[_SUMMARIES],
            count,
            scratch.stride,
            0.0,
        )
        for number in range(count):
            out.values[done + number] = head(layers, names.VALUE, scratch.numbers[_SUMMARIES], number * scratch.stride)
            out.log_probabilities[done + number, :] = -np.inf
            _log_softmax(scratch.scores, scratch.firsts[number], scratch.firsts[number + 1])
            for move in range(scratch.firsts[number], scratch.firsts[number + 1]):
                out.log_probabilities[done + number, scratch.actions[move]] = scratch.scores[move]
        done += count


@kernel
def _score_evenly(observations: np.ndarray, lanes: np.ndarray, out: Scores, shop_width: int, row_width: int) -> None:
    for number in range(len(lanes)):
        table = out.log_probabilities[number]
        distinct = observations[lanes[number], shop_width + DISTINCT :: row_width]
        moves = 0
        for action in range(len(table)):
            moves += distinct[action] != 0
        for action in range(len(table)):
            table[action] = -math.log(moves) if distinct[action] else -np.inf
