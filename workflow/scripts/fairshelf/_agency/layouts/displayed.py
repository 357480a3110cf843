"""The table as the agency's site shows it, and sheets that were trimmed to its body."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fairshelf._agency import members
from fairshelf._agency.layouts.layout import DIMENSIONS, Layout, Observation, field_of, title_of
from fairshelf._errors import InputError
from fairshelf._read.column import TOTAL
from fairshelf._read.dates import is_date
from fairshelf._read.grid import Grid
from fairshelf._read.numbers import is_number
from fairshelf._read.text import clean, fold, heading
from fairshelf._settings.data import Role

_FOOT = re.compile(r"symbol legend|legende|footnote|renvoi|how to cite|comment citer")
_LISTED = {"cpi": ("index", "region"), "prices": ("product",), "sales": ("region",)}
"""What the one list of names in a trimmed sheet may be of."""


def displayed(grid: Grid, notes: list[str]) -> Layout | None:
    """Rows above the values name their members once for each run of columns."""
    above: dict[str, list[str]] = {}
    undated: list[int] = []
    for index, (_, cells) in enumerate(grid.head):
        first = next(n for n, cell in enumerate(cells) if cell.strip())
        dated = [n for n, cell in enumerate(cells) if is_date(cell)]
        stubs = {n: field for n, cell in enumerate(cells[:20]) if (field := field_of(cell)) in DIMENSIONS}
        if dated and stubs and max(stubs) < dated[0]:
            rows = _Sheet(grid, above, stubs, notes).across(index, dated)
            way, title = "across", title_of(grid, index + 2)
        elif dated and above and not stubs:
            stubs = _stubs_beside(grid, index, dated[0])
            rows = _Sheet(grid, above, stubs, notes).down(min(undated, default=index), dated[0])
            way, title = "down", title_of(grid, index)
        else:
            if (field := stubs.get(first)) and any(field_of(cell) is None and cell.strip() for cell in cells[first:]):
                above[field], undated = [""] * (first + 1) + cells[first + 1 :], []
            elif any(map(is_number, cells[first + 1 :])):
                undated.append(index)  # Its month is garbled, which is found when it is read.
            continue
        return Layout(f'"as displayed", months {way}', (*above, *stubs.values()), rows, title, True, True)
    return None


def trimmed(grid: Grid, role: Role, notes: list[str]) -> Layout | None:
    """Months one way and names the other, under any heading or none. The names show what they are of."""
    for index, (_, cells) in enumerate(grid.head[:20]):
        body = [row for _, row in grid.head[index + 1 :]]
        dated = [n for n, cell in enumerate(cells) if is_date(cell)]
        if len(dated) >= 2 and dated[0]:
            stub = dated[0] - 1
            if field := _dimension([row[stub] for row in body if stub < len(row)], role):
                rows = _Sheet(grid, {}, {stub: field}, notes).across(index, dated)
                return Layout("a trimmed sheet, months across", (field,), rows, title_of(grid, index), displayed=True)
        dates = next((n for row in body[:2] for n, cell in enumerate(row[:3]) if is_date(cell)), None)
        if not dated and dates is not None and (field := _dimension(cells[dates + 1 :], role)):
            above = {field: [""] * (dates + 1) + cells[dates + 1 :]}
            rows = _Sheet(grid, above, {}, notes).down(index + 1, dates)
            return Layout("a trimmed sheet, months down", (field,), rows, title_of(grid, index), displayed=True)
    return None


def _dimension(names: list[str], role: Role) -> str | None:
    known = (
        each for each in _LISTED.get(role, ()) if any(members.known(each, name[:200], footnotes=True) for name in names)
    )
    return next(known, None)


def _stubs_beside(grid: Grid, index: int, dates: int) -> dict[int, str]:
    """Find dimensions that run down the page beside the months. Their headings share a row with the months' own."""
    for _, cells in grid.head[:index]:
        fields = [field_of(cell) for cell in cells[:20]]
        if fields[dates : dates + 1] == ["period"]:
            return {n: field for n, field in enumerate(fields) if field and field in DIMENSIONS}
    return {}


