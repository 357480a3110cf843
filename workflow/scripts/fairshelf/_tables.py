"""Parquet between jobs, and Parquet with a CSV twin for users."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fairshelf._csv_twin import csv_lines
from fairshelf._files import FORMAT, atomic
from fairshelf._run.checksums import streamed

KEYS = ["region", "scope", "basis", "basket", "product"]
"""What names a model, or one product of it. Pandas joins null to null, which these keys rely on."""

_ROWS_AT_ONCE = 40_000
_MANY_ROWS = 100_000
_VERSION = {"fairshelf.format": str(FORMAT)}

Paths = Path | Iterable[Path]


def read(paths: Paths, **equal: object) -> pd.DataFrame:
    """Read one table, or several of a kind end to end. Keep the rows whose named columns have the given values."""
    table = _compact(paths)
    for column, value in equal.items():
        table = table.filter(pc.equal(table[column], value))
    return _plain(table).to_pandas()


def read_by_region(paths: Paths) -> Iterator[pd.DataFrame]:
    """Yield a large table a few whole regions at a time, in their order. That bounds a job's memory."""
    table = _compact(paths)
    regions = sorted(pc.unique(table["region"]).to_pylist())
    if not regions:  # An empty table still has columns to pass on.
        yield _plain(table).to_pandas()
    step = max(1, len(regions) * _ROWS_AT_ONCE // max(1, len(table)))
    for start in range(0, len(regions), step):
        yield _plain(table.filter(pc.is_in(table["region"], pa.array(regions[start : start + step])))).to_pandas()


def read_in_parts(path: Path) -> Iterator[pd.DataFrame]:
    """Yield a table of many rows in the parts in which it was written, with its text as categories."""
    return (part.to_pandas(use_threads=False) for part in _parts(_opened(path), None, None))


class ByPart:
    """The same with plain text, or those of some columns that the table has. Each pass reads it anew.

    A part of over `most_rows` is cut up.
    """

    def __init__(self, paths: Paths, columns: Iterable[str] | None = None, most_rows: int | None = None) -> None:
        self._paths = [paths] if isinstance(paths, Path) else list(paths)
        self._columns = None if columns is None else list(columns)
        self._most_rows = most_rows

    def __iter__(self) -> Iterator[pd.DataFrame]:
        for file in map(pq.ParquetFile, self._paths):
            parts = _parts(file, self._columns, self._most_rows)
            yield from (_plain(part).to_pandas(use_threads=False) for part in parts)


def _parts(file: pq.ParquetFile, wanted: list[str] | None, most_rows: int | None) -> Iterator[pa.Table]:
    columns = _those_of(file, wanted)
    for group in range(file.num_row_groups):
        if most_rows and file.metadata.row_group(group).num_rows > most_rows:
            yield from map(pa.table, file.iter_batches(most_rows, [group], columns, use_threads=False))
        else:
            yield file.read_row_group(group, columns, use_threads=False)


def read_matching(path: Path, column: str, values: pd.Series) -> pd.DataFrame:
    """Read the rows that have one of some texts in a column, holding no more than a part of the others."""
    return pa.concat_tables(map(_plain, _matching(path, column, values, None))).to_pandas()


def parts_matching(paths: list[Path], column: str, values: pd.Series, columns: list[str]) -> Iterator[pd.DataFrame]:
    """Yield those rows in parts, with those of some columns that the table has. Text comes as categories."""
    for path in paths:
        yield from (part.to_pandas(use_threads=False) for part in _matching(path, column, values, columns))


def _matching(path: Path, column: str, values: pd.Series, columns: list[str] | None) -> Iterator[pa.Table]:
    file = _opened(path)
    wanted = pa.array(values, pa.string())
    chosen = _those_of(file, columns)
    yield file.read_row_groups([], chosen)  # It has the columns, even if no row matches.
    for group in range(file.num_row_groups):
        texts = file.read_row_group(group, [column], use_threads=False)[column].combine_chunks()
        is_wanted = pc.is_in(texts.dictionary, wanted).take(texts.indices)
        if pc.any(is_wanted).as_py():
            yield file.read_row_group(group, chosen, use_threads=False).filter(is_wanted)


def _those_of(file: pq.ParquetFile, columns: list[str] | None) -> list[str] | None:
    return None if columns is None else [name for name in columns if name in file.schema_arrow.names]


def read_at(path: Path, places: pd.Index, columns: Iterable[str]) -> pd.DataFrame:
    """Read those of some columns that a table has, at these places among its rows. Text comes as categories."""
    file = _opened(path)
    ends = np.cumsum([file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)])
    by_place = np.argsort(places, kind="stable")  # They come in rising runs, which that is quick for.
    rising = places.to_numpy()[by_place]
    by_group = np.split(rising, np.searchsorted(rising, ends[:-1]))
    order = np.empty_like(by_place)
    order[by_place] = np.arange(len(places))
    found = {}
    for name in (name for name in dict.fromkeys(columns) if name in file.schema_arrow.names):
        parts: list[pa.Table] = []
        for group, (start, its_places) in enumerate(zip([0, *ends], by_group, strict=False)):
            if len(its_places) or not parts:
                parts.append(file.read_row_group(group, [name], use_threads=False).take(its_places - start))
        found[name] = pa.concat_tables(parts)[name].to_pandas().array.take(order)
    return pd.DataFrame(found, places, copy=False)


def read_numbers(path: Path) -> Iterator[pd.DataFrame]:
    """Yield the parts that `write_numbers` wrote."""
    file = pq.ParquetFile(path)
    for group in range(file.num_row_groups):
        part = file.read_row_group(group, use_threads=False)
        yield pd.DataFrame({name: part[name].to_numpy() for name in part.column_names}, copy=False)


