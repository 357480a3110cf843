"""Hashes the rows of a long frame, in under half the time that pandas takes."""

import numpy as np
import pandas as pd

from fairshelf._numerics.metropolis import STEP, compiled, random_bits


def row_hashes(rows: pd.DataFrame) -> np.ndarray:
    """A category is hashed by its text, and not by its place among the others, which a new product would move."""
    hashes = np.zeros(len(rows), np.uint64)
    for _, column in rows.items():
        bits = _bits(column).view()
        bits.flags.writeable = False  # Numba would compile the loop once for each.
        _mix_in(bits, hashes)
    return hashes


def _bits(column: pd.Series) -> np.ndarray:
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.array.codes.astype(np.intp)
        in_use = np.zeros(len(column.cat.categories) + 1, bool)  # An empty cell has the code -1, and so comes last.
        in_use[codes] = True
        of_texts = np.zeros(len(in_use), np.uint64)
        places = np.flatnonzero(in_use[:-1])
        of_texts[places] = pd.util.hash_array(column.cat.categories[places].to_numpy(), categorize=False)
        return of_texts.take(codes)
    values = np.ascontiguousarray(column.to_numpy())
    if values.dtype == object:
        return pd.util.hash_array(values)
    return values.view(f"u{values.itemsize}").astype(np.uint64, copy=False)


@compiled
def _mix_in(bits: np.ndarray, hashes: np.ndarray) -> None:
    for row in range(len(hashes)):
        hashes[row] = random_bits((hashes[row] + STEP) ^ bits[row])
