"""The rules that decide which lines count as sales, and at what price."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._settings.shelf_reading import Columns, Export
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.read.sales.amounts import Conventions, with_amounts
from fairshelf._shop.read.sales.overlap import without_overlap

ODD_COST = 5
"""A cost this many times above or below the product's median is taken for an error."""
ENOUGH_TO_TELL = 100_000
"""Lines that show whether a column of money is for one unit or for the line."""
UNUSUAL_LOG_UNITS = 0.25
"""A line's units are unusual if their log is this far from the product's median, which is beyond a price's wavering."""
MIN_TELLING_LINES = 3
MIN_TELLING_SHARE = 0.75
"""Of such lines, at least so many, and over this share, must agree before a column is refused."""


def sales_lines(
    parts: Iterable[pd.DataFrame],
    may_overlap: np.ndarray,
    till: Conventions,
    export: Export,
    first_month: str,
    ledger: Ledger,
    scratch: Path | None,
) -> Iterator[pd.DataFrame]:
    """Yield the lines that count, a few whole products at a time. `first_month` is the CPI's."""
    single = (_without_totals(ledger.receive(with_amounts(rows, till, export)), ledger) for rows in parts)
    once = without_overlap(single, may_overlap, ledger, scratch)
    return (_counted(rows, export, first_month, ledger) for rows in once)


def _without_totals(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    action = "Titles, totals and remarks are passed over."
    rows = ledger.leave_out(rows, rows["kind"] == "not sales", "not sales", action, expected=True)
    return ledger.leave_out(rows, rows["subtotal"], "subtotals", "Rows that add up those above them are passed over.")


def _counted(rows: pd.DataFrame, export: Export, first_month: str, ledger: Ledger) -> pd.DataFrame:
    action = "Left out, as `shelf.exclude` asks."
    rows = ledger.leave_out(rows, rows["kind"] == "excluded", "excluded", action, expected=True)
    rows = ledger.leave_out(rows, rows["kind"] == "no product", "no product", "Rows with no product are left out.")
    if export.repeats == "drop":
        action = "Rows that are equal in every column count once. If each is a sale, set `shelf.repeats: add`."
        rows = ledger.leave_out(rows, _is_repeat(rows["fingerprint"]), "repeated rows", action)
    action = "Rows with no units are left out, unless they give a price at which nothing sold."
    unsold = rows["units"].isna() | ((rows["units"] == 0) & (rows["revenue"].abs() > 0))
    rows = ledger.leave_out(rows, unsold, "no units", action)
    rows = ledger.leave_out(rows, ~(rows["price"] > 0), "no price", "Rows with no price above zero are left out.")
    sold = np.flatnonzero(rows["units"] > 0)
    one_in = len(sold) // ENOUGH_TO_TELL + 1
    _check_money(rows.iloc[sold[::one_in]], export.columns, ledger)
    action = f"The CPI begins in {first_month}, so earlier sales are left out."
    rows = ledger.leave_out(rows, rows["date"] < pd.Timestamp(first_month), "before the CPI", action)

    if "cost" in rows:
        odd = _is_odd_cost(rows["cost"], rows["product"].array.codes)
        action = f"A cost that is empty, or off the product's median by {ODD_COST} times, is ignored."
        ledger.note("doubtful cost", rows[odd], action)
        rows = rows.assign(cost=rows["cost"].mask(odd))
    ledger.note("no instrument", rows[rows.filter(regex="^instrument ").isna().any(axis=1)], "Left out of the fit.")
    rows = rows.drop(columns=["kind", "fingerprint", "subtotal"])
    return rows.fillna(dict.fromkeys(rows.filter(regex="^promotion "), 0))


def _is_odd_cost(costs: pd.Series, product: np.ndarray) -> pd.Series:
    """A median is slow to find, and is needed only for the few products whose costs lie far apart."""
    is_given = costs > 0
    given = costs.where(is_given)
    highest = np.zeros(int(product.max(initial=0)) + 1)
    np.maximum.at(highest, product, costs.where(is_given, 0).to_numpy())
    is_far_below = (given * ODD_COST <= highest.take(product)).to_numpy()
    if not is_far_below.any():
        return ~is_given
    is_suspect = np.isin(product, product[is_far_below])
    ratio = given[is_suspect] / given[is_suspect].groupby(product[is_suspect]).transform("median")
    return ~is_given | ~ratio.between(1 / ODD_COST, ODD_COST).reindex(costs.index, fill_value=True)


def _is_repeat(fingerprints: pd.Series) -> pd.Series | np.ndarray:
    """Most exports have none, which a sort shows in a fraction of the time that it takes to find them."""
    ordered = np.sort(fingerprints.to_numpy())
    return fingerprints.duplicated() if (ordered[1:] == ordered[:-1]).any() else np.zeros(len(ordered), bool)


def moving_with_units(rows: pd.DataFrame, values: pd.Series, power: int) -> pd.DataFrame:
    """Return the rows whose `values` come nearer to going as the units to that power than to staying level.

    Only rows whose units are unusual for their product can tell. Unless most of those agree, none is returned.
    """
    product, _ = pd.factorize(rows["product"])
    logs = np.log(pd.DataFrame({"units": rows["units"], "values": values.where(values > 0)}))
    is_known = logs.notna().all(axis=1).to_numpy() & (product >= 0)
    deviation = logs[is_known] - logs[is_known].groupby(product[is_known]).transform("median")
    deviation = deviation[deviation["units"].abs() > UNUSUAL_LOG_UNITS]
    in_step = (deviation["values"] - power * deviation["units"]).abs() < deviation["values"].abs()
    shown = in_step.sum() >= MIN_TELLING_LINES and in_step.mean() > MIN_TELLING_SHARE
    return rows.loc[deviation.index[in_step & shown]]


def _check_money(rows: pd.DataFrame, columns: Columns, ledger: Ledger) -> None:
    """Refuse a line's total that is named as the figure for one unit, and the other way round."""
    for each, total in (("price", "revenue"), ("cost", "line_cost")):
        if each not in rows:
            continue
        name = getattr(columns, total)
        # A figure for one unit that was divided by the units goes as their inverse. A total goes as the units.
        shown = moving_with_units(rows, rows[each], power=-1 if name else 1)
        if shown.empty:
            continue
        if not name:
            name = getattr(columns, each)
            cause = f"moves in step with the units, so it is the line's total. Name it as `shelf.columns.{total}`"
        elif (rows[each] * rows["units"]).round(4).groupby(rows["product"]).nunique().sum() < len(rows) / 2:
            cause = f"stays the same whatever the units, so it is for one unit. Name it as `shelf.columns.{each}`"
        else:
            continue  # Shoppers who spend the same at any price look like this too.
        raise InputError(f"{ledger.place_of(shown.loc[shown['units'].idxmax()])}: the column '{name}' {cause}.")
