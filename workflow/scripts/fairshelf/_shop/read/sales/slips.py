"""Finds mistyped prices and units, and keeps them out of the results. See "Odd lines" in docs/shop-data.md.

Each test first picks out the few products that have an extreme line, so that a chain's other lines cost little.
"""

from typing import Any

import numpy as np
import pandas as pd

from fairshelf._numerics.runs import starts_a_run
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.sales.sequence import in_order_of_sale, is_same, neighbour

FAR_OFF = 3
"""A price this many times above all four of its neighbours is no shelf price. Nor is a last one so far below them."""
MISPLACED_POINT = 7.5
"""One that is off by this factor has its decimal point misplaced, allowing for a deal of a quarter beside it."""
LONE_HIGH = 1.4
"""A steady product's price is doubted if it is seen once, and is this many times the next highest."""
ODD_UNITS = 5
"""Units are odd if they are this many times those of the product's next largest line."""
IMPOSSIBLE_UNITS = 50
"""At this many times, they are a slip, such as a barcode that was scanned as the quantity."""
MIN_ODD_UNITS = 10
MIN_ODD_SHARE = 0.05
"""The excess must be so many units and this share of the product's, or else it does no harm."""
MIN_LINES = 6
"""A product with fewer lines has no usual size of sale."""
DEAL_BELOW = 0.9
"""A line under this share of the product's mean price is a deal's, which may well sell many times the usual."""


