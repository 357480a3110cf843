"""One function for each way a table can be laid out. Each yields the same raw observations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter

from fairshelf._errors import InputError
from fairshelf._read.column import TOTAL
from fairshelf._read.dates import is_date
from fairshelf._read.grid import Grid
from fairshelf._read.numbers import is_number
from fairshelf._read.text import fold, heading

Observation = tuple[tuple[str, ...], str, str, int]
"""The labels of its series, its date, its value and its line, all as the file has them."""

_HEADINGS = {
    "period": "period|ref date|reference period|periode de reference|periode",
    "date": "date|month|mois|observation date",
    "region": "region|geo|geography|geographie",
    "product": "products?|produits?",
    "index": "products and product groups|produits et groupes de produits",
    "store_kind": "north american industry classification.*|systeme de classification des industries.*|naics|scian",
    "sales_kind": "sales|ventes",
    "adjustment": "adjustments?|ajustements?",
    "unit": "uom|unite de mesure",
    "scale": "scalar factor|facteur scalaire",
    "scale_id": "scalar id|identificateur scalaire",
    "vector": "vector|vecteur",
    "coordinate": "coordinate|coordonnees?",
    "status": "status|statut",
    "decimals": "decimals|decimales",
    "value": "value|valeur",
    "prices": "price|prix",
    "cpi": "cpi|ipc",
}
_AGENCY_SPELLINGS = ("ref_date", "periode de reference", "geo", "products", "produits", "value", "valeur")
_AGENCY_MARKS = {"ref date", "dguid", "vector", "vecteur"}
_MEASURES = {"prices": "prices", "sales_kind": "sales", "cpi": "cpi"}
_DIMENSIONS = ("region", "product", "index", "store_kind", "sales_kind", "adjustment")
_LABELS = (*_DIMENSIONS, "unit", "scale", "scale_id", "vector", "coordinate", "status")


@dataclass(frozen=True)
class Layout:
    name: str
    fields: tuple[str, ...]
    """What each of an observation's labels is."""
    observations: Iterator[Observation]
    title: str
    """The text above the values."""
    agency: bool = False
    displayed: bool = False
    measure: str = "value"
    """The role that the file's own heading gives its values, if any."""


def recognise(grid: Grid, role: str) -> Layout | None:
    first = heading(grid.head[0][1][0]) if grid.head else ""
    if first in ("cube title", "titre du cube"):
        raise InputError(
            f"{grid.where}: this is a table's metadata file, which has no observations. "
            "Use the file beside it, without _MetaData in its name."
        )
    return _long(grid, role) or _fred(grid) or _displayed(grid)


def _field(cell: str) -> str | None:
    name = heading(cell[:200])
    return next((field for field, names in _HEADINGS.items() if re.fullmatch(names, name)), None)


def _title(grid: Grid, end: int) -> str:
    return "\n".join(" ".join(filter(None, cells)) for _, cells in grid.head[:end])


def _long(grid: Grid, role: str) -> Layout | None:
    """One row for each observation: the entire table, "database loading", and tidy files."""
    for index, (line, cells) in enumerate(grid.head):
        fields = [_field(cell) for cell in cells[:100]]
        agency = "value" in fields and not _AGENCY_MARKS.isdisjoint(map(heading, cells))
        places = _places(cells, fields)
        period = places.get("period", places.get("date"))
        measures = sorted((name for name in _MEASURES if name in places), key=lambda name: _MEASURES[name] != role)
        measure = "value" if agency or not measures else measures[0]
        if period is None or measure not in places:
            continue
        if not agency and fields.count(measure) > 1:
            raise InputError(f"{grid.where}, line {line}: several columns could hold the values. Keep one of them.")
        labels = {name: places[name] for name in _LABELS if name in places and (agency or name not in _MEASURES)}
        if agency and "index" in labels:
            labels.pop("product", None)
        closed = fields[-1] == "decimals"
        rows = _long_rows(grid, index, list(labels.values()), period, places[measure], closed)
        name = "the agency's table, one row for each observation" if agency else "a tidy table"
        return Layout(name, tuple(labels), rows, _title(grid, index), agency, measure=_MEASURES.get(measure, "value"))
    return None


def _places(cells: list[str], fields: list[str | None]) -> dict[str, int]:
    """The agency's own spelling of a column wins over one that the user added under a like name."""
    order = sorted(range(len(fields)), key=lambda place: fold(cells[place]) not in _AGENCY_SPELLINGS)
    return {name: place for place in order[::-1] if (name := fields[place])}


def _long_rows(
    grid: Grid, index: int, labels: list[int], period: int, value: int, closed: bool
) -> Iterator[Observation]:
    header = grid.head[index][1]
    width = len(header)
    pick = itemgetter(*labels) if len(labels) > 1 else lambda cells: tuple(cells[label] for label in labels)
    for line, cells in grid.rows_after(index):
        if len(cells) != width:
            dated = len(cells) > period and is_date(cells[period])
            too_long, cut_short = any(map(str.strip, cells[width:])), closed and len(cells) < width
            if dated and grid.delimited and (too_long or cut_short):
                raise grid.ragged(line, cells, width)
            cells = cells + [""] * (width - len(cells))
        if cells[value] != header[value]:  # The header comes again where downloads were pasted end to end.
            yield pick(cells), cells[period], cells[value], line


