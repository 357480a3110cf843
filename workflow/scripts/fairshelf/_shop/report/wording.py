"""What the shop's pages and workbook all need: the run's facts, and the way that things are named."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._pages.finding import money
from fairshelf._pages.results import Results
from fairshelf._shop.endings import rounded_down
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import decimals_of
from fairshelf._shop.periods import period_in_words
from fairshelf._shop.report.figures import figures_of

_NO_CENTS_FROM = 1000


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str

    def __str__(self) -> str:
        return f"{self.label}: {self.value}. {self.detail}"


def facts_of(results: Results) -> ShopFacts:
    return ShopFacts.from_json(results.facts)


def period_of(results: Results) -> str:
    facts = facts_of(results)
    return period_in_words(facts.priced_period, facts.period_unit)


def measure_of(results: Results) -> str:
    """Return what the shop's earnings are given in. That is profit wherever there are costs, whatever the objective."""
    return "profit" if "profit" in set(results["shelf_totals"]["measure"]) else "revenue"


def decimals_of_sums(results: Results) -> int:
    """Return the decimals of a total: none where the currency has no cents, and otherwise two."""
    return min(decimals_of(figures_of(results).price_steps.min()), 2)


def total_of(results: Results, measure: str) -> pd.Series:
    return results["shelf_totals"].set_index("measure").loc[measure]


def amount(results: Results, value: float, plus: str = "") -> str:
    digits = 0 if abs(value) >= _NO_CENTS_FROM else decimals_of_sums(results)
    return money(value, facts_of(results).currency, plus, digits)


def shown_ceilings(ceilings: pd.Series, rows: pd.DataFrame) -> np.ndarray:
    """Round down to the digits of each row's tags, since the nearest figure may be one that the ceiling forbids."""
    return rounded_down(ceilings.to_numpy(), np.minimum(rows["price_step"].to_numpy(), 1))


def percent(part: float, whole: float) -> str:
    return f"{100 * part / abs(whole):+z.1f}%" if whole else "none"


def labels(rows: pd.DataFrame) -> pd.Series:
    """Return each product's name with its code, or its code alone."""
    return (rows["name"] + " (" + rows["product"] + ")").fillna(rows["product"])


def where_sold(rows: pd.DataFrame, listed: pd.DataFrame) -> pd.Series | str:
    """Return the words that name the store of some rows, if the list has several."""
    return (", in store " + rows["store"]).fillna("") if listed["store"].nunique() > 1 else ""
