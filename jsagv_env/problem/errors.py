"""The one error for bad input, and the checks that raise it."""

import difflib
import math
import numbers
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from typing import Any

from .flags import for_the_caller


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""

    def __str__(self) -> str:
        return for_the_caller(super().__str__())


class InputWarning(UserWarning):
    """Something was assumed, or left out, while input was read."""

    def __str__(self) -> str:
        return for_the_caller(super().__str__())


class PlanWarning(InputWarning):
    """An ``InputWarning`` about something that could change the plan."""


class JamError(InputError):
    """No step is sure to finish the shop, as when its jobs start in each other's way. The search may."""


class NoWayError(InputError):
    """No track leads from the first of two ``stations`` to the second."""

    stations: tuple[str, ...] = ()


def no_way(message: str, *stations: str) -> NoWayError:
    error = NoWayError(f"{message}: no track leads there")
    error.stations = stations
    return error


def shown(value: object) -> str:
    """A value as a message quotes it, cut short if it is long."""
    try:
        text = repr(value)
    except ValueError:
        return "a huge number"
    return text if len(text) <= 60 else text[:57] + "..."


def listed(names: Sequence[object], most: int = 6) -> str:
    """For a message: the first few."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(str(name)[:60] for name in names[:most]) + rest


def plural(count: int, noun: str) -> str:
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,} {plural(count, noun)}"


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones."""
    by_lower = {choice.lower(): choice for choice in known}
    near = [by_lower[match] for match in difflib.get_close_matches(str(name)[:100].lower(), by_lower)]
    hint = ""
    if near:
        hint = f"; did you mean {', '.join(near)}?"
    elif 0 < len(by_lower) <= 30:
        hint = f"; choose from {', '.join(by_lower.values())}"
    return InputError(f"unknown {kind} {shown(name)}{hint}")


def real(value: Any, what: str, *, positive: bool = False, signed: bool = False) -> float:
    """``value`` as a finite float, not negative unless ``signed``."""
    if type(value) not in (float, int) and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise InputError(f"{what} must be a number, not {shown(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{what} must be finite, not {number}")
    if positive and number <= 0:
        raise InputError(f"{what} must be above 0, not {number:g}")
    if number < 0 and not signed:
        raise InputError(f"{what} must not be negative, but is {number:g}")
    return number


def whole(value: Any, what: str, *, least: int = 0) -> int:
    """``value`` as an int of at least ``least``."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{what} must be a whole number, not {shown(value)}")
    if int(value) < least:
        raise InputError(f"{what} must be at least {least}, not {shown(value)}")
    return int(value)


def label(value: Any, what: str) -> str:
    """``value`` as a name that every output format can hold."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be a name in text, not {shown(value)}")
    if not value.isprintable() and any(c < " " or "\ud800" <= c <= "\udfff" or c in "\ufffe\uffff" for c in value):
        raise InputError(f"{what} holds a control character: {shown(value)}")
    return str(value)


def flag(value: Any, what: str) -> bool:
    """``value`` as a bool; text such as "false" is refused, since it would count as true."""
    if isinstance(value, str | list | dict) or value not in (True, False):
        raise InputError(f"{what} must be true or false, not {shown(value)}")
    return bool(value)


def require_extra(extra: str, *modules: str) -> None:
    for module in modules:
        if find_spec(module) is None:
            raise InputError(
                f"this needs {module}, which comes with the extra jsagv[{extra}]; in a clone: pip install '.[{extra}]'"
            )
