"""JSON, within the limits on nesting and size."""

import json
import re
from typing import Any

import numpy as np

from ..problem import size_caps
from ..problem.errors import InputError, shown
from .decoding import decode
from .files import PathLike, read_bytes

# The largest instance has objects for each option with its set-up, for each changeover, and for each operation.
_MOST_CONTAINERS = 3 * size_caps.OPTIONS + size_caps.CHANGEOVERS + 4 * size_caps.OPERATIONS
_MOST_VALUES = 40 * size_caps.OPERATIONS


def read_json(path: PathLike) -> Any:
    return parse_json(decode(read_bytes(path)))


def parse_json(text: str) -> Any:
    _check_size(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: this is not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None


def _check_size(text: str) -> None:
    """Done on the bytes, since parsing is what would take the time and the memory."""
    codes = np.frombuffer(text.replace("\\\\", "").replace('\\"', "").encode("utf-8", "replace"), np.uint8)
    outside = codes[~np.logical_xor.accumulate(codes == ord('"'))].tobytes()
    brackets = outside.translate(None, re.sub(rb"[][{}]", b"", bytes(range(256))))
    steps = np.frombuffer(
        brackets[: 2 * _MOST_CONTAINERS + 1].translate(bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")), np.int8
    )
    if steps.cumsum().max(initial=0) > size_caps.JSON_DEPTH:
        raise InputError(f"the JSON is nested deeper than the limit of {size_caps.JSON_DEPTH} levels")
    if len(brackets) > 2 * _MOST_CONTAINERS or outside.count(b",") > _MOST_VALUES:
        raise size_caps.too_much_data()


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"the field {shown(key)} stands twice in one object")
        data[key] = value
    return data