def _fred(grid: Grid) -> Layout | None:
    """A date and one series, headed by its id."""
    for index, (_, cells) in enumerate(grid.head):
        fields = [_field(cell) for cell in cells[:100]]
        ids = [n for n, cell in enumerate(cells) if re.fullmatch(r"(?i)[a-z][a-z0-9]{3,}", cell.strip())]
        ids = [n for n in ids if n < len(fields) and not fields[n]]
        if "date" not in fields or not ids or set(fields) & set(_DIMENSIONS):
            continue
        date = fields.index("date")
        beside = min(ids, key=lambda n: abs(n - date - 0.1))
        if sum(cells[n].isupper() for n in ids) > 1:
            raise InputError(f"{grid.where}: the file holds several series side by side. Download one at a time.")
        series = cells[beside].strip().upper()
        measure = "cpi" if re.search("CPI|^CU[SU]R", series) else "prices" if series.startswith("APU") else "value"
        rows = (((series,), *rest) for _, *rest in _long_rows(grid, index, [], date, beside, closed=False))
        return Layout(f"FRED's two columns, series {series}", ("series",), rows, "", measure=measure)  # type: ignore[arg-type]
    return None


def _displayed(grid: Grid) -> Layout | None:
    """The table as the site shows it. Rows above the values name their members once for each run of columns."""
    above: dict[str, list[str]] = {}
    for index, (_, cells) in enumerate(grid.head):
        first = next(n for n, cell in enumerate(cells) if cell.strip())
        dated = [n for n, cell in enumerate(cells) if is_date(cell)]
        stubs = {n: field for n, cell in enumerate(cells[:20]) if (field := _field(cell)) in _DIMENSIONS}
        if dated and stubs and max(stubs) < dated[0]:
            rows = _across(grid, index, above, stubs, dated)
            fields, way = (*above, *stubs.values()), "across"
        elif dated and above and not stubs:
            rows = _down(grid, index, above, dated[0])
            fields, way = (*above, *_stubs_beside(grid, index, dated[0]).values()), "down"
        else:
            if (field := stubs.get(first)) and any(_field(cell) is None and cell.strip() for cell in cells[first:]):
                above[field] = [""] * (first + 1) + cells[first + 1 :]
            continue
        title = _title(grid, index + 2 if way == "across" else index)
        return Layout(f'"as displayed", months {way}', fields, rows, title, agency=True, displayed=True)
    return None


def _members_of(above: dict[str, list[str]], column: int) -> tuple[str, ...]:
    return tuple(next((cell for cell in cells[column::-1] if cell.strip()), "") for cells in above.values())


def _stubs_beside(grid: Grid, index: int, dates: int) -> dict[int, str]:
    """Find dimensions that run down the page beside the months. Their headings share a row with the months' own."""
    for _, cells in grid.head[:index]:
        fields = [_field(cell) for cell in cells[:20]]
        if fields[dates : dates + 1] == ["period"]:
            return {n: field for n, field in enumerate(fields) if field and field in _DIMENSIONS}
    return {}


def _body(grid: Grid, index: int, stubs: list[int], width: int) -> Iterator[tuple[int, list[str], tuple[str, ...]]]:
    """Yield the rows down to the footnotes, each with its stubs. An outer stub stands only on its first row."""
    held = dict.fromkeys(stubs, "")
    for line, cells in grid.rows_after(index):
        if re.match(r"(symbol legend|legende|footnote|renvoi|how to cite|comment citer)", heading("".join(cells[:2]))):
            return
        cells = cells + [""] * (width - len(cells))
        held |= {n: cells[n] for n in stubs if cells[n].strip()}
        yield line, cells, tuple(held.values())


def _across(
    grid: Grid, index: int, above: dict[str, list[str]], stubs: dict[int, str], dated: list[int]
) -> Iterator[Observation]:
    line, months = grid.head[index]
    for cell in months[dated[0] : dated[-1]]:
        word_and_year = re.fullmatch(r"\W*[^\W\d]+\W+\d{4}\W*", cell)
        if word_and_year and not is_date(cell) and not TOTAL.match(fold(cell)):
            raise InputError(f"{grid.where}, line {line}: '{cell}' stands among the months but is not one.")
    columns = {n: _members_of(above, n) for n in dated}
    for line, cells, names in _body(grid, index, list(stubs), len(months)):
        if cells[max(stubs)].strip() and any(cells[n].strip() for n in dated):
            if grid.delimited and any(map(is_number, cells[len(months) :])):
                raise InputError(f"{grid.where}, line {line}: the row has more values than there are months.")
            yield from (((*outer, *names), months[n], cells[n], line) for n, outer in columns.items())


def _down(grid: Grid, index: int, above: dict[str, list[str]], dates: int) -> Iterator[Observation]:
    stubs = _stubs_beside(grid, index, dates)
    innermost = list(above.values())[-1]
    first = max([dates, *stubs]) + 1
    columns = {n: _members_of(above, n) for n in range(first, len(innermost)) if innermost[n].strip()}
    for line, cells, names in _body(grid, index - 1, list(stubs), len(innermost)):
        if grid.delimited and any(map(is_number, cells[len(innermost) :])):
            raise InputError(f"{grid.where}, line {line}: the row has more values than there are headings.")
        yield from (((*outer, *names), cells[dates], cells[n], line) for n, outer in columns.items())
