"""Runs of equal values. A chain's lines come in long ones, and a run is quicker to work on than its rows."""

import numpy as np


def starts_a_run(*columns: np.ndarray) -> np.ndarray:
    """Mark the first row, and each that differs from the one before in any of the columns."""
    starts = np.zeros(len(columns[0]), bool)
    starts[:1] = True
    for values in columns:
        starts[1:] |= values[1:] != values[:-1]
    return starts


def order_into_runs(keys: np.ndarray) -> np.ndarray:
    """Return the places of some integers, none below zero, from the least up. Equal ones keep their order."""
    return keys.astype(np.min_scalar_type(keys.max())).argsort(kind="stable")  # NumPy sorts small integers by radix.
