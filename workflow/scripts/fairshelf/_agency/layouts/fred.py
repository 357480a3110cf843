"""A download from FRED: dates, and one series that goes by its id."""

import re
from collections.abc import Iterator

from fairshelf._agency.bls_ids import BLS, described
from fairshelf._agency.layouts.layout import DIMENSIONS, Layout, Observation, field_of, header_with
from fairshelf._agency.layouts.long import long_rows
from fairshelf._errors import InputError
from fairshelf._read.grid import Grid

# FRED's own transformations, the OECD's rates of growth, and those of the Reserve Banks and the World Bank.
_RATE = re.compile(r".*(_(PC1|PCH|PCA|CHG|CH1|CCH|CCA|LOG)|65[79][NS]|G[YP]M|M15[789]SFRB[A-Z]*|ZG[A-Z]{3})")


def not_an_index(where: str, what: str) -> InputError:
    return InputError(
        f"{where}: {what} a rate of change, not an index. Download the index itself: from FRED, CPIUFDNS for food or "
        "CPIAUCNS for all items, with Index as its units; from the BLS, the original data values; from Statistics "
        "Canada, table 18-10-0004."
    )


def fred(grid: Grid) -> Layout | None:
    """The id heads the column of values."""
    for index, (_, cells) in enumerate(grid.head):
        fields = [field_of(cell) for cell in cells[:100]]
        ids = [n for n, cell in enumerate(cells) if re.fullmatch(r"(?i)[a-z][a-z0-9]{3,}(_\w+)?", cell.strip())]
        ids = [n for n in ids if n < len(fields) and not fields[n] and ("_" not in cells[n] or cells[n].isupper())]
        if "date" not in fields or not ids or set(fields) & set(DIMENSIONS):
            continue
        date = fields.index("date")
        beside = min(ids, key=lambda n: abs(n - date - 0.1))
        if sum(cells[n].isupper() for n in ids) > 1:
            raise _several(grid)
        return _one_series(grid, index, date, beside, cells[beside].strip().upper())
    return None


def fred_with_ids(grid: Grid) -> Layout | None:
    """The id stands in a column of its own, as programs that call FRED write it."""
    found = header_with(grid, "date", "value", "series id")
    if found is None or any(field_of(cell) in DIMENSIONS for cell in grid.head[found[0]][1]):
        return None
    index, places = found
    column = places["series id"]
    first = next((cells[column] for _, cells in grid.head[index + 1 :] if len(cells) > column), "").strip()
    return _one_series(grid, index, places["date"], places["value"], first.upper(), column) if first else None


def _one_series(grid: Grid, index: int, date: int, value: int, code: str, id_column: int | None = None) -> Layout:
    if _RATE.fullmatch(code):
        raise not_an_index(f"{grid.where}, line {grid.head[index][0]}", f"{code} is")
    known = described(code)
    if known:
        measure: str = known.role
        details = {"publisher": BLS, "table": f"series {code}, from FRED", **known.details}
    else:
        measure = "cpi" if "CPI" in code else "value"
        details = {"title": f"the index {code}"}

    def observations() -> Iterator[Observation]:
        ids = [] if id_column is None else [id_column]
        for labels, day, figure, line in long_rows(grid, index, ids, date, value, closed=False):
            if labels and labels[0].strip().upper() not in (code, ""):
                raise _several(grid)
            yield (known.name if known else code,), day, figure, line

    return Layout(
        f"FRED's two columns, series {code}",
        ("series",),
        observations(),
        "",
        measure=measure,
        region=known.region if known else None,
        index=known.name if known else code,
        details=details | {"code": code},
        is_named=True,
    )


def _several(grid: Grid) -> InputError:
    return InputError(f"{grid.where}: the file holds several series side by side. Download one at a time.")
