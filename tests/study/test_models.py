"""Our NumPy models, against statsmodels and against published values."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats import diagnostic
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.outliers_influence import variance_inflation_factor
from statsmodels.tsa.ardl import ARDL, UECM
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import adfuller

from fairshelf._numerics.ols import errors
from fairshelf._settings.study import Model
from fairshelf._study.evaluation.verdicts import q_values
from fairshelf._study.models import ardl, baselines, diagnostics, lag_orders
from fairshelf._study.models.ardl import Order, Series
from fairshelf._study.models.error_correction import error_correction
from fairshelf._study.models.estimates import estimate
from fairshelf._study.models.unit_root import adf
from helpers import APPLES, bundled, panel_of, random_walks


def simulated(seed, models=3, months=90, products=2):
    random = np.random.default_rng(seed)
    x = 1 + 0.03 * random_walks(seed, models, months, products)
    y = np.zeros((models, months))
    for t in range(2, months):
        y[:, t] = (
            0.5 * y[:, t - 1] + 0.2 * y[:, t - 2] + 0.6 * (x[:, t - 1, 0] - 1) + 0.01 * random.standard_normal(models)
        )
    fixed = {
        "constant": np.ones(months),
        "trend": np.arange(1.0, months + 1),
        "dummy": 1.0 * (np.arange(months) // 4 == 9),
    }
    return Series(y + 25, x, fixed)


def theirs(series, place, order, **options):
    lags = dict(enumerate(order.prices))
    fixed = series.fixed["dummy"][:, None]
    return ARDL(series.y[place], order.sales, series.x[place], lags, trend="ct", fixed=fixed, **options)


@pytest.mark.parametrize("order", [Order(2, (0, 0)), Order(1, (1, 0)), Order(4, (2, 3))])
@pytest.mark.parametrize("hac", [False, True])
def test_fits_errors_and_forecasts_equal_statsmodels(order, hac):
    whole = simulated(1)
    fit = ardl.fit(whole.first(74), order, hac)
    forecast = ardl.forecast(fit, whole.x, whole.fixed)
    dummy_last = [0, 1, *range(3, len(fit.terms)), 2]
    for place in range(3):
        options = {"cov_type": "HAC", "cov_kwds": {"maxlags": 3}} if hac else {}
        result = theirs(whole.first(74), place, order).fit(use_t=True, **options)
        np.testing.assert_allclose(fit.coefficients[place, dummy_last], result.params, rtol=1e-6, atol=1e-9)
        np.testing.assert_allclose(errors(fit.covariance)[place, dummy_last], result.bse, rtol=1e-5)
        ahead = result.forecast(16, exog=whole.x[place, 74:], fixed=whole.fixed["dummy"][74:, None])
        np.testing.assert_allclose(forecast[place], ahead, rtol=1e-9)


def test_seasonal_real_forecast_equals_statsmodels_in_current_dollars():
    panel = panel_of("single", products=[APPLES])
    _, forecasts = estimate(panel, "real", Model(seasonal=True, price_lags=1), "2023-02")
    deflator = panel.cpi[0] / panel.cpi[0, 0]
    y, x = np.log(panel.sales[0] / deflator), np.log(panel.prices[0] / deflator[:, None])
    result = ARDL(y[:74], 2, x[:74], 1, seasonal=True, period=12).fit()
    np.testing.assert_allclose(
        forecasts["forecast"], np.exp(result.forecast(18, exog=x[74:])) * deflator[74:], rtol=1e-8
    )


def test_error_correction_form_equals_statsmodels():
    series = simulated(2)
    series = Series(series.y, series.x, {"constant": series.fixed["constant"]})
    terms, estimates, covariance = error_correction(ardl.fit(series, Order(3, (1, 3))))
    result = UECM(series.y[0], 3, series.x[0], {0: 1, 1: 3}).fit(use_t=True)
    levels_first = np.argsort([term.kind.startswith("change") for term in terms], kind="stable")
    np.testing.assert_allclose(estimates[0, levels_first], result.params, rtol=1e-6)
    np.testing.assert_allclose(errors(covariance)[0, levels_first], result.bse, rtol=1e-6)


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_selection_finds_the_best_criterion_on_a_common_sample(criterion):
    series = simulated(3)
    chosen = lag_orders.select_orders(series, [range(1, 4), range(3), range(3)], criterion)
    for place in range(3):
        candidates = list(itertools.product(range(1, 4), range(3), range(3)))
        scores = [getattr(theirs(series, place, Order(p, q), hold_back=3).fit(), criterion) for p, *q in candidates]
        assert tuple(chosen[place]) == candidates[np.argmin(scores)]


def test_stepwise_search_finds_the_lagged_price_in_a_large_basket():
    chosen = lag_orders.select_orders(simulated(4, 20, 300, 8), [range(1, 5), *[range(4)] * 8], "bic")
    assert (chosen[:, 1] == 1).mean() > 0.8
    assert (chosen[:, 2:] == 0).mean() > 0.9


def test_diagnostics_equal_statsmodels():
    fit = ardl.fit(simulated(5), Order(2, (1, 0)))
    ours = diagnostics.diagnose(fit)
    for place in range(3):
        design = fit.regression.design[place]
        centred = np.column_stack([design[:, 0], design[:, 1:] - design[:, 1:].mean(axis=0)])
        result = sm.OLS(fit.regression.target[place] - 25, centred).fit()
        prices = sm.add_constant(design[:, fit.columns("price", 0)])
        expected = {
            "serial_correlation_p": diagnostic.acorr_breusch_godfrey(result, nlags=4)[1],
            "heteroskedasticity_p": diagnostic.het_breuschpagan(result.resid, centred)[1],
            "normality_p": stats.jarque_bera(result.resid).pvalue,
            "reset_p": float(diagnostic.linear_reset(result, power=3, use_f=True).pvalue),
            "stability_p": diagnostic.breaks_cusumolsresid(result.resid, ddof=design.shape[1])[1],
            "largest_root": np.abs(np.roots([1, *-result.params[fit.columns("sales")]])).max(),
            "largest_vif": variance_inflation_factor(prices, 1),
        }
        assert {name: values[place] for name, values in ours.items()} == pytest.approx(expected, rel=1e-5)
        np.testing.assert_allclose(
            diagnostics.elasticity_p_values(fit)[place], result.pvalues[fit.columns("price", 0)], rtol=1e-5
        )


@pytest.mark.parametrize("months", [23, 74, 200])
def test_adf_equals_statsmodels(months):
    walks = random_walks(6, 10, months)
    series = np.concatenate([walks, np.diff(walks, prepend=0), walks.cumsum(axis=1)])
    ours = adf(series)
    for place, row in enumerate(series):
        statistic, p_value, lags, *_ = adfuller(row)
        assert (ours["statistic"][place], ours["lags"][place]) == (pytest.approx(statistic, rel=1e-6), lags)
        assert ours["p_value"][place] == pytest.approx(p_value, abs=1e-3)


@pytest.mark.filterwarnings("ignore")
def test_arima_baselines_equal_statsmodels_on_levels():
    y = np.log(bundled("sales")["sales"].to_numpy()[:74])
    np.testing.assert_allclose(baselines.arima(y, 18), ARIMA(y, order=(2, 1, 0)).fit().forecast(18), atol=1e-4)
    seasonal = ARIMA(y, order=(1, 1, 1), seasonal_order=(1, 0, 0, 12)).fit()
    np.testing.assert_allclose(baselines.sarima(y, 18), seasonal.forecast(18), atol=1e-4)


def test_q_values_equal_statsmodels():
    p_values = pd.Series(np.random.default_rng(7).uniform(size=200) ** 3)
    np.testing.assert_allclose(q_values(p_values), multipletests(p_values, method="fdr_bh")[1])


def test_a_collinear_model_is_nan_and_leaves_its_neighbours_alone():
    series = simulated(8)
    before = ardl.fit(series, Order(2, (0, 0))).coefficients
    series.x[1, :, 1] = 2 * series.x[1, :, 0]
    after = ardl.fit(series, Order(2, (0, 0))).coefficients
    assert np.isnan(after[1]).all()
    np.testing.assert_array_equal(after[[0, 2]], before[[0, 2]])
