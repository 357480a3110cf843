"""Fits each product's demand, judges whether it can carry a price, and predicts the period to be priced."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fairshelf._models.shop_design import LAG, PRICE, Design, Shop, days_per_step
from fairshelf._models.within import WithinFit, common_prior, demeaned, fit_within, independent, shrunk

WEAK = 10
"""The usual least first-stage F."""
LEAST_FREEDOM = 10


@dataclass(frozen=True)
class Demand:
    elasticities: pd.DataFrame
    """product, price_of, elasticity, std_error, low, high, first_stage_f, and a row of the `covariance` matrix."""
    products: pd.DataFrame
    """product, method, observations, held (why its price is not optimised), and the hold-out errors."""
    units: pd.DataFrame
    """store, product, and the units expected next period at current prices."""


def fit_demand(shop: Shop) -> Demand:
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
            "held": fit if isinstance(fit, str) else _objection(rows.iloc[0]),
        }
        products.append(about | _accuracy(design, earlier[product], steps - held_out))
        elasticities.append(rows)
        ahead = design.rows.assign(product=product, units=_predicted(design, fit, steps))
        units.append(ahead.loc[ahead["step"] == steps, ["store", "product", "units"]])
    return Demand(
        pd.concat(elasticities, ignore_index=True), pd.DataFrame(products).astype({"held": "str"}), pd.concat(units)
    )


def _pooled(shop: Shop, fits: dict[str, WithinFit | str]) -> dict[str, WithinFit | str]:
    fitted = {product: fit for product, fit in fits.items() if isinstance(fit, WithinFit) and len(_prices(fit)) > 1}
    if shop.settings.cross != "shrunk" or not fitted:
        return fits
    estimates = np.concatenate([fit.coefficients[_prices(fit)[1:]] for fit in fitted.values()])
    variances = np.concatenate([np.diag(fit.covariance.loc[_prices(fit), _prices(fit)])[1:] for fit in fitted.values()])
    prior = common_prior(estimates, variances)
    return fits | {product: shrunk(fit, _prices(fit)[1:], prior) for product, fit in fitted.items()}


def _prices(fit: WithinFit) -> list[str]:
    return [name for name in fit.coefficients.index if name.startswith(PRICE)]


def _usable(design: Design, before: int) -> pd.Series:
    known = [part.to_numpy(float) for part in (design.controls, design.instruments[PRICE + design.product])]
    complete = np.isfinite(np.hstack(known)).all(axis=1)
    return complete & (design.rows["units"] > 0) & (design.rows["step"] < before)


def _fit(shop: Shop, design: Design, before: int) -> WithinFit | str:
    """Return the fit on the periods before a step, or the reason why there is none."""
    use, own = _usable(design, before), PRICE + design.product
    rows = design.rows[use]
    periods = rows["step"].nunique()
    if periods < len(design.controls.columns) + 2 + LEAST_FREEDOM:
        return f"too few periods with sales ({periods})"
    parts = [design.controls, design.prices, *design.instruments.values()]
    inflation = np.log(shop.calendar["cpi"].to_numpy()[rows["step"]]) * (shop.settings.basis == "real")
    columns = pd.concat(parts, axis=1)[use].assign(units=np.log(rows["units"]), inflation=inflation)
    columns = demeaned(columns, pd.factorize(rows["store"])[0])
    # A price that inflation alone has moved says nothing of how shoppers respond to a change.
    names = [
        name for name in independent(columns[[*design.controls, "inflation", *design.prices]]) if name != "inflation"
    ]
    names = names[: periods - 1 - LEAST_FREEDOM]
    if own not in names:
        return "its price never moves apart from promotions, seasons and inflation"
    lags = shop.settings.error_lags
    if lags is None:
        lags = max(int(4 * (periods / 100) ** (2 / 9)), round(7 / days_per_step(shop.calendar)))
    steps, instruments = rows["step"].to_numpy(), None
    if len(design.instruments[own].columns):
        instruments = _instruments(design, columns, names, steps, lags)
        if own in instruments:
            return "weakly identified: its instruments never move"
    fit = fit_within(columns["units"], columns[names], instruments, steps, lags)
    return fit if np.isfinite(fit.coefficients).all() else "weakly identified: its instruments do not move its price"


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
            or fit_within(columns["units"], columns[[name]], columns[its], steps, lags).first_stage_f >= WEAK
        )
        chosen += its if strong else [name]
    return columns[chosen]


def _elasticities(product: str, fit: WithinFit | str) -> pd.DataFrame:
    if isinstance(fit, str):
        names, estimates, covariance, reach, strength = (
            [PRICE + product],
            np.array([np.nan]),
            np.array([[np.nan]]),
            0,
            np.nan,
        )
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


def _objection(own: pd.Series) -> str | None:
    if own["first_stage_f"] < WEAK:
        return f"weakly identified: the first-stage F is {own['first_stage_f']:.1f}, under {WEAK}"
    if own["elasticity"] > 0:
        return f"its elasticity is positive ({own['elasticity']:+.2f}, with an error of {own['std_error']:.2f})"
    if own["high"] >= 0:
        return f"the 95% interval of its elasticity includes zero ({own['low']:.2f} to {own['high']:.2f})"
    return None


def _predicted(design: Design, fit: WithinFit | str, before: int) -> pd.Series:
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


def _accuracy(design: Design, fit: WithinFit | str, before: int) -> dict[str, float]:
    """Compare absolute errors, as a share of units sold, with those of repeating the period before."""
    rows = design.rows.assign(model=_predicted(design, fit, before))
    rows = rows[(rows["step"] >= before) & (rows["units"] > 0) & (rows["last_units"] > 0) & isinstance(fit, WithinFit)]
    errors = {
        name: 100 * (rows[column] - rows["units"]).abs().sum() / rows["units"].sum() if len(rows) else np.nan
        for name, column in (("model_wape", "model"), ("naive_wape", "last_units"))
    }
    return {"holdout_rows": len(rows), **errors}
