"""Finds the price on the shelf from an export's single lines. See "The shelf price" in docs/shop-data.md."""

import numpy as np
import pandas as pd

from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.sales.line_kind import LineKind, prices_shown
from fairshelf._shop.read.sales.rounding import without_rounding
from fairshelf._shop.read.sales.sequence import in_order_of_sale, is_same, neighbour
from fairshelf._shop.read.sales.slips import note_odd_prices

RECENT_LINES = 30
"""A product's latest lines, which show whether it is often rung up at another price than the shelf's."""
CONFIRMING_LINES = 3
"""If it is, a new price is believed once so many lines in a row have it. If it is not, two will do."""
MAX_LONE_MOVE = 0.12
MAX_LONE_PLAIN_MOVE = 0.35
"""One line alone is believed if it moves the price by no more than the first share, which most add-ons and discounts
exceed. The second holds where the export shows that the line has neither."""


def plain_lines(lines: pd.DataFrame, kind: LineKind) -> pd.DataFrame:
    """Return the lines that show a shelf price, in order of sale, with the rounding taken out of that price."""
    shown = prices_shown(lines)
    plain = in_order_of_sale(lines.assign(shelf_price=shown)[shown.notna()])
    return plain.assign(shelf_price=without_rounding(plain, kind))


def shelf_prices(lines: pd.DataFrame, plain: pd.DataFrame, kind: LineKind, ledger: Ledger) -> pd.Series:
    """Return a shelf price for those of the `lines` that speak for their period. `plain` is from `plain_lines`."""
    if kind.are_single:
        plain = _without_odd_lines(plain, kind, ledger)
    price, series = plain["shelf_price"], plain["series"]
    speaks = pd.Series(True, plain.index)
    if kind.are_single:
        period = [series, plain["step"]]
        at_this_price = price.groupby([*period, price]).transform("size")
        is_majority = 2 * at_this_price > price.groupby(period).transform("size")
        speaks = is_majority | ~is_majority.groupby(period).transform("any")

    # In a product's last period, a price that came in its course is the one that counts.
    is_last_line = series != series.shift(-1)
    is_closing = is_last_line & (kind.are_single | is_same(price, neighbour(price, series, -1)))
    closing_price = price.where(is_closing).groupby([series, plain["step"]]).transform("max")
    speaks = speaks.where(closing_price.isna(), price == closing_price)
    return price[speaks].reindex(lines.index)


def _without_odd_lines(plain: pd.DataFrame, kind: LineKind, ledger: Ledger) -> pd.DataFrame:
    price, series = plain["shelf_price"], plain["series"]
    before = neighbour(price, series, -1)
    interrupts = is_same(before, neighbour(price, series, 1)) & ~is_same(price, before)
    is_recent = series.groupby(series).cumcount(ascending=False) < RECENT_LINES
    is_noisy = (interrupts & is_recent).groupby(series).transform("any")

    run = (~is_same(price, before)).cumsum()
    is_confirmed = run.groupby(run).transform("size") >= np.where(is_noisy, CONFIRMING_LINES, 2)
    usual = price.where(is_confirmed).groupby(series).ffill()
    is_after_it = usual.notna() & price.where(is_confirmed).groupby(series).bfill().isna()
    is_among_the_last = is_after_it & (is_after_it.groupby(series).transform("sum") <= CONFIRMING_LINES)
    is_small_move = (price / usual - 1).abs() <= (MAX_LONE_PLAIN_MOVE if kind.are_labelled else MAX_LONE_MOVE)
    stores_with_it = series.where(is_among_the_last | (series != series.shift(-1)))
    is_seen_elsewhere = stores_with_it.groupby([plain["product"], price]).transform("nunique") > 1
    is_doubted = is_among_the_last & ~is_same(price, usual) & ~is_seen_elsewhere & (is_noisy | ~is_small_move)

    # Only a line that nothing follows could have been taken for today's price, so only that is worth a warning.
    is_followed = price.where(is_same(price, usual)).groupby(series).bfill().notna()
    note_odd_prices(plain.assign(shown=price, usual=usual)[is_doubted & ~is_followed], ledger)
    is_passing = (interrupts & (price > before) & ~is_after_it) | (is_doubted & is_followed)
    ledger.note("passing price", plain[is_passing], "A price that the next lines do not keep is not the shelf's.")
    return plain[~is_doubted & ~is_passing]
