"""Fits each product's demand, judges whether it can carry a price, and predicts the period to be priced."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fairshelf._numerics.fixed_effects import RobustFit, demeaned, fit_demeaned, independent
from fairshelf._numerics.ols import newey_west_lags
from fairshelf._settings.shelf import Shelf
from fairshelf._shop import holds
from fairshelf._shop.data import ShopData
from fairshelf._shop.demand.design import LAG, PRICE, Design, Shop, days_per_step, with_next_period
from fairshelf._shop.demand.shrinkage import common_prior, shrunk
from fairshelf._shop.prices.standing import standing_of


@dataclass(frozen=True)
class DemandFit:
    elasticities: pd.DataFrame
    """product, price_of, elasticity, std_error, low, high, first_stage_f, and a row of the `covariance` matrix."""
    products: pd.DataFrame
    """product, method, observations, held (why its price is not optimised), and the hold-out errors."""
    units: pd.DataFrame
    """store, product, and the units expected next period at current prices."""


def fit_shop(shop: ShopData, settings: Shelf) -> tuple[pd.DataFrame, DemandFit]:
    """Return each product's standing in each store, with its expected units and any hold, and the demand."""
    standing, calendar = standing_of(shop, settings.base_period), shop.calendar
    sales = shop.sales.dropna(subset="price").merge(shop.items[["store", "product", "category"]])
    sales["units"] = sales["units"].mask(calendar["part"].to_numpy()[sales["step"]])
    ahead = with_next_period(sales, standing, len(calendar) - 1, settings.next_promotions)
    demand = fit_demand(Shop(ahead, calendar, settings.demand))
    standing = standing.merge(demand.units).merge(demand.products[["product", "held"]])
    return standing.assign(units=standing["units"].mask(holds.is_gone(standing), 0)), demand


