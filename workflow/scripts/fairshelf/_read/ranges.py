"""Cuts a large file of delimited text into ranges of whole rows, which can be read apart."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from pydantic import BaseModel

from fairshelf._read.blocks import line_breaks
from fairshelf._read.encoding import as_text, legacy_page
from fairshelf._read.grid import Grid, Text, delimited, naming_damage
from fairshelf._read.limits import GLANCE

_WINDOW = 1 << 20
"""In bytes. The csv module refuses a cell of 131,072 characters, so no cell spans a window."""


class Range(BaseModel):
    start: int
    end: int
    """These two are in bytes."""
    lines_before: int
    code_page: str | None
    """That of the whole file's bytes that are not UTF-8, if it has any."""


def ranges_of(path: Path, count: int) -> list[Range]:
    """Return so many ranges of about one size. One is empty if it has no place that is surely between rows."""
    size = path.stat().st_size
    with naming_damage(path), path.open("rb") as stream:
        code_page = legacy_page(stream, str(path), size)
        with _whole(path, code_page) as grid:
            separator = grid.text.separator if grid.text else ","
        starts = [size]
        for number in range(count - 1, 0, -1):
            starts.insert(0, _row_start(stream, number * size // count, starts[0], separator))
        ranges = []
        lines = 0
        for start, end in zip([0, *starts], starts, strict=False):
            ranges.append(Range(start=start, end=end, lines_before=lines, code_page=code_page))
            lines += _line_breaks(stream, start, end)
    return ranges


@contextmanager
def open_range(path: Path, part: Range) -> Iterator[Iterator[Grid]]:
    """Do as `open_grids` does. The grid has the whole file's head, and the text of the range alone."""
    with naming_damage(path), _whole(path, part.code_page) as grid, path.open("rb", buffering=0) as file:
        file.seek(part.start)
        stream = io.BufferedReader(_Limited(file, part.end - part.start), _WINDOW)
        separator = grid.text.separator if grid.text else ","
        text = Text(as_text(stream, part.code_page, part.start == 0), separator, part.lines_before, is_a_range=True)
        yield iter([replace(grid, text=text)])


@contextmanager
def _whole(path: Path, code_page: str | None) -> Iterator[Grid]:
    with path.open("rb") as stream:
        yield delimited(as_text(stream, code_page), code_page or "utf-8", str(path))


class _Limited(io.RawIOBase):
    """The next so many bytes of a file."""

    def __init__(self, file: io.RawIOBase, size: int) -> None:
        self._file = file
        self._left = size

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._file.readinto(memoryview(buffer)[: self._left]) or 0
        self._left -= count
        return count


def _row_start(stream: IO[bytes], earliest: int, latest: int, separator: str) -> int:
    """Return a place at which a row begins, or else `latest`. A line break within quotes is no such place.

    Only a lone quote opens or closes a cell. So no cell is open in a whole window that has none, nor after one that
    stands between an ordinary character and a separator or line break, where it cannot have opened any.
    """
    mark = re.escape(separator.encode())
    closed_row = re.compile(rb'[^%b"\r\n ]"(?:%b(?:[^"\n]|"")*+)?\r?\n' % (mark, mark))
    for start in range(earliest, latest, _WINDOW):
        stream.seek(start)
        window = stream.read(_WINDOW)
        has_lone_quote = b'"' in window.replace(b'""', b"")
        if found := (closed_row if has_lone_quote else re.compile(b"\n")).search(window):
            return min(start + found.end(), latest)
    return latest


def _line_breaks(stream: IO[bytes], start: int, end: int) -> int:
    stream.seek(start)
    count = 0
    before = b""
    while chunk := stream.read(min(GLANCE, end - stream.tell())):
        count += line_breaks(chunk) - (before == b"\r" and chunk.startswith(b"\n"))
        before = chunk[-1:]
    return count
