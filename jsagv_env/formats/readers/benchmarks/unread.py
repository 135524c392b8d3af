"""Variants of the flexible format that are known, but hold what a shop cannot."""

from collections.abc import Callable, Iterator, Sequence

from ..cells.sheet import Row

Numbers = Iterator[int]


def unread_format(top: Row, jobs: Sequence[Row]) -> str | None:
    """Its name, if the rows fit one."""
    if len(top.cells) > 6 and any("-1" in row.cells for row in jobs):
        return "a flexible shop with buffers"
    for name, operation in _OPERATIONS.items():
        if jobs and all(_fits(row, operation) for row in jobs):
            return name
    return None


def _fits(row: Row, operation: Callable[[Numbers], None]) -> bool:
    """Whether the ``row`` is a count, and then just so many operations."""
    if not all(cell.isdecimal() and len(cell) < 9 for cell in row.cells):
        return False
    numbers = map(int, row.cells)
    try:
        for _ in range(next(numbers)):
            operation(numbers)
    except StopIteration:
        return False
    return next(numbers, None) is None


def _skip(numbers: Numbers, count: int) -> None:
    for _ in range(count):
        next(numbers)


def _with_one_time(numbers: Numbers) -> None:
    _skip(numbers, next(numbers) + 1)


def _with_workers(numbers: Numbers) -> None:
    for _ in range(next(numbers)):
        _skip(numbers, 1)  # the machine
        _skip(numbers, 2 * next(numbers))


_OPERATIONS = {
    "a flexible shop with workers (FJSSP-W)": _with_workers,
    "a flexible shop in which an operation's machines share one time": _with_one_time,
}
