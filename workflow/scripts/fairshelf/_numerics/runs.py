"""Runs of equal values. A chain's lines come in long ones, and a run is quicker to work on than its rows."""

import numpy as np


def starts_a_run(*columns: np.ndarray) -> np.ndarray:
    """Mark the first row, and each that differs from the one before in any of the columns."""
    starts = np.zeros(len(columns[0]), bool)
    starts[:1] = True
    for values in columns:
        starts[1:] |= values[1:] != values[:-1]
    return starts