def without_slips(lines: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Return the lines, corrected. Only if any needs them are `odd_price`, which is 1 or 0, and `odd_units` added."""
    return _without_odd_units(_without_odd_prices(lines, ledger), ledger)


def _without_odd_prices(lines: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    shown = lines.get("shelf_price", lines["price"]).where(lines["units"] >= 0)
    product = lines["product"].array.codes
    prices = shown.to_numpy(float)
    highest = _largest(prices, product)
    is_lone_high = _stands_alone(prices, highest, product, LONE_HIGH)
    is_extreme = is_lone_high | (prices * FAR_OFF <= highest)
    if not is_extreme.any():
        return lines
    is_suspect = np.isin(product, product[is_extreme]) & shown.notna()
    suspects = in_order_of_sale(lines.assign(shown=shown, is_lone_high=is_lone_high)[is_suspect])
    odd = _odd_prices(suspects)
    if odd.empty:
        return lines

    # The revenue stays the till's own, unless the slip would be much of it.
    is_mistyped = (odd["shown"] >= MISPLACED_POINT * odd["usual"]) & ledger.is_notable(odd["revenue"])
    mistyped = odd[is_mistyped]
    scale = mistyped["usual"] / mistyped["shown"]
    action = "Each is taken at the usual price, in the revenue too. Correct it in the export."
    excess = mistyped.assign(rows=0, units=0.0, revenue=mistyped["revenue"] * (1 - scale))
    ledger.subtract(excess, "mistyped price", action)
    ledger.name_lines("mistyped price", mistyped, action, describe_price)
    note_odd_prices(odd[~is_mistyped], ledger)

    lines = lines.assign(odd_price=lines.index.isin(odd.index).astype(float))
    money = [name for name in ("price", "revenue", "tax", "before_tax") if name in lines]
    lines.loc[mistyped.index, money] = mistyped[money].mul(scale, axis=0).round(8)
    return lines


def note_odd_prices(odd: pd.DataFrame, ledger: Ledger) -> None:
    """`odd` has the price that each line has `shown`, and the `usual` one."""
    action = "Such a price is not taken for the shelf's until other sales show it too."
    ledger.note("odd price", odd, action)
    ledger.name_lines("odd price", odd, action, describe_price)


def describe_price(line: Any) -> str:
    return f"{line.product} at {_figure(line.shown)}, where {_figure(line.usual)} is usual"


def _figure(price: float) -> str:
    return f"{price:.2f}" if price >= 0.1 else f"{price:g}"


def _odd_prices(lines: pd.DataFrame) -> pd.DataFrame:
    """Return those of the lines, which are in order of sale, whose price is odd. Each has the `usual` price."""
    price, series = lines["shown"], lines["series"]
    around = pd.DataFrame({offset: neighbour(price, series, offset) for offset in (-2, -1, 1, 2)})
    lowest, highest = around.min(axis=1), around.max(axis=1)
    is_last = around[1].isna()
    is_far_above = price >= FAR_OFF * highest
    is_far_below = price * np.where(is_last, FAR_OFF, MISPLACED_POINT) <= lowest
    neighbours_agree = (around.count(axis=1) >= 2) & (highest <= 2 * lowest)

    is_steady = is_same(around[-1], around[-2]) | is_same(around[-1], around[1]) | is_same(around[1], around[2])
    cost = lines.get("cost", price * np.nan)
    cost_rose_too = cost - neighbour(cost, series, -1) > (price - around[-1]) / 4
    is_unconfirmed = lines["is_lone_high"] & is_steady & ~cost_rose_too & around[-1].notna()
    is_odd = (neighbours_agree & (is_far_above | is_far_below)) | is_unconfirmed
    return lines.assign(usual=around[-1].fillna(around[1]))[is_odd]


def _without_odd_units(lines: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    product = lines["product"].array.codes
    units = lines["units"].to_numpy(float)
    stands_alone = _stands_alone(units, _largest(units, product), product, ODD_UNITS) & (units > MIN_ODD_UNITS)
    if not stands_alone.any():
        return lines
    is_other = np.isin(product, product[stands_alone]) & ~stands_alone & (units > 0)
    others = lines[is_other].groupby("product")
    usual = others.agg(count=("units", "size"), total=("units", "sum"), most=("units", "max"), mean=("price", "mean"))
    odd = lines[stands_alone].join(usual.assign(usual=others["units"].median()), on="product")
    is_impossible = odd["units"] >= IMPOSSIBLE_UNITS * odd["most"]
    is_mistyped = is_impossible & ledger.is_notable(odd["revenue"])
    # Where the revenue is right and the units are mistyped, the price comes out as oddly low.
    is_cheap = (odd["price"] < DEAL_BELOW * odd["mean"]) & (odd.get("odd_price", 0) == 0)
    is_promoted = is_cheap | (odd.filter(regex="^promotion ") != 0).any(axis=1)
    excess = odd["units"] - odd["most"]
    has_a_usual_size = (odd["count"] >= MIN_LINES) | (is_impossible & (odd["count"] >= 2))
    matters = has_a_usual_size & (excess >= MIN_ODD_UNITS) & (excess >= MIN_ODD_SHARE * odd["total"])

    def describe(line: Any) -> str:
        return f"{line.units:,.10g} units of {line.product}, where no other line has over {line.most:,.10g}"

    mistyped = odd[matters & is_mistyped]
    scale = mistyped["usual"] / mistyped["units"]
    action = "Each is taken for a sale of the usual size. Correct it in the export."
    ledger.subtract(
        mistyped.assign(rows=0, **mistyped[["units", "revenue"]].mul(1 - scale, axis=0)), "mistyped units", action
    )
    ledger.name_lines("mistyped units", mistyped, action, describe)
    large = odd[matters & ~is_mistyped & (is_impossible | ~is_promoted)]
    action = "It stays in the sales, but the forecast and the bill take it for a sale of the usual size."
    ledger.note("odd units", large, action)
    ledger.name_lines("odd units", large, action, describe)

    if len(large):
        lines = lines.assign(odd_units=(large["units"] - large["usual"]).reindex(lines.index, fill_value=0))
    if len(mistyped):
        amounts = [name for name in ("units", "revenue", "tax", "before_tax") if name in lines]
        lines = lines.copy()
        lines.loc[mistyped.index, amounts] = mistyped[amounts].mul(scale, axis=0).round(8)
    return lines


def _largest(values: np.ndarray, product: np.ndarray) -> np.ndarray:
    """Return, for each line, its product's largest value."""
    firsts = np.flatnonzero(starts_a_run(product))  # A product's lines mostly adjoin, and a run is quick to go through.
    largest = np.zeros(int(product.max(initial=0)) + 1)
    np.fmax.at(largest, product[firsts], np.fmax.reduceat(values, firsts))
    return np.repeat(largest[product[firsts]], np.diff(firsts, append=len(values)))


def _stands_alone(values: np.ndarray, largest: np.ndarray, product: np.ndarray, factor: float) -> np.ndarray:
    """Mark each product's largest value, if it is at least `factor` times all its others."""
    is_large = values * factor > largest
    firsts = np.flatnonzero(starts_a_run(product))
    counts = np.bincount(product[firsts], np.add.reduceat(is_large, firsts, dtype=np.int32))
    return is_large & np.repeat(counts[product[firsts]] == 1, np.diff(firsts, append=len(values)))
