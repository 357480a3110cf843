"""Finds lines such as `Total Bakery` and `All stores`, by their numbers: a product may be called Total too."""

import numpy as np
import pandas as pd

_LABEL = r"(?i)total|^(?:all|tous|toutes)\b"
MIN_SHARE_ADDING_UP = 0.9
"""A name is a subtotal's if this share of its lines add up. A product's would do so only by chance."""


class Subtotals:
    """Every line is tallied, in the order of the files, before any is judged."""

    def __init__(self, products: pd.Index, stores: pd.Index) -> None:
        self._labels = {"product": products.str.contains(_LABEL), "store": stores.str.contains(_LABEL)}
        self._possible = any(labels.any() for labels in self._labels.values())
        self._carried = 0.0
        self._days: list[pd.Series] = []

    def tallied(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Give each line that may be a subtotal the units `above` it, back to the last such line."""
        if not self._possible:
            return rows
        labelled, units = self._split(rows)
        stretch = labelled.cumsum() - labelled
        sums = np.bincount(stretch, units, labelled.sum() + 1)
        sums[0] += self._carried
        self._carried = sums[-1]
        self._days.append(pd.concat({rows["table"].iloc[0]: units.groupby(rows["date"]).sum()}))
        return rows.assign(above=sums[stretch])

    def marked(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Say of each of some products' lines whether it is a `subtotal`."""
        rows["subtotal"] = False
        if not self._possible:
            return rows
        above = rows.pop("above")
        (labelled, units) = self._split(rows)
        if labelled.any():
            lines = rows[labelled]
            days = pd.concat(self._days).groupby(level=[0, 1]).sum()
            # It may add up the lines above it, the whole day, or one product's day in all stores.
            sums = [
                above[labelled],
                days.reindex(pd.MultiIndex.from_frame(lines[["table", "date"]])),
                units.groupby([rows["table"], rows["date"], rows["product"]]).transform("sum")[labelled],
            ]
            adds_up = pd.Series(np.isclose(np.array(sums), lines["units"].to_numpy()).any(axis=0), lines.index)
            rows.loc[labelled, "subtotal"] = (
                adds_up.groupby([lines["store"], lines["product"]]).transform("mean") >= MIN_SHARE_ADDING_UP
            )
        return rows

    def _split(self, rows: pd.DataFrame) -> tuple[np.ndarray, pd.Series]:
        """Return which lines have such a name, and the units of the others."""
        counted = (rows["kind"] != "not sales").to_numpy()
        labelled = counted & np.any([labels[rows[key].cat.codes] for key, labels in self._labels.items()], axis=0)
        return labelled, rows["units"].where(counted & ~labelled).fillna(0)
