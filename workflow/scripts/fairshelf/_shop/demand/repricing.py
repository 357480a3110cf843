"""Takes the families that are repriced together for a line. See "Lines from prices" in docs/demand.md."""

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import gammainc

from fairshelf._numerics.gaps import forward_fill, nanmean, nanmedian, ratio

MIN_MOVE = 0.005
"""A smaller move in a log price or cost is rounding, or the wavering of a mean."""
FALSE_LINK_RATE = 0.001
"""The chance that a family is linked to any unrelated one. It is low, since a link pools the two families' sales."""
MIN_AGREEMENT = 0.5
"""Two families must share this much of their moves, beyond what chance gives. Less may be a common trend."""


def repriced_together(prices: np.ndarray, costs: np.ndarray, was_sold: np.ndarray) -> np.ndarray:
    """Label one group's families, alike for those whose prices or costs move the same way in the same periods.

    The arrays are by family, store and period, and may have gaps.
    """
    price_moves = nanmean(np.diff(np.log(forward_fill(prices))), axis=1)
    cost_moves = np.diff(np.log(forward_fill(nanmedian(np.where(costs > 0, costs, np.nan), axis=1))))
    is_seen = was_sold[..., 1:].any(axis=1).astype(float)
    links = _are_linked(price_moves, is_seen) | _are_linked(cost_moves, is_seen)
    _, labels = connected_components(links, directed=False)
    return labels


def _are_linked(moves: np.ndarray, is_seen: np.ndarray) -> np.ndarray:
    """Say, for each pair, whether it shares far more rises and falls than it would by chance."""
    rises = (moves > MIN_MOVE) * is_seen
    falls = (moves < -MIN_MOVE) * is_seen
    shared = rises @ rises.T + falls @ falls.T
    as_the_others = _shared_if_timed_as_others(rises) + _shared_if_timed_as_others(falls)
    at_random = _shared_if_timed_at_random(rises, is_seen) + _shared_if_timed_at_random(falls, is_seen)
    by_chance = np.maximum.reduce([as_the_others, as_the_others.T, at_random])

    counts = (rises + falls).sum(axis=1)
    mean_count = (counts[:, None] + counts) / 2
    agrees = shared - by_chance >= MIN_AGREEMENT * (mean_count - by_chance)
    are_linked = (shared > 0) & agrees
    poisson_tail = gammainc(shared[are_linked], by_chance[are_linked])
    are_linked[are_linked] = poisson_tail * (len(moves) - 1) < FALSE_LINK_RATE
    return are_linked


def _shared_if_timed_at_random(moved: np.ndarray, is_seen: np.ndarray) -> np.ndarray:
    """Only the periods in which both sold count, so a short season that two have in common links nothing."""
    while_other_sold = moved @ is_seen.T
    return ratio(while_other_sold * while_other_sold.T, is_seen @ is_seen.T)


def _shared_if_timed_as_others(moved: np.ndarray) -> np.ndarray:
    """Return how many of the column's moves would fall in the row's periods, if they were timed as the others' are.

    So a day on which the whole shop is repriced links nothing. The column's own count is spread evenly over the
    periods and added to the others', which keeps every period possible.
    """
    counts = moved.sum(axis=1)
    of_row = counts[:, None]
    others_in_rows_periods = (moved @ moved.sum(axis=0))[:, None] - of_row - moved @ moved.T
    evenly = of_row * counts / max(1, moved.shape[1])
    return counts * ratio(others_in_rows_periods + evenly, np.broadcast_to(counts.sum() - of_row, evenly.shape))
