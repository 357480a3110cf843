"""Prices simulated shops, and scores the lists against their true demand."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import fairshelf
from score import score
from supermarket import YEAR, Supermarket, Traits


@dataclass(frozen=True)
class Trial:
    sales: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    score: dict[str, float]


def trial(seed: int, without: Sequence[str] = (), rules: dict[str, Any] | None = None, **traits: Any) -> Trial:
    """`without` names columns that the export lacks."""
    market = Supermarket(Traits(**traits), seed)
    sales = market.trade(2 * YEAR)
    settings: dict[str, Any] = {"promotions": [] if "flyer" in without else ["flyer"], "rules": rules or {}}
    if "cost" in without:  # The sales then have none to find deals by, but profit still needs today's.
        settings["products"] = pd.DataFrame({"product": market.products, "cost": market.cost.round(2)})
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        tables = fairshelf.price_list(sales.drop(columns=list(without)), market.cpi(), **settings)
    return Trial(sales, tables, score(market, sales, tables))


def persistent_coverage(shops: int) -> float:
    """Return the share of 95% intervals that hold the truth in shops with one store, 7 products and a year of sales.

    Prices and shocks each keep 0.7 of their last week's departure.
    """
    index = pd.MultiIndex.from_product(
        [pd.date_range("2024-01-01", periods=YEAR, freq="7D"), list("abcdefg")], names=["period", "product"]
    )
    cpi = pd.DataFrame({"period": pd.period_range("2024-01", "2025-01", freq="M").astype(str), "cpi": 100.0})
    held = []
    for seed in range(shops):
        random = np.random.default_rng(seed)
        truth, (price, shock) = random.uniform(-4, -1, 7), random.normal(0, [[[0.04]], [[0.1]]], (2, YEAR, 7))
        for week in range(1, YEAR):
            price[week] += 0.7 * price[week - 1]
            shock[week] += 0.7 * shock[week - 1]
        columns = {"price": (9 * np.exp(price)).round(2), "units": (200 * np.exp(truth * price + shock)).round()}
        sales = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)
        tables = fairshelf.price_list(sales, cpi, objective="revenue", rules={"max_change": 0.01})
        own = tables["shelf_elasticities"].query("product == price_of")
        held.append(((own["low"] <= truth) & (truth <= own["high"])).mean())
    return float(np.mean(held))
