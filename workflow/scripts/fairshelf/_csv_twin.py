"""Spells a table as CSV, faster than Arrow's own writer and safe to open in a spreadsheet."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairshelf._spelled import Spelled, row_by_row

FORMULA = r"^(\s*[=+\-@]|[\t\r])"
_SAMPLE = 4000


def csv_lines(table: pa.Table) -> Iterator[pa.Buffer]:
    """Yield, in pieces, what Arrow's CSV writer would write."""
    ends = [*"," * (table.num_columns - 1), "\n"]
    columns = []
    for column, end in zip(table.columns, ends, strict=True):
        texts, codes = _spelled(column.combine_chunks())
        columns.append(Spelled(pc.binary_join_element_wise(texts.fill_null(""), end, ""), codes))
    return row_by_row(columns)


def _spelled(values: pa.Array) -> Spelled:
    if pa.types.is_floating(values.type) and 2 * len(values[:_SAMPLE].unique()) > _SAMPLE:
        return Spelled(values.cast(pa.string()), np.arange(len(values)))  # Too few repeat to be worth looking up.
    encoded = values.dictionary_encode()
    texts = encoded.dictionary.cast(pa.string())
    if encoded.dictionary.type in (pa.string(), pa.large_string()):
        # An apostrophe keeps a spreadsheet from running text as a formula.
        texts = pc.replace_substring(pc.replace_substring_regex(texts, FORMULA, r"'\1"), '"', '""')
        texts = pc.binary_join_element_wise('"', texts, '"', "")
    codes = encoded.indices.cast(pa.int32()).fill_null(len(texts)) if encoded.null_count else encoded.indices
    return Spelled(pa.concat_arrays([texts, pa.array([""])]), codes.to_numpy())


def unguarded(texts: pd.DataFrame) -> pd.DataFrame:
    """Take off the apostrophe that a CSV twin has before a name that a spreadsheet would run."""
    return texts.replace("^'" + FORMULA.removeprefix("^"), r"\1", regex=True)
