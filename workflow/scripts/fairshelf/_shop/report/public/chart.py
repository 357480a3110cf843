"""Lays out the chart of the basket against the index. The page has no script, so it is drawn as SVG."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

_MOST_TICKS = 6
_ROUND_STEPS = np.outer(10.0 ** np.arange(-1, 6), [1, 2, 5]).ravel()
_SMALLEST_SPAN = 1
"""In percent. A smaller scale would make a rounding of prices look like a rise."""


@dataclass(frozen=True)
class Chart:
    """Places are in percent of the plot, from its top left."""

    ticks: list[tuple[float, str]]
    basket: list[tuple[float, float]]
    index: list[tuple[float, float]]
    stores: list[tuple[float, float]]
    """The outline of the range of the stores' baskets, if they differ."""

    @classmethod
    def of(cls, shop: pd.DataFrame) -> Self:
        """`shop` has a row for each period, with bill_pct, cpi_pct, lowest_pct and highest_pct."""
        shop = shop.dropna(subset="bill_pct")
        figures = shop[["bill_pct", "cpi_pct", "lowest_pct", "highest_pct"]]
        low = min(0, figures.min(axis=None))
        high = max(low + _SMALLEST_SPAN, 0, figures.max(axis=None))
        step = _ROUND_STEPS[(high - low) / (_MOST_TICKS - 1) <= _ROUND_STEPS][0]
        ticks = step * np.arange(np.floor(low / step + 1e-9), np.ceil(high / step - 1e-9) + 1)

        def height(values: np.ndarray) -> np.ndarray:
            return (100 * (ticks[-1] - values) / (ticks[-1] - ticks[0])).round(2)

        def points(name: str) -> list[tuple[float, float]]:
            """Every line starts from zero, at the base."""
            values = np.append(0, shop[name])
            return list(zip(np.linspace(0, 100, len(values)).round(2), height(values), strict=True))

        stores_differ = (shop["highest_pct"] - shop["lowest_pct"]).max() > step / 100
        return cls(
            ticks=[(place, f"{tick:+g}%" if tick else "0%") for place, tick in zip(height(ticks), ticks, strict=True)],
            basket=points("bill_pct"),
            index=points("cpi_pct"),
            stores=points("highest_pct") + points("lowest_pct")[::-1] if stores_differ else [],
        )
