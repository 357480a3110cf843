"""Looks up long columns of names, each distinct name once. pandas would make a Python string of every row."""

from collections.abc import Mapping

import numpy as np
import pandas as pd


def looked_up(names: pd.Series, values: pd.Series | Mapping) -> pd.Series:
    """Do as `names.map(values)` does."""
    codes, distinct = pd.factorize(names, use_na_sentinel=False)
    return pd.Series(distinct).map(values).take(codes).set_axis(names.index).rename(names.name)


def places_in(known: pd.Index, names: pd.Series) -> np.ndarray:
    """Do as `known.get_indexer(names)` does."""
    codes, distinct = pd.factorize(names, use_na_sentinel=False)
    return known.get_indexer(distinct)[codes]
