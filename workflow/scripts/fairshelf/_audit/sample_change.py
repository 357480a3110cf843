"""Finds the series that stepped when more retailers joined the agency's sample."""

import numpy as np
import pandas as pd

from fairshelf import _months

MONTH = "2024-01"
DEVIATIONS, LEAST_GAP, LEAST_JANUARIES = 4, 0.03, 4
"""A step is far outside if it is this many standard deviations, and this many log points, from the others' mean."""
MARKS = {"region": "str", "product": "str", "sample_break": bool, "sample_step_pct": float}


def steps(prices: pd.DataFrame, region: str, the_agencys: pd.Series) -> pd.DataFrame:
    """`prices` are by month and product. Return `MARKS`: each one's step in `MONTH`, and whether that is a break."""
    januaries = sorted({month for month in prices.index if month.endswith("-01")} | {MONTH})
    decembers = [_months.shift(month, -1) for month in januaries]
    others = np.log(prices.reindex(januaries) / prices.reindex(decembers).to_numpy())
    step, others = others.loc[MONTH], others.drop(MONTH)
    far = (step - others.mean()).abs() > (DEVIATIONS * others.std()).clip(lower=LEAST_GAP)
    judged = step.notna() & (others.count() >= LEAST_JANUARIES) & the_agencys
    columns = {"sample_break": far & judged, "sample_step_pct": (100 * np.expm1(step)).where(judged)}
    return pd.DataFrame(columns).rename_axis("product").reset_index().assign(region=region)