@dataclass(frozen=True)
class _Sheet:
    """Every number under the headings is yielded, or is named in a note."""

    grid: Grid
    above: dict[str, list[str]]
    """The rows of headings, the outermost first."""
    stubs: dict[int, str]
    notes: list[str]

    def across(self, index: int, dated: list[int]) -> Iterator[Observation]:
        line, months = self.grid.head[index]
        for cell in months[dated[0] : dated[-1]]:
            word_and_year = re.fullmatch(r"\W*[^\W\d]+\W+\d{4}\W*", cell)
            if word_and_year and not is_date(cell) and not TOTAL.match(fold(cell)):
                raise InputError(f"{self.grid.where}, line {line}: '{cell}' stands among the months but is not one.")
        columns = {n: self._members_of(n) for n in dated}
        unused = {n: clean(months[n]) for n in range(max(self.stubs) + 1, len(months)) if n not in columns}
        for line, cells, names in self._body(index, len(months), "months", columns, unused):
            if cells[max(self.stubs)].strip() and any(cells[n].strip() for n in dated):
                yield from (((*outer, *names), months[n], cells[n], line) for n, outer in columns.items() if all(outer))
            elif any(is_number(cells[n]) for n in dated):
                self._warn(line, "the row has values and no name")

    def down(self, index: int, dates: int) -> Iterator[Observation]:
        width = max(map(len, self.above.values()))
        places = range(max([dates, *self.stubs]) + 1, width)
        headed = [n for n in places if any(row[n].strip() for row in self.above.values() if n < len(row))]
        columns, unused = {n: self._members_of(n) for n in headed}, {n: "" for n in places if n not in headed}
        for line, cells, names in self._body(index - 1, width, "headings", columns, unused):
            yield from (((*outer, *names), cells[dates], cells[n], line) for n, outer in columns.items() if all(outer))

    def _members_of(self, column: int) -> tuple[str, ...]:
        """A name runs on to the right, but not into another's run above it, unless its row has no other name."""
        found, start = [], 0
        for cells in self.above.values():
            named = [n for n, cell in enumerate(cells) if cell.strip()]
            place = max((n for n in named if n <= column), default=-1)
            reaches = place >= (0 if len({fold(cells[n]) for n in named}) == 1 else start)
            found.append(cells[place] if reaches else "")
            start = max(start, place)
        return tuple(found)

    def _body(
        self, index: int, width: int, what: str, columns: dict[int, tuple[str, ...]], unused: dict[int, str]
    ) -> Iterator[tuple[int, list[str], tuple[str, ...]]]:
        """Yield the rows down to the footnotes, each with its stubs. An outer stub stands only on its first row."""
        held, widest = dict.fromkeys(self.stubs, ""), width
        lacking = {n: list(self.above)[outer.index("")] for n, outer in columns.items() if not all(outer)}
        unused = unused | dict.fromkeys(lacking, "")
        for line, cells in self.grid.rows_after(index):
            if _FOOT.match(heading("".join(cells[:2]))):
                return
            if self.grid.delimited and any(map(is_number, cells[width:])):
                raise InputError(f"{self.grid.where}, line {line}: the row has more values than there are {what}.")
            cells = cells + [""] * (width - len(cells))
            unused |= dict.fromkeys(range(widest, len(cells)), "")  # A workbook's rows may be of any length.
            widest = max(widest, len(cells))
            for n in [n for n in unused if n < len(cells) and is_number(cells[n])]:
                if name := unused.pop(n):
                    self.notes.append(f"the column '{name}' is passed over, as it is of no month")
                else:
                    heading_of = f" for its {lacking[n].replace('_', ' ')}" if n in lacking else ""
                    self._warn(line, f"column {_letters(n)} has values, such as {cells[n]}, and no heading{heading_of}")
            held |= {n: cells[n] for n in self.stubs if cells[n].strip()}
            yield line, cells, tuple(held.values())

    def _warn(self, line: int, cause: str) -> None:
        self.notes.append(f"warning: {self.grid.where}, line {line}: {cause}, so they are left out")


def _letters(place: int) -> str:
    """Name a column as a spreadsheet does."""
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)
