"""Writes a long table as text, with each distinct value of a column spelled only once."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_ROWS_FOR_A_PAIR = 16
"""Two columns are spelled as one if there are so many rows for each pair that they could make."""
_CELLS_AT_ONCE = 100_000
"""So many stay in a processor's cache until they are written."""


class Spelled(NamedTuple):
    texts: pa.StringArray
    codes: np.ndarray
    """For each row, the place of its text."""


def row_by_row(columns: Iterable[Spelled]) -> Iterator[pa.Buffer]:
    """Yield the bytes of every cell, with nothing between them, some rows at a time."""
    fewer = _with_neighbours_joined(columns)
    every_text = pa.concat_arrays([texts for texts, _ in fewer])
    starts = np.cumsum([0, *(len(texts) for texts, _ in fewer[:-1])], dtype=np.int32)
    rows_at_once = max(1, _CELLS_AT_ONCE // len(fewer))
    for first in range(0, len(fewer[0].codes), rows_at_once):
        places = np.stack([codes[first : first + rows_at_once] for _, codes in fewer], axis=1, dtype=np.int32)
        places += starts
        cells = pc.take(every_text, places.ravel(), boundscheck=False)
        _, offsets, content = cells.buffers()
        yield content[: np.frombuffer(offsets, np.int32)[len(cells)]]


def _with_neighbours_joined(columns: Iterable[Spelled]) -> list[Spelled]:
    """The time goes by the number of cells, and not by their length."""
    fewer: list[Spelled] = []
    for right in columns:
        if fewer and len(fewer[-1].texts) * len(right.texts) * _ROWS_FOR_A_PAIR <= len(right.codes):
            fewer.append(_as_one(fewer.pop(), right))
        else:
            fewer.append(right)
    return fewer


def _as_one(left: Spelled, right: Spelled) -> Spelled:
    of_left, of_right = np.divmod(np.arange(len(left.texts) * len(right.texts)), len(right.texts))
    texts = pc.binary_join_element_wise(left.texts.take(of_left), right.texts.take(of_right), "")
    return Spelled(texts, left.codes.astype(np.int32) * len(right.texts) + right.codes)