def _opened(path: Path) -> pq.ParquetFile:
    """Have each distinct text held once."""
    return pq.ParquetFile(
        path, read_dictionary=[each.name for each in pq.read_schema(path) if each.type == pa.string()]
    )


def _compact(paths: Paths) -> pa.Table:
    parts = [_opened(path).read() for path in ([paths] if isinstance(paths, Path) else paths)]
    return pa.concat_tables(parts, promote_options="permissive")


def _plain(table: pa.Table) -> pa.Table:
    """Give every column of text one type, however pandas or Parquet held it."""
    fields = []
    for field in table.schema:
        is_text = field.type in (pa.null(), pa.large_string()) or pa.types.is_dictionary(field.type)
        fields.append((field.name, pa.string() if is_text else field.type))
    return table.cast(pa.schema(fields, _VERSION))


def _arrow(frame: pd.DataFrame) -> pa.Table:
    return _plain(_with_nulls(frame)).combine_chunks()


def _with_nulls(frame: pd.DataFrame) -> pa.Table:
    """Do as `Table.from_pandas` does. NumPy is several times as quick to find that a column has no NaN."""
    columns = [
        pa.array(values, from_pandas=values.dtype != float or bool(np.isnan(values.to_numpy()).any()))
        for _, values in frame.items()
    ]
    return pa.table(columns, names=list(map(str, frame.columns)))


def write(frame: pd.DataFrame, path: Path) -> None:
    """Write Parquet whose bytes depend on the values alone, so that Snakemake can see that nothing changed."""
    with atomic(path) as scratch:
        pq.write_table(_arrow(frame), scratch, compression="zstd")


def write_in_parts(parts: Iterable[pd.DataFrame], path: Path) -> None:
    """Write frames of the same columns and types end to end, to be read `ByPart`."""
    tables = map(_arrow, parts)
    first = next(tables)
    # Only another job reads it, so it is written in the way that is quickest for both.
    texts = [each.name for each in first.schema if each.type == pa.string()]
    options = {"compression": "lz4", "use_dictionary": texts, "write_statistics": False}
    with atomic(path) as scratch, pq.ParquetWriter(scratch, first.schema, **options) as parquet:
        for table in chain([first], tables):
            parquet.write_table(table, row_group_size=max(len(table), 1))


def write_numbers(parts: Iterable[pd.DataFrame], path: Path) -> None:
    """Write many rows of numbers for another job, in the form of Parquet that is quickest to write and to read."""
    parts = iter(parts)
    first = next(parts)
    schema = pa.schema(
        [pa.field(str(name), pa.from_numpy_dtype(kind), nullable=False) for name, kind in first.dtypes.items()],
        _VERSION,
    )
    rising = {field.name: "DELTA_BINARY_PACKED" for field in schema if pa.types.is_integer(field.type)}
    options = {"compression": "lz4", "use_dictionary": False, "write_statistics": False, "column_encoding": rising}
    with atomic(path) as scratch, pq.ParquetWriter(scratch, schema, **options) as parquet:
        for part in chain([first], parts):
            table = pa.table([values.to_numpy() for _, values in part.items()], schema=schema)
            parquet.write_table(table, row_group_size=len(table))


def publish_all(paths: Iterable[Path], **tables: pd.DataFrame | Iterable[pd.DataFrame]) -> None:
    """Write each table, given whole or in parts, at the path that bears its name, with a CSV twin."""
    by_name = {path.stem: path for path in paths if path.suffix == ".parquet"}
    for name, table in tables.items():
        frames = [table] if isinstance(table, pd.DataFrame) else table
        _publish(map(without_places, frames), by_name[name])


def _publish(frames: Iterator[pd.DataFrame], path: Path) -> None:
    parts = map(_with_nulls, frames)
    first = next(parts)
    schema, options = _parquet_form(first)
    with (
        atomic(path) as parquet_file,
        streamed(path.with_suffix(".csv")) as write_csv,
        pq.ParquetWriter(parquet_file, schema, compression="zstd", **options) as parquet,
    ):
        if options:
            parquet.add_key_value_metadata(_VERSION)
        write_csv(f"{','.join(schema.names)}\n".encode())
        for part in chain([first], parts):
            parquet.write_table(part.cast(schema).combine_chunks(), row_group_size=max(len(part), 1))
            if len(part):
                for lines in csv_lines(part):
                    write_csv(lines)


def _parquet_form(first: pa.Table) -> tuple[pa.Schema, dict[str, Any]]:
    """Return the schema and the writer's options for a public table that begins with this part.

    A long table's categories are written as they are, with no look-up for each row, and are read back as plain text.
    """
    schema = _plain(first[:0]).schema
    coded = [each.name for each in first.schema if pa.types.is_dictionary(each.type)]
    if not coded or len(first) < _MANY_ROWS:
        return schema, {}
    for name in coded:
        schema = schema.set(schema.get_field_index(name), pa.field(name, pa.dictionary(pa.int32(), pa.string())))
    return schema, {"store_schema": False, "write_statistics": ["product"], "write_batch_size": _MANY_ROWS}


def as_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a small table as JSON can hold it."""
    names = list(table.columns)
    columns = (values.astype(object).where(values.notna(), None).tolist() for _, values in table.items())
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def without_places(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop the columns that say where a row stood in its batch."""
    return frame.drop(columns=["item", "slot"], errors="ignore")


def in_order(frame: pd.DataFrame, *then: str) -> pd.DataFrame:
    """Put the keys first and sort by them, so that no table depends on how its work was batched."""
    keys = [key for key in ("region", "model", "scope", "basis", "solver", "basket", "product", *then) if key in frame]
    rest = [column for column in frame if column not in keys]
    return frame[keys + rest].sort_values(keys, na_position="first", kind="stable", ignore_index=True)
