"""The one ceiling, wherever it is used: in the cut that it forces, in a review, and on a chart."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import rounds
from assortments import one_product_tables
from fairshelf._shop.report.charts import charts_of
from fairshelf._tables import write as write_table
from shops import tables_of

MONTHS = pd.date_range("2022-01-01", periods=27, freq="MS")
FIRST_RELEASE = ["store", "product", "current_price", "ceiling", "price", "cost", "units_now", "units_change"]
"""Of the columns that a review reads, the first release's lists had only these."""


def sales_of(prices, costs):
    """Two products in two stores, which sell 100 a month each at the same prices and costs."""
    months = pd.DataFrame({"period": MONTHS[: len(prices)], "units": 100, "price": prices, "cost": costs})
    return pd.concat(months.assign(store=store, product=product) for store in "AB" for product in ("jam", "tea"))


def cpi_of(monthly_rise):
    return pd.DataFrame({"period": MONTHS.strftime("%Y-%m"), "cpi": 100 * (1 + monthly_rise) ** np.arange(len(MONTHS))})


def test_a_trials_control_is_not_rounded_down_below_cost_where_the_list_is_not():
    """The ceiling is 3.90, and the ending below it is under the cost of 3.20."""
    sales = sales_of([3.90] * 12 + [3.99] * 12, 3.20)
    tables = tables_of(sales, cpi_of(0), trial={}, rules={"endings": [99]})
    rows = tables["price_list"]
    assert rows["control_price"].tolist() == rows["list_price"].tolist() == [3.90] * 4
    assert set(rows["gave_way"]) == {"held, endings"}
    cost_of_cuts = tables["shelf_totals"].set_index("measure").loc["profit", "change_from_cuts"]
    assert cost_of_cuts == pytest.approx(-0.09 * rows["units_now"].sum())


@pytest.mark.parametrize(
    ("rules", "lowest_seen", "cut"),
    [
        ({}, 1.0, 3.90),
        ({"max_change": None, "min_margin": 0.1}, 1.0, 3.90),
        ({"max_change": None}, 3.5, 3.90),
        ({"max_change": None}, 1.0, 2.99),
        ({"endings": [9]}, 1.0, 3.89),
    ],
)
def test_the_cut_to_the_ceiling_takes_an_ending_only_where_higher_rules_allow_it(rules, lowest_seen, cut):
    row = {"current_price": 3.99, "ceiling": 3.905, "cost": 3.20, "lowest_seen": lowest_seen}
    totals = one_product_tables(rules={"endings": [99]} | rules, **row)["shelf_totals"].set_index("measure")
    assert totals.loc["bill", "change_from_cuts"] / totals.loc["bill", "now"] == pytest.approx(cut / 3.99 - 1)


@cache
def list_of(cost, pass_on_costs):
    sales = sales_of([3.0] * 24, [2.0] * 22 + [cost] * 2)
    return tables_of(sales, cpi_of(0.002), pass_on_costs=pass_on_costs)["price_list"]


def listed_and_reviewed(cost_at_list, cost_since, price_since, columns=None, on_list=True, on_review=True, **settings):
    """A price of 3.00 that cost 2.00 is listed after two years, and reviewed two months later."""
    sales = sales_of([3.0] * 24 + [price_since] * 2, [2.0] * 22 + [cost_at_list] * 2 + [cost_since] * 2)
    cpi = cpi_of(0.002)
    rows = list_of(cost_at_list, on_list)
    review = rounds.review_of(rows[columns or rows.columns], sales, cpi, pass_on_costs=on_review, **settings)
    return review["shelf_review_prices"], sales, cpi


@pytest.mark.parametrize(
    ("cost_at_list", "cost_since", "pass_on_costs"), [(2.0, 2.6, True), (2.3, 2.0, True), (2.3, 2.6, False)]
)
def test_a_review_has_the_ceiling_that_the_next_list_would(cost_at_list, cost_since, pass_on_costs):
    both = {"on_list": pass_on_costs, "on_review": pass_on_costs}
    found, sales, cpi = listed_and_reviewed(cost_at_list, cost_since, 3.49, **both)
    next_list = tables_of(sales, cpi, pass_on_costs=pass_on_costs)["price_list"]
    np.testing.assert_allclose(found["ceiling_now"], next_list["ceiling"], atol=1e-7)
    is_allowed = pass_on_costs and cost_since == 2.6
    assert found["above_ceiling"].tolist() == [not is_allowed] * 4


def test_a_list_that_passed_a_cost_on_is_reviewed_by_that_rule_though_the_setting_is_now_off():
    found, *_ = listed_and_reviewed(2.3, 2.6, 3.49, on_review=False)
    assert not found["above_ceiling"].any()


def test_in_a_review_the_cost_in_the_file_of_products_wins_over_the_sales(write):
    products = write("product,cost\njam,2.6\n", "products.csv")
    found, *_ = listed_and_reviewed(2.0, 2.0, 3.49, products=str(products))
    assert found.groupby("product")["above_ceiling"].mean().to_dict() == {"jam": 0, "tea": 1}


def test_a_list_of_the_first_release_has_no_base_cost_so_its_ceiling_follows_the_index():
    review = {"list": "list", "start": "2024-01-01"}
    found, *_ = listed_and_reviewed(2.0, 2.6, 3.49, FIRST_RELEASE, review=review)
    np.testing.assert_allclose(found["ceiling_now"], list_of(2.0, True)["index_ceiling"] * 1.002**2, atol=1e-7)


@pytest.mark.parametrize("pass_on_costs", [True, False])
def test_a_chart_has_the_ceiling_of_each_past_month_at_that_months_cost(tmp_path, pass_on_costs):
    costs = np.array([2.0] * 22 + [2.3] * 2)
    sales = sales_of([3.0] * 24, costs).assign(period=lambda rows: rows["period"].dt.strftime("%Y-%m"))
    write_table(sales, tmp_path / "sales")
    write_table(sales[["store", "product"]].drop_duplicates().assign(step=0, regular=3.0), tmp_path / "history")
    cpi = cpi_of(0.002)["cpi"][:25]
    calendar = pd.DataFrame({"date": MONTHS[:25], "cpi": cpi})
    shown = list_of(2.3, pass_on_costs).fillna({"store": ""})
    charts = charts_of(shown, tmp_path / "sales", [tmp_path / "history"], calendar, pass_on_costs)

    growth = cpi[:24] / cpi[:12].mean()
    expected = np.maximum(3.0 * growth, costs + 1.0 * growth) if pass_on_costs else 3.0 * growth
    steps, values = charts[0]["ceiling"]
    assert pd.Series(values, steps).reindex(range(24)).ffill().tolist() == expected.round(2).tolist()
