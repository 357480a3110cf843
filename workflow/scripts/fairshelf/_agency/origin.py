"""Says whose each series is, and in what unit and currency. See docs/data.md, "What a series is called"."""

import filecmp
import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from fairshelf._agency import members, snapshots
from fairshelf._agency.bls_ids import NATIONAL
from fairshelf._agency.layouts.layout import STATISTICS_CANADA, Layout
from fairshelf._errors import InputError
from fairshelf._read.locate import HOME
from fairshelf._read.numbers import CURRENCY
from fairshelf._read.text import fold
from fairshelf._settings.data import Role, Source

ABOUT = ["publisher", "table", "code", "title", "unit", "currency", "is_food"]
"""The columns of a reading that describe a row's series. A file of the user's own has no publisher, and is its own
table. Text that is not known is empty."""
_SIGNS = {"GBP": "£", "EUR": "€", "USD": "$", "CAD": "$"}
_IN_THE_US = {fold(NATIONAL), "united states", "us", "usa", "u.s."}
_FUEL = re.compile(r"\b(fuel|gasoline|petrol|diesel|kerosene|electricity|charcoal|firewood|propane|natural gas)\b")


def described(
    names: Mapping[str, str],
    given: Mapping[str, str],
    signs: Mapping[str, int],
    layout: Layout,
    source: Source,
    role: Role,
) -> dict[str, object]:
    """Return `ABOUT` for one series. `signs` are the currency signs beside its values, each with its first line."""
    details = {**_publication(layout, source, role), **layout.details, **given}
    product = names.get("product", "")
    is_food = product not in members.not_foods() and not _FUEL.search(fold(product))
    if "is_food" in details:
        is_food = fold(details["is_food"]) not in ("false", "no", "0", "faux", "non")
    has_money = role != "cpi" and not (role == "producer_prices" and layout.is_named and "currency" not in details)
    return {
        "publisher": details.get("publisher", ""),
        "table": details["table"],
        "code": details.get("code", ""),
        "title": details.get("title", ""),
        "unit": re.sub(r"(?i)^(per|an?) ", "", details.get("per") or source.unit or "") or unit_in(product),
        "currency": _currency(details, signs, source, names["region"]) if has_money else "",
        "is_food": is_food,
    }


def unit_in(product: str) -> str:
    """Return the unit that a name such as `Eggs, 1 dozen` or `Apples, per kilogram` ends with."""
    found = re.search(r", (?:per (.+)|(\d[\d.]* ?[a-zA-Z]+|unit))$", product)
    return (found[1] or found[2]) if found else ""


def currency_sign(value: str) -> str:
    found = CURRENCY.search(value.replace("€", "EUR"))
    return found[0] if found else ""


def cited(rows: pd.DataFrame) -> pd.Series:
    """Return the source of each row's series, in words."""
    publisher = rows["publisher"].astype("str")
    return (publisher + ", ").where(publisher != "", "") + rows["table"].astype("str")


def sources_in(table: pd.DataFrame) -> list[str]:
    return cited(table[["publisher", "table"]].drop_duplicates()).tolist()


def last_from_the_agency(table: pd.DataFrame) -> str | None:
    """Return the last month that is Statistics Canada's, whose licence asks for a notice, if any is."""
    months = table.loc[table["publisher"] == STATISTICS_CANADA, "period"]
    return months.max() if len(months) else None


def _publication(layout: Layout, source: Source, role: Role) -> dict[str, str]:
    path = Path(source.path)
    is_a_copy = _is_bundled(path) or snapshots.holds(path)
    if role in members.TABLES and (layout.agency or is_a_copy):
        return {"publisher": STATISTICS_CANADA, "table": f"table {members.table_number(role)}"}
    return {"table": path.name}


def _is_bundled(path: Path) -> bool:
    """Go by the content, so that a copy keeps its credit in any folder."""
    return path.is_file() and any(filecmp.cmp(path, file, shallow=False) for file in (HOME / "data").glob("*.csv"))


def _currency(details: Mapping[str, str], signs: Mapping[str, int], source: Source, region: str) -> str:
    kinds = {_SIGNS.get(sign, sign): line for sign, line in reversed(list(signs.items()))}
    if len(kinds) > 1:
        (first, _), (second, line), *_ = sorted(kinds.items(), key=lambda kind: kind[1])
        raise InputError(
            f"{source.path}, line {line}: this value is in {second}, and others of its series are in {first}. "
            "Convert them, or give each its own name."
        )
    currency = details.get("currency") or source.currency or next(iter(kinds), "")
    if not currency and (members.known("region", region) or fold(region) in _IN_THE_US):
        return "$"
    return currency if currency == "USD" else _SIGNS.get(currency, currency)
