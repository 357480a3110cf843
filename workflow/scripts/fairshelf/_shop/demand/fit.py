"""Fits a shop's demand, a few categories at a time, and joins what they share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._settings.shelf import BasePeriod, Promotion, Shelf
from fairshelf._shop import holds
from fairshelf._shop.cube import Cube, cubes
from fairshelf._shop.data import ShopData
from fairshelf._shop.demand import baseline, checks, model
from fairshelf._shop.demand.elasticities import PUBLIC, own_elasticities, with_cross_effects
from fairshelf._shop.demand.terms import Terms, terms_of
from fairshelf._shop.names import SERIES, named
from fairshelf._shop.prices.regular import Habits, habits_of, regular_prices
from fairshelf._shop.prices.standing import by_series, history_of, standing_of


@dataclass(frozen=True)
class DemandFit:
    elasticities: pd.DataFrame
    """A row for each product and price, with the parts of its error."""
    products: pd.DataFrame
    """product, method, observations, held (why its price is not optimised), and the hold-out errors."""
    backtest: pd.DataFrame
    history: pd.DataFrame
    """store, product, step and the `regular` price, where that changed."""

    def tables(self) -> dict[str, pd.DataFrame]:
        elasticities = self.elasticities[PUBLIC]
        return {"shelf_elasticities": elasticities, "shelf_accuracy": self.products, "shelf_backtest": self.backtest}


def fit_shop(shop: ShopData, settings: Shelf) -> tuple[pd.DataFrame, DemandFit]:
    """Return each product's standing in each store, with its expected units and any hold, and the demand."""
    habits = habits_of(shop)
    parts = [_fit_cube(shop, cube, habits, settings) for cube in cubes(shop)]
    found = {name: pd.concat([part[name] for part in parts]) for name in parts[0]}
    standing = found["standing"].sort_values(SERIES, ignore_index=True)
    standing["units"] = standing["units"].mask(holds.is_gone(standing), 0)
    about = standing.groupby("product").agg({"category": "first", "units": "sum"})

    own = own_elasticities(about.join(found["whole"]), settings.demand)
    earlier = own_elasticities(about.join(found["earlier"]), settings.demand)
    first = shop.calendar["date"].iloc[_cut(shop, settings)[0]]
    backtest = checks.found_on_predicted(
        earlier["elasticity"].where(earlier["held"].isna()), found["later"].loc[own.index], f"{first:%Y-%m-%d}"
    )
    products = own[["observations", "held"]].join(found["accuracy"]).reset_index()
    products.insert(
        1,
        "method",
        "2SLS" if settings.instruments else "GLS" if settings.demand.drift or settings.demand.counts else "OLS",
    )
    standing = _promoted(standing.join(own["held"], on="product"), settings.next_promotions)
    return standing, DemandFit(
        with_cross_effects(own, found["rivals"], settings.demand), products, backtest, found["history"]
    )


def _cut(shop: ShopData, settings: Shelf) -> tuple[int, int]:
    """Return the step at which the earlier fit ends, and the number of last steps that measure its accuracy."""
    steps = len(shop.calendar) - 1
    held_out = min(shop.steps_in(settings.demand.holdout), steps // 5)
    return steps - max(held_out, min(shop.steps_in(checks.LAST_WEEKS), steps // 3)), held_out


def _fit_cube(shop: ShopData, cube: Cube, habits: Habits, settings: Shelf) -> dict[str, pd.DataFrame]:
    prices = regular_prices(cube, habits)
    standing = standing_of(shop, cube, prices, BasePeriod() if settings.pledge else settings.base_period)
    terms, (cut, held_out), steps = (
        terms_of(shop, cube, prices, settings.demand),
        _cut(shop, settings),
        cube.units.shape[2],
    )
    spans = {"whole": (0, steps), "earlier": (0, cut), "later": (min(cut, steps - 1), steps)}
    fits = {name: model.fit(terms.between(*span), settings.demand) for name, span in spans.items()}
    tables = {name: fit.evidence for name, fit in fits.items()}
    tables["accuracy"] = checks.accuracy(terms, fits["earlier"].coefficients, held_out)

    today = np.full(cube.units.shape[:2], np.nan)
    today[cube.products.get_indexer(standing["product"]), cube.stores.get_indexer(standing["store"])] = standing[
        "current_price"
    ]
    slopes, part = fits["whole"].coefficients, shop.calendar["part"].to_numpy()[:-1]
    whole_periods = cube.trading & ~part
    trading = np.where(whole_periods.any(axis=2, keepdims=True), whole_periods, cube.trading)
    lift = baseline.lifts(terms, slopes, today)
    units = baseline.level(cube.units, trading, lift, terms.steps_a_week)
    error = baseline.unsteadiness(cube.units, trading, units[..., None] * lift, shop.steps_in(13))
    columns = {"units": units, "units_error": error[:, None]}
    columns |= {name: slopes[:, [terms.names.index(name)]] for name in prices.promotions}
    return {name: table.set_axis(cube.products) for name, table in tables.items()} | {
        "standing": standing.merge(by_series(cube, columns)),
        "history": history_of(cube, prices),
        "rivals": _rival_rows(cube, terms, fits["whole"]),
    }


def _rival_rows(cube: Cube, terms: Terms, fit: model.Fit) -> pd.DataFrame:
    estimates, variances = fit.rivals
    product, place = np.nonzero((terms.rivals >= 0) & np.isfinite(variances))
    rows = pd.DataFrame({"product": cube.products[product], "price_of": cube.products[terms.rivals[product, place]]})
    rows = rows.assign(elasticity=estimates[product, place], own_error=np.sqrt(variances[product, place]))
    return rows.assign(source=rows["product"] + "\n" + rows["price_of"])


def _promoted(standing: pd.DataFrame, promotions: list[Promotion]) -> pd.DataFrame:
    """Add to the expected units what next period's promotions will do."""
    values = 0.0 * standing.filter(regex="^promotion ")
    for promotion in promotions:
        chosen = standing["product"] == named(promotion.product, standing["product"], "next_promotions")
        if promotion.store is not None:
            chosen &= standing["store"] == named(promotion.store, standing["store"], "next_promotions")
        for name, value in promotion.values.items():
            values.loc[chosen, f"promotion {name}"] = value
    lift = np.exp((values * standing[values.columns]).sum(axis=1))
    return standing.drop(columns=values.columns).assign(units=standing["units"] * lift)
