"""95% ranges for what a list is expected to do, from the errors in the elasticities."""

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
        shared_by |= {"shop_error": everyone, "diversion_error": everyone}
        parts = []
        for error, keys in shared_by.items():
            column, distinct = pd.factorize(keys, use_na_sentinel=False)
            entries = effects[error].to_numpy() * change, (effects["row"], column)
            parts.append(sparse.csr_array(entries, shape=(len(standing), len(distinct) + 1)))
        self.loadings = sparse.hstack(parts, format="csr")
        """By row, what one standard error of each independent source does to its log units."""

    def of_rows(self, values: np.ndarray) -> np.ndarray:
        """Return the low and high ends of values that go with each row's units."""
        reach = Z * np.sqrt(self.loadings.power(2).sum(axis=1))
        return np.sort(values * np.exp([-reach, reach]), axis=0)

    def of_total(self, values: np.ndarray) -> np.ndarray:
        values = np.nan_to_num(values)
        return values.sum() + Z * np.linalg.norm(values @ self.loadings) * np.array([-1, 1])
