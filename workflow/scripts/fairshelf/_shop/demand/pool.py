"""The entry to the stage, for the whole shop: pools the batches' estimates into the demand that is priced."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_fitting import PoolSettings, Promotion
from fairshelf._shop.demand import backtest
from fairshelf._shop.demand.cross import all_elasticities
from fairshelf._shop.demand.elasticities import by_line, line_elasticities, own_elasticities
from fairshelf._shop.demand.fit import BatchFit
from fairshelf._shop.demand.frames import ACCURACY, ASSORTMENT, PUBLIC_ELASTICITIES
from fairshelf._shop.demand.identification import without_unidentified
from fairshelf._shop.lookup import looked_up
from fairshelf._shop.names import Names


@dataclass(frozen=True)
class DemandFit:
    """Each field is the frame that frames.py declares under that name."""

    elasticities: pd.DataFrame
    accuracy: pd.DataFrame
    backtest: pd.DataFrame

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the public tables by name."""
        return {
            "shelf_elasticities": PUBLIC_ELASTICITIES.select(self.elasticities),
            "shelf_accuracy": self.accuracy,
            "shelf_backtest": self.backtest,
        }


def pool_batches(
    fits: BatchFit, baselines: Iterable[pd.DataFrame], calendar: pd.DataFrame, settings: PoolSettings
) -> tuple[Iterator[pd.DataFrame], DemandFit]:
    """Return the `ASSORTMENT` in parts, and its demand.

    `fits` has the frames of every batch, end to end, and `calendar` the periods that were fitted. The `baselines` are
    in parts of whole products, and are gone through twice.
    """
    products, stores = _products_and_stores(baselines)
    is_priced = looked_up(fits.estimates["product"], products.pop("is_priced")).eq(True)
    estimates = without_unidentified(fits.estimates, is_priced, settings.demand.borrow).set_index("product")
    estimates = _with_new_products(estimates, products.index)

    def estimates_from(sample: str) -> pd.DataFrame:
        return products.join(estimates[estimates["sample"] == sample], how="inner")

    own = own_elasticities(estimates_from("full"), settings.demand)
    trained = line_elasticities(by_line(estimates_from("training")), settings.demand)
    predicted = trained["elasticity"].where(trained["held"].isna())
    split = backtest.split_of(calendar, settings.demand.holdout)
    first_test_date = calendar["date"].iloc[split.first_test_period]
    demand = DemandFit(
        elasticities=all_elasticities(own, fits.rival_estimates, settings.demand),
        accuracy=_accuracy(own, fits.forecast_errors, settings),
        backtest=backtest.calibration(predicted, by_line(estimates_from("test")), f"{first_test_date:%Y-%m-%d}"),
    )

    promotions = _respelled(settings.next_promotions, products.index.to_series(), stores)

    def assortment_of(rows: pd.DataFrame) -> pd.DataFrame:
        units = _units_on_sale(rows) * _promotion_lift(rows, promotions)
        return ASSORTMENT.typed(rows.assign(units=units).join(own["held"], on="product"))

    return map(assortment_of, baselines), demand


def _units_on_sale(baselines: pd.DataFrame) -> pd.Series:
    return baselines["units"].mask(baselines["discontinued"], 0)


def _products_and_stores(baselines: Iterable[pd.DataFrame]) -> tuple[pd.DataFrame, pd.Series]:
    products = []
    stores: set[str] = set()
    for rows in baselines:
        by_product = rows.assign(units=_units_on_sale(rows), is_priced=rows["unpriced"].isna()).groupby("product")
        products.append(by_product.agg({"category": "first", "family": "first", "units": "sum", "is_priced": "any"}))
        stores.update(rows["store"].unique())
    return pd.concat(products).sort_index(), pd.Series(sorted(stores), name="store", dtype="str")


def _with_new_products(estimates: pd.DataFrame, products: pd.Index) -> pd.DataFrame:
    """A product that began to sell after the fitted months is a line of its own, of which nothing is known."""
    new = products.difference(estimates.index.unique())
    if new.empty:
        return estimates
    numbers = {name: np.inf if name.endswith("_variance") else 0 for name in estimates.select_dtypes("number")}
    rows = pd.DataFrame(numbers, new).assign(
        sample="full",
        fitted_line=new,
        fitted_family=new,
        pack_size=1.0,
        group_size=1,
        first_stage_f=np.nan,
        unidentified="it began to sell after the last whole month",
    )
    return pd.concat([estimates, rows])


def _respelled(promotions: list[Promotion], products: pd.Series, stores: pd.Series) -> list[Promotion]:
    product_named = Names(products)
    store_named = Names(stores)
    return [
        Promotion(
            product=product_named(each.product, "next_promotions"),
            store=None if each.store is None else store_named(each.store, "next_promotions"),
            values=each.values,
        )
        for each in promotions
    ]


def _accuracy(own: pd.DataFrame, forecast_errors: pd.DataFrame, settings: PoolSettings) -> pd.DataFrame:
    if settings.instruments:
        method = "2SLS"
    elif settings.demand.drift or settings.demand.counts:
        method = "GLS"
    else:
        method = "OLS"
    table = own[["observations", "held"]].join(forecast_errors.set_index("product")).reset_index()
    table["holdout_rows"] = table["holdout_rows"].fillna(0).astype(int)
    return ACCURACY.select(table.assign(method=method))


def _promotion_lift(baselines: pd.DataFrame, promotions: list[Promotion]) -> pd.Series:
    """Return the factor by which the priced period's promotions will raise each row's units."""
    coefficients = baselines.filter(regex="^promotion ")
    planned = pd.DataFrame(0.0, coefficients.index, coefficients.columns)
    for promotion in promotions:
        is_promoted = baselines["product"] == promotion.product
        if promotion.store is not None:
            is_promoted &= baselines["store"] == promotion.store
        for name, value in promotion.values.items():
            planned.loc[is_promoted, f"promotion {name}"] = value
    return np.exp((planned * coefficients).sum(axis=1))
