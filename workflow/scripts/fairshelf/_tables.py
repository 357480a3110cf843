"""Parquet between jobs, and Parquet with a CSV twin for users."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from fairshelf._files import FORMAT, atomic

KEYS = ["region", "scope", "basis", "basket", "product"]
"""What names a model, or one product of it. Pandas joins null to null, which these keys rely on."""

FORMULA = r"^(\s*[=+\-@]|[\t\r])"


def read(paths: Path | Iterable[Path]) -> pd.DataFrame:
    """Read one table, or several of the same kind end to end."""
    parts = [pq.ParquetFile(path).read() for path in ([paths] if isinstance(paths, Path) else paths)]
    return pa.concat_tables(parts, promote_options="permissive").to_pandas()


def write(frame: pd.DataFrame, path: Path) -> pa.Table:
    """Write Parquet whose bytes depend on the values alone, so that Snakemake can see that nothing changed."""
    table = pa.Table.from_pandas(frame, preserve_index=False).combine_chunks()
    text = [
        pa.field(field.name, pa.string())
        if pa.types.is_null(field.type) or pa.types.is_large_string(field.type)
        else field
        for field in table.schema
    ]
    table = table.cast(pa.schema(text)).replace_schema_metadata({"fairshelf.format": str(FORMAT)})
    with atomic(path) as scratch:
        pq.write_table(table, scratch, compression="zstd")
    return table


def publish(frame: pd.DataFrame, path: Path) -> None:
    """Write a table and its CSV twin. There, text that a spreadsheet would run as a formula gets an apostrophe."""
    table = write(frame, path)
    columns = [
        pc.replace_substring_regex(column, FORMULA, r"'\1") if pa.types.is_string(column.type) else column
        for column in table.columns
    ]
    with atomic(path.with_suffix(".csv")) as scratch:
        options = pyarrow.csv.WriteOptions(quoting_header="none")
        pyarrow.csv.write_csv(pa.table(columns, names=table.column_names), scratch, options)


def publish_all(paths: Iterable[Path], **tables: pd.DataFrame) -> None:
    """Publish each table at the path that bears its name, less the columns that place a row in its batch."""
    by_name = {path.stem: path for path in paths if path.suffix == ".parquet"}
    for name, table in tables.items():
        publish(table.drop(columns=["item", "slot"], errors="ignore"), by_name[name])


def in_order(frame: pd.DataFrame, *then: str) -> pd.DataFrame:
    """Put the keys first and sort by them, so that no table depends on how its work was batched."""
    keys = [key for key in ("region", "model", "scope", "basis", "solver", "basket", "product", *then) if key in frame]
    rest = [column for column in frame if column not in keys]
    return frame[keys + rest].sort_values(keys, na_position="first", kind="stable", ignore_index=True)
