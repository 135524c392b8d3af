"""Spans of time, each as its beginning and its end. These may be numbers or dates."""

from collections.abc import Iterable
from datetime import datetime
from typing import TypeVar

T = TypeVar("T", int, float, datetime)


def merged(spans: Iterable[tuple[T, T]]) -> list[tuple[T, T]]:
    """Their union, in order."""
    found: list[tuple[T, T]] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if found and start <= found[-1][1]:
            start, end = found[-1][0], max(end, found.pop()[1])
        found.append((start, end))
    return found


def without(spans: Iterable[tuple[T, T]], cuts: Iterable[tuple[T, T]]) -> list[tuple[T, T]]:
    """What the ``cuts`` leave of the ``spans``."""
    found = merged(spans)
    for first, last in cuts:
        found = merged(part for start, end in found for part in ((start, min(end, first)), (max(start, last), end)))
    return found
