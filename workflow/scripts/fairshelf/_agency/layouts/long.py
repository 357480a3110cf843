"""One row for each observation: the entire table, "database loading", and tidy files."""

import re
from collections.abc import Iterator
from operator import itemgetter

from fairshelf._agency.layouts.layout import DIMENSIONS, Layout, Observation, field_of, title_of
from fairshelf._errors import InputError
from fairshelf._read.dates import is_date
from fairshelf._read.grid import Grid
from fairshelf._read.numbers import is_empty, is_number
from fairshelf._read.text import fold, heading

_AGENCY_SPELLINGS = ("ref_date", "periode de reference", "geo", "products", "produits", "value", "valeur")
_AGENCY_MARKS = {"ref date", "dguid", "vector", "vecteur"}
_MEASURES = {"prices": "prices", "sales_kind": "sales", "cpi": "cpi", "wages": "wages"}
_LABELS = (*DIMENSIONS, "unit", "scale", "scale_id", "vector", "coordinate", "status")
_TIDY_DETAILS = ("per", "currency", "is_food")
_LAST_DIMENSION = {"prices": "product", "cpi": "index"}


def long(grid: Grid, role: str) -> Layout | None:
    wanted = role.removeprefix("producer_")
    for index, (line, cells) in enumerate(grid.head):
        fields = [field_of(cell) for cell in cells[:100]]
        agency = "value" in fields and not _AGENCY_MARKS.isdisjoint(map(heading, cells))
        places = _places(cells, fields)
        period = places.get("period", places.get("date"))
        measures = sorted((name for name in _MEASURES if name in places), key=lambda name: _MEASURES[name] != wanted)
        measure = "value" if agency or not measures else measures[0]
        if period is None or measure not in places:
            continue
        if not agency and fields.count(measure) > 1:
            raise InputError(f"{grid.where}, line {line}: several columns could hold the values. Keep one of them.")
        labels = {name: places[name] for name in _LABELS if name in places and (agency or name not in _MEASURES)}
        if agency and "index" in labels:
            labels.pop("product", None)
        if role == "cpi" and "index" not in labels:
            labels |= _index_column(grid, index)
        other = _other_dimension(fields, labels, role) if agency else None
        if other is not None:
            labels[_LAST_DIMENSION[role]] = other
        if not agency:
            labels |= {name: places[name] for name in _TIDY_DETAILS if name in places}
        closed = fields[-1] == "decimals"
        rows = long_rows(grid, index, list(labels.values()), period, places[measure], closed)
        name = "the agency's table, one row for each observation" if agency else "a tidy table"
        pay_period = re.search("hour|week|month", heading(cells[places[measure]]))
        return Layout(
            name,
            tuple(labels),
            rows,
            title_of(grid, index),
            agency,
            measure=_MEASURES.get(measure, "value"),
            details={"per": pay_period[0]} if pay_period else {},
            other_dimension=None if other is None else cells[other],
        )
    return None


def _other_dimension(fields: list[str | None], labels: dict[str, int], role: str) -> int | None:
    """The agency's dimensions stand just before UOM. An unknown heading there is a renaming, or another table."""
    if role not in _LAST_DIMENSION or not labels.keys().isdisjoint(["product", "index", "store_kind"]):
        return None
    place = labels.get("unit", 0) - 1
    # The column after the region is its DGUID.
    return place if place > labels.get("region", place) + 1 and fields[place] is None else None


def _index_column(grid: Grid, header: int) -> dict[str, int]:
    """A tidy file may say which index each row is of. A column of row numbers has that heading too."""
    for place, cell in enumerate(grid.head[header][1]):
        cells = [row[place] for _, row in grid.head[header + 1 :] if place < len(row) and not is_empty(row[place])]
        if heading(cell[:20]) in ("index", "indice") and cells and not any(map(is_number, cells)):
            return {"index": place}
    return {}


def _places(cells: list[str], fields: list[str | None]) -> dict[str, int]:
    """The agency's own spelling of a column wins over one that the user added under a like name."""
    order = sorted(range(len(fields)), key=lambda place: fold(cells[place]) not in _AGENCY_SPELLINGS)
    return {name: place for place in order[::-1] if (name := fields[place])}


def long_rows(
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
