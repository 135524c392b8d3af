"""Linear layers as compiled code. All numbers lie in flat float32 arrays, in rows that are padded to whole runs."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from jsagv_env.compiled import (
    RUN,
    aligned,
    index,
    inline,
    int64,
    kernel,
    load_run,
    lowest_bit,
    multiply_add,
    nonzero_bits,
    record_type,
    store_floats,
    total,
)

NAMES = ("shop", "row", "move", "attention", "context", "advice", "compare", "score", "critic", "value")
SHOP, ROW, MOVE, ATTENTION, CONTEXT, ADVICE, COMPARE, SCORE, CRITIC, VALUE = range(len(NAMES))
TILE = 4  # rows that share each run of weights while it is in the registers
_WORD = 64  # inputs that are taken together, with a bit for each
# A layer's bias, and after it the weights of each input; or with one output, its bias and then its weights.
_LAYER = record_type("", "first inputs outputs padded", "i8")


class Layers(NamedTuple):
    shapes: np.ndarray
    numbers: np.ndarray


def padded(width: int) -> int:
    return -(-width // RUN) * RUN


def packed_layers(weights: Mapping[str, np.ndarray], names: Sequence[str] = NAMES) -> Layers:
    shapes, parts, first = [], [], 0
    for name in names:
        weight, bias = weights[f"{name}.weight"], weights[f"{name}.bias"]
        rows = [bias, *weight] if name.endswith(("attention", "score", "value")) else [bias, *weight.T]
        part = np.zeros((len(rows), padded(len(rows[1]))), np.float32)
        for number, row in enumerate(rows):
            part[number, : len(row)] = row
        shapes.append((first, weight.shape[1], len(bias), part.shape[1]))
        parts.append(part.ravel())
        first += part.size
    numbers = aligned((first,), np.float32)
    numbers[:] = np.concatenate(parts)
    return Layers(np.array(shapes, _LAYER), numbers)


@inline
def _places_in_use(inputs: np.ndarray, rows: tuple[int, int, int, int], begin: int, count: int) -> int:
    """A bit for each of ``count`` inputs from ``begin`` on that is not 0 in all the ``rows``, as many are."""
    places = int64(0)
    for shift in range(0, count, RUN):
        for row in rows:
            places |= nonzero_bits(load_run(inputs, row + begin + shift)) << shift
    return places & ((1 << count) - 1) if count < _WORD else places


@kernel
def linear(
    layers: Layers, which: int, inputs: np.ndarray, out: np.ndarray, count: int, stride: int, floor: float
) -> None:
    """For ``count`` rows ``stride`` apart; more are written, to fill the last tile. No output is below ``floor``."""
    layer, numbers, last = layers.shapes[which], layers.numbers, (count - 1) * stride
    for first in range(0, count * stride, TILE * stride):
        second, third = min(first + stride, last), min(first + 2 * stride, last)
        fourth = min(first + 3 * stride, last)
        for begin in range(0, layer.inputs, _WORD):
            in_use = _places_in_use(inputs, (first, second, third, fourth), begin, min(_WORD, layer.inputs - begin))
            least = np.float32(floor if begin + _WORD >= layer.inputs else -np.inf)
            for column in range(0, layer.padded, RUN):
                target, places = first + column, in_use
                if begin:
                    a, b = load_run(out, target), load_run(out, target + stride)
                    c, d = load_run(out, target + 2 * stride), load_run(out, target + 3 * stride)
                else:
                    a = b = c = d = load_run(numbers, layer.first + column)
                while places:
                    place, places = begin + lowest_bit(places), places & (places - 1)
                    weights = load_run(numbers, layer.first + (place + 1) * layer.padded + column)
                    a = multiply_add(weights, inputs[np.uint64(first + place)], a)
                    b = multiply_add(weights, inputs[np.uint64(second + place)], b)
                    c = multiply_add(weights, inputs[np.uint64(third + place)], c)
                    d = multiply_add(weights, inputs[np.uint64(fourth + place)], d)
                store_floats(out, target, max(a, least))
                store_floats(out, target + stride, max(b, least))
                store_floats(out, target + 2 * stride, max(c, least))
                store_floats(out, target + 3 * stride, max(d, least))


@inline
def head(layers: Layers, which: int, inputs: np.ndarray, first: int) -> Any:
    """A layer with one output, for the row that begins at ``first``."""
    layer, sums = layers.shapes[which], np.float32(0)
    for column in range(0, layer.padded, RUN):
        sums = multiply_add(
            load_run(layers.numbers, layer.first + layer.padded + column), load_run(inputs, first + column), sums
        )
    return total(sums) + layers.numbers[index(layer.first)]


@inline
def add_and_rectify(rows: np.ndarray, first: int, other: np.ndarray, other_first: int, width: int) -> None:
    for column in range(0, width, RUN):
        store_floats(
            rows,
            first + column,
            max(load_run(rows, first + column) + load_run(other, other_first + column), np.float32(0)),
        )
