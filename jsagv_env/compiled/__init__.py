"""What any kernel needs, and nothing of shops: compiling, caching, vectors, threads and deadlines."""

# ruff: noqa: F401
from .blocks import ROWS, aligned, block, block_of_reals, block_type, blocks_for, row, viewed
from .chance import mix, random_bits
from .deadline import Deadline
from .floats import (
    LIMIT,
    PIECE,
    RUN,
    as_floats,
    load_piece,
    load_run,
    lowest_bit,
    multiply_add,
    nonzero_bits,
    squashed,
    store_floats,
)
from .helpers import ROUNDS_AWAKE, add_atomically, helper_threads
from .jit import (
    COMPILED,
    call,
    can_keep_kernels,
    copy_rows,
    entry,
    index,
    inline,
    int64,
    kernel,
    machine_code,
    outlined,
    record_type,
    spliced,
)
from .pinned import Pinned, pinning
from .ranking import NOBODY, precedes, rank_of, select_rank, winner
from .references import address_of_callback, by_reference, call_address, call_with_numbers, lent
from .sharing import LANES_PER_GROUP, OBSERVE, RESET, all_finished, call_helpers, claim_group, finish_group, share_out
from .stopwatch import clock, notice_of_compiling, on_compiling, uncounted
from .threads import run_interruptibly, thread_count
from .vectors import anywhere, bits_of, gather, greatest, least, select, total, two_least
