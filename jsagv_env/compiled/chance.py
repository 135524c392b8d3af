"""Random numbers within kernels."""

from typing import Any

import numpy as np

from .jit import inline


@inline
def mix(word: Any) -> Any:
    """The SplitMix64 finaliser."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def random_bits(state: np.ndarray) -> Any:
    """32 of them: the high half of a linear congruential generator, whose ``state`` is one word."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return state[0] >> np.uint64(32)
