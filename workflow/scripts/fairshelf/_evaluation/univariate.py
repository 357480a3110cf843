"""Forecasts of a region's sales from their own past: over the test months, from many origins, and beyond the data."""

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._evaluation.scores import no_scores, origins, score
from fairshelf._models.baselines import BASELINES
from fairshelf._models.recommended import recommended
from fairshelf._settings.study import Backtest


def baseline_forecasts(rows: pd.DataFrame, train_end: str) -> pd.DataFrame:
    parts = []
    for _, region in rows.groupby("region"):
        training = region["period"] <= train_end
        history, test = np.log(region.loc[training, "sales"].to_numpy()), region[~training]
        for name, forecaster in BASELINES.items():
            forecast = np.exp(forecaster(history, len(test)))
            parts.append(test[["region", "period"]].assign(model=name, actual_sales=test["sales"], forecast=forecast))
    return pd.concat(parts)


def forecasts_from(sales: np.ndarray, known: int, horizon: int) -> dict[str, dict[str, np.ndarray]]:
    """Forecast in dollars from one origin, with every forecaster."""
    history = np.log(sales[:known])
    made = {name: {"forecast": forecaster(history, horizon)} for name, forecaster in BASELINES.items()}
    made["recommended"] = recommended(history, horizon)
    return {name: {part: np.exp(logs) for part, logs in parts.items()} for name, parts in made.items()}


def backtest(rows: pd.DataFrame, settings: Backtest) -> pd.DataFrame:
    parts = [no_scores()]
    for region, months in rows[rows["shared"]].groupby("region"):
        sales, known = months["sales"].to_numpy(), origins(months["period"].tolist(), settings)
        made = [forecasts_from(sales, count, settings.horizon) for count in known]
        for name, first in made[0].items() if made else ():
            stacked = {part: np.array([[each[name][part] for each in made]]) for part in first}
            scores = {
                measure: np.resize(values, settings.horizon + 1)
                for measure, values in score(sales[None], known, stacked).items()
            }
            parts.append(
                pd.DataFrame(scores)
                .reset_index(names="horizon")
                .assign(region=region, model=name, given_future_prices=False)
            )
    return pd.concat(parts, ignore_index=True)


def outlook(rows: pd.DataFrame, horizon: int) -> pd.DataFrame:
    """Return the recommended forecast for the months after each region's last sales figure."""
    parts = []
    for region, months in rows.groupby("region"):
        last = months["period"].iloc[-1]
        made = {part: np.exp(logs) for part, logs in recommended(np.log(months["sales"].to_numpy()), horizon).items()}
        periods = _months.span(_months.shift(last, 1), _months.shift(last, horizon))
        parts.append(pd.DataFrame({"region": region, "model": "recommended", "period": periods, **made}))
    return pd.concat(parts)
