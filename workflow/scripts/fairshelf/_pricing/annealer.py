"""The annealer's compiled loops. They share a file because Numba's cache does not see an edit to another one."""

import math
import os

import numpy as np
from numba import njit

# Left to itself Numba would cache beside this file, which may lie in an installed package.
compiled = njit(cache="NUMBA_CACHE_DIR" in os.environ, error_model="numpy")

_STEP = np.uint64(0x9E3779B97F4A7C15)
_LOW_24 = np.uint64(0xFFFFFF)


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


@compiled
def anneal_rows(
    prices: np.ndarray,
    size: np.ndarray,
    elasticity: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    fall: np.ndarray,
    rise: np.ndarray,
    seeds: np.ndarray,
    temperatures: np.ndarray,
    iterations: int,
    least_gain: float,
) -> None:
    """Move each row of `prices` in place. Its log sales may `fall` and `rise` so far from where they start."""
    step = np.empty(prices.shape[1])
    for row in range(len(prices)):
        state, products = random_bits(seeds[row]), np.uint64(size[row])
        least, most, sales, best = -fall[row], rise[row], 0.0, 0.0
        for temperature in temperatures:
            # Steps shrink with the temperature, or hardly any would be accepted once it is cold.
            for n in range(size[row]):
                step[n] = min(0.2 * (high[row, n] - low[row, n]), 4 * temperature / (abs(elasticity[row, n]) + 1e-300))
            before, coldness = best, 1 / temperature
            for _ in range(iterations):
                state += _STEP
                bits = random_bits(state)  # 16 bits choose the product, 24 the step, and 24 the chance
                j = np.int64(((bits >> np.uint64(48)) * products) >> np.uint64(16))
                move = step[j] * ((np.int64((bits >> np.uint64(24)) & _LOW_24) + 0.5) * 2.0**-23 - 1)
                trial, gain = prices[row, j] + move, elasticity[row, j] * move
                inside = (
                    (low[row, j] <= trial) & (trial <= high[row, j]) & (least <= sales + gain) & (sales + gain <= most)
                )
                if inside and accepts(gain * coldness, np.int64(bits & _LOW_24) * 2.0**-24):
                    prices[row, j] = trial
                    sales += gain
                    best = max(best, sales)
            if best - before < least_gain:
                break


@compiled
def uniform(seeds: np.ndarray, count: int) -> np.ndarray:
    """Return `count` draws from [0, 1) for each seed."""
    draws = np.empty((len(seeds), count))
    for row in range(len(seeds)):
        state = random_bits(~seeds[row])
        for column in range(count):
            state += _STEP
            draws[row, column] = np.int64(random_bits(state) >> np.uint64(11)) * 2.0**-53
    return draws


@compiled
def move_price(decision: int, old: float, new: float, state: tuple, tables: tuple) -> tuple[float, int]:
    """Change one price in `state`. Return the gain in the objective, and the change in the number of broken links."""
    units, worth, room = state
    (starts, rows, elasticities), (own_starts, own_rows, shares), (link_starts, links, weights) = tables
    gain, broken, change = 0.0, 0, math.log(new / old)
    for entry in range(starts[decision], starts[decision + 1]):
        more = units[rows[entry]] * math.expm1(elasticities[entry] * change)
        units[rows[entry]] += more
        gain += more * worth[rows[entry]]
    for entry in range(own_starts[decision], own_starts[decision + 1]):
        worth[own_rows[entry]] += shares[entry] * (new - old)
        gain += units[own_rows[entry]] * shares[entry] * (new - old)
    for entry in range(link_starts[decision], link_starts[decision + 1]):
        broken -= room[links[entry]] < 0
        room[links[entry]] -= weights[entry] * (new - old)
        broken += room[links[entry]] < 0
    return gain, broken


@compiled
def anneal_points(
    chosen: np.ndarray,
    free: np.ndarray,
    offsets: np.ndarray,
    points: np.ndarray,
    state: tuple,
    tables: tuple,
    temperatures: np.ndarray,
) -> np.ndarray:
    """Return the best price points met. A move changes up to three prices, since a link may allow none of them alone.

    `state` has each row's units and a unit's worth, and each link's room. `tables` are sparse columns, by decision, of
    the elasticities, the rows that take its price, and the links' weights.
    """
    best, value, best_value, seed = chosen.copy(), 0.0, 0.0, np.uint64(0)
    undo = np.empty((3, 2), np.int64)
    for temperature in temperatures:
        seed += _STEP
        dice, gain, broken = random_bits(seed), 0.0, 0
        count = (1, 1, 2, 3)[np.int64(dice >> np.uint64(62))]
        for move in range(count):
            seed += _STEP
            bits = np.int64(random_bits(seed) >> np.uint64(1))
            decision = free[(bits >> 32) % len(free)]
            first, size = offsets[decision], offsets[decision + 1] - offsets[decision]
            near = min(max(chosen[decision] + (bits & 2) - 1, first), first + size - 1)
            place = near if bits & 1 else first + ((bits >> 2) & 0xFFFFFF) % size
            step_gain, step_broken = move_price(decision, points[chosen[decision]], points[place], state, tables)
            undo[move, 0], undo[move, 1], chosen[decision] = decision, chosen[decision], place
            gain, broken = gain + step_gain, broken + step_broken
        if broken <= 0 and accepts(gain / temperature, np.int64(dice & _LOW_24) * 2.0**-24):
            value += gain
            if value > best_value + temperatures[-1]:
                best[:], best_value = chosen, value
        else:
            for move in range(count - 1, -1, -1):
                decision, place = undo[move, 0], undo[move, 1]
                move_price(decision, points[chosen[decision]], points[place], state, tables)
                chosen[decision] = place
    return best
