"""The account of a reading: what became what, what was assumed, and what was left out."""

import contextlib
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from typing import Any, Literal, NamedTuple, TypeVar

from ..problem.errors import InputWarning, PlanWarning, listed

T = TypeVar("T")
Kind = Literal["read", "assumed", "left out"]


class Note(NamedTuple):
    """One line of an account: its ``kind``, its ``text``, and whether it ``matters``, as it could change the plan."""

    kind: Kind
    text: str
    matters: bool = False

    def __str__(self) -> str:
        return f"{self.kind}: {self.text}"


_notes: ContextVar[list[Note] | None] = ContextVar("notes", default=None)
_file: ContextVar[str] = ContextVar("file", default="")
_listener: ContextVar[Callable[[Sequence[Note]], None] | None] = ContextVar("listener", default=None)


def note(kind: Kind, text: str, matters: bool = False) -> None:
    entry, notes = Note(kind, _file.get() + text, matters), _notes.get()
    if notes is None:
        tell([entry])
    elif entry not in notes:
        notes.append(entry)


def pass_on(notes: Sequence[Note]) -> None:
    """Add ``notes`` of an inner recording to the outer one."""
    with _setting(_file, ""):
        for each in notes:
            note(*each)


def recording() -> contextlib.AbstractContextManager[list[Note]]:
    return _setting(_notes, list[Note]())


def in_file(name: object) -> contextlib.AbstractContextManager[str]:
    return _setting(_file, f"{name}: ")


def listening(listener: Callable[[Sequence[Note]], None]) -> contextlib.AbstractContextManager[object]:
    """Within this, each account goes to the ``listener``, and gives no warnings."""
    return _setting(_listener, listener)


def tell(notes: Sequence[Note]) -> None:
    if listener := _listener.get():
        listener(notes)
        return
    for each in notes:
        if each.kind != "read":
            warnings.warn(str(each), PlanWarning if each.matters else InputWarning, stacklevel=3)


def rows_named(numbers: Iterable[int]) -> str:
    rows = sorted(set(numbers))
    return f"row{'s' * (len(rows) > 1)} {listed(rows)}"


@contextlib.contextmanager
def _setting(variable: ContextVar[Any], value: T) -> Iterator[T]:
    token = variable.set(value)
    try:
        yield value
    finally:
        variable.reset(token)
