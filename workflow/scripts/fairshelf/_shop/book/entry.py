"""One entry of the book: a zip file with a header in JSON, and tables in Parquet."""

import hashlib
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import BaseModel

from fairshelf._files import atomic
from fairshelf._shop import spool
from fairshelf._shop.book.folder import BOOK_FORMAT, HEADER, entry_name, mark_as_newest
from fairshelf._shop.book.frames import TABLES
from fairshelf._shop.schema import Schema

_TYPES = {"text": pa.string(), "integer": pa.int64(), "number": pa.float64(), "boolean": pa.bool_()}


class Header(BaseModel):
    """docs/book.md has the meaning of each field."""

    format: int = BOOK_FORMAT
    number: int
    previous: dict[str, str] | None
    day: str
    period: str
    period_unit: str
    currency: str
    undoes: int | None = None
    list_id: str | None = None
    decisions_id: str | None = None
    accepted_all: bool = False
    item_exports: list[str] = []
    cpi: dict[str, float] = {}
    settings: dict[str, Any] = {}
    trial: Literal["begins", "goes on"] | None = None
    bills: list[dict[str, Any]] = []
    expected: list[dict[str, Any]] = []


def write_entry(folder: Path, header: Header, tables: Mapping[str, Iterable[pd.DataFrame]]) -> Path:
    """Add an entry, under the book's lock. Its bytes depend on its contents alone, and not on the clock.

    Each table is in parts.
    """
    with tempfile.TemporaryFile(dir=folder) as content:
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr(zipfile.ZipInfo(HEADER), header.model_dump_json(indent=2) + "\n")
            for name, parts in tables.items():
                _write_table(archive, TABLES[name], parts)
        content.seek(0)
        file = folder / entry_name(header.number, header.day, hashlib.file_digest(content, "sha256").hexdigest())
        content.seek(0)
        with atomic(file) as scratch, scratch.open("wb") as stream:
            shutil.copyfileobj(content, stream)
            stream.flush()
            os.fsync(stream.fileno())
    mark_as_newest(file)
    return file


def has_table(file: Path, schema: Schema) -> bool:
    """An entry leaves out a table that has no rows."""
    with zipfile.ZipFile(file) as archive:
        return _member(schema) in archive.namelist()


def read_tables(files: dict[int, Path], schema: Schema) -> pd.DataFrame:
    """Return one table of some entries, end to end, with each row's `entry`: the number that `files` has it under."""
    return pa.concat_tables(_batches(files, schema)).to_pandas()


def read_tables_in_parts(files: dict[int, Path], schema: Schema) -> Iterator[pd.DataFrame]:
    """Yield the same rows a part at a time. The last part may be empty."""
    held = []
    for batch in _batches(files, schema):
        held.append(batch)
        if sum(map(len, held)) >= spool.PRICES:
            yield pa.concat_tables(held).to_pandas()
            held = [batch.slice(0, 0)]
    yield pa.concat_tables(held).to_pandas()


def _batches(files: dict[int, Path], schema: Schema) -> Iterator[pa.Table]:
    yield _arrow_schema(schema).append(pa.field("entry", pa.int64())).empty_table()
    for number, file in files.items():
        with zipfile.ZipFile(file) as archive:
            for batch in _batches_in(archive, _member(schema)):
                yield pa.table(batch).append_column("entry", pa.repeat(number, len(batch)))


def _batches_in(archive: zipfile.ZipFile, member: str) -> Iterator[pa.RecordBatch]:
    if member not in archive.namelist():
        return
    with archive.open(member) as stream:
        parquet = pq.ParquetFile(stream, pre_buffer=False)
        for group in range(parquet.num_row_groups):  # To seek back in a zip is to read it again from its start.
            yield from parquet.iter_batches(row_groups=[group], use_threads=False)


def _write_table(archive: zipfile.ZipFile, schema: Schema, parts: Iterable[pd.DataFrame]) -> None:
    filled = (schema.typed(rows) for rows in parts if len(rows))
    first = next(filled, None)
    if first is None:
        return
    columns = _arrow_schema(schema)
    with (
        archive.open(zipfile.ZipInfo(_member(schema)), "w") as stream,
        pq.ParquetWriter(stream, columns, compression="zstd") as parquet,
    ):
        for rows in chain([first], filled):
            parquet.write_table(pa.Table.from_pandas(rows, columns, preserve_index=False))


def _member(schema: Schema) -> str:
    return f"{schema.name}.parquet"


def _arrow_schema(schema: Schema) -> pa.Schema:
    return pa.schema([(column.name, _TYPES[column.kind]) for column in schema.columns])
