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
# What any kernel may hold: inlined code, and constants.
_INLINED = ("compiled/**/*.py", "timing/**/*.py", "engine/**/*.py", "rules/**/*.py", "problem/schedules/decisions.py")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def sources_of(folder: Path) -> list[Path]:
    """All that a kernel in a ``folder`` may inline. That includes the whole branch of its package.

    It may also use its package's own modules, and the branch of ``jsagv_env`` that has the same name.
    """
    while (folder.parent.parent / "__init__.py").exists():
        folder = folder.parent
    own = folder.rglob("*.py") if (folder / "__init__.py").exists() else folder.glob("*.py")
    beside = folder.parent.glob("*.py") if (folder.parent / "__init__.py").exists() else ()
    patterns = *_INLINED, f"{folder.name}/**/*.py"
    return sorted({*own, *beside, *(path for pattern in patterns for path in _PACKAGE.glob(pattern))})


@cache
def source_stamp(folder: Path) -> str:
    return _digest(b"".join(path.read_bytes() for path in sources_of(folder)))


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
