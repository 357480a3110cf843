"""The yardstick for speed: the paper's study for one series at a time, with nothing batched or compiled.

It does what the workflow does for a single-product series under the default settings, on both bases: a statsmodels fit
and forecast, a Pyomo and GLPK solve for each month, and 16 annealing runs a month in plain Python.
"""

import math
import random
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from statsmodels.tsa.ardl import ARDL

from fairshelf._numerics import glpk

TRAINING, RUNS = 74, 16


class Month(NamedTuple):
    """One month's programme, in logs: sales are `intercept + elasticity * price`."""

    intercept: float
    elasticity: float
    floor: float
    ceiling: float
    target: float
    cap: float

    def sales(self, price: Any) -> Any:
        return self.intercept + self.elasticity * price


def by_lp(month: Month) -> float:
    least = min(month.sales(month.floor), month.sales(month.ceiling))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(month.floor, month.ceiling))
    model.limit = pyo.Constraint(expr=month.sales(model.x) <= max(month.cap, least + 1e-9))
    model.goal = pyo.Objective(expr=month.sales(model.x), sense=pyo.maximize)
    pyo.SolverFactory("glpk", executable=glpk.find(None)).solve(model)
    return model.x.value


def by_annealing(month: Month, dice: random.Random, frozen: bool = False) -> float:
    ends = [(sales - month.intercept) / month.elasticity for sales in (month.target, month.cap)]
    low, high = max(min(ends), month.floor), min(max(ends), month.ceiling)
    if low > high:  # The band is out of reach.
        return min(low, month.ceiling)
    slope, stride, here = month.elasticity, 0.2 * (month.ceiling - month.floor), dice.uniform(low, high)
    record = slope * here
    for cooled in range(360):
        heat, earlier = 1000 * 0.95**cooled, record
        for _ in range(500):
            move = dice.uniform(-stride, stride)
            if low <= here + move <= high and dice.random() < math.exp(min(slope * move / heat, 0)):
                here += move
                record = max(record, slope * here)
        if not frozen and record - earlier < 1e-5:
            break
    return here


def priced(price: np.ndarray, sales: np.ndarray, cpi: np.ndarray, real: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the test months' prices by the LP, and by each annealing run. All series start at the base month."""
    growth = np.log(cpi / cpi[0])
    deflator = growth if real else np.zeros_like(growth)
    x, y = np.log(price) - deflator, np.log(sales) - deflator
    with warnings.catch_warnings(action="ignore"):
        fit = ARDL(y[:TRAINING], lags=2, exog=x[:TRAINING, None], order=0).fit()
        forecasts = fit.forecast(len(y) - TRAINING, exog=x[TRAINING:, None]).tolist()
    constant, last, before_last, elasticity = fit.params.tolist()
    ceilings = (x[0] + growth - deflator)[TRAINING:].tolist()

    def month_by_month(solve: Callable[[Month], float]) -> np.ndarray:
        past, prices = y[:TRAINING].tolist(), []
        for top, forecast in zip(ceilings, forecasts, strict=True):
            intercept = constant + last * past[-1] + before_last * past[-2]
            month = Month(intercept, elasticity, top + math.log(0.65), top, forecast, forecast + math.log(1.15))
            prices.append(solve(month))
            past.append(month.sales(prices[-1]))
        return np.exp(prices + deflator[TRAINING:])

    dice = random.Random(0)
    annealed = [month_by_month(lambda month: by_annealing(month, dice)) for _ in range(RUNS)]
    return month_by_month(by_lp), np.array(annealed)
