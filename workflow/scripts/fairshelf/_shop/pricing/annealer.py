"""Annealing over price points, compiled."""

import math

import numpy as np

from fairshelf._numerics.metropolis import LOW_24, STEP, accepts, compiled, random_bits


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
    tags: tuple,
    temperatures: np.ndarray,
) -> np.ndarray:
    """Return the best price points met. A move changes up to three prices, since a link may allow none of them alone.

    `state` has each row's units and a unit's worth, and each link's room. `tables` are sparse columns, by decision, of
    the elasticities, the rows that take its price, and the links' weights. `tags` has the number of tags that each
    point changes, what each costs, and how many more may change.
    """
    best, value, best_value, seed = chosen.copy(), 0.0, 0.0, np.uint64(0)
    tags_at, tag_cost, spare = tags
    undo = np.empty((3, 2), np.int64)
    for temperature in temperatures:
        seed += STEP
        dice, gain, broken, more = random_bits(seed), 0.0, 0, 0.0
        count = (1, 1, 2, 3)[np.int64(dice >> np.uint64(62))]
        for move in range(count):
            seed += STEP
            bits = np.int64(random_bits(seed) >> np.uint64(1))
            decision = free[(bits >> 32) % len(free)]
            first, size = offsets[decision], offsets[decision + 1] - offsets[decision]
            near = min(max(chosen[decision] + (bits & 2) - 1, first), first + size - 1)
            place = near if bits & 1 else first + ((bits >> 2) & 0xFFFFFF) % size
            step_gain, step_broken = move_price(decision, points[chosen[decision]], points[place], state, tables)
            more += tags_at[place] - tags_at[chosen[decision]]
            undo[move, 0], undo[move, 1], chosen[decision] = decision, chosen[decision], place
            gain, broken = gain + step_gain, broken + step_broken
        gain -= tag_cost * more
        if broken <= 0 and more <= spare and accepts(gain / temperature, np.int64(dice & LOW_24) * 2.0**-24):
            value, spare = value + gain, spare - more
            if value > best_value + temperatures[-1]:
                best[:], best_value = chosen, value
        else:
            for move in range(count - 1, -1, -1):
                decision, place = undo[move, 0], undo[move, 1]
                move_price(decision, points[chosen[decision]], points[place], state, tables)
                chosen[decision] = place
    return best
