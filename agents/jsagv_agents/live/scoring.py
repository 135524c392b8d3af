"""The network of a scorer as compiled code, which makes the choices of the live shop's loop."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from jsagv_env import LiveRules
from jsagv_env.compiled import RUN, address_of_callback, aligned, inline, int64, pinning
from jsagv_env.live.loop.interpreter import wins_the_tie
from jsagv_env.live.loop.tables import Run, run_at
from jsagv_env.live.observing import ROW_WIDTH, SHOP_WIDTH, observe_row, observe_shop
from jsagv_env.live.playing import Play
from jsagv_env.problem.schedules.measures import objective_number

from ..layers import TILE, Layers, add_and_rectify, head, linear, packed_layers, padded

KINDS = "routing", "transport", "sequencing"  # as the loop numbers its stages
PARTS = "shop", "row", "score"  # the layers of each kind's network
_ROWS = 4 * TILE  # candidates that go through a layer together
_SHOP, _ROW, _SCORE = range(len(PARTS))
_SHOP_FIELDS, _CONTEXT, _FIELDS, _HIDDEN = _TABLES = range(4)


def scorer_shapes(objective: str, width: int) -> dict[str, tuple[int, int]]:
    """The outputs and inputs of each layer. Each objective and kind of choice has a network of its own."""
    shapes = (width, SHOP_WIDTH), (width, ROW_WIDTH), (1, width)
    return {f"{objective}.{kind}.{part}": shape for kind in KINDS for part, shape in zip(PARTS, shapes, strict=True)}


class _Tables(NamedTuple):
    shapes: np.ndarray
    numbers: np.ndarray
    scratch: np.ndarray  # the four tables
    objective: np.ndarray


def _tables(layers: Layers, objective: str) -> _Tables:
    stride = padded(int(max(layers.shapes["inputs"].max(), layers.shapes["outputs"].max())) + RUN)
    scratch = aligned((len(_TABLES), _ROWS * stride), np.float32)
    return _Tables(*layers, scratch, np.array([objective_number(objective)]))


_EXAMPLE = packed_layers({"score.weight": np.zeros((1, 1)), "score.bias": np.zeros(1)}, ["score"])
_pin, _tables_at = pinning(_tables(_EXAMPLE, "flow_time"))


@inline
def _best_candidate(r: Run, t: _Tables) -> int:
    layers, network = Layers(t.shapes, t.numbers), len(PARTS) * r.clock[0].stage
    context, fields, hidden = t.scratch[_CONTEXT], t.scratch[_FIELDS], t.scratch[_HIDDEN]
    stride, width = len(fields) // _ROWS, layers.shapes[network].padded
    observe_shop(r, t.objective[0], t.scratch[_SHOP_FIELDS])
    linear(layers, network + _SHOP, t.scratch[_SHOP_FIELDS], context, int64(1), stride, -np.inf)
    best, highest = int64(0), np.float32(-np.inf)
    for first in range(0, r.clock[0].candidates, _ROWS):
        count = min(_ROWS, r.clock[0].candidates - first)
        for place in range(count):
            observe_row(r, r.candidates[first + place], fields, place * stride)
        linear(layers, network + _ROW, fields, hidden, count, stride, -np.inf)
        for place in range(count):
            add_and_rectify(hidden, place * stride, context, 0, width)
            score = head(layers, network + _SCORE, hidden, place * stride)
            if score > highest or (score == highest and wins_the_tie(r, first + place, best)):
                best, highest = first + place, score
    return best


def _choose(run: int, tables: int) -> float:
    return _best_candidate(run_at(run), _tables_at(tables))


@cache
def choosing_hook() -> int:
    return address_of_callback(_choose, (0, 0), "choose")


class Scoring(NamedTuple):
    """A scorer's networks for one ``objective``, as a player of ``run_all``."""

    layers: Layers
    objective: str

    @classmethod
    def of(cls, weights: Mapping[str, np.ndarray], objective: str) -> "Scoring":
        return cls(packed_layers(weights, list(scorer_shapes(objective, 1))), objective)

    def take_over(self, play: Play) -> None:
        play.use([LiveRules()])
        play.let_choose(choosing_hook(), _pin(_tables(self.layers, self.objective)))
