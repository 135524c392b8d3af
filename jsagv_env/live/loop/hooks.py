"""Hooks: parts of the loop that are compiled apart, and only when some shop needs them."""

from collections.abc import Callable
from functools import cache
from typing import Any

from ...compiled import address_of_callback, call_with_numbers, inline, int64, kernel
from .tables import Run, run_at

HOOKS: list[Callable[[], int]] = []


def hook(function: Callable[[Any, int], float]) -> Callable[[], int]:
    """For a ``function`` of a run and a number. Gives a function that compiles it, and returns its address."""
    compiled = inline(function)

    def called(run: int, number: int) -> float:
        return compiled(run_at(run), number)

    HOOKS.append(cache(lambda: address_of_callback(called, (0, 0), function.__name__)))
    return HOOKS[-1]


@inline
def ask(r: Run, address: int, number: int) -> float:
    return call_with_numbers(address, (r.addresses[0].run, int64(number)))


@inline
def tell(r: Run, address: int, number: int) -> None:
    """Call a hook, if the shop has it."""
    if address:
        ask(r, address, number)


@kernel
def invoke(address: int, run: int, number: int) -> float:
    """``ask``, for Python."""
    return call_with_numbers(address, (run, number))
