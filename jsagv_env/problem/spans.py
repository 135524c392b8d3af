"""Spans of time, each as its beginning and its end. These may be numbers or dates."""

from bisect import bisect_right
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
    found, gaps = list[tuple[T, T]](), merged(cuts)
    for start, end in merged(spans):
        place = bisect_right(gaps, start, key=lambda gap: gap[1])
        while place < len(gaps) and gaps[place][0] < end:
            found.append((start, gaps[place][0]))
            start, place = gaps[place][1], place + 1
        found.append((start, end))
    return [(start, end) for start, end in found if start < end]
