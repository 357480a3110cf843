"""Lagrangian relaxation of the caps and of the limit on changes. See docs/optimiser.md, "Lagrangian relaxation".

With gains that add up, choosing one candidate for each variable under a cap is a multiple-choice knapsack problem. A
Lagrange multiplier on each cap turns it into an independent choice for each variable, and bisection finds the least
multipliers that keep the caps. The pairs are left out here.
"""

from dataclasses import dataclass

import numpy as np

from fairshelf._numerics.metropolis import compiled
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.optimise.programme import Programme, chosen

SCALE_RANGE = (1e-4, 1e6)
"""Of a block's multipliers, in units of its mean gain for each unit of a cap: from no effect to the lowest prices."""
SCALE_BISECTIONS = 26
"""They narrow that range to under a millionth of the scale."""
REWEIGHTING_ROUNDS = 12
"""Rounds that share the scale out between a block's caps. The best is kept, so more cost only time."""
REWEIGHTING_STEP = 2
"""The first round cuts the log weight of the slackest cap by this. Later steps shrink as a subgradient method's do."""
CHANGE_MULTIPLIER_RANGE = (1e-9, 1)
"""As a share of all that the variables can gain or lose: from no effect to no change being worth it."""
CHANGE_BISECTIONS = 18
"""They narrow that range to under a ten-thousandth of the multiplier."""
NESTED_ROUNDS = 2
"""Reweighting rounds within each of those bisections, which multiply their cost."""
_TINY_GAIN = 1e-9
_TINY_COST = 1e-12
"""These two keep a ratio finite where no price can move."""


@dataclass(frozen=True)
class Lagrangian:
    """Equation (6), at the multipliers that were found."""

    scores: np.ndarray
    """By variable and candidate: its gain, less the multipliers' charge for what it uses of the limits."""
    constant: float
    """The multipliers' worth of all that the limits allow."""

    def choice(self) -> np.ndarray:
        return self.scores.argmax(axis=1)

    def upper_bound(self) -> float:
        """No choice that keeps the limits gains more than this (weak duality)."""
        return self.scores.max(axis=1).sum() + self.constant


def relax(
    programme: Programme, gains: np.ndarray, block: np.ndarray, first: np.ndarray, last: np.ndarray
) -> Lagrangian:
    """`block` is by variable, and no cap spans two. Each variable takes a place from its `first` to its `last`."""
    knapsack = _Knapsack(programme, gains, block, first, last)
    change_multiplier = 0.0
    cap_multipliers = knapsack.cap_multipliers(change_multiplier, REWEIGHTING_ROUNDS)
    if not knapsack.keeps_change_limit(cap_multipliers, change_multiplier):
        change_multiplier = knapsack.change_multiplier()
        cap_multipliers = knapsack.cap_multipliers(change_multiplier, NESTED_ROUNDS)
    return knapsack.lagrangian(cap_multipliers, change_multiplier)


