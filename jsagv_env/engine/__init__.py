"""The compiled step. Other code takes what it needs from here, and from no module behind this door.

Imports ``problem`` and ``rules``.
"""

from .batch import Batch, Standing
from .blocks import aligned
from .changeovers import changeover_time
from .fields import DISTINCT, LIMIT, SHARE, SHORTLIST, SHORTLISTED, action_fields, shop_fields
from .floats import RUN, load_run, lowest_bit, multiply_add, nonzero_bits, store_floats
from .graph_tables import GRAPH_FIELDS, GraphSizes
from .jit import call, index, inline, int64, kernel, record_type
from .luck import Luck
from .packing import fleet_load, pack
from .rollout import always, episodes, play
from .stepping import OBSERVE, RESET
from .stopwatch import clock, on_compiling
from .threads import run_interruptibly, thread_count
from .vectors import total
from .watch import Watch

__all__ = [
    "DISTINCT",
    "GRAPH_FIELDS",
    "LIMIT",
    "OBSERVE",
    "RESET",
    "RUN",
    "SHARE",
    "SHORTLIST",
    "SHORTLISTED",
    "Batch",
    "GraphSizes",
    "Luck",
    "Standing",
    "Watch",
    "action_fields",
    "aligned",
    "always",
    "call",
    "changeover_time",
    "clock",
    "episodes",
    "fleet_load",
    "index",
    "inline",
    "int64",
    "kernel",
    "load_run",
    "lowest_bit",
    "multiply_add",
    "nonzero_bits",
    "on_compiling",
    "pack",
    "play",
    "record_type",
    "run_interruptibly",
    "shop_fields",
    "store_floats",
    "thread_count",
    "total",
]
