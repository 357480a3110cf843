"""The one path from a file's bytes to rows of text cells, whatever the container."""

import csv
import gzip
import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import ParseError

from fairshelf._errors import InputError
from fairshelf._read.cells import parquet_texts, text_of
from fairshelf._read.dates import is_date
from fairshelf._read.encoding import decoded, wide_encoding
from fairshelf._read.limits import GLANCE, TABLE, WORKBOOK, Limit
from fairshelf._read.sheets import XLS, Row, old_sheets, sheets
from fairshelf._read.xlsx_parts import is_workbook

HEAD = 200
"""The rows in which a table must begin."""
LONGEST_LINE = 1 << 24
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_TABLE = re.compile(r"(?i)(.*/)?[^./][^/]*\.(csv|tsv|txt|xlsx?|parquet|gz)")
_ZIP = b"PK\x03\x04"
_PARQUET = b"PAR1"
_GZIP = b"\x1f\x8b"
PACKED = (XLS, _ZIP, _PARQUET, _GZIP)
"""How a file that is not plain text begins."""
_DAMAGE = (OSError, EOFError, UnicodeError, NotImplementedError, zipfile.BadZipFile, zlib.error, csv.Error, ParseError)


class Text(NamedTuple):
    """Delimited text, from the line after a grid's head."""

    stream: IO[str]
    separator: str
    lines_read: int
    is_a_range: bool = False
    """Whether it is some range of the file's lines instead, which may be within the head or far beyond it."""


@dataclass
class Ending:
    """Once the rows have all been read, the last line and its last cell, if no line break or quote closes them."""

    line: int = 0
    cell: str = ""


@dataclass(frozen=True)
class Grid:
    """One table of a file: its first rows, and a stream of the rest. Each row has its line number."""

    where: str
    form: str
    head: list[Row]
    rest: Iterator[Row]
    text: Text | None = None
    parquet: IO[bytes] | None = None
    """These two let a long table be read in blocks, in place of `rest`."""
    ending: Ending = field(default_factory=Ending)

    @property
    def delimited(self) -> bool:
        """In text, unlike in a workbook, one stray separator shifts every cell after it."""
        return self.form not in ("xlsx", "xls", "Parquet", "frame")

    def rows_after(self, index: int) -> Iterator[Row]:
        return chain(self.head[index + 1 :], self.rest)

    def ragged(self, line: int, cells: list[str], width: int) -> InputError:
        return InputError(
            f"{self.where}, line {line}: the row has {len(cells)} cells and the header {width}. "
            "The file may be cut short, or a name or number with a comma in it may lack its quotes."
        )


@contextmanager
def open_grids(path: Path, limit: Limit = TABLE) -> Iterator[Iterator[Grid]]:
    """Yield the tables of a file: its one table, each sheet of a workbook, or each file of a zip."""
    limit.check_file(path)
    with naming_damage(path), path.open("rb") as stream:
        yield _grids(stream, str(path), path.stat().st_size, limit, nested=False)


@contextmanager
def naming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(f"{path}: the file is damaged or cannot be opened ({error}).") from None


def grid_of(name: str, rows: Iterable[Iterable[object]]) -> Grid:
    """Make a grid of values that are already in memory, the header first."""
    return _grid(name, "frame", enumerate(([text_of(value) for value in row] for row in rows), 1))


def _grids(stream: Any, where: str, size: int, limit: Limit, nested: bool) -> Iterator[Grid]:
    start = stream.read(8)
    stream.seek(0)
    if not start:
        raise InputError(f"{where}: the file is empty.")
    if start.startswith(XLS):
        yield from _old_workbook(stream, where, size)
    elif start.startswith(_ZIP):
        yield from _archive(stream, where, limit, nested)
    elif start.startswith(_PARQUET):
        yield replace(_grid(where, "Parquet", _parquet_rows(stream, where, limit)), parquet=stream)
    elif start.startswith(_GZIP):
        # A gzip file's own record of its size wraps at 4 GiB, so it has to be counted.
        unpacked = gzip.GzipFile(fileobj=stream)
        if unpacked.seek(GLANCE) == GLANCE:  # One that bids to be twice too large is not counted to its end.
            limit.check(where, GLANCE * size / stream.tell() / 2)
        if not limit.glance:
            limit.check(where, unpacked.seek(limit.size + 1))
        unpacked.seek(0)
        is_binary = unpacked.read(len(start)).startswith((_ZIP, XLS))
        unpacked.seek(0)
        if is_binary:
            unpacked_size = unpacked.seek(WORKBOOK.size + 1)
            WORKBOOK.check(where, unpacked_size)
            unpacked.seek(0)
            yield from _grids(io.BytesIO(unpacked.read()), where, unpacked_size, limit, nested=True)
        else:
            yield _delimited(unpacked, where, limit)  # type: ignore[arg-type]
    else:
        yield _delimited(stream, where, limit)


