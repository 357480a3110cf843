"""Parses exports into blocks of lines on disk, from which they can be read again many times as fast.

Nothing here depends on another file, so it is done apart for each piece, and kept while that stays the same.
"""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
from pydantic import BaseModel

from fairshelf._files import FORMAT
from fairshelf._read.cells import Typed
from fairshelf._read.column import Column
from fairshelf._read.dates import is_date
from fairshelf._read.grid import open_grids
from fairshelf._read.limits import EXPORT
from fairshelf._read.ranges import Range, open_range
from fairshelf._read.sheets import HIDDEN
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.read.lines.table import Block, Findings, Table
from fairshelf._shop.read.tables.columns import day_of
from fairshelf._shop.read.tables.header import Header, headers, lacking, sales_columns

_WRITING = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
_ALWAYS_READ = ("line", "kind")
_TYPED = b"typed"


class ParsedTable(BaseModel):
    findings: Findings
    blocks: list[int]
    """Where each begins in the file of lines."""


class ParsedFile(BaseModel):
    """One export, or one range of it."""

    path: Path
    start: int
    """In bytes."""
    tables: list[ParsedTable] = []
    passed_over: dict[str, str | None] = {}
    """Tables that are not of sales, with the reason if they have dated rows."""


class Contents(BaseModel):
    """What a file of lines holds."""

    format: int = FORMAT
    files: list[ParsedFile]


@dataclass(frozen=True)
class Parsed:
    contents: Contents
    opened: Callable[[], AbstractContextManager[IO[bytes]]]
    """Opens the file of lines."""


@dataclass(frozen=True)
class StoredTable:
    """A whole table, whose ranges may lie in several files of lines."""

    table: Table
    ranges: list[tuple[Parsed, ParsedTable]]

    def blocks(self, keys: Collection[str]) -> Iterator[Block]:
        """Yield its lines in order, with their `line` and `kind`, and those of these columns that it has."""
        for parsed, part in self.ranges:
            with parsed.opened() as stream:
                yield from (_read_block(stream, start, keys) for start in part.blocks)


def parse(
    paths: Sequence[Path], export: Export, lines: IO[bytes], scratch: Path | None, part: Range | None = None
) -> Contents:
    """Write the lines of some whole files, or of a `part` of one."""
    files = []
    for path in paths:
        file = ParsedFile(path=path, start=part.start if part else 0)
        files.append(file)
        with open_range(path, part) if part else open_grids(path, EXPORT) as grids:
            for header in headers(grids, sales_columns(export), path):
                if header.missing or header.grid.where.endswith(HIDDEN):
                    file.passed_over[header.grid.where] = _why_not_read(header)
                    continue
                table = Table(header, export)
                blocks = [_write_block(lines, block) for block in table.blocks(scratch)]
                file.tables.append(ParsedTable(findings=table.findings(), blocks=blocks))
    return Contents(files=files)


def stored_tables(
    paths: Sequence[Path], pieces: Iterable[Parsed], export: Export
) -> tuple[list[StoredTable], dict[str, str | None]]:
    """Return the exports' tables in the order of the `paths`, however they were divided, and those passed over."""
    by_path: dict[Path, list[tuple[Parsed, ParsedFile]]] = {path: [] for path in paths}
    for piece in pieces:
        for file in piece.contents.files:
            by_path[file.path].append((piece, file))
    tables = []
    passed_over: dict[str, str | None] = {}
    for ranges in by_path.values():
        ranges.sort(key=lambda each: each[1].start)
        _, first = ranges[0]
        passed_over |= first.passed_over
        for number in range(len(first.tables)):
            parts = [(piece, file.tables[number]) for piece, file in ranges]
            tables.append(StoredTable(Table.of([part.findings for _, part in parts], export), parts))
    return tables, passed_over


def _why_not_read(header: Header) -> str | None:
    if not any(is_date(day_of(cell)) and not cell.isdigit() for _, cells in header.grid.head[:30] for cell in cells):
        return None
    return lacking(header) if header.missing else f"{header.grid.where}."


def _write_block(stream: IO[bytes], block: Block) -> int:
    """Write an Arrow stream of one batch, and return where it begins."""
    fields = [pa.field(name, pa.from_numpy_dtype(values.dtype)) for name, values in block.rows.items()]
    arrays = [pa.array(values) for values in block.rows.values()]
    for key, column in block.columns.items():
        codes = column.codes.astype(np.min_scalar_type(-len(column.texts) - 1))
        arrays.append(pa.DictionaryArray.from_arrays(codes, pa.array(column.texts, pa.string()), safe=False))
        typed = [code for code, text in enumerate(column.texts) if type(text) is Typed]
        fields.append(pa.field(key, arrays[-1].type, metadata={_TYPED: json.dumps(typed)}))
    start = stream.tell()
    with pa.ipc.new_stream(stream, pa.schema(fields), options=_WRITING) as writer:
        writer.write_batch(pa.record_batch(arrays, schema=pa.schema(fields)))
    return start


def _read_block(stream: IO[bytes], start: int, keys: Collection[str]) -> Block:
    stream.seek(start)
    names = pa.ipc.open_stream(stream).schema.names
    wanted = [place for place, name in enumerate(names) if name in keys or name in _ALWAYS_READ]
    stream.seek(start)
    options = pa.ipc.IpcReadOptions(use_threads=False, included_fields=wanted)
    batch = pa.ipc.open_stream(stream, options=options).read_next_batch()
    lines = batch["line"].to_numpy()
    block = Block({}, {})
    for field, values in zip(batch.schema, batch.columns, strict=True):
        if not pa.types.is_dictionary(field.type):
            block.rows[field.name] = values.to_numpy(zero_copy_only=False)
        else:
            texts = values.dictionary.to_numpy(zero_copy_only=False).tolist()
            for code in json.loads(field.metadata[_TYPED]):
                texts[code] = Typed(texts[code])
            block.columns[field.name] = Column(texts, values.indices.to_numpy().astype(np.intp), lines)
    return block
