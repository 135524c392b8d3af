"""How many threads a method may use."""

import numba

from .errors import whole


def thread_count(threads: int | None) -> int:
    """``threads``, or by default all that this process may use; ``NUMBA_NUM_THREADS`` lowers that."""
    return numba.config.NUMBA_NUM_THREADS if threads is None else whole(threads, "the number of threads", least=1)
