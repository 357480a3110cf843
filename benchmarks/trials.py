"""Prices the simulated supermarket, and scores the list against its true demand."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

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
