"""A whole reading as a table of settings, which a user can correct and give back."""

import os
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from .account import Note, warnings_in
from .files import PathLike, write_csv
from .readers.settings import SIDE_FILES
from .readers.tables.columns import Choices
from .xlsx_writer import write_workbook

SUFFIXES = (".csv", ".xlsx")
_HEADING = "Option", "Value", "Remark"


def save_settings(path: PathLike, options: Mapping[str, Sequence[Any]], notes: Sequence[Note]) -> None:
    """The ``options`` are those that ``settling`` gave. Each warning gets a row in which it can be accepted."""
    folder = Path(path).absolute().parent
    rows = [[name.replace("_", " "), text, ""] for name in options for text in _texts(name, options[name], folder)]
    rows += [["accept", "", warning] for warning in warnings_in(notes)]
    if Path(path).suffix.lower() == ".xlsx":
        write_workbook(path, {"Settings": [_HEADING, *rows]})
    else:
        write_csv(path, _HEADING, rows)


def _texts(name: str, values: Sequence[Any], folder: Path) -> Iterator[str]:
    if name == "columns":
        given, *found = (Choices.of(value).headings for value in values)
        read = {key: heading for each in found for key, heading in each.items()}
        # What the user has named is among those that were read, unless it holds for no single column.
        kept = {key: heading for key, heading in given.items() if "." in key or heading not in read.values()}
        yield from (f"{key}={heading}" for key, heading in (kept | read).items())
        return
    (value,) = values
    if name in SIDE_FILES and value != "none":
        yield _way_to(Path(value).absolute(), folder)
    elif isinstance(value, bool):
        yield "yes" if value else "no"
    elif isinstance(value, list | tuple):
        yield from map(str, value)
    else:
        yield value.isoformat(" ") if isinstance(value, datetime) else str(value)


def _way_to(file: Path, folder: Path) -> str:
    try:
        return os.path.relpath(file, folder)
    except ValueError:  # on another drive
        return str(file)
