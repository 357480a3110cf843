"""The entry to the stage, for the whole shop: pools the batches' estimates into the demand that is priced."""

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
from fairshelf._shop.names import SERIES, Names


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


def pool_batches(fits: BatchFit, calendar: pd.DataFrame, settings: PoolSettings) -> tuple[pd.DataFrame, DemandFit]:
    """Return the `ASSORTMENT` and its demand. `fits` has the frames of every batch, end to end."""
    baselines = fits.baselines.sort_values(SERIES, ignore_index=True)
    baselines["units"] = baselines["units"].mask(baselines["discontinued"], 0)
    products = baselines.groupby("product").agg({"category": "first", "family": "first", "units": "sum"})
    is_priced = fits.estimates["product"].isin(baselines.loc[baselines["unpriced"].isna(), "product"])
    estimates = without_unidentified(fits.estimates, is_priced, settings.demand.borrow).set_index("product")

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

    assortment = baselines.join(own["held"], on="product")
    assortment["units"] *= _promotion_lift(baselines, settings.next_promotions)
    return ASSORTMENT.select(assortment), demand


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
    product_named = Names(baselines["product"])
    store_named = Names(baselines["store"])
    for promotion in promotions:
        is_promoted = baselines["product"] == product_named(promotion.product, "next_promotions")
        if promotion.store is not None:
            is_promoted &= baselines["store"] == store_named(promotion.store, "next_promotions")
        for name, value in promotion.values.items():
            planned.loc[is_promoted, f"promotion {name}"] = value
    return np.exp((planned * coefficients).sum(axis=1))
