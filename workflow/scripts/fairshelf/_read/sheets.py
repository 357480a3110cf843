"""The rows of a workbook's sheets.

calamine reads them. An xlsx sheet that it cannot read, or not exactly, or not in little memory, goes to openpyxl.
"""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from typing import IO

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fairshelf._errors import InputError
from fairshelf._read.cells import text_of
from fairshelf._read.number_formats import as_shown
from fairshelf._read.sheet_stream import StreamedWorkbook
from fairshelf._read.xlsx_parts import Merges, Survey, XlsxParts

HIDDEN = " (hidden)"
XLS = b"\xd0\xcf\x11\xe0"
"""How an old workbook begins. So does a new one that has a password."""
_DAMAGE = (LookupError, ValueError, TypeError, AttributeError, RuntimeError)
_TEXTS_REMEMBERED = 1 << 16

Row = tuple[int, list[str]]


def sheets(stream: IO[bytes], where: str) -> Iterator[tuple[str, Iterator[Row]]]:
    """Yield the place and the rows of each sheet of an xlsx file."""
    parts = XlsxParts(zipfile.ZipFile(stream))
    streamed = StreamedWorkbook(stream)
    workbook = cache(lambda: _opened(stream))

    def texts(name: str, survey: Survey) -> Iterator[list[str]]:
        if survey.suits_calamine:
            with suppress(CalamineError), _without_panics():
                return _texts(workbook().get_sheet_by_name(name), survey)
        return streamed.rows(name)

    try:
        for sheet in parts.worksheets():
            survey = parts.survey(sheet)
            place = _place(where, sheet.name, sheet.is_hidden)
            yield place, _rows(texts(sheet.name, survey), survey.merges, place)
    except _DAMAGE as error:
        raise InputError(f"{where}: the workbook is damaged ({error}).") from None


def old_sheets(stream: IO[bytes], where: str) -> Iterator[tuple[str, Iterator[Row]]]:
    """Yield the same of an xls file. Its number formats are not seen, and a cell with an error is empty."""
    try:
        with _without_panics():
            workbook = _opened(stream)
            worksheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            contents = [workbook.get_sheet_by_name(sheet.name) for sheet in worksheets]
    except CalamineError:
        raise InputError(
            f"{where}: this workbook has a password, or is a damaged .xls file. Save it as xlsx or CSV, with none."
        ) from None
    for sheet, content in zip(worksheets, contents, strict=True):
        merges: Merges = {}
        for (first_row, column), (last_row, _) in content.merged_cell_ranges or []:
            merges.setdefault(first_row + 1, {})[column] = last_row + 1
        place = _place(where, sheet.name, is_hidden=sheet.visible != SheetVisibleEnum.Visible)
        yield place, _rows(_texts(content, Survey()), merges, place)


def _opened(stream: IO[bytes]) -> CalamineWorkbook:
    stream.seek(0)
    return CalamineWorkbook.from_filelike(stream)


@contextmanager
def _without_panics() -> Iterator[None]:
    """Some damage makes calamine panic. Python sees that as an exception whose class cannot be imported."""
    try:
        yield
    except BaseException as error:
        if type(error).__name__ == "PanicException":
            raise CalamineError(str(error)) from None
        raise


def _place(where: str, name: str, is_hidden: bool) -> str:
    return f"{where}, sheet '{name}'{HIDDEN if is_hidden else ''}"


def _texts(sheet: CalamineSheet, survey: Survey) -> Iterator[list[str]]:
    """Yield every row from the first, and from its first column. Most values recur, so each is spelled once."""
    if sheet.end is None:
        return
    width = sheet.end[1] + 1
    text = lru_cache(_TEXTS_REMEMBERED, typed=True)(text_of)
    shown = lru_cache(_TEXTS_REMEMBERED, typed=True)(as_shown)
    for line, values in enumerate(sheet.iter_rows(), 1):
        cells = [value if type(value) is str else text(value) for value in values]
        if len(cells) < width:  # calamine leaves out the empty columns on the left.
            cells = [""] * (width - len(cells)) + cells
        for place, number_format in survey.formats.get(line, {}).items():
            if place < width:
                cells[place] = shown(cells[place], number_format)
        for place, error in survey.errors.get(line, {}).items():
            cells[place] = error
        yield cells


def _rows(texts: Iterator[list[str]], merges: Merges, where: str) -> Iterator[Row]:
    """A merged cell's value stands in each of its rows. A row ends at its last cell that has anything."""
    carried: dict[int, tuple[int, str]] = {}
    try:
        for line, cells in enumerate(texts, 1):
            while cells and not cells[-1]:
                cells.pop()
            if carried:
                carried = {place: (last, text) for place, (last, text) in carried.items() if line <= last}
            if cells:
                for place, (_, text) in carried.items():
                    cells += [""] * (place + 1 - len(cells))
                    cells[place] = text
            for place, last in merges.get(line, {}).items():
                if place < len(cells):
                    carried[place] = (last, cells[place])
            yield line, cells
    except _DAMAGE as error:
        raise InputError(f"{where}: the sheet is damaged ({error}).") from None
