"""Converts between weeks and a shop's own periods, which may be days, weeks or months."""

import numpy as np
import pandas as pd


def period_labels(calendar: pd.DataFrame, unit: str) -> pd.Series:
    """Return each period's name in the public tables."""
    return calendar["date"].dt.strftime("%Y-%m" if unit == "month" else "%Y-%m-%d")


def period_in_words(period: str, unit: str) -> str:
    return period if unit == "day" else f"the {unit} of {period}"


def periods_per_week(calendar: pd.DataFrame) -> float:
    dates = calendar["date"].to_numpy()
    days = (dates[-1] - dates[0]) / np.timedelta64(1, "D")
    return float(7 * (len(dates) - 1) / days)


def periods_in(calendar: pd.DataFrame, weeks: float) -> int:
    """Return the number of whole periods that is nearest to so many weeks, and at least one."""
    return max(1, round(weeks * periods_per_week(calendar)))
