"""The account of what was read, on the terminal."""

import re
import sys
from collections.abc import Sequence
from typing import Any

from jsagv_env.formats.account import Note

_MOST_LINES = 12  # apart from warnings


def show_note(note: Note, file: Any = None) -> None:
    """One that could change the plan stands out."""
    file = file or sys.stderr
    text = f"WARNING: {note}" if note.matters else str(note)
    print(f"\x1b[1;33m{text}\x1b[0m" if note.matters and file.isatty() else text, file=file, flush=True)


class ShortAccount:
    """Tells each note once on standard error, in short; after many, only the warnings."""

    def __init__(self) -> None:
        self._told: set[Note] = set()
        self._lines = 0

    def __call__(self, notes: Sequence[Note]) -> None:
        for note in sorted((note for note in notes if note not in self._told), key=lambda note: note.matters):
            self._told.add(note)
            self._lines += not note.matters
            if note.matters or self._lines <= _MOST_LINES:
                show_note(note._replace(text=re.sub(r"(, from [0-9,]+ rows?): .*", r"\1", note.text)))
            elif self._lines == _MOST_LINES + 1:
                print("… 'jsagv inspect' gives the whole account of a file", file=sys.stderr)