class _Knapsack:
    def __init__(
        self, programme: Programme, gains: np.ndarray, block: np.ndarray, first: np.ndarray, last: np.ndarray
    ) -> None:
        self.programme = programme
        self.gains = gains
        self.block = block
        self.block_count = block.max() + 1
        self.first = first
        self.last = last
        self.weights = programme.cap_weights
        self.limits = np.array([cap.limit - cap.safety_margin for cap in programme.caps])
        self.block_of_cap = np.array([block[cap.indices[0]] for cap in programme.caps], int)
        self.gain_ranges = np.ptp(gains, axis=1) + _TINY_GAIN
        self.cost_ranges = self.weights @ np.ptp(programme.candidates, axis=1) + _TINY_COST
        """By cap: what its basket costs at the highest candidates, less what it costs at the lowest."""

    def lagrangian(self, cap_multipliers: np.ndarray, change_multiplier: float) -> Lagrangian:
        candidates = self.programme.candidates
        price_penalty = cap_multipliers @ self.weights
        above_lowest = candidates - candidates[:, :1]
        scores = self.gains - change_multiplier * self.programme.changes - price_penalty[:, None] * above_lowest
        places = np.arange(candidates.shape[1])
        scores[(places < self.first[:, None]) | (places > self.last[:, None])] = -np.inf
        constant = cap_multipliers @ self.limits - price_penalty @ candidates[:, 0]
        if change_multiplier:
            constant += change_multiplier * self.programme.most_changes
        return Lagrangian(scores, constant)

    def keeps_change_limit(self, cap_multipliers: np.ndarray, change_multiplier: float) -> bool:
        choice = self._best_choice(cap_multipliers @ self.weights, change_multiplier)
        return self.programme.change_count(choice) <= self.programme.most_changes

    def change_multiplier(self) -> float:
        """Bisect, on a log scale, for the least multiplier that keeps the limit on changes."""
        low, high = np.log(self.gain_ranges.sum() * np.array(CHANGE_MULTIPLIER_RANGE))
        for _ in range(CHANGE_BISECTIONS):
            middle = (low + high) / 2
            multiplier = np.exp(middle)
            if self.keeps_change_limit(self.cap_multipliers(multiplier, NESTED_ROUNDS), multiplier):
                high = middle
            else:
                low = middle
        return np.exp(high)

    def cap_multipliers(self, change_multiplier: float, rounds: int) -> np.ndarray:
        """A cap's multiplier is its block's scale times its own weight. Each round moves weight to the tightest."""
        best = np.zeros(len(self.limits))
        if not len(self.limits):
            return best
        best_value = np.full(self.block_count, -np.inf)
        one_cap_a_block = np.bincount(self.block_of_cap).max() == 1
        relative = ((self.weights != 0) @ self.gain_ranges) / self.cost_ranges
        for number in range(1, rounds + 1):
            unscaled_penalty = relative @ self.weights
            scale = self._least_scale(unscaled_penalty, change_multiplier)
            choice = self._best_choice(scale[self.block] * unscaled_penalty, change_multiplier)
            net_gains = chosen(self.gains, choice) - change_multiplier * chosen(self.programme.changes, choice)
            value = np.bincount(self.block, net_gains)
            improved = value > best_value
            best = np.where(improved[self.block_of_cap], scale[self.block_of_cap] * relative, best)
            best_value = np.maximum(value, best_value)
            if one_cap_a_block:
                break
            relative = relative * self._reweighting(choice, number)
        return best

    def _least_scale(self, unscaled_penalty: np.ndarray, change_multiplier: float) -> np.ndarray:
        """Bisect, on a log scale and in all blocks at once, for the least scale that keeps each block's caps."""
        low = np.full(self.block_count, np.log(SCALE_RANGE[0]))
        high = np.full(self.block_count, np.log(SCALE_RANGE[1]))
        # A greater penalty never raises a price, so each choice lies between those at the two ends of the range.
        first, last = self.first, self.last
        for _ in range(SCALE_BISECTIONS):
            middle = (low + high) / 2
            penalty = np.exp(middle)[self.block] * unscaled_penalty
            choice = self._best_between(first, last, penalty, change_multiplier)
            violated = np.bincount(self.block_of_cap, self._slack(choice) < -TOLERANCE, self.block_count) > 0
            low = np.where(violated, middle, low)
            high = np.where(violated, high, middle)
            first = np.where(violated[self.block], first, choice)
            last = np.where(violated[self.block], choice, last)
        return np.exp(high)

    def _reweighting(self, choice: np.ndarray, round_number: int) -> np.ndarray:
        """Return a factor for each cap's weight: 1 for a tight cap, and less the more slack a cap has."""
        slack = self._slack(choice) / self.cost_ranges
        most_slack = np.zeros(self.block_count)
        np.maximum.at(most_slack, self.block_of_cap, slack)
        step = REWEIGHTING_STEP * slack.clip(0) / (most_slack[self.block_of_cap] + _TINY_COST)
        return np.exp(-step / np.sqrt(round_number))

    def _slack(self, choice: np.ndarray) -> np.ndarray:
        return self.limits - self.weights @ chosen(self.programme.candidates, choice)

    def _best_choice(self, price_penalty: np.ndarray, change_multiplier: float) -> np.ndarray:
        return self._best_between(self.first, self.last, price_penalty, change_multiplier)

    def _best_between(
        self, first: np.ndarray, last: np.ndarray, price_penalty: np.ndarray, change_multiplier: float
    ) -> np.ndarray:
        candidates = self.programme.candidates
        changes = self.programme.changes
        return _best_places(self.gains, candidates, price_penalty, changes, change_multiplier, first, last)


@compiled
def _best_places(
    gains: np.ndarray,
    candidates: np.ndarray,
    price_penalty: np.ndarray,
    changes: np.ndarray,
    change_multiplier: float,
    first: np.ndarray,
    last: np.ndarray,
) -> np.ndarray:
    """Return what `Lagrangian.choice` would, without building the array of scores."""
    choice = first.copy()
    for variable in range(len(choice)):
        if first[variable] == last[variable]:
            continue
        best = -np.inf
        for place in range(first[variable], last[variable] + 1):
            score = gains[variable, place] - change_multiplier * changes[variable, place]
            score -= price_penalty[variable] * (candidates[variable, place] - candidates[variable, 0])
            if score > best:
                best = score
                choice[variable] = place
    return choice
