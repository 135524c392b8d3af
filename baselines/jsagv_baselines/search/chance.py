"""Random numbers in kernels, from any tables that have a word named ``random``."""

from typing import Any

import numpy as np

from jsagv_env.compiled import inline, int64, random_bits


@inline
def draw(tables: Any, below: int) -> int:
    return int64((random_bits(tables.random) * np.uint64(below)) >> np.uint64(32))


@inline
def chance(tables: Any) -> float:
    """In (0, 1]."""
    return (draw(tables, 2**30) + 1) / 2**30
