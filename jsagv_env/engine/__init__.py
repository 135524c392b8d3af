"""Episodes and their compiled step. Other code takes what it needs from here, and from no module behind this door.

The names from ``compiled`` and ``timing`` stand here too because a release had them here.
"""

from ..compiled import (
    RUN,
    aligned,
    call,
    clock,
    index,
    inline,
    int64,
    kernel,
    load_run,
    lowest_bit,
    multiply_add,
    nonzero_bits,
    on_compiling,
    record_type,
    run_interruptibly,
    store_floats,
    thread_count,
    total,
)
from ..moved import moved_from
from ..timing import changeover_time
from .batch import Batch
from .dynamic.luck import Luck
from .memory import traffic_bytes as traffic_bytes
from .observe.fields import DISTINCT, LIMIT, SHARE, SHORTLIST, SHORTLISTED, action_fields, shop_fields
from .observe.graph_layout import GRAPH_FIELDS, GraphSizes
from .observe.state import StateObserver as StateObserver
from .observe.state import StateSizes as StateSizes
from .packing import fleet_load, pack
from .released import Watch
from .rollout import always, episodes, pair_costs, play
from .standing import Standing
from .stepping import OBSERVE, RESET

__getattr__ = moved_from(__name__)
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
    "pair_costs",
    "play",
    "record_type",
    "run_interruptibly",
    "shop_fields",
    "store_floats",
    "thread_count",
    "total",
]
