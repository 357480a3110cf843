"""The prices, costs and tax that a book has for each period under review. See docs/trial.md, "What is judged"."""

import numpy as np
import pandas as pd

from fairshelf._shop.book.book import latest
from fairshelf._shop.book.frames import PRICES, STATUS
from fairshelf._shop.review.frames import HISTORY
from fairshelf._shop.review.judged import Judged

_BEFORE = -1
"""The step of all that the book had before the first of the judged approvals."""


def history_of(judged: Judged, listed: pd.DataFrame, periods: pd.Index) -> pd.DataFrame:
    """Return `HISTORY`. An approval that was taken back counts here, since its prices were on the shelf."""
    prices = _by_step(judged.book.everything(PRICES), judged, periods)
    prices = prices.groupby(["id", "step"]).agg(price=("price", "last"), replaced_price=("shelf_price", "first"))
    prices = prices.reset_index()
    prices["replaced_price"] = prices["replaced_price"].mask(prices["step"] == _BEFORE, prices["price"])
    prices["price_from"] = prices["step"]
    statuses = _by_step(judged.book.standing(STATUS), judged, periods).drop_duplicates(["id", "step"], keep="last")

    changes = prices.merge(statuses[["id", "step", "cost", "tax_rate"]], how="outer", on=["id", "step"])
    changes = changes.merge(listed[["id"]].reset_index(names="row"))
    changes = changes.sort_values(["row", "step"], ignore_index=True)
    carried = ["price", "replaced_price", "price_from", "cost", "tax_rate"]
    changes[carried] = changes.groupby("row")[carried].ffill()
    # A row that began with an assumed cost, or with none, keeps that in all periods.
    is_real = changes["row"].map(listed["cost_source"] == "book")
    changes["cost"] = changes["cost"].where(is_real).fillna(changes["row"].map(listed["cost"]))
    return HISTORY.select(changes)


def latest_prices(listed: pd.DataFrame, history: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with their last approved `price`, and as `current_price` the one whose place that took."""
    last = latest(history.rename(columns={"row": "id"}))
    return listed.assign(price=last["price"], current_price=last["replaced_price"], price_from=last["price_from"])


def steps_of(days: pd.Series, periods: pd.Index) -> np.ndarray:
    """Return the place of the first whole period from each day on."""
    return pd.to_datetime(periods).searchsorted(pd.to_datetime(days))


def _by_step(rows: pd.DataFrame, judged: Judged, periods: pd.Index) -> pd.DataFrame:
    days = judged.book.of_entries(rows["entry"], "day")
    step = np.where(rows["entry"] < judged.first.number, _BEFORE, steps_of(days, periods))
    rows = rows.assign(step=step)[(days < judged.end) | (rows["entry"] < judged.first.number)]
    # After an undo, a list may be approved for an earlier period. Its prices are still the latest.
    return rows.assign(step=rows.groupby("id")["step"].cummax())
