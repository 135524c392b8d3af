"""The account of a reading: what became what, what was assumed, and what was left out."""

import contextlib
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from typing import Any, Literal, NamedTuple, TypeVar

from ..problem.errors import InputWarning, PlanWarning, listed, plural

T = TypeVar("T")
EACH = "\0"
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
_options: ContextVar[dict[str, list[Any]] | None] = ContextVar("options", default=None)
_listener: ContextVar[Callable[[Sequence[Note]], None] | None] = ContextVar("listener", default=None)


class _Doubt(Note):
    """A warning that a user can accept by its ``topics``. Its ``form`` has a place for those that are not accepted."""

    topics: Sequence[str]
    form: str


def note(kind: Kind, text: str, matters: bool = False, topic: str = "") -> None:
    """The ``topic`` of a warning must be the same for tomorrow's file; by default it is the first words."""
    if matters:
        words = re.split(r"[:;,]| in rows? ", re.sub(r"^(sheet [^:]*|row [0-9]+): ", "", text))[0].split()
        doubt(kind, text, [topic or " ".join(words[:6])])
    else:
        _add(Note(kind, _file.get() + text))


def doubt(kind: Kind, form: str, topics: Sequence[str]) -> None:
    """A warning about several things, which are listed in place of ``EACH``."""
    entry = _Doubt(kind, _file.get() + form.replace(EACH, listed(topics, 30)), True)
    entry.topics, entry.form = topics, _file.get() + form
    _add(entry)


def _add(entry: Note) -> None:
    notes = _notes.get()
    if notes is None:
        tell([entry])
    elif entry not in notes:
        notes.append(entry)


def settle(option: str, value: Any) -> None:
    """Say that the reading is as if this ``option`` had that ``value``. Only the columns add up."""
    if (options := _options.get()) is not None:
        options[option] = [*options.get(option, ()), value] if option == "columns" else [value]


def settling() -> contextlib.AbstractContextManager[dict[str, list[Any]]]:
    return _setting(_options, dict[str, list[Any]]())


def file_prefix() -> str:
    """How a note would begin now."""
    return _file.get()


def pass_on(notes: Sequence[Note]) -> None:
    """Add ``notes`` of an inner recording to the outer one."""
    for each in notes:
        _add(each)


def settled(notes: Sequence[Note], accepted: Iterable[str]) -> list[Note]:
    """Warnings that are ``accepted`` are none any more, and the others say how they can be."""

    def key(topic: str) -> str:
        return " ".join(topic.replace(";", " ").replace('"', " ").casefold().split())

    found, known = [], set(map(key, accepted))
    for each in notes:
        if not isinstance(each, _Doubt):
            found.append(each)
            continue
        left, gone = ([topic for topic in each.topics if (key(topic) in known) == wanted] for wanted in (False, True))
        if gone:
            found.append(Note("read", f"accepted: {each.kind}: {each.form.replace(EACH, listed(gone, 30))}"))
        if left:
            setting = "; ".join(topic.replace(";", " ").replace('"', " ") for topic in left[:30])
            text = f'{each.form.replace(EACH, listed(left, 30))}. If that is right, set accept to "{setting}"'
            found.append(Note(each.kind, text, True))
    return found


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


def warnings_in(notes: Iterable[Note]) -> list[str]:
    return [str(each) for each in notes if each.matters]


def rows_named(numbers: Iterable[int]) -> str:
    rows = sorted(set(numbers))
    return f"{plural(len(rows), 'row')} {listed(rows)}"


@contextlib.contextmanager
def _setting(variable: ContextVar[Any], value: T) -> Iterator[T]:
    token = variable.set(value)
    try:
        yield value
    finally:
        variable.reset(token)
