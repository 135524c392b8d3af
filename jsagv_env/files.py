"""Reading within limits, and writing so that a failure never leaves half a file."""

import contextlib
import csv
import json
import os
import uuid
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from . import limits
from .errors import InputError

PathLike = str | os.PathLike[str]


@contextlib.contextmanager
def about(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before any error's message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def read_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES // 10**6} MB")
    return data


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A draft to write, which takes the place of ``path`` once it is whole."""
    target = Path(os.path.realpath(path))
    if os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
        yield Path(path)  # a pipe or a device
        return
    draft = target.with_name(f".draft-{uuid.uuid4().hex[:8]}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, "utf-8")


def write_json(path: PathLike, data: Any) -> None:
    write_text(path, _json_lines(data, "") + "\n")


def _json_lines(data: Any, margin: str) -> str:
    """Indented JSON, with each innermost list or object on one line."""
    values = data.values() if isinstance(data, dict) else data if isinstance(data, list | tuple) else ()
    if not any(isinstance(value, dict | list | tuple) for value in values):
        return json.dumps(data, ensure_ascii=False, allow_nan=False)
    inner, is_object = margin + "  ", isinstance(data, dict)
    keys = [json.dumps(key, ensure_ascii=False) + ": " for key in data] if is_object else [""] * len(data)
    lines = [inner + key + _json_lines(value, inner) for key, value in zip(keys, values, strict=True)]
    opening, closing = "{}" if is_object else "[]"
    return opening + "\n" + ",\n".join(lines) + "\n" + margin + closing


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    table = [[inert(cell) for cell in row] for row in (header, *rows)]
    # Excel reads UTF-8 only after a byte order mark; plain files go without one.
    encoding = "utf-8" if all(str(cell).isascii() for row in table for cell in row) else "utf-8-sig"
    with replacing(path) as draft, draft.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, lineterminator="\n").writerows(table)


def claim_folder(path: PathLike, overwrite: bool = False) -> Path:
    """A folder for a run's output. One that holds anything is refused unless ``overwrite``."""
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not overwrite and any(folder.iterdir()):
            raise InputError(f"{path} is not empty; choose another folder, or pass --overwrite")
    except OSError as error:
        raise InputError(f"{path}: cannot be used as a folder: {error.strerror or error}") from None
    return folder
