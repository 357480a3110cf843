"""The fairness ceiling: a price may not outrun the consumer price index."""

from typing import TypeVar

import numpy as np
import pandas as pd

Values = TypeVar("Values", np.ndarray, pd.Series)


def ceiling(anchor_price: Values, anchor_cpi: Values, cpi: Values) -> Values:
    """Grow the anchor's price by the CPI since."""
    return anchor_price * (cpi / anchor_cpi)
