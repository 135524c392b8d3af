"""A run's folder. One run writes it at a time, and its files are replaced all together or not at all."""

import contextlib
import os
import shutil
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import filelock

from ..problem.errors import InputError
from .files import DRAFT, PathLike, draft_name, expect_writable, try_folder, uninterrupted, writing

_LOCK, _OLD, _GONE = f"{DRAFT}lock", f"{DRAFT}old", f"{DRAFT}gone"
_LITTER = ".ds_store", "thumbs.db", "desktop.ini"  # a file manager leaves these in any folder that it shows
_STALE_SECONDS = 3600  # a single file's draft has no lock, so it goes by its age


def expect_folder(
    path: PathLike, overwrite: bool = False, *, inputs: Iterable[PathLike] = (), writes: Sequence[str] = ()
) -> None:
    """Refuse a folder for a run's output that holds anything, unless ``overwrite``.

    Also one that holds any of the ``inputs``, or a read-only file that matches a pattern in ``writes``.
    """
    folder = Path(path)
    with _as_folder(path):
        try_folder(folder.resolve())
        for name in inputs:
            if folder.resolve() in (Path(name).resolve().parent, Path(name).absolute().parent.resolve()):
                raise InputError(f"{path} holds the input {name}, which could be overwritten; choose another folder")
        if not overwrite and folder.exists() and any(map(_counts, folder.iterdir())):
            raise InputError(f"{path} is not empty; choose another folder, or pass --overwrite")
    for pattern in writes:
        for file in filter(Path.is_file, folder.glob(pattern)):
            expect_writable(file)


def _counts(entry: Path) -> bool:
    return entry.name == _OLD or not (entry.name.startswith(DRAFT) or entry.name.lower() in _LITTER)


@contextlib.contextmanager
def claimed_folder(
    path: PathLike, overwrite: bool = False, *, inputs: Iterable[PathLike] = (), writes: Sequence[str] = ()
) -> Iterator[Path]:
    """A folder that passes ``expect_folder``, and that no other run can claim meanwhile.

    What a killed run has left there is cleared away. A new folder in which nothing is written goes again.
    """
    folder, is_new = Path(os.path.realpath(path)), not os.path.exists(path)
    expect_folder(path, overwrite, inputs=inputs, writes=writes)
    lock = filelock.FileLock(folder / _LOCK, blocking=False)
    with _as_folder(path):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise InputError(f"another run is writing {path}; choose another folder") from None
    try:
        with _as_folder(path):
            _clear_drafts(folder)
        expect_folder(path, overwrite)  # another run may have been quicker
        yield Path(path)
    finally:
        _unlock(lock, folder / _LOCK)
        if is_new:
            with contextlib.suppress(OSError):
                folder.rmdir()


def _unlock(lock: filelock.BaseFileLock, file: Path) -> None:
    """The file goes while it is held, so that it is never another run's. Windows allows that only afterwards."""
    try:
        file.unlink(missing_ok=True)
    except OSError:
        lock.release()
        with contextlib.suppress(OSError):
            file.unlink()
    else:
        lock.release()


def _clear_drafts(folder: Path) -> None:
    if (folder / _OLD).is_dir():
        _move_back(folder)
    for draft in folder.glob(f"{DRAFT}*"):
        if draft.is_dir():
            shutil.rmtree(draft, ignore_errors=True)
        elif draft.name != _LOCK:
            with contextlib.suppress(FileNotFoundError):
                if time.time() - draft.stat().st_mtime > _STALE_SECONDS:
                    draft.unlink()


@contextlib.contextmanager
def replacing_folder(path: PathLike, overwrite: bool, last: str | None = None) -> Iterator[Path]:
    """``replacing_files``, in a folder that is claimed for it."""
    with claimed_folder(path, overwrite), replacing_files(path, last) as draft:
        yield draft


@contextlib.contextmanager
def replacing_files(path: PathLike, last: str | None = None) -> Iterator[Path]:
    """A draft to fill, whose files go into a claimed folder once they are all whole. Other files there stay.

    The file named ``last`` is away while they go in, so a folder that has it is whole.
    """
    folder = Path(os.path.realpath(path))
    draft = folder / draft_name()
    try:
        with writing(path):
            draft.mkdir()
            try:
                yield draft
            except InputError as error:
                raise InputError(str(error).replace(str(draft), os.fspath(path))) from None
            with uninterrupted():
                _move_in(draft, folder, Path(path), last)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _move_in(draft: Path, folder: Path, shown: Path, last: str | None) -> None:
    """The old files go aside first. One that cannot, as when Excel holds it, is then found before any is lost."""
    names, new = sorted((file.name for file in draft.iterdir()), key=lambda name: name == last), list[Path]()
    (folder / _OLD).mkdir()
    try:
        for name in reversed(names):
            if os.path.lexists(folder / name):
                with writing(shown / name):
                    (folder / name).replace(folder / _OLD / name)
        for name in names:
            with contextlib.suppress(OSError):
                shutil.copymode(folder / _OLD / name, draft / name)
            with writing(shown / name):
                new.append((draft / name).replace(folder / name))
    except BaseException:
        for file in new:
            file.replace(draft / file.name)
        _move_back(folder)
        raise
    shutil.rmtree((folder / _OLD).replace(folder / _GONE), ignore_errors=True)


def _move_back(folder: Path) -> None:
    for file in list((folder / _OLD).iterdir()):
        file.replace(folder / file.name)
    (folder / _OLD).rmdir()


@contextlib.contextmanager
def _as_folder(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be used as a folder: {error.strerror or error}") from None
