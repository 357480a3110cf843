"""Drafts `exclude` and `returns` for an export that is from no known till."""

import re
from typing import Any

import pandas as pd

from fairshelf._init.sample import YES, numbers
from fairshelf._init.settings import Draft
from fairshelf._read.dates import is_date
from fairshelf._read.text import fold, heading
from fairshelf._shop.read.tables.columns import day_of
from fairshelf._shop.read.tables.headings import meanings

_NOT_GOODS = re.compile(
    r"tips?|(auto\w* )?gratuit(y|ies)( \d+)?|pourboires?|delivery fee|service charge( \d+)?|shipping|postage"
)
_RETURNED = ("refund", "return", "returned", "retour", "remboursement")
_UNDONE = (
    *("refunded", "void", "voided", "cancelled", "canceled", "parked", "unpaid"),
    *("annule", "annulee", "rembourse", "remboursee", "impaye", "impayee"),
    *("cancelado", "cancelada", "anulado", "anulada", "storniert"),
)
_NOT_DONE = ("saved", "pending", "draft", "failed", "declined", "expired", "on hold", "en attente")
"""These mean that there was no sale only in a column of statuses."""
_STATUS = re.compile(r"\b(status|state|statut|etat)\b")


def draft_rows_that_are_no_sales(
    draft: Draft, sample: pd.DataFrame, values: dict[str, set[str]], order: str | None
) -> None:
    """`values` are each column's distinct cells, in the whole export. `order` is from `order_column`."""
    found: dict[str, list[dict[str, Any]]] = {"exclude": [], "returns": []}
    for name in sample:
        netted = _marks_of_negative_lines(draft, sample, name)
        rules = _rules(
            name, sorted(values[name] - netted), name in (draft.columns.get("product"), draft.columns.get("name"))
        )
        for setting, rule in rules.items():
            is_of_the_order = order and _is_on_first_lines(sample[name], sample[order]) and name not in draft.used()
            found[setting].append({"column": name, **rule} | ({"order": order} if is_of_the_order else {}))
    for setting, what in (("exclude", "do not look like sales"), ("returns", "look like returns")):
        if found[setting]:
            draft.settings[setting] = found[setting]
            draft.doubts[setting] = f"These {what}."


def is_a_status(cell: str) -> bool:
    return fold(cell) in (*_RETURNED, *_UNDONE)


def _rules(name: str, cells: list[str], names_products: bool) -> dict[str, dict[str, Any]]:
    words = heading(name)
    is_named_as_undone = bool(set(words.split()) & set(_UNDONE))
    if names_products:
        marked = {"exclude": [cell for cell in cells if _NOT_GOODS.fullmatch(" ".join(re.findall(r"\w+", fold(cell))))]}
    elif is_named_as_undone and any(is_date(day_of(cell)) and not cell.isdigit() for cell in cells):
        return {"exclude": {"other_than": [None]}}
    elif is_named_as_undone and len(words.split()) <= 2 and not meanings(name):
        marked = {"exclude": [cell for cell in cells if fold(cell) in YES]}
    else:
        undone = (*_UNDONE, *(_NOT_DONE if _STATUS.search(words) else ()))
        marked = {
            "exclude": [cell for cell in cells if fold(cell) in undone],
            "returns": [cell for cell in cells if fold(cell) in _RETURNED],
        }
    return {setting: {"values": found} for setting, found in marked.items() if found}


def _marks_of_negative_lines(draft: Draft, sample: pd.DataFrame, name: str) -> set[str]:
    """Such lines are netted as they stand, so a mark that only they have needs no rule."""
    amounts = [numbers(sample[draft.columns[key]]) for key in ("units", "revenue", "price") if draft.columns.get(key)]
    is_negative = amounts[0] < 0 if amounts else pd.Series(False, sample.index)
    return set(sample[name][is_negative]) - set(sample[name][~is_negative])


def order_column(draft: Draft, sample: pd.DataFrame) -> str | None:
    return next((name for name in sample if "order" in meanings(name) and name not in draft.used()), None)


def _is_on_first_lines(cells: pd.Series, orders: pd.Series) -> bool:
    """Say whether a column is empty on all but the first line of each order, where some orders have several."""
    is_later_line = (orders == orders.shift()) & (orders != "")
    return bool(is_later_line.any() and (cells[is_later_line] == "").all())