def _old_workbook(stream: IO[bytes], where: str, size: int) -> Iterator[Grid]:
    WORKBOOK.check(where, size, "the file is")
    yield from (_grid(place, "xls", rows) for place, rows in old_sheets(stream, where))


def _archive(stream: IO[bytes], where: str, limit: Limit, nested: bool) -> Iterator[Grid]:
    archive = zipfile.ZipFile(stream)
    is_xlsx = is_workbook(archive)
    (WORKBOOK if is_xlsx else limit).check(where, sum(member.file_size for member in archive.infolist()))
    if is_xlsx:
        yield from (_grid(place, "xlsx", rows) for place, rows in sheets(stream, where))
        return
    members = [member for member in archive.infolist() if _TABLE.fullmatch(member.filename)]
    if nested or not members:
        raise InputError(f"{where}: this archive holds no CSV or xlsx file. Save the table as one of those.")
    for member in (member for member in members if member.file_size):
        if member.flag_bits & 1:
            raise InputError(f"{where}: the archive has a password. Unpack it first.")
        yield from _grids(archive.open(member), f"{where}, {member.filename}", member.file_size, limit, nested=True)


def _parquet_rows(stream: IO[bytes], where: str, limit: Limit) -> Iterator[Row]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(stream)
        groups = (file.metadata.row_group(index) for index in range(file.num_row_groups))
        limit.check(where, sum(group.total_byte_size for group in groups))
        schema = file.schema_arrow
        yield 1, schema.names
        line = 1
        for batch in file.iter_batches(1024):
            columns = (parquet_texts(*each) for each in zip(batch.columns, schema, strict=True))
            for cells in zip(*columns, strict=True):
                yield (line := line + 1), list(cells)
    except pa.ArrowException as error:
        raise InputError(f"{where}: the Parquet file is damaged ({error}).") from None


def can_be_cut(path: Path) -> bool:
    """Say whether a file is plain text, in which a line break is one byte."""
    with path.open("rb") as stream:
        start = stream.read(4096)
    return not start.startswith(PACKED) and not wide_encoding(start)


def _delimited(stream: IO[bytes], where: str, limit: Limit) -> Grid:
    return delimited(*decoded(stream, where, GLANCE if limit.glance else limit.size), where)


def delimited(text: IO[str], encoding: str, where: str) -> Grid:
    lines = bounded_lines(text, where)
    first = list(islice(lines, HEAD))
    if re.match(r"(?i)\s*<(!doctype|html|\?xml)", "".join(first[:3])):
        raise InputError(f"{where}: this is a web page or XML, not a table. Download the CSV again.")
    separator = max(_SEPARATORS, key=lambda separator: _fit(first, separator))
    last, ending = "", Ending()

    def watched() -> Iterator[str]:
        nonlocal last
        for last in chain(first, lines):  # noqa: UP028 - `rows` looks at the line
            yield last
        last = ""

    def rows() -> Iterator[Row]:
        for cells in reader:
            if not last:  # Only a cell that is still open makes the reader ask for a line beyond its row's.
                raise open_quote(where, reader.line_num)
            if cells and last[-1] not in '\r\n"':
                ending.line, ending.cell = reader.line_num, cells[-1]
            yield reader.line_num, cells

    reader = csv.reader(watched(), delimiter=separator, skipinitialspace=True)
    grid = _grid(where, f"{encoding} text with {_SEPARATORS[separator]}", rows())
    return replace(grid, text=Text(text, separator, reader.line_num), ending=ending)


def open_quote(where: str, line: int) -> InputError:
    return InputError(
        f"{where}, line {line}: the file ends inside a quoted cell, so it is cut short, or a quote is never closed. "
        "Download or export it again."
    )


def bounded_lines(text: io.TextIOBase | IO[str], where: str) -> Iterator[str]:
    while line := text.readline(LONGEST_LINE):
        if len(line) == LONGEST_LINE:
            raise InputError(f"{where}: a line has over {LONGEST_LINE:,} characters, so this is not a table.")
        yield line


def _fit(lines: list[str], separator: str) -> tuple[bool, int]:
    """Rate a separator. Every table here has dates, and only the right separator leaves them in cells of their own."""
    try:
        rows = [row for row in csv.reader(lines, delimiter=separator, skipinitialspace=True) if len(row) > 1]
    except csv.Error:
        return False, 0
    dated = any(is_date(cell) for row in rows[:60] for cell in row[:40] if not cell.strip().isdigit())
    return dated, max(Counter(map(len, rows)).values(), default=0)


def _grid(where: str, form: str, rows: Iterable[Row]) -> Grid:
    filled = (row for row in rows if any(map(str.strip, row[1])))
    return Grid(where, form, list(islice(filled, HEAD)), filled)
