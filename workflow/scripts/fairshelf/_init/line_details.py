"""Drafts the columns that part a line's amount from its shelf price: add-ons, discounts and tax. And its margin."""

import re

import pandas as pd

from fairshelf._init.sample import numbers, suits
from fairshelf._init.settings import Draft
from fairshelf._read.text import fold
from fairshelf._shop.read.sales.tax import judge_tax
from fairshelf._shop.read.tables.headings import meanings

MAX_TAX_SHARE = 0.3
"""A column whose figures are usually more than this share of the amount is no tax in money."""
_WITH_TAX = r"\bttc\b|\b(inc|incl|including|with)\W+(tax|vat|gst)"


def draft_line_details(draft: Draft, sample: pd.DataFrame) -> None:
    """This is for an export that is from no known till."""
    columns = draft.columns
    for key in ("add_ons", "discount", "tax", "tax_rate", "margin"):
        for name in sample:
            is_free = name not in draft.used() and key not in columns
            if is_free and key in meanings(name) and (meant := _meaning(key, sample[name], draft, sample)):
                columns[meant] = name
    if "discount" in columns:
        draft.doubts["discount"] = "It must be money, and not a rate. It is put back to find the price on the shelf."
    elif any(re.search("discount|remise|rabais", fold(name)) for name in sample):
        paid = "revenue" if "revenue" in columns else "price"
        if "net" not in fold(columns.get(paid) or "net"):
            draft.doubts[paid] = f"{draft.doubts.get(paid, '')} It should be what was paid, after discounts.".strip()
    if "margin" in columns:
        draft.doubts["margin"] = "It must be the margin as a share of the price before tax, and not a markup on cost."


def draft_tax(draft: Draft, sample: pd.DataFrame, in_sales: bool | None) -> None:
    """Guess whether shelf prices include tax. `in_sales` is what is known of the till's amounts."""
    columns = draft.columns
    amount = _amounts(draft, sample)
    if "tax" in columns and amount is not None and (tax := numbers(sample[columns["tax"]]).abs()).sum() > 0:
        units = _units(draft, sample)
        is_plain = (units > 0) & (units == units.round())
        for name in _listed(columns.get("discount")):
            is_plain &= numbers(sample[name]).fillna(0) == 0
        amount = amount / units if "revenue" in columns else amount
        tax = tax if draft.settings.get("per_unit") else tax / units
        included, _ = judge_tax(amount[is_plain], tax[is_plain], None, in_sales)
        draft.settings["tax"] = {"included": included}
        does = "include" if included else "leave out"
        draft.doubts["tax"] = (
            f"Shelf prices seem to {does} tax, as they come out rounder so. If not, change `included`."
        )
        return
    paid = fold(columns.get("revenue") or columns.get("price") or "")
    says_with_tax = bool(re.search(_WITH_TAX, paid))
    if says_with_tax or "tax_rate" in columns:
        # Where the tax is a VAT, the law nearly always has it in the shelf price.
        is_vat = re.search("vat|tva", fold(columns.get("tax_rate", ""))) and not re.search(r"\b(ht|ex|excl)\b", paid)
        draft.settings["tax"] = {"included": says_with_tax or bool(is_vat)}
        draft.doubts["tax"] = (
            "Say whether the prices include tax. If they do, each product needs a rate, or give `rate`."
        )


def _meaning(key: str, cells: pd.Series, draft: Draft, sample: pd.DataFrame) -> str | None:
    """Return what a column with a heading of this kind holds, or None if it cannot be used."""
    if key == "add_ons":
        return key
    if not suits(cells.str.replace("%", ""), "units"):
        return None
    values = numbers(cells).abs()
    is_in_percent = "%" in str(cells.name) or cells.str.contains("%").any()
    amount = _amounts(draft, sample)
    if key == "margin":
        has_cost = draft.columns.keys() & {"cost", "line_cost"}
        return key if not has_cost and (is_in_percent or not _is_money(values, amount)) else None
    if key == "discount":
        return None if is_in_percent or amount is None or _is_a_rate(values, amount) else key
    if key == "tax_rate" or is_in_percent or amount is None:
        return "tax_rate"
    return "tax_rate" if _is_a_rate(values, amount) or (values / amount).median() > MAX_TAX_SHARE else key


def _is_a_rate(values: pd.Series, amount: pd.Series) -> bool:
    """Money varies with the amount, and a rate keeps to a few figures. A flag does too."""
    given = values > 0
    return bool(values[given].nunique() <= 4 and amount[given].nunique() > 3 * values[given].nunique() > 0)


def _is_money(values: pd.Series, amount: pd.Series | None) -> bool:
    """A margin with no percent sign is money if it is above 1 on some line, and never above that line's amount."""
    return amount is not None and bool(values.max() > 1 and not (values > amount.abs()).any())


def _amounts(draft: Draft, sample: pd.DataFrame) -> pd.Series | None:
    name = draft.columns.get("revenue") or draft.columns.get("price")
    return numbers(sample[name]) if name else None


def _units(draft: Draft, sample: pd.DataFrame) -> pd.Series:
    units = pd.Series(1.0, sample.index)
    for key in ("units", "weight"):
        if draft.columns.get(key):
            units = numbers(sample[draft.columns[key]]).fillna(units)
    return units


def _listed(names: str | list[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else names or []
