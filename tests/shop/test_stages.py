"""Demand for close substitutes: families, lines, and the stages between them."""

import numpy as np
import pandas as pd
import pytest

from fairshelf._shop import batches
from fairshelf._shop.demand.frames import ERRORS
from fairshelf._shop.demand.repricing import repriced_together
from fairshelf._shop.pricing.intervals import Z_95, Intervals
from shops import cleaned, fitted, own, saved
from substitutes import family_scores, fitted_town, matrix_of, true_gain

WEEKS, LINE, WITHIN = 60, -1.2, -3.5
CATALOGUE = "product,family,line,size\nplain,small,tea,1\nspiced,small,tea,1\nlarge,large,tea,2\n"
SHARES = np.array([0.3, 0.3, 0.4])
"""Of the line's volume."""


def tea_sales():
    """Two flavours at one price and a double pack, whose demand has the two stages exactly."""
    random = np.random.default_rng(0)
    together, apart = random.normal(0, 0.08, (WEEKS, 1)), random.normal(0, 0.04, (WEEKS, 2))
    moves = together + apart[:, [0, 0, 1]]
    moves[-1] = 0
    index = moves @ SHARES[:, None]
    units = 5000 * SHARES / [1, 1, 2] * np.exp(LINE * index + WITHIN * (moves - index))
    weeks = pd.date_range("2024-01-01", periods=WEEKS, freq="7D")
    rows = pd.MultiIndex.from_product([weeks, ["plain", "spiced", "large"]], names=["period", "product"])
    prices = ([5, 5, 9] * np.exp(moves)).round(2)
    return pd.DataFrame({"price": prices.ravel(), "units": random.poisson(units).ravel()}, rows).reset_index()


def demand_of(sales, write, catalogue=CATALOGUE):
    file = write(sales.to_csv(index=False))
    return fitted(file, products=str(write(catalogue, "products.csv")), demand={"basis": "nominal"})[1]


def test_the_stages_give_each_familys_elasticity_and_add_up_to_the_lines(write):
    rows = demand_of(tea_sales(), write).elasticities
    matrix = rows.pivot(index="product", columns="price_of", values="elasticity")
    assert np.isnan(matrix.loc["plain", "spiced"])
    assert matrix.loc["plain", "plain"] == pytest.approx(0.6 * LINE + 0.4 * WITHIN, abs=0.15)
    assert matrix.loc["large", "large"] == pytest.approx(0.4 * LINE + 0.6 * WITHIN, abs=0.15)
    assert matrix.loc["large", "plain"] == pytest.approx(0.3 * (LINE - WITHIN), abs=0.1)
    assert matrix.sum(axis=1).tolist() == pytest.approx([matrix.sum(axis=1).mean()] * 3)
    assert matrix.sum(axis=1).mean() == pytest.approx(LINE, abs=0.1)


def test_a_flavours_launch_is_not_taken_for_a_response_to_prices(write):
    sales = tea_sales().query("product != 'spiced' or period >= '2024-07-01'")
    found = own(demand_of(sales, write))["elasticity"]
    assert found["plain"] == found["spiced"] == pytest.approx(0.6 * LINE + 0.4 * WITHIN, abs=0.2)


def test_a_files_family_whose_prices_differ_keeps_an_elasticity_for_each_product(write):
    rows = demand_of(tea_sales(), write, "product,family\nplain,tea\nspiced,\nlarge,tea\n").elasticities
    found = rows.query("product == price_of").set_index("product")["elasticity"]
    assert found["plain"] != found["large"]


def test_families_that_are_repriced_together_are_linked_unless_everything_is():
    moves = np.zeros((12, 1, 104))
    for family in range(12):
        moves[family, 0, [5 + family, 60 + 2 * family]] = 0.03
    moves[:2] = 0
    moves[:2, 0, [20, 31, 44, 58, 97]] = [0.04, -0.03, 0.05, 0.02, -0.04]
    no_costs, sold = np.full(moves.shape, np.nan), np.ones(moves.shape, bool)
    assert repriced_together(np.exp(moves.cumsum(axis=2)), no_costs, sold).tolist() == [0, *range(11)]

    all_at_once = moves[[0] * 12]
    assert repriced_together(np.exp(all_at_once.cumsum(axis=2)), no_costs, sold).tolist() == list(range(12))


def test_a_line_stays_whole_when_its_category_is_split(tmp_path, write, monkeypatch):
    monkeypatch.setattr(batches, "MAX_GROUP_PRODUCTS", 3)
    sales = tea_sales().head(9)
    sales = pd.concat([sales, sales.assign(product="other " + sales["product"])])
    layout = cleaned(saved(tmp_path, sales), products=str(write(CATALOGUE, "products.csv")))[0].layout
    group = layout.set_index("product")["group"]
    assert group.nunique() == 2
    assert group["plain"] == group["spiced"] == group["large"]


def test_the_doubt_in_switching_cancels_when_a_line_moves_together():
    pairs = pd.DataFrame({"product": list("aabb"), "price_of": list("abab"), "elasticity": [-2.0, 1, 1, -2]})
    elasticities = pairs.assign(**dict.fromkeys(ERRORS, 0.0), source="a", category="")
    elasticities["switching_error"] = [0.5, -0.5, -0.5, 0.5]
    rows = pd.DataFrame({"product": ["a", "b"], "store": "", "held": None, "current_price": 1.0})
    rows = rows.assign(units_error=0.0, current_price_error=0.0)
    assert Intervals(rows, elasticities, np.exp([0.1, 0.1])).half_width.tolist() == pytest.approx([0, 0])
    assert Intervals(rows, elasticities, np.exp([0.1, 0])).half_width.tolist() == pytest.approx([Z_95 * 0.05] * 2)


@pytest.mark.slow
def test_the_towns_family_elasticities_are_near_the_truth_and_earn_a_profit():
    town, tables = fitted_town(seed=1)
    elasticities = tables["shelf_elasticities"]
    found = family_scores(town, elasticities)
    assert abs(found["bias"]) <= 0.4
    assert found["cover"] >= 80
    assert true_gain(town, matrix_of(town, elasticities), town.units(town.regular)) > 0.25
