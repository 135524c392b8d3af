"""The compiled step. Other code takes what it needs from here, and from no module behind this door.

Imports ``problem`` and ``rules``.
"""

from .batch import Batch, Standing
from .fields import DISTINCT, LIMIT, SHARE, action_fields, shop_fields
from .jit import index, inline, kernel, record_type
from .luck import Luck
from .packing import pack
from .rollout import always, episodes, play
from .stepping import OBSERVE, RESET
from .stopwatch import clock, on_compiling
from .threads import run_interruptibly, thread_count

__all__ = [
    "DISTINCT",
    "LIMIT",
    "OBSERVE",
    "RESET",
    "SHARE",
    "Batch",
    "Luck",
    "Standing",
    "action_fields",
    "always",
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
