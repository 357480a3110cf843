"""The demand model, against reference values, statsmodels and shops whose demand is known."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from helpers import assert_documented, sample
from shops import SIMULATED, fitted, listed, own, saved
from simulate_shop import simulate, true_elasticities

STATIC = {
    "lagged_units": False,
    "seasonality": False,
    "trend": False,
    "basis": "nominal",
    "cross": "full",
    "error_lags": 0,
}
SALT = "Simulated salt, 1 kg"


@pytest.mark.parametrize(
    ("instruments", "expected"), [([], (-0.562550, 0.152175)), (["Stormy"], (-1.119417, 0.443193))]
)
def test_fulton_fish_market(tmp_path, instruments, expected):
    fish = pd.read_csv(sample("econometrics/fulton_fish.csv"))
    rows = fish.assign(
        period=pd.to_datetime(fish["Date"], format="%y%m%d"),
        product="whiting",
        units=np.exp(fish["q"]),
        price=np.exp(fish["p"]),
    )
    settings = {"promotions": ["Mon", "Tue", "Wed", "Thu"], "instruments": instruments, "demand": STATIC}
    _, demand = fitted(saved(tmp_path, rows.drop(columns="Date")), sample("retail/us_food_cpi.csv"), **settings)
    assert own(demand).loc["whiting", ["elasticity", "std_error"]].tolist() == pytest.approx(expected, abs=5e-7)
    if instruments:
        first = sm.OLS(fish["p"], sm.add_constant(fish[["Stormy", *settings["promotions"]]])).fit(cov_type="HC1")
        assert own(demand).loc["whiting", "first_stage_f"] == pytest.approx(first.tvalues["Stormy"] ** 2)


def test_orange_juice():
    files = sample("retail/orange_juice.csv.gz"), sample("retail/us_food_cpi.csv")
    elasticities = own(fitted(*files, promotions=["coupon", "feature"], demand=STATIC)[1])["elasticity"]
    assert elasticities[["Tropicana Premium 64 oz", "Minute Maid 64 oz", "Dominicks 128 oz"]].round(3).tolist() == [
        -2.781,
        -2.905,
        -1.001,
    ]


def test_bumble_bee_large_cans_is_held():
    rows = listed(sample("retail/tuna.csv"), cpi=sample("retail/us_food_cpi.csv"), promotions=["display"]).set_index(
        "product"
    )
    assert rows.loc["Bumble Bee Large Cans", "price"] == rows.loc["Bumble Bee Large Cans", "current_price"]
    assert rows.loc["Bumble Bee Large Cans", "reason"].startswith("Held: ")
    assert (rows["price"] <= rows["ceiling"]).all()
    assert rows["store"].isna().all()


@pytest.mark.slow
def test_instrumented_intervals_cover_the_truth_and_least_squares_is_biased(tmp_path):
    truth = pd.Series(np.diag(true_elasticities()), true_elasticities().index)
    found = {"2SLS": [], "OLS": []}
    for seed in range(40):
        file = saved(tmp_path, simulate(seed, stores=10))
        for method, instruments in (("2SLS", ["cost"]), ("OLS", [])):
            found[method].append(own(fitted(file, **SIMULATED | {"instruments": instruments})[1]).assign(truth=truth))
    iv, ols = map(pd.concat, found.values())
    covered = [rows["truth"].between(rows["low"], rows["high"]).mean() for rows in (iv, ols)]
    bias = [(rows["elasticity"] - rows["truth"]).mean() for rows in (iv, ols)]
    assert_documented(f"Cover {covered[0]:.0%}. Least squares is off by {bias[1]:+.1f}, and covers {covered[1]:.0%}")
    assert 0.90 <= covered[0] <= 0.98
    assert abs(bias[0]) < 0.05
    assert bias[1] > 0.5
    assert covered[1] < 0.2


def test_products_that_the_data_cannot_support_are_held_with_the_reason(tmp_path):
    rows = simulate(stores=2)
    noise = np.random.default_rng(0).normal(size=len(rows))
    butter, milk, coffee = (rows["product"].str.contains(word) for word in ("butter", "milk, 4", "national"))
    rows = rows.assign(cost=rows["cost"].mask(butter, 4 + noise / 10), price=rows["price"].mask(milk, 7.49))
    rows = rows[~coffee | (rows["week"] > "2026-03")]
    held = fitted(saved(tmp_path, rows), **SIMULATED)[1].products.set_index("product")["held"]
    assert held["Simulated butter, 454 g"].startswith("weakly identified")
    assert "never moves" in held["Simulated milk, 4 L"]
    assert held["Simulated coffee, national, 340 g"].startswith("too few periods")
    assert "includes zero" in held[SALT] or "positive" in held[SALT]
    assert pd.isna(held["Simulated milk, 2 L"])


def test_cross_effects_keep_to_their_category_and_are_shrunk(tmp_path):
    file = saved(tmp_path, simulate(stores=1, weeks=60))
    shrunk, full = (
        fitted(file, **SIMULATED, demand={"cross": cross})[1].elasticities.query("product != price_of")
        for cross in ("shrunk", "full")
    )
    truth = true_elasticities().stack()[list(zip(full["product"], full["price_of"], strict=True))].to_numpy()
    assert len(full) == 12 and truth.all()
    assert np.square(shrunk["elasticity"] - truth).mean() < np.square(full["elasticity"] - truth).mean()


def test_the_model_beats_naive_on_held_out_weeks_that_it_has_not_seen(tmp_path):
    rows = simulate()
    products = fitted(saved(tmp_path, rows), **SIMULATED)[1].products
    assert products["model_wape"].mean() < products["naive_wape"].mean() / 2
    tripled = rows.assign(units=rows["units"] * np.where(rows["week"] >= "2026-03-09", 3, 1))
    assert fitted(saved(tmp_path, tripled), **SIMULATED)[1].products["model_wape"].min() > 50


def test_a_promotion_next_week_raises_only_its_products_units(tmp_path):
    file, plan = saved(tmp_path, simulate()), [{"product": SALT, "store": "002", "values": {"flyer": 1}}]
    plain, promoted = (
        fitted(file, **SIMULATED, next_promotions=each)[0].set_index(["store", "product"])["units"]
        for each in ([], plan)
    )
    lift = np.log(promoted / plain)
    assert lift["002", SALT] == pytest.approx(0.4, abs=0.15)
    assert (lift.drop(("002", SALT)) == 0).all()
