"""Compiled kernels on disk, in a form that any number of processes may fill at once.

numba's own cache numbers its files in an index that it writes without a lock, so two processes can each take the
other's code for their own. Here a file is named by all that its code depends on, and appears only when it is whole.
"""

import contextlib
import hashlib
import os
import pickle
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent.parent
_INLINED = ("compiled", "timing", "engine", "rules")  # the folders whose code any kernel may hold


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


@cache
def source_stamp(folder: Path) -> str:
    """Changes with all that a kernel in a ``folder`` may inline."""
    paths = [*folder.glob("*.py"), *(path for name in _INLINED for path in (_PACKAGE / name).rglob("*.py"))]
    return _digest(b"".join(path.read_bytes() for path in sorted(paths)))


class KernelFiles:
    """One kernel's files in a ``folder``: one for each key, which names the argument types and the processor."""

    def __init__(self, folder: str, name: str, stamp: str, dumps: Callable[[Any], bytes]) -> None:
        self._folder, self._name, self._stamp, self._dumps = Path(folder), name, stamp, dumps

    def load(self, key: str) -> Any:
        return pickle.loads(self._path(key).read_bytes())

    def save(self, key: str, code: Any) -> None:
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(self._dumps(code))
            os.replace(draft, self._path(key))
        finally:
            draft.unlink(missing_ok=True)
        for path in self._folder.glob(f"{self._name}-*.nbc"):
            if self._stamp not in path.name:
                with contextlib.suppress(OSError):
                    path.unlink()

    def _path(self, key: str) -> Path:
        return self._folder / f"{self._name}-{self._stamp}-{_digest(key.encode())}.nbc"
