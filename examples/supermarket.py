"""A simulated supermarket whose demand is known, and whose export has the faults of real ones.

Regular prices move a few times a year and in all stores at once. Deals are frequent, often unflagged, and sell more for
each cent off than a lasting cut does. Most products sell a handful a week, and a week with no sale has no row.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

START = pd.Timestamp("2023-01-02")
YEAR = 52


@dataclass(frozen=True)
class Traits:
    products: int = 400
    stores: int = 8
    per_category: int = 20
    median_units: float = 5.0  # a week, in one store
    elasticities: tuple[float, float] = (-3.0, -0.8)  # the range of the categories' means, for a lasting change
    spread: float = 0.35  # of products about their category's mean
    deal_boost: float = 1.7  # a deal's elasticity, as a multiple of the lasting one
    boost_spread: float = 0.2  # of the log of that multiple, between products
    deal_rate: float = 0.08  # the chance that a deal starts in a week
    flagged: float = 0.6  # the share of deals that are in the flyer
    diversion: float = 0.35  # the share of a product's lost units that go to its category
    drift: float = 0.012  # the weekly step of each product's popularity
    inflation: float = 0.03


def ending_in_nine(prices: np.ndarray) -> np.ndarray:
    return (np.maximum(np.round(prices, 1), 0.2) - 0.01).round(2)


class Supermarket:
    """Arrays are by store and product. `trade` lets time pass, and `units` is the truth that a list is scored on."""

    def __init__(self, traits: Traits = Traits(), seed: int = 0) -> None:
        self.traits, self.random, self.week = traits, np.random.default_rng(seed), 0
        random, count = self.random, traits.products
        self.stores = [f"{n + 1:03d}" for n in range(traits.stores)]
        self.products = [f"SIM-{n:05d}" for n in range(count)]
        self.category = np.arange(count) // traits.per_category
        categories = self.category.max() + 1
        means = random.uniform(*traits.elasticities, categories)
        self.elasticity = np.minimum(means[self.category] + random.normal(0, traits.spread, count), -0.2)
        self.first_price = np.exp(random.normal(1.5, 0.45, categories)[self.category] + random.normal(0, 0.3, count))
        self.markup = 1 / (
            1 - np.clip(random.normal(0.34, 0.06, categories)[self.category] + random.normal(0, 0.07, count), 0.08, 0.6)
        )
        self.cost = self.first_price / self.markup
        self.zone = np.where(np.arange(traits.stores) % 4 == 3, 1.06, 1.0)[:, None]
        self.regular = ending_in_nine(self.zone * self.first_price)
        popularity = traits.median_units * np.exp(random.normal(0, 1.1, count))
        self.level = popularity * np.exp(
            random.normal(0, 0.35, (traits.stores, 1)) + random.normal(0, 0.3, self.regular.shape)
        )
        self.share = popularity / np.bincount(self.category, popularity)[self.category]
        self.wave = random.uniform(0, 0.25, categories), random.uniform(0, 2 * np.pi, categories)
        self.festive = random.uniform(0, 0.6, categories) * (random.uniform(size=categories) < 0.4)
        self.launch = np.where(random.uniform(size=count) < 0.1, random.integers(10, 90, count), 0)
        self.withdrawn = np.where(
            (random.uniform(size=count) < 0.05) & (self.launch == 0), random.integers(40, 85, count), 10**6
        )
        self.deal_rate = traits.deal_rate * random.choice([0, 1, 2], count, p=[0.25, 0.5, 0.25])
        self.boost = traits.deal_boost * np.exp(random.normal(0, traits.boost_spread, count))
        self.discount, self.flyer, self.stocked_up = np.zeros(count), np.zeros(count, bool), np.zeros(count)
        self.regular_history: list[np.ndarray] = []

    @property
    def on_sale(self) -> np.ndarray:
        return (self.launch <= self.week) & (self.week < self.withdrawn)

    def index(self, week: int) -> float:
        date = START + pd.Timedelta(weeks=week)
        return (1 + self.traits.inflation) ** ((date.year - START.year) + (date.month - 1) / 12)

    def cpi(self) -> pd.DataFrame:
        months = pd.period_range(START, START + pd.Timedelta(weeks=self.week + 5), freq="M").astype(str)
        return pd.DataFrame(
            {
                "period": months,
                "region": "Simulated",
                "cpi": 100 * (1 + self.traits.inflation) ** (np.arange(len(months)) / 12),
            }
        )

    def units(self, prices: np.ndarray, pull: np.ndarray | float = 0.0) -> np.ndarray:
        """Return the units expected this week at lasting prices. `pull` is what deals add to log units."""
        own = (self.elasticity * np.log(prices / self.first_price / self.index(self.week)) + pull) * self.on_sale
        drawn = self.traits.diversion * own * self.share / (1 - self.share).clip(0.2)
        rivals = (
            np.add.reduceat(drawn, np.flatnonzero(np.diff(self.category, prepend=-1)), axis=1)[:, self.category] - drawn
        )
        season = self.wave[0] * np.sin(2 * np.pi * self.week / 52.18 + self.wave[1]) + self.festive * self._holiday()
        return self.level * np.exp(own - rivals + season[self.category]) * self.on_sale

    def trade(self, weeks: int, prices: np.ndarray | None = None) -> pd.DataFrame:
        """Return the export of the next weeks. Given prices stay on the shelf throughout, though deals go on."""
        if prices is not None:
            self.regular = prices.copy()
        return pd.concat([self._one_week(reprice=prices is None) for _ in range(weeks)], ignore_index=True)

    def _holiday(self) -> bool:
        return self.week % YEAR in (13, 49, 50)

    def _one_week(self, reprice: bool) -> pd.DataFrame:
        traits, random, count, shape = self.traits, self.random, self.traits.products, self.regular.shape
        self.level = self.level * np.exp(random.normal(0, traits.drift, count))
        if reprice:
            # Suppliers change their lists about twice a year, and the shop passes most changes on at once.
            changed = random.uniform(size=count) < 2 / YEAR
            self.cost = self.cost * np.exp(changed * random.normal(np.log1p(traits.inflation) / 2, 0.05, count))
            reviewed = (changed & (random.uniform(size=count) < 0.8)) | (random.uniform(size=count) < 0.5 / YEAR)
            wished = self.zone * self.cost * self.markup * np.exp(random.normal(0, 0.025, count))
            self.regular = np.where(reviewed, ending_in_nine(wished), self.regular)
        self.regular_history.append(self.regular)

        going_on = (self.discount < 0) & (random.uniform(size=count) < 0.35)
        busy = 1 + 4 * self.festive[self.category] * self._holiday()  # deals are timed for the weeks that sell anyway
        starts = (self.discount == 0) & (random.uniform(size=count) < self.deal_rate * busy)
        self.stocked_up = np.where(going_on, 0, 0.5 * self.discount)
        self.discount = np.where(starts, np.log(1 - random.uniform(0.1, 0.35, count)), self.discount * going_on)
        self.flyer = np.where(starts, random.uniform(size=count) < traits.flagged, self.flyer & going_on)
        shelf = np.where(self.discount < 0, ending_in_nine(self.regular * np.exp(self.discount)), self.regular)

        pull = self.boost * self.elasticity * np.log(shelf / self.regular) + 0.3 * self.flyer + self.stocked_up
        luck = random.normal(0, 0.08, count) + random.normal(0, 0.05, (shape[0], 1))
        in_stock = random.uniform(size=shape) > 0.015
        units = random.poisson(
            self.units(self.regular, pull) * np.exp(luck) * random.gamma(25, 1 / 25, shape) * in_stock
        )
        # The export has the mean price paid, which a few coupons and markdowns pull below the shelf's.
        marked_down = random.binomial(units, 0.01)
        revenue = (shelf * (units - 0.3 * marked_down)).round(2)
        store, product = np.nonzero(units)
        rows = pd.DataFrame(
            {
                "period": START + pd.Timedelta(weeks=self.week),
                "store": pd.Categorical.from_codes(store, self.stores),
                "product": pd.Categorical.from_codes(product, self.products),
                "category": pd.Categorical.from_codes(
                    self.category[product], [f"Aisle {n}" for n in range(self.category.max() + 1)]
                ),
                "units": units[store, product],
                "price": (revenue[store, product] / units[store, product]).round(4),
                "cost": self.cost[product].round(2),
                "flyer": self.flyer[product].astype(int),
            }
        )
        self.week += 1
        return rows
