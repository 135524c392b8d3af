"""While the command line loads its libraries, Ctrl-C ends it without a traceback."""

import os
import signal
import sys


def _leave(*_: object) -> None:
    os._exit(130)


def started() -> None:
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


_program = sys.orig_argv[-len(sys.argv)] if sys.argv[:1] == ["-m"] else "".join(sys.argv[:1])
# Worker processes of a command get its arguments too, but must not take this over.
_is_worker = any(name in sys.modules for name in ("multiprocessing.spawn", "loky", "joblib", "distributed"))
if (
    os.path.basename(_program).removesuffix(".exe") == "jsagv"
    and not _is_worker
    and signal.getsignal(signal.SIGINT) is signal.default_int_handler
):
    signal.signal(signal.SIGINT, _leave)
