"""The agency's names and ids for regions, products and series, in English and French."""

import calendar
import csv
import re
from functools import cache
from pathlib import Path

from fairshelf._read.text import clean, fold
from fairshelf._settings.data import Role

TABLES: dict[Role, int] = {"prices": 18100245, "sales": 20100056, "cpi": 18100004}
"""Those that `fairshelf refresh` fetches."""
TITLES: dict[Role, str] = {
    "prices": "Monthly average retail prices for selected products",
    "sales": "Monthly retail trade sales by province and territory",
    "cpi": "Consumer Price Index, monthly, not seasonally adjusted",
    "wages": "Employment and average earnings",
    "producer_prices": "Farm product prices, crops and livestock",
}
DIMENSIONS: dict[Role, tuple[str, ...]] = {
    "prices": ("region", "product"),
    "sales": ("region", "store_kind", "sales_kind", "adjustment"),
    "cpi": ("region", "index"),
    "wages": ("region",),
    "producer_prices": ("region", "product"),
}
"""In the order of a COORDINATE."""

YARDSTICKS = ("Food", "All-items")
"""The indexes that the audit takes wherever the files have them."""

_FOOTNOTES = re.compile(r"(\s*\((map|carte|terminated|termine)\)|[\s,]*\d{1,2})$")
# French and retyped files word these members in several ways.
_WORDINGS = {
    "index": {r"all ?items": "All-items"},
    "adjustment": {r"non[ -]desaisonnalise\w*": "Unadjusted", r"desaisonnalise\w*": "Seasonally adjusted"},
    "sales_kind": {r"ventes (au detail )?totales( au detail)?|total des ventes( au detail)?": "Total retail sales"},
}


@cache
def csv_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _rows(name: str) -> list[dict[str, str]]:
    return csv_rows(Path(__file__).with_name(name))


@cache
def _names(dimension: str) -> dict[str, str]:
    names: dict[str, str] = {}
    for row in (row for row in _rows("members.csv") if row["dimension"] == dimension):
        for name in filter(None, (row["english"], row["french"])):
            for spelling in (name, *(part for part in re.split(r" \[|\]", name) if part)):
                names.setdefault(fold(spelling).rstrip("."), row["english"])
    return names


@cache
def _vectors(dimension: str) -> dict[str, str]:
    rows = (row for row in _rows("members.csv") if row["dimension"] == dimension)
    return {f"v{vector}": row["english"] for row in rows for vector in row["vectors"].split()}


@cache
def ids(role: Role, dimension: str) -> dict[str, int]:
    rows = (row for row in _rows("members.csv") if (row["table"], row["dimension"]) == (role, dimension))
    return {known(dimension, row["english"]) or "": int(row["id"]) for row in rows}


def known(dimension: str, name: str, footnotes: bool = False) -> str | None:
    """Return the agency's English name for a member that is named in full, in either language."""
    folded = fold(name).rstrip(".*")
    if code := re.search(r"\[(.+)\]", folded) if dimension == "store_kind" else None:
        folded = code[1].replace(" ", "-")
    while folded not in _names(dimension):
        for wording, english in _WORDINGS.get(dimension, {}).items():
            if re.fullmatch(wording, folded):
                return english
        if not footnotes or not _FOOTNOTES.search(folded):
            return None
        folded = _FOOTNOTES.sub("", folded)
    return _names(dimension)[folded]


def canonical(dimension: str, name: str) -> str:
    """Return the name as the tables write it. One that the agency does not know stays as it is."""
    return known(dimension, name) or clean(name)


def by_vector(dimension: str, vector: str) -> str | None:
    return _vectors(dimension).get(vector.strip().lower())


def by_coordinate(role: Role, dimension: str, region: str | None, coordinate: str) -> str | None:
    """Return the member that a COORDINATE stands for in the role's own table."""
    parts = re.findall(r"\d+", coordinate)
    # Other tables use the same coordinates for other series. They number their regions otherwise, too.
    if len(parts) < len(DIMENSIONS[role]) or ids(role, "region").get(region or "") != int(parts[0]):
        return None
    wanted = int(parts[DIMENSIONS[role].index(dimension)])
    return next((name for name, member in ids(role, dimension).items() if member == wanted), None)


def region_by_id(role: Role, coordinate: str) -> str | None:
    first = re.match(r"\s*(\d+)[.,]", coordinate)
    return next((name for name, member in ids(role, "region").items() if first and member == int(first[1])), None)


def food_groups() -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for row in _rows("food_groups.csv"):
        groups.setdefault(row["group"], []).append(row["product"])
    return groups


def not_foods() -> set[str]:
    return {row["product"] for row in _rows("food_groups.csv") if row["is_food"] == "false"}


def table_number(role: Role) -> str:
    digits = str(TABLES[role])
    return f"{digits[:2]}-{digits[2:4]}-{digits[4:]}"


def notice(role: Role, end: str) -> str:
    """The fixed form that the Statistics Canada Open Licence asks for."""
    return (
        f"Adapted from Statistics Canada, {TITLES[role]}, {calendar.month_name[int(end[5:])]} {end[:4]}. "
        "This does not constitute an endorsement by Statistics Canada of this product."
    )
