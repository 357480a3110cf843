"""The sales exports of the tills that `init` knows."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fairshelf._init.sample import numbers
from fairshelf._init.settings import Draft
from fairshelf._read.text import fold


class Till(NamedTuple):
    name: str
    marks: set[str]
    """Headings that only its export has together."""
    columns: Mapping[str, str | list[str] | None]
    exclude: list[dict[str, Any]]
    tax_in_sales: bool | None
    """Whether its amounts have the tax in them. None: they do where the shelf price does."""
    advice: str = ""
    settings: Mapping[str, bool] = {}
    otherwise_store: str | None = None
    """The heading that is likeliest to tell stores apart, in an export that has no column of them."""


_TIPS = ["Tip", "Tips", "Gratuity"]
X_SERIES = Till(
    "Lightspeed X-Series' sales history",
    {"Line Type", "Details", "Quantity", "Subtotal"},
    {"period": "Date", "store": "Outlet", "product": "Details", "units": "Quantity", "price": "Subtotal"}
    | {"order": "Receipt Number", "discount": "Discount", "tax": "Sales Tax"},
    [
        {"column": "Line Type", "values": ["Sale", "Payment"]},
        {"column": "Status", "values": ["VOIDED", "SAVED", "PARKED", "LAYBY", "ONACCOUNT"], "order": "Receipt Number"},
        {"column": "Sku", "values": ["vend-discount", "vend-internal-gift-card"]},
        {"column": "Details", "values": _TIPS},
    ],
    tax_in_sales=False,
    settings={"before_discount": False, "per_unit": True},
    otherwise_store="Register",
)
TILLS = [
    Till(
        "Square's item sales detail",
        {"Item", "Qty", "Price Point Name", "Net Sales"},
        {"period": "Date", "store": "Location", "product": "Item", "variant": "Price Point Name", "units": "Qty"}
        | {"revenue": "Net Sales", "category": "Category"}
        | {"add_ons": "Modifiers Applied", "discount": "Discounts", "tax": "Tax"},
        [{"column": "Item", "values": ["Custom Amount", "Gift Card", "eGift Card", *_TIPS]}],
        tax_in_sales=False,
        settings={"before_discount": False},
    ),
    Till(
        "Shopify's orders",
        {"Lineitem name", "Lineitem quantity", "Lineitem price"},
        {"period": "Created at", "store": "Location", "product": "Lineitem name", "units": "Lineitem quantity"}
        | {"price": "Lineitem price", "order": "Name", "discount": "Lineitem discount"},
        [
            {
                "column": "Financial Status",
                "values": ["refunded", "voided", "expired", "pending", "unpaid"],
                "order": "Name",
            },
            {"column": "Cancelled at", "other_than": [None], "order": "Name"},
            {"column": "Lineitem name", "values": ["Gift Card", *_TIPS]},
        ],
        tax_in_sales=None,
        advice="Revenue is before discounts on a whole order and part refunds, which Shopify gives to no line.",
        settings={"before_discount": True, "per_unit": False},
    ),
    Till(
        "Loyverse's receipts by item",
        {"Receipt number", "Receipt type", "Item", "Net sales"},
        {"period": "Date", "store": "Store", "product": "Item", "variant": "Variant", "units": "Quantity"}
        | {"revenue": "Net sales", "line_cost": "Cost of goods", "category": "Category"}
        | {"add_ons": "Modifiers applied", "discount": "Discounts", "tax": "Taxes"},
        [{"column": "Status", "values": ["Cancelled", "Canceled", "Voided"]}, {"column": "Item", "values": _TIPS}],
        tax_in_sales=None,
        settings={"before_discount": False},
    ),
    Till(
        "Clover's line items",
        {"Line Item Date", "Item Name", "Item Total"},
        {"period": "Line Item Date", "product": "Item Name", "units": None, "revenue": "Item Total"}
        | {"weight": "Per Unit Quantity", "add_ons": "Modifiers Revenue", "tax": "Tax Amount"}
        | {"discount": ["Total Discount", "Order Discount Proportion"]},
        [
            {"column": "Refunded", "values": ["true"]},
            {"column": "Exchanged", "values": ["true"]},
            {"column": "Order Payment State", "other_than": ["Paid", "Partially Refunded"]},
            {"column": "Item Name", "values": ["Service Charge", "Gift Card", *_TIPS]},
            {"column": "Item ID", "values": [None]},
        ],
        tax_in_sales=None,
        advice="Clover's export names no store. Price each of several locations in a folder of its own.",
        settings={"before_discount": False},
    ),
    X_SERIES,
    Till(
        "Lightspeed R-Series' sale lines",
        {"ID", "Description", "Qty", "Retail", "Subtotal", "Discount"},
        {"period": "Date", "store": "Shop", "product": "Description", "units": "Qty", "price": "Retail"},
        [],
        tax_in_sales=None,
        advice="`Retail` is the price before a line's discount.",
    ),
]


def till_of(sample: pd.DataFrame) -> Till | None:
    return next((till for till in TILLS if set(map(fold, till.marks)) <= set(map(fold, sample))), None)


def draft_of_till(till: Till, sample: pd.DataFrame) -> Draft:
    spelled = {fold(name): name for name in sample}
    draft = Draft(f"{till.name} export")
    columns = draft.columns
    for key, wanted in till.columns.items():
        names = [wanted] if isinstance(wanted, str) else wanted or []
        present = [spelled[fold(name)] for name in names if fold(name) in spelled]
        if present or wanted is None:
            columns[key] = present if len(present) > 1 else next(iter(present), None)
    if "add_ons" not in columns and "modifiers" in spelled:
        columns["add_ons"] = spelled["modifiers"]
    if (cost := columns.get("line_cost")) and not (numbers(sample[cost]) > 0).any():
        del columns["line_cost"]
    if "period" not in columns:
        draft.doubts["period"] = f"There is no column '{till.columns['period']}'. Name the one with the dates."

    rules = [rule for rule in till.exclude if fold(rule["column"]) in spelled]
    # A rule for empty cells is meant for a few odd lines, and not for a shop that never fills that column.
    rules = [
        rule
        for rule in rules
        if rule.get("values") != [None] or sample[spelled[fold(rule["column"])]].ne("").mean() > 0.5
    ]
    if "order" not in columns:
        rules = [{key: value for key, value in rule.items() if key != "order"} for rule in rules]
    draft.settings = {"exclude": rules} if rules else {}
    draft.settings["repeats"] = "add"  # Each line of a till is a sale, and one order may have two that are alike.
    if columns.keys() & {"discount", "tax"}:
        draft.settings |= till.settings
    if till is X_SERIES and _subtotal_is_the_lines(sample.rename(columns=fold)):
        columns["revenue"] = columns.pop("price")
        draft.settings.pop("per_unit", None)
    if till.advice:
        draft.doubts["data"] = till.advice
    return draft


def _subtotal_is_the_lines(sample: pd.DataFrame) -> bool:
    """X-Series' `Subtotal` is for one unit as a rule. Its `Total` shows where it is not."""
    if "total" not in sample:
        return False
    lines = sample[sample["line type"].map(fold) == "sale line"]
    units, subtotal, total = (numbers(lines[name]).abs() for name in ("quantity", "subtotal", "total"))
    is_telling = (units >= 2) & (subtotal > 0)
    is_near_the_total = (total / subtotal < np.sqrt(units))[is_telling]
    return bool(is_near_the_total.mean() > 0.5)
