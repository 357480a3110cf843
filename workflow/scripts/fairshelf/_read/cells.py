"""The values that workbooks, Parquet files and frames store, as the text of cells."""

import datetime
from typing import Any


class Typed(str):
    """A number that the file stored as one, so that its point is surely a decimal point."""


def text_of(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, str | bool):
        return str(value)
    return Typed(int(value) if isinstance(value, float) and value.is_integer() else value)


def parquet_texts(column: Any, field: Any) -> list[str]:
    if "pandas.period" in str(field.type) + str(field.metadata):  # stored as counts of periods
        import pandas  # noqa: F401 - teaches Arrow the type
        import pyarrow as pa

        return pa.table([column], schema=pa.schema([field])).to_pandas().iloc[:, 0].astype(str).fillna("").tolist()
    if str(field.type) == "float":  # 3.8 in single precision would widen to 3.799999952
        column = column.cast("string").cast("double")
    return [text_of(value) for value in column.to_pylist()]
