"""One entry of the book: a zip file with a header in JSON, and tables in Parquet."""

import hashlib
import io
import os
import zipfile
from collections.abc import Iterator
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


def write_entry(folder: Path, header: Header, tables: dict[str, pd.DataFrame]) -> Path:
    """Add an entry, under the book's lock. Its bytes depend on its contents alone, and not on the clock."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo(HEADER), header.model_dump_json(indent=2) + "\n")
        for name, rows in tables.items():
            if len(rows):
                archive.writestr(zipfile.ZipInfo(f"{name}.parquet"), _as_parquet(rows, TABLES[name]))
    file = folder / entry_name(header.number, header.day, hashlib.sha256(content.getvalue()).hexdigest())
    with atomic(file) as scratch, scratch.open("wb") as stream:
        stream.write(content.getvalue())
        stream.flush()
        os.fsync(stream.fileno())
    mark_as_newest(file)
    return file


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
    member = f"{schema.name}.parquet"
    for number, file in files.items():
        with zipfile.ZipFile(file) as archive:
            if member in archive.namelist():
                for batch in pq.ParquetFile(pa.BufferReader(archive.read(member))).iter_batches(use_threads=False):
                    yield pa.table(batch).append_column("entry", pa.repeat(number, len(batch)))


def _as_parquet(rows: pd.DataFrame, schema: Schema) -> bytes:
    typed = schema.select(rows).astype(schema.empty().dtypes)
    table = pa.Table.from_pandas(typed, _arrow_schema(schema), preserve_index=False).replace_schema_metadata()
    content = pa.BufferOutputStream()
    pq.write_table(table, content, compression="zstd")
    return content.getvalue().to_pybytes()


def _arrow_schema(schema: Schema) -> pa.Schema:
    return pa.schema([(column.name, _TYPES[column.kind]) for column in schema.columns])
