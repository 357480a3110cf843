"""Reads a long table a block of rows at a time, as columns.

Arrow parses the chunks of text that are plainly regular. Any other chunk goes through the csv module, so the result is
always that module's, and every row keeps its line number.
"""

import csv
import io
import re
from collections.abc import Generator, Iterator
from itertools import chain, islice
from operator import itemgetter
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from fairshelf._errors import InputError
from fairshelf._read.cells import parquet_texts
from fairshelf._read.column import Column
from fairshelf._read.grid import LONGEST_LINE, Grid, Text, bounded_lines, open_quote
from fairshelf._read.sheets import Row

CHARACTERS = 1 << 25
ROWS = 1 << 17
_PARSED_AT_ONCE = 1 << 22
"""In characters. Parsing takes some eight times the memory of its text, so a block is parsed in chunks."""
_END = "\uffff"
"""No character, so no text has it."""

Block = list[Column]


def blocks_after(grid: Grid, index: int) -> Iterator[Block]:
    """Yield the rows under the header, which is at `index` in the grid's head. Some may be empty."""
    width = len(grid.head[index][1])
    if grid.parquet and index == 0:
        yield from _of_parquet(grid.parquet, grid.where)
    elif grid.text and grid.text.is_a_range:
        header_line, _ = grid.head[index]
        done = grid.text.lines_read
        done += len(list(islice(bounded_lines(grid.text.stream, grid.where), max(header_line - done, 0))))
        yield from _of_text(grid, grid.text._replace(lines_read=done), width)
    elif grid.text:
        yield _of_rows(grid, grid.head[index + 1 :], width)
        yield from _of_text(grid, grid.text, width)
    else:
        rows = grid.rows_after(index)
        while some_rows := list(islice(rows, ROWS)):
            yield _of_rows(grid, some_rows, width)


def _of_rows(grid: Grid, rows: list[Row], width: int) -> Block:
    for line, cells in rows:
        if grid.delimited and any(map(str.strip, cells[width:])):
            raise grid.ragged(line, cells, width)
    lines = _narrowed(np.array([line for line, _ in rows], int))
    padded = [cells if len(cells) >= width else cells + [""] * (width - len(cells)) for _, cells in rows]
    return [_column(list(map(itemgetter(place), padded)), lines) for place in range(width)]


def _narrowed(lines: np.ndarray) -> np.ndarray:
    """Only a file of some 100 GB has line numbers that need more than 32 bits."""
    return lines.astype(np.int32) if lines.max(initial=0) <= np.iinfo(np.int32).max else lines


def _column(cells: list[str], lines: np.ndarray) -> Column:
    code_of_text = {text: code for code, text in enumerate(dict.fromkeys(cells))}
    return Column(list(code_of_text), np.fromiter(map(code_of_text.get, cells), np.int32, len(cells)), lines)


def _of_text(grid: Grid, text: Text, width: int) -> Iterator[Block]:
    done = text.lines_read
    regular: list[pa.Table] = []
    characters = 0
    while chunk := text.stream.read(min(CHARACTERS, _PARSED_AT_ONCE)):
        chunk += text.stream.readline(LONGEST_LINE)
        content = chunk.encode()
        count = line_breaks(content) + (chunk[-1] not in "\r\n")
        table = _by_arrow(chunk, content, text.separator, width, count)
        if regular and (not table or characters >= CHARACTERS):
            yield _of_tables(regular, done)
            regular = []
            characters = 0
        if table:
            regular.append(table)
            characters += len(chunk)
            done += count
        else:
            done = yield from _by_csv_module(grid, text._replace(lines_read=done), chunk, width, count)
    if regular:
        yield _of_tables(regular, done)


def line_breaks(content: bytes) -> int:
    """Count as the csv module does, for which a carriage return alone is one too. NumPy is many times the faster."""
    characters = np.frombuffer(content, np.uint8)
    is_feed = characters == ord("\n")
    count = np.count_nonzero(is_feed)
    if b"\r" in content:
        is_return = characters == ord("\r")
        count += np.count_nonzero(is_return) - np.count_nonzero(is_return[:-1] & is_feed[1:])
    return int(count)


def _of_tables(tables: list[pa.Table], last_line: int) -> Block:
    table = pa.concat_tables(tables)
    lines = _narrowed(np.arange(last_line - len(table), last_line) + 1)
    encoded = (column.combine_chunks() for column in table.columns)
    return [Column(each.dictionary.to_pylist(), each.indices.to_numpy(), lines) for each in encoded]


def _by_csv_module(grid: Grid, text: Text, chunk: str, width: int, lines: int) -> Generator[Block, None, int]:
    """Yield the chunk's rows, and return the last line read. A quoted cell may run on past the chunk's end."""
    done = text.lines_read
    parts = (io.StringIO(chunk, newline=""), text.stream)
    source = chain(*(bounded_lines(part, grid.where) for part in parts), [_END])
    reader = csv.reader(source, delimiter=text.separator, skipinitialspace=True)
    rows = []
    while reader.line_num < lines and (cells := next(reader, None)) is not None:
        if cells and cells[-1].endswith(_END):
            raise open_quote(grid.where, done + reader.line_num - 1)
        rows.append((done + reader.line_num, cells))
        if len(rows) == ROWS:
            yield _of_rows(grid, rows, width)
            rows = []
    yield _of_rows(grid, rows, width)
    return done + reader.line_num


def _by_arrow(chunk: str, content: bytes, separator: str, width: int, lines: int) -> pa.Table | None:
    """Return the chunk's table, if each of its lines is one whole row. `content` is the chunk as UTF-8."""
    if '"' in chunk and ' "' in chunk and re.search(f'(^|[\r\n{re.escape(separator)}]) +"', chunk):
        return None
    names, body = [str(place) for place in range(width)], chunk[-LONGEST_LINE:].rstrip("\r\n")
    last_line = body[max(body.rfind("\n"), body.rfind("\r")) + 1 :]
    try:
        next(csv.reader([last_line], delimiter=separator, strict=True))
        table = pyarrow.csv.read_csv(
            pa.py_buffer(content),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=4 * len(chunk)),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))),
        )
    except (pa.ArrowInvalid, csv.Error):
        return None
    return table if len(table) == lines else None


def _of_parquet(stream: IO[bytes], where: str) -> Iterator[Block]:
    done = 1
    try:
        file = pq.ParquetFile(stream)
        for batch in file.iter_batches(4 * ROWS):
            lines = _narrowed(np.arange(done + 1, done + len(batch) + 1))
            yield [_of_array(*each, lines) for each in zip(batch.columns, file.schema_arrow, strict=True)]
            done += len(batch)
    except pa.ArrowException as error:
        raise InputError(f"{where}: the Parquet file is damaged ({error}).") from None


def _of_array(values: pa.Array, field: pa.Field, lines: np.ndarray) -> Column:
    if pa.types.is_nested(field.type) or isinstance(field.type, pa.BaseExtensionType):
        return _column(parquet_texts(values, field), lines)
    plain = values.dictionary_decode() if pa.types.is_dictionary(field.type) else values
    encoded = plain.dictionary_encode(null_encoding="encode")
    return Column(parquet_texts(encoded.dictionary, field), encoded.indices.to_numpy(), lines)
