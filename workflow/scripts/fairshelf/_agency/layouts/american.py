"""Downloads from FRED and from the Bureau of Labor Statistics, whose series go by their ids."""

import re
from collections.abc import Iterator

from fairshelf._agency.layouts.layout import DIMENSIONS, Layout, Observation, field_of, title_of
from fairshelf._agency.layouts.long import long_rows
from fairshelf._errors import InputError, some
from fairshelf._read.dates import read_date
from fairshelf._read.grid import Grid
from fairshelf._read.numbers import is_number
from fairshelf._read.text import heading

_BLS_ID = re.compile(r"(?:(?:CU|CW|SU)[SU]R|(?P<price>AP)U)(?P<area>[0-9A-Z]{4})(?P<item>[0-9A-Z]+)")
_ITEMS = {"SA0": "All-items", "SAF1": "Food", "SAF11": "Food purchased from stores"}
_FRED_ITEMS = {"CPIAUC": "All-items", "CPIUFD": "Food"}
# FRED's own transformations, the OECD's rates of growth, and those of the Reserve Banks and the World Bank.
_RATE = re.compile(r".*(_(PC1|PCH|PCA|CHG|CH1|CCH|CCA|LOG)|65[79][NS]|G[YP]M|M15[789]SFRB[A-Z]*|ZG[A-Z]{3})")


def not_an_index(where: str, what: str) -> InputError:
    return InputError(
        f"{where}: {what} a rate of change, not an index. Download the index itself: from FRED, CPIUFDNS for food or "
        "CPIAUCNS for all items, with Index as its units; from the BLS, the original data values; from Statistics "
        "Canada, table 18-10-0004."
    )


def fred(grid: Grid) -> Layout | None:
    """A date and one series, headed by its id."""
    for index, (line, cells) in enumerate(grid.head):
        fields = [field_of(cell) for cell in cells[:100]]
        ids = [n for n, cell in enumerate(cells) if re.fullmatch(r"(?i)[a-z][a-z0-9]{3,}(_\w+)?", cell.strip())]
        ids = [n for n in ids if n < len(fields) and not fields[n] and ("_" not in cells[n] or cells[n].isupper())]
        if "date" not in fields or not ids or set(fields) & set(DIMENSIONS):
            continue
        date = fields.index("date")
        beside = min(ids, key=lambda n: abs(n - date - 0.1))
        if sum(cells[n].isupper() for n in ids) > 1:
            raise InputError(f"{grid.where}: the file holds several series side by side. Download one at a time.")
        series = cells[beside].strip().upper()
        if _RATE.fullmatch(series):
            raise not_an_index(f"{grid.where}, line {line}", f"{series} is")
        measure = "cpi" if re.search("CPI|^CU[SU]R", series) else "prices" if series.startswith("APU") else "value"
        rows = (((series,), *row[1:]) for row in long_rows(grid, index, [], date, beside, closed=False))
        name = f"FRED's two columns, series {series}"
        return Layout(name, ("series",), rows, "", measure=measure, index=_FRED_ITEMS.get(series[:6]) or _item(series))
    return None


def bls(grid: Grid, notes: list[str]) -> Layout | None:
    """A row for each month, or for each year, or for each series."""
    ids = dict.fromkeys(_id(cell) for _, cells in grid.head for cell in cells[:8] if _BLS_ID.fullmatch(_id(cell)))
    header = next((n for n, (_, cells) in enumerate(grid.head) if _columns(cells)), None)
    if not ids or header is None:
        return None
    title, first = title_of(grid, header), next(iter(ids))
    if re.search(r"(?i)(percent|net|%) change", title) and "original data value" not in title.lower():
        raise not_an_index(grid.where, "this is")
    parts = _BLS_ID.fullmatch(first)
    assert parts
    area = "U.S. city average" if parts["area"] == "0000" else f"BLS area {parts['area']}"
    named = re.search(r"(?im)^area:?\s+(.+)", title)
    # An index that the agency has no name for is taken, when it comes alone, as the one that the settings name.
    field = "product" if parts["price"] else "index" if _item(first) or len(ids) > 1 else "series"
    return Layout(
        f"the Bureau of Labor Statistics' table, series {some(ids)}",
        (field,),
        _bls_rows(grid, parts["area"], notes),
        "",
        measure="prices" if parts["price"] else "cpi",
        region=named[1].strip() if named else area,
    )


def _id(cell: str) -> str:
    return cell[:40].strip().upper()


def _item(series: str) -> str | None:
    parts = _BLS_ID.fullmatch(series)
    return _ITEMS.get(parts["item"]) if parts else None


def _columns(cells: list[str]) -> dict[int, str]:
    """If this is a header, return its columns of values, each with as much of its month as the heading gives."""
    names = [heading(cell[:40]) for cell in cells]
    if {"year", "period", "value"} <= set(names):
        return {names.index("value"): ""}
    if "year" in names[:3]:
        return {n: name for n, name in enumerate(names) if name.isalpha() and read_date(f"{name} 2000", "mdy")}
    if "series id" in names[:3]:
        return {n: cell for n, cell in enumerate(cells) if n and read_date(cell[:40], "mdy")}
    return {}


def _bls_rows(grid: Grid, area: str, notes: list[str]) -> Iterator[Observation]:
    """A download of several series may give each a block of its own, under its id."""
    series, item, names, columns = "", "", [], {}
    notes.append("annual and half-year averages, and changes, are passed over")
    for line, cells in grid.rows_after(-1):
        if parts := next(filter(None, (_BLS_ID.fullmatch(_id(cell)) for cell in cells[:8])), None):
            series, item = parts[0], item if parts[0] == series else ""
            if parts["area"] != area:
                raise InputError(f"{grid.where}, line {line}: {series} is of another area. Download one at a time.")
        first, *rest = [cell for cell in cells if cell.strip()]
        if heading(first[:20]) == "item" and rest and series.startswith("AP"):
            item = rest[0]
        elif found := _columns(cells):
            names, columns = [heading(cell[:40]) for cell in cells], found
        elif columns and any(map(is_number, cells)):
            if grid.delimited and any(map(is_number, cells[len(names) :])):
                raise grid.ragged(line, cells, len(names))
            row = dict(zip(names, cells, strict=False))
            period = row.get("period", "").strip().upper()
            if heading(first[:20]) in ("years", "base period") or re.fullmatch(r"M13|[SA]\d\d", period):
                continue
            for place, month in columns.items():
                value = re.sub(r"\s*\(\w\)$", "", cells[place]) if place < len(cells) else ""  # a footnote
                date = f"{row.get('year', '').strip().removesuffix('.0')}{period} {month}".strip()
                yield (item or _item(series) or series,), date, value, line
