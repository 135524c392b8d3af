"""The policy and value network in NumPy. Its twins are ``scorer.py``, compiled, and ``training/policy.py``."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from jsagv_env.engine import DISTINCT, SHORTLISTED
from jsagv_env.envs.observations import ObservationLayout

from .layers import Layers, packed_layers


class Candidates(NamedTuple):
    """A batch of observations, with one row for each distinct legal move. Rows are grouped by owner."""

    shops: Any
    rows: Any
    owner: Any  # for each row, its observation
    action: Any


def candidates(
    observations: np.ndarray, dynamic: bool, wide: bool = False, shortlist: bool = False, plant: bool = False
) -> Candidates:
    shops, rows = ObservationLayout.fitting(observations.shape[-1], dynamic, None, wide, plant).split(observations)
    owner, action = np.nonzero(eligible(rows, shortlist))
    return Candidates(shops, rows[owner, action], owner, action)


def eligible(rows: np.ndarray, shortlist: bool) -> np.ndarray:
    """The distinct moves; with a ``shortlist``, those on it, unless the action space has room for none of them."""
    distinct = rows[..., DISTINCT] != 0
    if not shortlist:
        return distinct
    listed = distinct & (rows[..., SHORTLISTED] != 0)
    return np.where(listed.any(axis=-1, keepdims=True), listed, distinct)


def widened(weights: Mapping[str, np.ndarray], old: ObservationLayout, new: ObservationLayout) -> dict[str, np.ndarray]:
    """Weights for a layout with more fields, which at first count for nothing."""

    def spread(matrix: np.ndarray, known: tuple[str, ...], wanted: tuple[str, ...]) -> np.ndarray:
        kept = matrix.shape[1] - len(known)
        wider = np.zeros((len(matrix), kept + len(wanted)), np.float32)
        wider[:, [*range(kept), *(kept + wanted.index(name) for name in known)]] = matrix
        return wider

    fields = dict.fromkeys(("shop.weight", "context.weight"), (old.shop_fields, new.shop_fields))
    fields["row.weight"] = old.action_fields, new.action_fields
    return {name: spread(array, *fields[name]) if name in fields else array for name, array in weights.items()}


def seen_inputs(layout: ObservationLayout, width: int, hidden: Sequence[str]) -> dict[str, np.ndarray]:
    """For each layer that reads fields, a 0 for the inputs that are ``hidden`` and a 1 for the others."""
    shop, row = layout.shown(hidden)
    return {"shop": shop, "row": row, "context": np.concatenate([np.ones(2 * width, np.float32), shop])}


def layer_shapes(dynamic: bool, width: int, wide: bool = False, plant: bool = False) -> dict[str, tuple[int, int]]:
    """The outputs and inputs of each linear layer."""
    layout = ObservationLayout(1, dynamic, wide, plant)
    shop, row = len(layout.shop_fields), len(layout.action_fields)
    return {
        "shop": (width, shop),
        "row": (width, row),
        "move": (width, width),
        "attention": (1, width),
        "context": (2 * width, 2 * width + shop),
        "advice": (width, 2 * width),
        "compare": (width, width),
        "score": (1, width),
        "critic": (width, 2 * width),
        "value": (1, width),
    }


class Network:
    """One scorer for all moves, which sees each of them beside a pooled summary of the others."""

    def __init__(
        self, weights: Mapping[str, np.ndarray], wide: bool = False, shortlist: bool = False, plant: bool = False
    ) -> None:
        self.wide, self.shortlist, self.plant, self._weights = wide, shortlist, plant, weights
        self._layers = {
            name: (np.ascontiguousarray(weights[f"{name}.weight"].T), weights[f"{name}.bias"])
            for name in {key.partition(".")[0] for key in weights}
        }

    @cached_property
    def packed(self) -> Layers:
        """For the compiled twin."""
        return packed_layers(self._weights)

    def __call__(self, batch: Candidates) -> tuple[np.ndarray, np.ndarray]:
        """Each row's log-probability and each observation's value. Every observation must have a row."""
        layer, owner = self._layer, batch.owner
        counts = np.bincount(owner)
        firsts = counts.cumsum() - counts
        moves = _relu(layer("move", _relu(layer("row", batch.rows) + layer("shop", batch.shops)[owner])))
        attention = np.exp(_log_softmax(layer("attention", moves), firsts, owner))
        mean = np.add.reduceat(moves, firsts) / counts[:, None].astype(np.float32)
        context = _relu(layer("context", np.hstack([mean, np.add.reduceat(moves * attention, firsts), batch.shops])))
        scores = layer("score", _relu(layer("compare", moves) + layer("advice", context)[owner]))
        return _log_softmax(scores, firsts, owner)[:, 0], layer("value", _relu(layer("critic", context)))[:, 0]

    def _layer(self, name: str, inputs: np.ndarray) -> np.ndarray:
        weight, bias = self._layers[name]
        outputs = inputs @ weight
        outputs += bias
        return outputs


def _relu(values: np.ndarray) -> np.ndarray:
    return np.maximum(values, 0, out=values)


def _log_softmax(scores: np.ndarray, firsts: np.ndarray, owner: np.ndarray) -> np.ndarray:
    scores = scores - np.maximum.reduceat(scores, firsts)[owner]
    return scores - np.log(np.add.reduceat(np.exp(scores), firsts))[owner]