def fit_demand(shop: Shop) -> DemandFit:
    steps = len(shop.calendar) - 1
    held_out = max(1, min(round(shop.settings.holdout * 7 / days_per_step(shop.calendar)), steps // 5))
    both = [
        [_fit(shop, design, before) for before in (steps, steps - held_out)]
        for design in map(shop.design, shop.by_product)
    ]
    fits, earlier = (_pooled(shop, dict(zip(shop.by_product, each, strict=True))) for each in zip(*both, strict=True))
    elasticities, products, units = [], [], []
    for product, fit in fits.items():
        design = shop.design(product)
        rows = _elasticities(product, fit)
        about = {
            "product": product,
            "method": "2SLS" if design.instruments[PRICE + product].shape[1] else "OLS",
            "observations": int(_usable(design, steps).sum()),
            "held": fit if isinstance(fit, str) else holds.by_estimate(rows.iloc[0]),
        }
        products.append(about | _accuracy(design, earlier[product], steps - held_out))
        elasticities.append(rows)
        ahead = design.rows.assign(product=product, units=_predicted(design, fit, steps))
        units.append(ahead.loc[ahead["step"] == steps, ["store", "product", "units"]])
    return DemandFit(
        pd.concat(elasticities, ignore_index=True), pd.DataFrame(products).astype({"held": "str"}), pd.concat(units)
    )


def _pooled(shop: Shop, fits: dict[str, RobustFit | str]) -> dict[str, RobustFit | str]:
    fitted = {product: fit for product, fit in fits.items() if isinstance(fit, RobustFit) and len(_prices(fit)) > 1}
    if shop.settings.cross != "shrunk" or not fitted:
        return fits
    estimates = np.concatenate([fit.coefficients[_prices(fit)[1:]] for fit in fitted.values()])
    variances = np.concatenate([np.diag(fit.covariance.loc[_prices(fit), _prices(fit)])[1:] for fit in fitted.values()])
    prior = common_prior(estimates, variances)
    return fits | {product: shrunk(fit, _prices(fit)[1:], prior) for product, fit in fitted.items()}


def _prices(fit: RobustFit) -> list[str]:
    return [name for name in fit.coefficients.index if name.startswith(PRICE)]


def _usable(design: Design, before: int) -> pd.Series:
    known = [part.to_numpy(float) for part in (design.controls, design.instruments[PRICE + design.product])]
    complete = np.isfinite(np.hstack(known)).all(axis=1)
    return complete & (design.rows["units"] > 0) & (design.rows["step"] < before)


def _fit(shop: Shop, design: Design, before: int) -> RobustFit | str:
    """Return the fit on the periods before a step, or the reason why there is none."""
    use, own = _usable(design, before), PRICE + design.product
    rows = design.rows[use]
    periods = rows["step"].nunique()
    if reason := holds.by_history(periods, len(design.controls.columns)):
        return reason
    parts = [design.controls, design.prices, *design.instruments.values()]
    inflation = np.log(shop.calendar["cpi"].to_numpy()[rows["step"]]) * (shop.settings.basis == "real")
    columns = pd.concat(parts, axis=1)[use].assign(units=np.log(rows["units"]), inflation=inflation)
    columns = demeaned(columns, pd.factorize(rows["store"])[0])
    # A price that inflation alone has moved says nothing of how shoppers respond to a change.
    names = independent(columns[[*design.controls, "inflation", *design.prices]])
    names = [name for name in names if name != "inflation"][: periods - 1 - holds.LEAST_FREEDOM]
    lags = shop.settings.error_lags
    if lags is None:
        lags = max(newey_west_lags(periods), round(7 / days_per_step(shop.calendar)))
    steps, instruments = rows["step"].to_numpy(), None
    if own in names and len(design.instruments[own].columns):
        instruments = _instruments(design, columns, names, steps, lags)
    if reason := holds.by_movement(own in names, instruments is None or own not in instruments):
        return reason
    fit = fit_demeaned(columns["units"], columns[names], instruments, steps, lags)
    return holds.by_solution(fit.coefficients) or fit


def _instruments(design: Design, columns: pd.DataFrame, names: list[str], steps: np.ndarray, lags: int) -> pd.DataFrame:
    """Return the first stage's regressors.

    A rival's price stands for itself if its instruments are weak, or repeat those before it as the weather would.
    Otherwise one such rival would leave its whole category unidentified.
    """
    own, *rivals = (name for name in names if name in design.prices)
    exogenous = [name for name in names if name not in design.prices]
    valid = independent(
        columns[[*exogenous, *(column for name in (own, *rivals) for column in design.instruments[name])]]
    )
    chosen = exogenous.copy()
    for name in (own, *rivals):
        its = [column for column in design.instruments[name] if column in valid]
        strong = its and (
            name == own
            or fit_demeaned(columns["units"], columns[[name]], columns[its], steps, lags).first_stage_f >= holds.WEAK
        )
        chosen += its if strong else [name]
    return columns[chosen]


def _elasticities(product: str, fit: RobustFit | str) -> pd.DataFrame:
    if isinstance(fit, str):
        names, reach, strength = [PRICE + product], 0, np.nan
        estimates, covariance = np.array([np.nan]), np.array([[np.nan]])
    else:
        names, reach, strength = _prices(fit), stdtrit(fit.freedom, 0.975), fit.first_stage_f
        estimates, covariance = fit.coefficients[names].to_numpy(), fit.covariance.loc[names, names].to_numpy()
    error = np.sqrt(np.diag(covariance).clip(0))
    return pd.DataFrame(
        {
            "product": product,
            "price_of": [name.removeprefix(PRICE) for name in names],
            "elasticity": estimates,
            "std_error": error,
            "low": estimates - reach * error,
            "high": estimates + reach * error,
            "first_stage_f": [strength, *[np.nan] * (len(names) - 1)],
            "covariance": list(covariance),
        }
    )


def _predicted(design: Design, fit: RobustFit | str, before: int) -> pd.Series:
    """Predict every row's units, one period ahead, from what was known before a step."""
    rows, stores = design.rows, design.rows["store"]
    average = rows["units"].clip(lower=0).where(rows["step"] < before).groupby(stores).transform("mean").fillna(0)
    if isinstance(fit, str):
        return average
    x = design.controls.join(design.prices)[fit.coefficients.index]
    if LAG in x:  # After a gap, the store's usual level stands in for the lag.
        x[LAG] = x[LAG].fillna(x[LAG].where(rows["step"] < before).groupby(stores).transform("mean"))
    explained = x @ fit.coefficients
    # The mean of the exponentials is each store's effect, with Duan's correction from logs back to units.
    effect = (rows["units"] / np.exp(explained)).where(_usable(design, before)).groupby(stores).transform("mean")
    return (np.exp(explained) * effect).fillna(average)


def _accuracy(design: Design, fit: RobustFit | str, before: int) -> dict[str, float]:
    """Compare absolute errors, as a share of units sold, with those of repeating the period before."""
    rows = design.rows.assign(model=_predicted(design, fit, before))
    rows = rows[(rows["step"] >= before) & (rows["units"] > 0) & (rows["last_units"] > 0) & isinstance(fit, RobustFit)]
    errors = {
        name: 100 * (rows[column] - rows["units"]).abs().sum() / rows["units"].sum() if len(rows) else np.nan
        for name, column in (("model_wape", "model"), ("naive_wape", "last_units"))
    }
    return {"holdout_rows": len(rows), **errors}
