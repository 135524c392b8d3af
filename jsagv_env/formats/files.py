"""Reading within limits, and writing so that a failure never leaves half a file."""

import contextlib
import csv
import errno
import json
import os
import shutil
import signal
import threading
import uuid
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..problem import size_caps
from ..problem.errors import InputError

PathLike = str | os.PathLike[str]
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
DRAFT = ".draft-"  # begins the name of all that is not whole yet
_ON_WINDOWS = os.name == "nt"


@contextlib.contextmanager
def about(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before any error's message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {str(error).removeprefix(f'{os.path.basename(str(place))}: ')}") from None


def read_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(size_caps.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if len(data) > size_caps.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {size_caps.FILE_BYTES // 10**6} MB")
    return data


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A draft to write, which takes the place of ``path``, and its permissions, once it is whole."""
    target = Path(os.path.realpath(path))
    if _is_device(path):
        yield Path(path)
        return
    draft = target.with_name(draft_name() + target.suffix)
    with writing(path):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            _refuse_read_only(target)
            _refuse_read_only(target.parent)
            yield draft
            with contextlib.suppress(OSError):
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


def expect_suffix(path: PathLike, suffixes: Sequence[str]) -> str:
    """The ending of ``path`` in lower case, which must be one of ``suffixes``."""
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {', '.join(suffixes)}")
    return Path(path).suffix.lower()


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


def expect_writable(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse, before any work is done, a file that could not be written or that is one of the ``inputs``."""
    with writing(path):
        if os.path.isdir(path):
            raise IsADirectoryError(errno.EISDIR, "it is a folder")
        if any(
            name and os.path.exists(name) and os.path.exists(path) and os.path.samefile(path, name) for name in inputs
        ):
            raise InputError(f"{path}: this file is an input, and would be overwritten")
        if not _is_device(path):
            _refuse_read_only(path)
            try_folder(Path(os.path.realpath(path)).parent)


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl-C takes effect only after this, unless it is pressed twice."""
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.default_int_handler))
    try:
        yield
    finally:
        pressed = signal.signal(signal.SIGINT, signal.default_int_handler) is signal.default_int_handler
    if pressed:
        raise KeyboardInterrupt


@contextlib.contextmanager
def writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _is_device(path: PathLike) -> bool:
    """Or a pipe."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _refuse_read_only(path: PathLike) -> None:
    """By its mode too, which neither a rename nor the superuser would heed."""
    is_folder = os.path.isdir(path)
    if is_folder and _ON_WINDOWS:  # there the attribute marks special folders such as Documents, and forbids nothing
        return
    with contextlib.suppress(FileNotFoundError):
        if not os.stat(path).st_mode & 0o222 or not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, f"{'its folder' if is_folder else 'it'} is read-only")


def try_folder(folder: Path) -> None:
    """Whether files can be made in it, once it exists. Only a try tells, on a network drive or a full disk."""
    nearest = next(each for each in (folder, *folder.parents) if each.exists())
    trial = nearest / draft_name()
    trial.touch(exist_ok=False)  # not with tempfile, which on Windows tries again for ever where it is denied
    trial.unlink(missing_ok=True)
    _refuse_read_only(nearest)


def draft_name() -> str:
    return f"{DRAFT}{uuid.uuid4().hex[:8]}"
