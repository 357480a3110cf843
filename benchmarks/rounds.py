"""Puts lists on the simulated supermarket's shelves, and sets their reviews against what truly happened."""

import copy
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fairshelf
from fairshelf._settings.data import Choice
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_pricing import Trial
from fairshelf._shop.pricing.trial import LIST, Draw
from fairshelf._shop.steps import reviewed
from score import as_array, profit
from supermarket import YEAR, Supermarket, Traits

WEEKS = 8


def listed(sales: pd.DataFrame, cpi: Any, **settings: Any) -> dict[str, pd.DataFrame]:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return fairshelf.price_list(sales, cpi, **settings)


def arms_of(rows: pd.DataFrame, trial: Trial) -> np.ndarray:
    """Draw the arms of a shop that is held whole."""
    return Draw([rows], trial).arms(rows).to_numpy()


def review_of(rows: pd.DataFrame, sales: pd.DataFrame, cpi: pd.DataFrame, **settings: Any) -> dict[str, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as scratch:
        files = {name: Path(scratch, f"{name}.parquet") for name in ("list", "data", "cpi")}
        for file, table in zip(files.values(), (rows, sales, cpi), strict=True):
            table.to_parquet(file, index=False)
        return reviewed(files["list"], Shelf(data=str(files["data"]), cpi=str(files["cpi"]), **settings), Choice())


class Round:
    """Two years of a shop, and its list."""

    def __init__(self, seed: int, trial: dict[str, Any] | None, **traits: Any) -> None:
        self.market = Supermarket(Traits(**traits), seed)
        self.sales = self.market.trade(2 * YEAR)
        self.tables = listed(self.sales, self.market.cpi(), promotions=["flyer"], trial=trial)
        self.rows = self.tables["price_list"]

    def shelved(self, rows: pd.DataFrame, column: str) -> np.ndarray:
        prices = as_array(self.market, rows, column)
        return np.where(np.isnan(prices), self.market.regular, prices)

    def traded(self, rows: pd.DataFrame, column: str = "price", luck: int = 0) -> tuple[pd.DataFrame, Supermarket]:
        """Return the next weeks' sales. The same `luck` brings the same deals and shocks, whatever the prices."""
        market, weeks = copy.deepcopy(self.market), []
        for week in range(WEEKS):
            market.random = np.random.default_rng([luck, week])
            weeks.append(market.trade(1, self.shelved(rows, column)))
        return pd.concat(weeks, ignore_index=True), market

    def true_effects(self, rows: pd.DataFrame, luck: int) -> tuple[float, float]:
        """Return the list's gain on the control in percent: in the weeks' own deals, and at regular prices."""
        columns = "list_price", "control_price"
        tills = [self._expected_profit(rows, column, luck) for column in columns]
        regular = [profit(self.market, self.shelved(rows, column)) for column in columns]
        return 100 * (tills[0] / tills[1] - 1), 100 * (regular[0] / regular[1] - 1)

    def _expected_profit(self, rows: pd.DataFrame, column: str, luck: int) -> float:
        market, total = copy.deepcopy(self.market), 0.0
        for week in range(WEEKS):
            market.random = np.random.default_rng([luck, week])
            market.trade(1, self.shelved(rows, column))
            market.week -= 1
            shelf = market.regular * np.exp(market.discount)
            deal_effect = market.boost * market.elasticity * market.discount + 0.3 * market.flyer + market.stocked_up
            total += (market.units(market.regular, deal_effect) * (shelf - market.cost)).sum()
            market.week += 1
        return total


def draws(
    shops: int, each: int, change: Callable[[pd.DataFrame], pd.Series] | None = None, **traits: Any
) -> pd.DataFrame:
    """Return the review of profit in each draw. `change` gives other prices for the list's arm."""
    found = []
    for number in range(shops * each):
        if number % each == 0:
            shop = Round(number // each, {"seed": number}, **traits)
        rows = shop.rows
        if number % each:  # The list is kept and drawn again, which spares a fit.
            rows = rows.assign(
                arm=arms_of(rows.assign(year_units=rows.eval("bill_now / current_price")), Trial(seed=number))
            )
        if change:
            rows = rows.assign(list_price=change(rows))
        rows = rows.assign(price=rows["list_price"].where(rows["arm"] == LIST, rows["control_price"]))
        sales, market = shop.traded(rows, luck=number)
        row = review_of(rows, sales, market.cpi())["shelf_review"].set_index("measure").loc["profit"].to_dict()
        truth = dict(zip(("true", "true_regular"), shop.true_effects(rows, number), strict=True))
        found.append(row | truth)
    return pd.DataFrame(found)


def placebos(sales: pd.DataFrame, cpi: pd.DataFrame, count: int, **settings: Any) -> pd.DataFrame:
    """Draw arms for a real shop's last weeks, in which no list changed any price."""
    periods = np.sort(sales["period"].unique())
    rows = listed(sales[sales["period"] < periods[-WEEKS]], cpi, trial={}, **settings)["price_list"]
    rows = rows.assign(year_units=rows.eval("bill_now / current_price"))
    rows = rows.assign(**dict.fromkeys(["price", "list_price", "control_price"], rows["current_price"]))
    since = sales[sales["period"] >= periods[-WEEKS]]
    reviews = (review_of(rows.assign(arm=arms_of(rows, Trial(seed=seed))), since, cpi) for seed in range(count))
    return pd.concat(tables["shelf_review"] for tables in reviews)


def learning(seed: int, **traits: Any) -> pd.DataFrame:
    """Return the elasticities' stated and true errors after the same weeks, with and without a trial in them."""
    shop, found = Round(seed, {"seed": seed}, **traits), {}
    changed = shop.rows.loc[shop.rows.eval("list_price != control_price"), "product"].unique()
    for name, column in (("control alone", "control_price"), ("list alone", "list_price"), ("trial", "price")):
        weeks, market = shop.traded(shop.rows, column)
        tables = listed(pd.concat([shop.sales, weeks]), market.cpi(), promotions=["flyer"])
        own = tables["shelf_elasticities"].query("product == price_of").set_index("product").loc[changed]
        truth = pd.Series(market.elasticity, market.products)[changed]
        today = as_array(market, tables["price_list"], "current_price")
        found[name] = {
            "stated error": own["std_error"].mean(),
            "own weight": own["own_weight"].mean(),
            "true error": (own["elasticity"] - truth).abs().mean(),
            "intervals that hold, %": 100 * truth.between(own["low"], own["high"]).mean(),
            "today's price found, %": 100 * (np.abs(today - market.regular) < 0.005)[~np.isnan(today)].mean(),
        }
    return pd.DataFrame(found).T
