"""The compiled step. Other code takes what it needs from here, and from no module behind this door.

Imports ``problem`` and ``rules``.
"""

from .batch import Batch, Standing
from .changeovers import changeover_time
from .blocks import aligned_zeros
from .fields import DISTINCT, LIMIT, SHARE, SHORTLIST, SHORTLISTED, action_fields, shop_fields
from .floats import RUN, load_run, multiply_add, store_run
from .jit import call, index, inline, kernel, record_type
from .luck import Luck
from .packing import pack
from .rollout import always, episodes, play
from .stepping import OBSERVE, RESET
from .stopwatch import clock, on_compiling
from .threads import run_interruptibly, thread_count
from .vectors import total
from .watch import Watch

__all__ = [
    "DISTINCT",
    "LIMIT",
    "OBSERVE",
    "RESET",
    "SHARE",
    "RUN",
    "SHORTLIST",
    "SHORTLISTED",
    "aligned_zeros",
    "call",
    "load_run",
    "multiply_add",
    "store_run",
    "total",
    "Batch",
    "Luck",
    "Standing",
    "Watch",
    "action_fields",
    "always",
    "changeover_time",
    "clock",
    "episodes",
    "index",
    "inline",
    "kernel",
    "on_compiling",
    "pack",
    "play",
    "record_type",
    "run_interruptibly",
    "shop_fields",
    "thread_count",
]
