"""The compiled steps that every annealer takes: a random draw, and the rule that accepts a move."""

import math
import os

import numpy as np
from numba import njit

# Left to itself Numba would cache beside this file, which may lie in an installed package.
compiled = njit(cache="NUMBA_CACHE_DIR" in os.environ, error_model="numpy")
summing = njit(cache="NUMBA_CACHE_DIR" in os.environ, error_model="numpy", fastmath={"reassoc"})
"""For loops whose sums may be taken in any order, and so several terms at a time."""

STEP = np.uint64(0x9E3779B97F4A7C15)
LOW_24 = np.uint64(0xFFFFFF)


@compiled
def random_bits(state: np.uint64) -> np.uint64:
    """SplitMix64, which needs one number of state, so every run can have its own."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@compiled
def accepts(gain: float, chance: float) -> bool:
    """The Metropolis rule, chance < exp(gain), with the gain in units of the temperature."""
    if chance < 1 + gain:
        return True
    # exp(gain) lies between 1 + gain and this bound, so it seldom has to be computed.
    return chance * (1 - gain + 0.5 * gain * gain) < 1 and chance < math.exp(gain)
