"""The rules of a price list, in the order in which they hold when they conflict."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd

from fairshelf._settings.shelf import Rules
from fairshelf._shop.names import named

LIMITS = ("ceiling", "locked", "held", "min_margin", "max_change", "prices_seen")
ORDER = (*LIMITS, "endings", "zone", "pack", "own_brand", "basket_cap")
SLACK = 1e-9


@dataclass(frozen=True)
class Link:
    """A rule over several rows of one store: the weighted sum of their prices is at most the limit."""

    rule: str
    rows: np.ndarray
    weights: np.ndarray
    limit: float


@dataclass(frozen=True)
class Rulebook:
    current: np.ndarray
    limits: dict[str, tuple[np.ndarray, np.ndarray]]
    """For each of `LIMITS`, every row's least and greatest price."""
    endings: list[str]
    price_groups: np.ndarray
    """Rows with the same number share a price."""
    links: list[Link]

    def outside(self, rule: str, prices: np.ndarray, rows: int | slice = slice(None)) -> np.ndarray:
        """Return how far each price lies above (positive) or below a limit."""
        low, high = self.limits[rule]
        gap = prices - np.clip(prices, low[rows], high[rows])
        return np.where(np.abs(gap) > SLACK, gap, 0)

    def ends_well(self, prices: np.ndarray) -> np.ndarray:
        cents = np.round(100 * prices)
        fits = [
            (cents % 10 ** len(ending) == int(ending)) & (np.abs(100 * prices - cents) < 1e-6)
            for ending in self.endings
        ]
        return np.any(fits, axis=0) if fits else np.ones(len(prices), bool)

    def broken(self, prices: np.ndarray, others: np.ndarray | None = None) -> pd.DataFrame:
        """Say which rules each row's price breaks, with all other rows at `others` if they are given."""
        others = prices if others is None else others
        off_ending = ~self.ends_well(prices) & (prices != self.current)
        flags = {rule: self.outside(rule, prices) != 0 for rule in LIMITS} | {"endings": off_ending}
        group = pd.Series(others).groupby(self.price_groups)
        same = (group.transform("min") == prices) & (group.transform("max") == prices)
        flags["zone"] = (~same & (group.transform("size") > 1)).to_numpy()
        flags |= {rule: np.zeros(len(prices), bool) for rule in ORDER[-3:]}
        for link in self.links:
            load = link.weights @ others[link.rows] + link.weights * (prices - others)[link.rows]
            flags[link.rule][link.rows] |= load > link.limit + SLACK
        return pd.DataFrame(flags)


def rulebook(standing: pd.DataFrame, rules: Rules, with_ceiling: bool = True) -> Rulebook:
    """`standing` has a row for each store and product, and `held` says why one is not to be optimised."""
    current, free = standing["current_price"].to_numpy(), np.full(len(standing), np.inf)

    def kept(chosen: pd.Series) -> tuple[np.ndarray, np.ndarray]:
        return np.where(chosen, current, 0), np.where(chosen, current, np.inf)

    def product(name: str, setting: str) -> str:
        return named(name, standing["product"], f"rules.{setting}")

    cost = standing["cost"].fillna(0).to_numpy()
    margin = cost / (1 - rules.min_margin) if rules.min_margin is not None else 0 * current
    change = current * rules.max_change if rules.max_change is not None else free
    limits = {
        "ceiling": (0 * current, standing["ceiling"].to_numpy() if with_ceiling else free),
        "locked": kept(standing["product"].isin([product(name, "locked") for name in rules.locked])),
        "held": kept(standing["held"].notna()),
        "min_margin": (margin, free),
        "max_change": (current - change, current + change),
        "prices_seen": (
            standing["lowest_seen"].to_numpy() * (1 - rules.beyond_seen),
            standing["highest_seen"].to_numpy() * (1 + rules.beyond_seen),
        ),
    }
    pairs = [
        ("pack", product(large.product, "packs"), product(small.product, "packs"), large.size / small.size, 0.0)
        for family in rules.packs
        for small, large in permutations(family, 2)
        if small.size < large.size
    ]
    for pair in rules.own_brands:
        own, national = product(pair.own, "own_brands"), product(pair.national, "own_brands")
        pairs.append(("own_brand", own, national, 1.0, -0.01))
        if pair.gap:
            pairs.append(("own_brand", own, national, 1 - pair.gap, 0.0))
    cap, links = rules.basket_cap, []
    basket = standing["product"].unique()
    if cap and cap.products:
        basket = [product(name, "basket_cap") for name in cap.products]
    weights = dict(zip(basket, cap.weights if cap and cap.weights else np.ones(len(basket)), strict=True))
    for places in standing.groupby("store").indices.values() if pairs or cap else ():
        row = dict(zip(standing["product"].iloc[places], places, strict=True))
        for rule, lower, upper, ratio, limit in pairs:
            if lower in row and upper in row and lower != upper:
                links.append(Link(rule, np.array([row[lower], row[upper]]), np.array([1, -ratio]), limit))
        if cap and (sold := [name for name in weights if name in row]):
            rows, amounts = np.array([row[name] for name in sold]), np.array([weights[name] for name in sold])
            most = cap.max_cost or amounts @ current[rows] * (1 + cap.max_rise)
            links.append(Link("basket_cap", rows, amounts, most))
    price_groups = pd.MultiIndex.from_arrays([zone_of(standing, rules), standing["product"]]).factorize()[0]
    return Rulebook(current, limits, rules.endings or [], price_groups, links)


def zone_of(standing: pd.DataFrame, rules: Rules) -> np.ndarray:
    """Number each row's zone. A store in none is a zone of its own."""
    zones = {
        named(store, standing["store"], "rules.zones"): -1 - n
        for n, zone in enumerate(rules.zones)
        for store in zone.stores
    }
    return (
        standing["store"].map(zones).fillna(pd.Series(pd.factorize(standing["store"])[0], standing.index)).to_numpy(int)
    )
