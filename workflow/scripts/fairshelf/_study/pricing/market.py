"""Prices month after month, each month's programme resting on the solver's own earlier results.

The ARDL is linear in logs, so sales differ from their forecast only through the gaps between chosen and actual prices.
The constant, trend, seasons and deflator cancel, and any model on either basis is priced in current dollars.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from fairshelf._numerics.ceiling import ceiling
from fairshelf._settings.study import Ceiling, SalesBand
from fairshelf._study.panel import Panel
from fairshelf._study.pricing.programme import STATUSES, Programme, dot

Solve = Callable[[Programme, int], np.ndarray]
"""Takes the programme and the month's place in the horizon, and returns log prices."""


class Market(NamedTuple):
    """Axes are model, then month or lag, then product. Prices and sales are in dollars."""

    size: np.ndarray
    sales_lags: np.ndarray
    price_lags: np.ndarray
    actual: np.ndarray
    floor: np.ndarray
    ceiling: np.ndarray
    forecast: np.ndarray
    band: np.ndarray
    """The logs of the band's two multiples of the forecast."""

    def repeat(self, times: int) -> "Market":
        return Market(*(np.repeat(values, times, axis=0) for values in self))


class Trajectory(NamedTuple):
    prices: np.ndarray
    sales: np.ndarray
    status: np.ndarray


def market_of(
    panel: Panel, coefficients: pd.DataFrame, forecasts: pd.DataFrame, limits: Ceiling, band: SalesBand
) -> Market:
    models, months, width = panel.prices.shape
    forecast = forecasts.sort_values(["item", "period"])["forecast"].to_numpy().reshape(models, -1)
    first = months - forecast.shape[1]
    on_sales, on_prices = (coefficients[coefficients["term"] == term] for term in ("sales", "price"))
    sales_lags = np.zeros((models, on_sales["lag"].max() + 1))
    sales_lags[on_sales["item"], on_sales["lag"]] = on_sales["estimate"]
    price_lags = np.zeros((models, on_prices["lag"].max() + 1, width))
    price_lags[on_prices["item"], on_prices["lag"], on_prices["slot"]] = on_prices["estimate"]
    present = panel.present[:, None]
    top = np.where(present, _ceilings(panel, limits.anchor, first), 1)
    bottom = np.where(present, limits.floor_ratio * top, 1)
    ends = [np.log(band.min) if band.min else -np.inf, np.log(band.max) if band.max else np.inf]
    actual = panel.prices[:, first:]
    return Market(panel.size, sales_lags, price_lags, actual, bottom, top, forecast, np.tile(ends, (models, 1)))


def walk(market: Market, solve: Solve) -> Trajectory:
    actual, low, high, forecast = map(np.log, (market.actual, market.floor, market.ceiling, market.forecast))
    prices, sales, status = actual.copy(), forecast.copy(), np.zeros(forecast.shape, int)
    elasticity = market.price_lags[:, 0]
    for month in range(forecast.shape[1]):
        level = forecast[:, month] - dot(elasticity, actual[:, month])
        for lag in range(1, min(month + 1, market.sales_lags.shape[1])):
            level += market.sales_lags[:, lag] * (sales[:, month - lag] - forecast[:, month - lag])
        for lag in range(1, min(month + 1, market.price_lags.shape[1])):
            level += dot(market.price_lags[:, lag], prices[:, month - lag] - actual[:, month - lag])
        band = forecast[:, month] + market.band.T
        programme = Programme(market.size, level, elasticity, low[:, month], high[:, month], *band)
        prices[:, month] = solve(programme, month)
        sales[:, month], status[:, month] = programme.sales(prices[:, month]), programme.status()
    inside = np.clip(np.exp(prices), market.floor, market.ceiling)
    dollars = np.select([prices >= high, prices <= low], [market.ceiling, market.floor], inside)
    return Trajectory(dollars, np.exp(sales), status)


def priced_rows(
    panel: Panel, market: Market, chosen: Trajectory, basis: str, solver: str, **more: np.ndarray
) -> pd.DataFrame:
    """Return a row for each model, month and product. `more` adds columns by model, month and product."""
    months = chosen.sales.shape[1]
    columns = {
        "basis": basis,
        "solver": solver,
        "actual_price": market.actual,
        "floor": market.floor,
        "ceiling": market.ceiling,
        "price": chosen.prices,
        "actual_sales": panel.sales[:, -months:, None],
        "forecast": market.forecast[..., None],
        "sales": chosen.sales[..., None],
        "status": chosen.status[..., None],
    }
    rows = panel.rows(columns | more, along={"period": panel.periods[-months:]}, each_product=True)
    return rows.assign(status=pd.array(STATUSES, dtype="str").take(rows["status"].to_numpy()))


def _ceilings(panel: Panel, anchor: str, first: int) -> np.ndarray:
    """Return the ceilings from month `first` on, by model, month and product."""
    cpi = panel.cpi[..., None]
    if anchor == "previous_month":
        return ceiling(panel.prices[:, first - 1 : -1], cpi[:, first - 1 : -1], cpi[:, first:])
    return ceiling(panel.base_prices[:, None], panel.base_cpi[:, None, None], cpi[:, first:])
