"""95% ranges for what a list is expected to do, from the errors in what it rests on."""

import numpy as np
import pandas as pd
from scipy import sparse

from fairshelf._shop.pricing.curves import effects_among

Z = 1.959964
_SHARED = ["category_error", "shop_error", "diversion_error", "size_error"]
"""All the prices that move one product are in its category, so for it these four errors add up."""


class Ranges:
    """Errors that products share, by their category or the whole shop, do not average out in a total."""

    def __init__(self, standing: pd.DataFrame, elasticities: pd.DataFrame, prices: np.ndarray) -> None:
        (self.product, products), (self.store, stores) = (pd.factorize(standing[key]) for key in ("product", "store"))
        self.effects, self.shape = effects_among(products, elasticities), (len(products), len(stores))
        self.trusted = standing["held"].isna().to_numpy()
        self.change = self._by_store(np.log(prices / standing["current_price"].to_numpy()))
        self.units_error, self.price_doubt = standing[["units_error", "price_doubt"]].to_numpy().T

        def loadings(error: str) -> sparse.csr_array:
            entries = self.effects[error].to_numpy(), (self.effects["moved"], self.effects["mover"])
            return sparse.csr_array(entries, shape=(len(products), len(products)))

        variance = loadings("own_error").power(2) @ self.change**2
        variance += sum((loadings(error) @ self.change) ** 2 for error in _SHARED)
        self.reach = Z * np.sqrt(variance[self.product, self.store]) * self.trusted
        """Of each row's log units."""

    def _by_store(self, values: np.ndarray) -> np.ndarray:
        table = np.zeros(self.shape)
        table[self.product, self.store] = values * self.trusted
        return table

    def of_rows(self, values: np.ndarray) -> np.ndarray:
        """Return the low and high ends of values that go with each row's units."""
        return np.sort(values * np.exp([-self.reach, self.reach]), axis=0)

    def of_total(self, now: np.ndarray, new: np.ndarray, slope: np.ndarray) -> np.ndarray:
        """Return the ends of the change in all. `slope` is what `now` would gain from a log unit on today's price.

        Besides the elasticities, each product's level of sales is in doubt, and so is a price that was not seen lately.
        """
        now, new, slope = np.nan_to_num([now, new, slope])
        by_product = (
            np.bincount(self.product, errors) for errors in ((new - now) * self.units_error, slope * self.price_doubt)
        )
        effects, stores = self.effects, zip(self._by_store(new).T, self.change.T, strict=True)
        stakes = sum(values[effects["moved"]] * change[effects["mover"]] for values, change in stores)
        errors = effects[["own_error", *_SHARED]].mul(stakes, axis=0)
        by_source = errors.pop("own_error").groupby(effects["source"]).sum()
        by_category = errors.pop("category_error").groupby(effects["category"], dropna=False).sum()
        error = np.linalg.norm(np.concatenate([by_source, by_category, errors.sum(), *by_product]))
        return (new - now).sum() + Z * error * np.array([-1, 1])
