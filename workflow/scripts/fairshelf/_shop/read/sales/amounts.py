"""Works out a line's price, revenue and cost, and the price on its tag. See "The shelf price" in docs/shop-data.md."""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.read.sales.tax import judge_tax

MIN_REFUND_SHARE = 0.5
"""A negative amount of at least this share of the usual price is a return. A smaller one is a coupon."""
ENOUGH_TO_JUDGE = 20_000
"""The lines from which a till's way with discounts and tax is learnt."""
MARGIN_ROUNDING = 0.0005
"""A margin is seldom written to more than a tenth of a percent, so a cost this near to a whole cent is that cent."""
_DIGITS = 8


@dataclass(frozen=True)
class Conventions:
    """How a till writes a line's discount and tax. What the settings leave open is learnt from the lines."""

    before_discount: bool
    per_unit: bool
    tax_included: bool
    """In the price on the shelf."""
    tax_in_sales: bool
    """In the amounts of the export."""
    discount_has_tax: bool
    """Whether a discount is taken from the price with its tax, where the export's own amounts are without."""

    @classmethod
    def of(cls, rows: pd.DataFrame, export: Export) -> Self:
        """Take the reading under which most lines show their product's commonest price. Of equals, take the first."""
        included = export.tax.included
        if not (export.columns.discount or export.columns.tax):
            return cls(False, False, included, included, False)
        is_plain_sale = (rows["kind"] == "sale") & (rows["units"] > 0) & ~rows.get("has_add_ons", np.False_)
        lines = rows[is_plain_sale][:ENOUGH_TO_JUDGE]
        per_unit = _options(False if export.columns.revenue and export.per_unit is None else export.per_unit)
        readings = []
        for before_discount, unit, discount_has_tax in product(
            _options(export.before_discount), per_unit, (True, False)
        ):
            in_sales = included
            if "tax" in lines:
                full_price = lines[_for_one_unit(lines, "discount", unit) == 0]
                amount, tax = _amount(full_price), _for_one_unit(full_price, "tax", unit)
                _, in_sales = judge_tax(amount, tax, included, export.tax.in_sales)
            readings.append(cls(before_discount, unit, included, in_sales, discount_has_tax))
        return max(readings, key=lambda reading: _at_the_commonest_price(lines, reading))


def with_amounts(rows: pd.DataFrame, till: Conventions, export: Export) -> pd.DataFrame:
    """Give each row its price, cost and revenue, whichever of them the file has. A return has negative units.

    Where the export has discounts, tax or add-ons, a row also gets the `shelf_price` that it shows, if it shows one.
    """
    units = rows["units"]
    quantity = units.abs().where(units != 0)
    price = _amount(rows)
    # Tills mark a return by its units, by its money, or by both.
    returned = rows.pop("returned") | (units < 0)
    if (price < 0).any():
        usual_price = price.where((price > 0) & (units > 0)).groupby(rows["product"]).transform("median")
        returned |= price <= -MIN_REFUND_SHARE * usual_price
    units = units.mask(returned, -units.abs())
    price = price.mask(returned, price.abs())
    revenue = rows["revenue"].mask(returned, -rows["revenue"].abs()) if "revenue" in rows else units * price
    found = {"units": units, "price": price, "revenue": revenue}

    if export.columns.discount or export.columns.tax or export.columns.add_ons:
        unit = _UnitAmounts.of(rows, price, till)
        found["price"] = unit.paid
        found["revenue"] = revenue - units * (price - unit.paid).fillna(0)
        found["shelf_price"] = unit.shelf_price.mask(rows["has_add_ons"]) if "has_add_ons" in rows else unit.shelf_price
        found["rounding"] = unit.roundings / (quantity.clip(upper=1) if till.per_unit else quantity)
        if export.columns.discount:
            found["discount"] = unit.discount_share
        if export.columns.tax:
            found["tax"] = unit.tax * units
            found["before_tax"] = unit.before_tax * units
    if "line_cost" in rows:
        rows["cost"] = (rows["line_cost"] / quantity).round(_DIGITS)
    if "cost" in rows:
        found["cost"] = rows["cost"].mask(returned, rows["cost"].abs())
    if "margin" in rows:
        from_margin = _cost_from_margin(rows.assign(**found), till, export)
        found["cost"] = found["cost"].where(found["cost"] > 0, from_margin) if "cost" in found else from_margin
    used = [*rows.filter(regex="^discount "), "line_cost", "margin", "has_add_ons"]
    return rows.drop(columns=used, errors="ignore").assign(**found)


@dataclass(frozen=True)
class _UnitAmounts:
    """The money of one unit on each line."""

    paid: pd.Series
    """After its discount, and with or without its tax as the export's amounts are."""
    tax: pd.Series
    before_tax: pd.Series
    shelf_price: pd.Series
    discount_share: pd.Series
    roundings: pd.Series
    """How many rounded figures, apart from the amount itself, went into the shelf price."""

    @classmethod
    def of(cls, rows: pd.DataFrame, amount: pd.Series, till: Conventions) -> Self:
        discount = _for_one_unit(rows, "discount", till.per_unit)
        tax = _for_one_unit(rows, "tax", till.per_unit)
        paid = (amount - discount).round(_DIGITS) if till.before_discount else amount
        before_tax = paid - tax if till.tax_in_sales else paid
        after_discount = before_tax + tax if till.tax_included else before_tax
        if till.tax_included and not (till.tax_in_sales or till.discount_has_tax):
            discount = discount * after_discount / before_tax
        shelf_price = (after_discount + discount).round(_DIGITS)
        has_tax_moved = (tax != 0) & (till.tax_included != till.tax_in_sales)
        roundings = 2 * (discount != 0).astype(int) + has_tax_moved
        return cls(paid, tax, before_tax, shelf_price, discount / shelf_price, roundings)


def _options(setting: bool | None) -> tuple[bool, ...]:
    return (False, True) if setting is None else (setting,)


def _amount(rows: pd.DataFrame) -> pd.Series:
    """Return the export's own amount, for one unit."""
    if "revenue" not in rows:
        return rows["price"]
    return (rows["revenue"] / rows["units"].abs().where(rows["units"] != 0)).round(_DIGITS)


def _for_one_unit(rows: pd.DataFrame, name: str, per_unit: bool) -> pd.Series:
    """Add up the columns of discounts, or of tax. Tills give them either sign."""
    total = rows.filter(regex=f"^{name}( |$)").abs().sum(axis=1)
    return total if per_unit else (total / rows["units"].abs().where(rows["units"] != 0)).fillna(0)


def _at_the_commonest_price(lines: pd.DataFrame, till: Conventions) -> int:
    prices = _UnitAmounts.of(lines, _amount(lines), till).shelf_price.round(2)
    return int(prices.groupby([lines["product"], prices]).size().groupby(level=0).max().sum())


def _cost_from_margin(rows: pd.DataFrame, till: Conventions, export: Export) -> pd.Series:
    if "before_tax" in rows:
        price = rows["before_tax"] / rows["units"].where(rows["units"] != 0)
    elif till.tax_included:
        price = rows["price"] / (1 + rows.get("tax_rate", pd.Series(index=rows.index)).fillna(export.tax.rate or 0))
    else:
        price = rows["price"]
    cost = price * (1 - rows["margin"])
    return cost.round(2).where((cost - cost.round(2)).abs() <= MARGIN_ROUNDING * price, cost.round(_DIGITS))
