"""95% ranges for what a list is expected to do, from the errors in what it rests on."""

import numpy as np
import pandas as pd
from scipy import sparse

from fairshelf._shop.pricing.curves import effects_of

Z = 1.959964


class Ranges:
    """Errors that products share, by their category or the whole shop, do not average out in a total."""

    def __init__(self, standing: pd.DataFrame, elasticities: pd.DataFrame, prices: np.ndarray) -> None:
        effects = effects_of(standing, elasticities)
        change = np.log(prices / standing["current_price"].to_numpy())[effects["of"]]
        everyone = np.zeros(len(effects))
        shared_by = {"own_error": effects["source"], "category_error": effects["category"]}
        shared_by |= {"shop_error": everyone, "diversion_error": everyone, "size_error": everyone}
        parts = []
        for error, keys in shared_by.items():
            column, distinct = pd.factorize(keys, use_na_sentinel=False)
            entries = effects[error].to_numpy() * change, (effects["row"], column)
            parts.append(sparse.csr_array(entries, shape=(len(standing), len(distinct) + 1)))
        self.loadings = sparse.hstack(parts, format="csr")
        """By row, what one standard error of each independent source does to its log units."""
        self.product = pd.factorize(standing["product"])[0]
        self.units_error, self.price_doubt = standing[["units_error", "price_doubt"]].to_numpy().T

    def of_rows(self, values: np.ndarray) -> np.ndarray:
        """Return the low and high ends of values that go with each row's units."""
        reach = Z * np.sqrt(self.loadings.power(2).sum(axis=1))
        return np.sort(values * np.exp([-reach, reach]), axis=0)

    def of_total(self, now: np.ndarray, new: np.ndarray, slope: np.ndarray) -> np.ndarray:
        """Return the ends of the change in all. `slope` is what `now` would gain from a log unit on today's price.

        Besides the elasticities, each product's level of sales is in doubt, and so is a price that was not seen lately.
        """
        now, new, slope = np.nan_to_num([now, new, slope])
        by_product = (
            np.bincount(self.product, errors) for errors in ((new - now) * self.units_error, slope * self.price_doubt)
        )
        error = np.linalg.norm(np.concatenate([new @ self.loadings, *by_product]))
        return (new - now).sum() + Z * error * np.array([-1, 1])
