"""95% ranges for what a list is expected to do, by the delta method. See docs/optimiser.md, "Ranges"."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from fairshelf._shop.pricing.elasticities import elasticities_among

Z_95 = 1.959964
"""The standard normal distribution's 97.5% point."""
_SOURCE_ERRORS = ["own_error", "switching_error", "curvature_error"]
"""The components of an elasticity's error that the rows of one source share."""
_SHOP_WIDE_ERRORS = ["shop_error", "shop_switching_error", "diversion_error", "size_error"]
"""The components that all products share. The only other is a category's."""


@dataclass(frozen=True)
class TotalChange:
    """The change in a sum over some stores, with what its error comes from. Those of different stores add up."""

    change: float
    derivative: pd.Series
    """Of the new sum, by each of the elasticities."""
    by_product: pd.DataFrame
    """What one standard error in a product's `baseline` units, or in its `price` today, does to the change."""

    def __add__(self, other: "TotalChange") -> "TotalChange":
        return TotalChange(
            self.change + other.change,
            self.derivative.add(other.derivative, fill_value=0),
            self.by_product.add(other.by_product, fill_value=0),
        )

    def ends(self, elasticities: pd.DataFrame) -> np.ndarray:
        """Return the low and the high end of its range."""
        known = elasticities.loc[self.derivative.index]
        effects = known[[*_SOURCE_ERRORS, "category_error", *_SHOP_WIDE_ERRORS]].mul(self.derivative, axis=0)
        # What one standard error in each independent component does to the sum.
        components = [
            effects[_SOURCE_ERRORS].groupby(known["source"]).sum().to_numpy().ravel(),
            effects["category_error"].groupby(known["category"], dropna=False).sum(),
            effects[_SHOP_WIDE_ERRORS].sum(),
            self.by_product["baseline"],
            self.by_product["price"],
        ]
        return self.change + Z_95 * np.linalg.norm(np.concatenate(components)) * np.array([-1, 1])


class Intervals:
    """An elasticity's error is a sum of independent components. Those that products share do not average out."""

    def __init__(self, rows: pd.DataFrame, elasticities: pd.DataFrame, prices: np.ndarray) -> None:
        self.product, self.products = pd.factorize(rows["product"])
        self.store, stores = pd.factorize(rows["store"])
        self.shape = (len(self.products), len(stores))
        self.elasticities = elasticities_among(self.products, elasticities)
        self.is_trusted = rows["held"].isna().to_numpy()
        self.units_error = rows["units_error"].to_numpy()
        self.current_price_error = rows["current_price_error"].to_numpy()
        self.log_changes = self._by_product_and_store(np.log(prices / rows["current_price"].to_numpy()))

    @cached_property
    def half_width(self) -> np.ndarray:
        """By row, that of the range of its log units."""
        return Z_95 * self._error_of_log_units()

    def of_rows(self, values: np.ndarray) -> np.ndarray:
        """Return the low and the high ends of values that are in proportion to each row's units at the new prices."""
        return np.sort(values * np.exp([-self.half_width, self.half_width]), axis=0)

    def of_total_change(self, now: np.ndarray, new: np.ndarray, price_slope: np.ndarray) -> TotalChange:
        """Return the sum of `new - now`. `price_slope` is the derivative of `now` by the log price.

        Besides the elasticities, each product's baseline units are in doubt, and so is a price not seen lately.
        """
        now = np.nan_to_num(now)
        new = np.nan_to_num(new)
        by_product = {
            "baseline": np.bincount(self.product, (new - now) * self.units_error),
            "price": np.bincount(self.product, np.nan_to_num(price_slope) * self.current_price_error),
        }
        return TotalChange((new - now).sum(), self._derivative(new), pd.DataFrame(by_product, self.products))

    def _error_of_log_units(self) -> np.ndarray:
        """By row. All the prices that move a product are in its category, so their shared components add up."""
        variance = np.sum([self._variance_from_sources(component) for component in _SOURCE_ERRORS], axis=0)
        shared = ["category_error", *_SHOP_WIDE_ERRORS]
        variance += sum((self._matrix(component) @ self.log_changes) ** 2 for component in shared)
        return np.sqrt(variance[self.product, self.store]) * self.is_trusted

    def _variance_from_sources(self, component: str) -> np.ndarray:
        """By product and store. The prices of a line have one source, so their errors add up before squaring."""
        known = self.elasticities
        product_count, _ = self.shape
        source, sources = pd.factorize(known["source"])
        pair, pairs = pd.factorize(known["units_place"].to_numpy(np.int64) * len(sources) + source)
        by_pair = sparse.csr_array((known[component], (pair, known["price_place"])), shape=(len(pairs), product_count))
        product_of_pair = (pairs // max(1, len(sources)), np.arange(len(pairs)))
        summing = sparse.csr_array((np.ones(len(pairs)), product_of_pair), shape=(product_count, len(pairs)))
        return summing @ (by_pair @ self.log_changes) ** 2

    def _derivative(self, new: np.ndarray) -> pd.Series:
        """Return that of the sum of `new`, by each elasticity."""
        units_place = self.elasticities["units_place"].to_numpy()
        price_place = self.elasticities["price_place"].to_numpy()
        derivative = np.zeros(len(units_place))
        for values, log_changes in zip(self._by_product_and_store(new).T, self.log_changes.T, strict=True):
            derivative += values[units_place] * log_changes[price_place]
        return pd.Series(derivative, self.elasticities.index)

    def _matrix(self, component: str) -> sparse.csr_array:
        """By the product whose units move, and the product whose price does."""
        known = self.elasticities
        coordinates = (known["units_place"], known["price_place"])
        product_count, _ = self.shape
        return sparse.csr_array((known[component].to_numpy(), coordinates), shape=(product_count, product_count))

    def _by_product_and_store(self, values: np.ndarray) -> np.ndarray:
        """A row that is held counts as 0."""
        table = np.zeros(self.shape)
        table[self.product, self.store] = values * self.is_trusted
        return table
