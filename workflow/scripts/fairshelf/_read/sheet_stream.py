"""Reads a sheet with openpyxl, a few rows at a time. That is slow, but it needs little memory and loses no digit."""

import warnings
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import IO, Any

from fairshelf._read.cells import text_of
from fairshelf._read.number_formats import as_shown

_ROWS_AT_ONCE = 100


class StreamedWorkbook:
    """The file is opened only if a sheet is asked for."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def rows(self, name: str) -> Iterator[list[str]]:
        """Yield every row from the first. They are read in blocks, so that the caller's warnings are not silenced."""
        sheet = self._workbook[name]
        sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
        rows = sheet.iter_rows()
        while True:
            with _without_warnings():
                block = list(islice(rows, _ROWS_AT_ONCE))
            if not block:
                return
            for row in block:
                yield [as_shown(text_of(cell.value), cell.number_format or "General") for cell in row]

    @cached_property
    def _workbook(self) -> Any:
        import openpyxl

        with _without_warnings():
            return openpyxl.load_workbook(self._stream, read_only=True, data_only=True)


def _without_warnings() -> warnings.catch_warnings:
    """openpyxl warns of styles and extensions that it would lose on saving. Nothing is saved here."""
    return warnings.catch_warnings(action="ignore", category=UserWarning)
