"""The Bureau of Labor Statistics' own tables and flat files, whose series go by their ids."""

import re
from collections.abc import Iterator

from fairshelf._agency.bls_ids import BLS, Series, described
from fairshelf._agency.layouts.fred import not_an_index
from fairshelf._agency.layouts.layout import Layout, Observation, title_of
from fairshelf._errors import some
from fairshelf._read.dates import read_date
from fairshelf._read.grid import Grid
from fairshelf._read.numbers import is_number
from fairshelf._read.text import heading
from fairshelf._settings.data import Role

_DETAILS = ("code", "title", "per", "currency", "is_food")
_SURVEYS = {
    "prices": "Average Price Data",
    "cpi": "Consumer Price Index",
    "wages": "Current Employment Statistics",
    "producer_prices": "Producer Price Index",
}


def bls(grid: Grid, notes: list[str]) -> Layout | None:
    """A row for each month, or for each year, or for each series."""
    header = next((n for n, (_, cells) in enumerate(grid.head) if _columns(cells)), None)
    found = {} if header is None else dict(filter(None, (_series_in(cells) for _, cells in grid.head)))
    if header is None or not found:
        return None
    title = title_of(grid, header)
    if re.search(r"(?i)(percent|net|%) change", title) and "original data value" not in title.lower():
        raise not_an_index(grid.where, "this is")
    first = next(iter(found.values()))
    # A flat file's first rows are all of one series, and so do not show that it has no other.
    is_alone = len(found) == 1 and not any(heading(cell[:40]) == "footnote codes" for cell in grid.head[header][1])
    name_field = "product" if first.role.endswith("prices") else "series" if is_alone else "index"
    named_area = re.search(r"(?im)^area:?\s+(.+)", title) if len(found) == 1 else None
    return Layout(
        f"the Bureau of Labor Statistics' table, series {some(found)}",
        ("region", name_field, *_DETAILS),
        _rows(grid, first.role, named_area[1].strip() if named_area else None, notes),
        "",
        measure=first.role,
        region=first.region,
        index=first.name if name_field == "series" else None,
        details={"publisher": BLS, "table": _SURVEYS[first.role]},
        is_named=True,
    )


def _series_in(cells: list[str]) -> tuple[str, Series] | None:
    codes = (cell[:40].strip().upper() for cell in cells[:8] if len(cell) > 5)
    return next(((code, series) for code in codes if code[0].isalpha() and (series := described(code))), None)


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


def _rows(grid: Grid, role: Role, first_area: str | None, notes: list[str]) -> Iterator[Observation]:
    """A download of several series may give each a block of its own, under its id."""
    code, labels, names, columns = "", [""] * (2 + len(_DETAILS)), [], {}
    notes.append("annual and half-year averages, and changes, are passed over")
    areas: dict[str, str] = {}
    passed_over: dict[str, int] = {}
    for line, cells in grid.rows_after(-1):
        found = _series_in(cells)
        if found and found[0] != code:
            code, series = found
            area = areas.setdefault(series.region, series.region if areas else first_area or series.region)
            labels = [area, series.name, *((series.details | {"code": code}).get(key, "") for key in _DETAILS)]
        first, *rest = [cell for cell in cells if cell.strip()]
        if heading(first[:20]) == "item" and rest and role == "prices":
            labels[1] = rest[0]
        elif header := _columns(cells):
            names, columns = [heading(cell[:40]) for cell in cells], header
        elif columns and any(map(is_number, cells)):
            if grid.delimited and any(map(is_number, cells[len(names) :])):
                raise grid.ragged(line, cells, len(names))
            row = dict(zip(names, cells, strict=False))
            period = row.get("period", "").strip().upper()
            if heading(first[:20]) in ("years", "base period") or re.fullmatch(r"M13|[SA]\d\d", period):
                continue
            if "series id" in row and row["series id"].strip() and (not found or found[1].role != role):
                passed_over.setdefault(row["series id"].strip(), line)
                continue
            for place, month in columns.items():
                value = re.sub(r"\s*\(\w\)$", "", cells[place]) if place < len(cells) else ""  # a footnote
                date = f"{row.get('year', '').strip().removesuffix('.0')}{period} {month}".strip()
                yield tuple(labels), date, value, line
    if passed_over:
        notes.append(
            f"warning: {grid.where}, line {min(passed_over.values())}: these ids are not of "
            f"{role.replace('_', ' ')}, so their rows are left out: {some(passed_over, 3)}"
        )
