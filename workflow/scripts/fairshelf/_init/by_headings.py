"""Drafts the main columns of an export that is from no known till, by their headings and cells."""

import numpy as np
import pandas as pd

from fairshelf._errors import some
from fairshelf._init.sample import NUMERIC, holds_numbers_for_dates, numbers, suits
from fairshelf._init.settings import MAIN_KEYS, Draft
from fairshelf._read.text import heading
from fairshelf._shop.read.sales.cleaning import moving_with_units
from fairshelf._shop.read.tables.columns import day_of
from fairshelf._shop.read.tables.headings import meanings

_TOTALS = ("total", "subtotal", "sub total", "amount", "sales", "montant")
_VAGUE = ("name", "nom", "weight", "poids", "volume", "count", "items", "size", "taille", "site")


def by_headings(sample: pd.DataFrame) -> Draft:
    draft = Draft("a table with headings of its own")
    ranked = sorted(
        (rank, place, key, name) for place, name in enumerate(sample) for key, rank in meanings(name).items()
    )
    fitting = {
        key: [name for *_, each, name in ranked if each == key and suits(sample[name], key)]
        for key in (*MAIN_KEYS, "promotions")
    }
    fitting["period"].sort(key=lambda name: -sample[name].map(day_of).nunique())  # Days say more than months.
    columns = draft.columns
    for key in MAIN_KEYS:
        if names := [name for name in fitting[key] if name not in columns.values()]:
            columns[key] = names[0]
            if names[1:]:
                draft.doubts[key] = f"It could also be: {some(names[1:])}."
    if fitting["promotions"]:
        draft.settings["promotions"] = fitting["promotions"]
    if "product" not in columns and "name" in columns:
        columns["product"] = columns.pop("name")
        if "name" in draft.doubts:
            draft.doubts["product"] = draft.doubts.pop("name")
    _fill_gaps(draft, sample)
    _settle_money(draft, sample)
    for key, name in columns.items():
        if heading(name or "") in _VAGUE:
            draft.doubts.setdefault(key, "Its heading could mean something else.")
    return draft


def _fill_gaps(draft: Draft, sample: pd.DataFrame) -> None:
    columns = draft.columns
    doubts = draft.doubts
    free = [
        name for name in sample if name not in columns.values() and not meanings(name) and sample[name].ne("").any()
    ]
    if "period" not in columns:
        dated = [name for name in sample if suits(sample[name], "period") and not suits(sample[name], "units")]
        dated += [name for name in free if holds_numbers_for_dates(sample[name])]
        if dated:
            columns["period"] = dated[0]
        doubts["period"] = (
            "Its heading is not a usual one, but it holds dates." if dated else "Name the column of dates."
        )
    free = [name for name in free if name != columns.get("period")]
    numeric = [name for name in free if suits(sample[name], "units")]
    if "product" not in columns:
        if free:
            free = [*filter(None, [columns.get("category")]), *free]
            doubts["product"] = (
                f"Name the column of products, or write null for a file of one. It may be: {some(free)}."
            )
        else:
            columns["product"] = None
            doubts["product"] = "No column names products, so all is taken to be one."
    if "units" not in columns and "price" in columns and _counts(sample, columns.get("revenue")):
        columns["units"] = columns.pop("revenue")
        doubts["units"] = "Taken for units, as it has whole numbers."
    if "units" not in columns:
        if numeric:
            doubts["units"] = f"Name the column of units, or write null for one a line. It may be: {some(numeric)}."
        else:
            columns["units"] = None
            doubts["units"] = "No column counts units, so each line is taken to be one."
    if not columns.keys() & {"price", "revenue"}:
        doubts["price"] = (
            f"Name the price of one unit, or the line's total as `revenue`. It may be: {some(numeric) or '?'}."
        )


def _counts(sample: pd.DataFrame, name: str | None) -> bool:
    """Say whether a column with a heading such as Sales has counts rather than money."""
    if heading(name or "") not in ("sales", "ventes", "amount"):
        return False
    return bool(sample[name].str.fullmatch(r"-?\d*").all())


def _settle_money(draft: Draft, sample: pd.DataFrame) -> None:
    """Keep one column for what was paid and one for the cost, each as what its numbers show it to be."""
    columns = draft.columns
    doubts = draft.doubts
    values = {key: numbers(sample[name]) for key, name in columns.items() if name and key in NUMERIC}
    rows = pd.DataFrame(
        {"units": values.get("units", 1.0), "product": sample.get(columns.get("product"), "")}, sample.index
    )
    sold = rows[rows["units"] > 0]
    for each, total in (("price", "revenue"), ("cost", "line_cost")):
        if each in values and total in values:
            # A total may be a whole ticket's, or have tax in it. One that is at most price times units has discounts.
            ratio = (values[total] / (values[each] * rows["units"])).replace([np.inf, -np.inf], np.nan).dropna()
            paid = ratio.between(0.3, 1.005).mean() > 0.95 and not heading(columns[total] or "").endswith(" ht")
            kept, other = (total, each) if paid else (each, total)
            doubts.pop(other, None)
            name = columns.pop(other)
            if kept == each:
                doubts[each] = f"'{name}' is not this times the units, so it is not used."
        elif each in values and len(moving_with_units(sold, values[each][sold.index], 1)):
            doubts.pop(each, None)
            columns[total] = columns.pop(each)
            doubts[total] = "It moves in step with the units, so it is the line's total."
        elif total in values and heading(columns[total] or "") in _TOTALS:
            doubts[total] = "It must be the total of the line, and not of the whole ticket."
