"""Helpers that the JSON formats share."""

from collections.abc import Mapping, Sequence
from typing import Any

from .errors import InputError, shown, unknown


def record(data: Any, what: str, required: Sequence[str], optional: Sequence[str] = ()) -> Mapping[str, Any]:
    """``data`` as an object with these fields. An unknown one is refused: it is usually a misspelt one."""
    if not isinstance(data, Mapping):
        raise InputError(f"{what} must be an object, not {shown(data)}")
    for key in data:
        if key not in required and key not in optional:
            raise InputError(f"{what}: {unknown('field', key, [*required, *optional])}")
    for key in required:
        if key not in data:
            raise InputError(f'{what} lacks the field "{key}"')
    return data


def items(data: Any, what: str) -> Sequence[Any]:
    if not isinstance(data, list | tuple):
        raise InputError(f"{what} must be a list, not {shown(data)}")
    return data


def expect_format(data: Any, expected: str, *later: str) -> None:
    if not isinstance(data, Mapping):
        raise InputError(f"expected an object in the format {expected}, not {shown(data)}")
    if data.get("format", expected) not in (expected, *later):
        known = " and ".join([expected, *later])
        raise InputError(f"the format is {shown(data['format'])}, but this version reads {known} here")


def plain(number: float) -> float | int:
    """12.0 as 12, for files that people read."""
    return int(number) if float(number).is_integer() else float(number)
