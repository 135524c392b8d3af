"""While the command line loads its libraries, and while it exits, Ctrl-C ends it without a traceback."""

import contextlib
import os
import signal
import sys
from collections.abc import Iterator


def _leave(*_: object) -> None:
    os._exit(130)


@contextlib.contextmanager
def running() -> Iterator[None]:
    """Within this, Ctrl-C raises as usual, so that a command can keep what it has."""
    if signal.getsignal(signal.SIGINT) is not _leave:
        yield
        return
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        # Leaving at once would lose what is printed but still buffered.
        with contextlib.suppress(OSError):
            print(end="", flush=True)
        signal.signal(signal.SIGINT, _leave)


_program = sys.orig_argv[-len(sys.argv)] if sys.argv[:1] == ["-m"] else "".join(sys.argv[:1])
# Worker processes of a command get its arguments too, but must not take this over.
_is_worker = any(name in sys.modules for name in ("multiprocessing.spawn", "loky", "joblib", "distributed"))
if (
    os.path.basename(_program).removesuffix(".exe") == "jsagv"
    and not _is_worker
    and signal.getsignal(signal.SIGINT) is signal.default_int_handler
):
    signal.signal(signal.SIGINT, _leave)
