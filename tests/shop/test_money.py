"""Steps, tax, regular and assumed costs, and files that the sales contradict."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from assortments import FACTS, assortment, one_product, one_product_tables, planned, priced
from fairshelf._errors import InputError
from fairshelf._init.endings import usual_endings
from fairshelf._pages.results import Results
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_pricing import ReviewSettings
from fairshelf._shop.batches import best_sellers
from fairshelf._shop.endings import PriceGrid
from fairshelf._shop.prices.ceiling import ceilings
from fairshelf._shop.prices.find import find_prices
from fairshelf._shop.prices.patterns import pricing_patterns
from fairshelf._shop.prices.price_steps import shop_step
from fairshelf._shop.report.cautions import cautions
from fairshelf._shop.report.headlines import headlines_of
from fairshelf._shop.report.tags import to_type_in, write_tags
from fairshelf._shop.review.matching import NewerExport
from fairshelf._shop.review.review import review
from fairshelf._shop.spool import joined
from shops import CASES, as_rows, read, saved, tables_of


def weekly(folder, prices, **columns):
    """Save an export with a list of weekly prices for each product. None is a week with no sale."""
    parts = [
        pd.DataFrame({"product": product, "units": 10, "price": each, **columns}).astype({"price": float})
        for product, each in prices.items()
    ]
    rows = pd.concat(parts).dropna(subset="price")
    return saved(folder, rows.assign(period=pd.Timestamp("2025-01-06") + pd.to_timedelta(rows.index, "W")))


def today(file, given=None, **settings):
    """Return `CURRENT_PRICES` by product, with no fit of demand. `given` are the prices of a file."""
    shop, account = read(file, **settings)
    panel = best_sellers(shop)
    panel.catalogue["current_price"] = panel.catalogue["product"].map(given or {}).astype(float)
    found = find_prices(panel, pricing_patterns(panel, account.facts.currency), Shelf())
    return found.current.set_index("product")


def results_of(tables):
    return Results({}, vars(FACTS), {}, tables)


def said(tables):
    results = results_of(tables)
    return " ".join(
        [*map(str, headlines_of(results)), *(f"{each.headline}. {each.text}" for each in cautions(results))]
    )


def tags_of(listed, folder):
    write_tags([listed], folder / "tags.csv")
    return pd.read_csv(folder / "tags.csv", dtype="str")


def shop_of(**columns):
    """Return an assortment, and its elasticities."""
    usual = {"store": "", "current_price": 2.99, "base_price": 3.0, "ceiling": 9.0, "cost": 1.5, "units": 100.0}
    rows = assortment(usual | {"lowest_seen": 1.0, "highest_seen": 9.0} | columns)
    products = rows["product"].unique()
    return rows, as_rows(pd.DataFrame(-2 * np.eye(len(products)), products, products))


@pytest.mark.parametrize(
    ("case", "product", "tag", "settings"),
    [("yen", "Onigiri", "128", {"objective": "revenue"}), ("penny-sweets", "Mint", "0.045", {})],
)
def test_a_cut_to_the_ceiling_keeps_the_shops_steps(tmp_path, case, product, tag, settings):
    listed = tables_of(CASES / f"{case}.csv", **settings)["price_list"]
    assert tags_of(listed, tmp_path)[["product", "price"]].to_numpy().tolist() == [[product, tag]]
    assert f"{tag} was usual" in listed["attention"].dropna().item()


@pytest.mark.parametrize(
    ("tags", "currency", "step"),
    [
        ([128, 158, 108], "$", 1),
        ([30, 45, 60], "¥", 1),
        ([30.5, 45.2, 60], "jpy", 1),
        ([5.8, 12.5, 9.9], "¥", 0.01),
        ([4, 6, 12], "$", 0.01),
        ([120, 150, 380], "円", 10),
        ([4500, 3800, 2000], "$", 100),
    ],
)
def test_the_shops_step_comes_from_its_currency_and_its_tags(tags, currency, step):
    assert shop_step(np.tile(np.array(tags, float)[:, None, None], 4), currency) == step


def test_a_tenth_of_a_cent_is_a_step_where_tags_have_it_and_not_where_means_do(tmp_path):
    prices = {
        "Fuel": [1.459, 1.479, 1.439, 1.499, 1.519, 1.489, 1.509, 1.529],
        "Oil": [2.25] * 5 + [2.375] * 3,
        "Means": [3.418, 3.475, 3.432, 3.461, 3.444, 3.487, 3.453, 3.486],
        "Two for 4.99": [2.99] * 2 + [2.495] * 3 + [2.99] * 3,
        "Bag": [0.05] * 8,
        "Once finer": [0.135] * 7 + [0.15] * 9,
        "By the gram": [0.0125] * 8,
    }
    rows = today(weekly(tmp_path, prices)).loc[list(prices)]
    assert rows["price_step"].tolist() == [0.001, 0.001, 0.01, 0.01, 0.01, 0.001, 0.0001]
    assert rows["current_price"].tolist() == [1.529, 2.375, 3.49, 2.99, 0.05, 0.15, 0.0125]


def test_a_shop_in_hundreds_keeps_an_odd_tag_and_rounds_a_mean(tmp_path):
    prices = {f"Loaf {number}": [3000 + 100 * number] * 8 for number in range(12)}
    rows = today(weekly(tmp_path, prices | {"Sweet": [200] * 8, "Odd": [4550] * 8, "Mean": [4500] * 7 + [4466.67]}))
    assert rows.loc[["Odd", "Mean"], ["current_price", "price_step"]].to_numpy().tolist() == [[4550, 10], [4500, 100]]
    assert rows.loc["Sweet", "price_step"] == 10


@pytest.mark.parametrize(
    ("endings", "step", "price", "above"),
    [
        (["9"], 0.001, 1.46, 1.469),
        (["9"], 1, 130, 139),
        (["80", "98"], 1, 198, 280),
        (["00"], 1, 128, 129),
        (["000"], 1, 128, 130),
        (["000"], 100, 4500, 4600),
        (["500", "000"], 100, 4500, 5000),
        (["9"], 100, 4500, 4600),
        (["00"], 0.01, 4.2, 5),
    ],
)
def test_endings_are_read_in_each_rows_steps(endings, step, price, above):
    grid = PriceGrid(endings, np.array([0.01, step])).take(np.array([1]))
    assert grid.next_above(np.array([price])).item() == above


@pytest.mark.parametrize(
    ("prices", "endings"),
    [
        ([3.49, 2.99], None),
        ([3.5, 4.25], ["0", "5"]),
        ([128, 158], ["8"]),
        ([4500, 3800], ["000"]),
        ([123, 157], ["00"]),
    ],
)
def test_first_settings_have_the_shops_own_endings(prices, endings):
    assert usual_endings(pd.Series(np.repeat(prices, 15), dtype=float), "$") == endings


@pytest.mark.parametrize("seed", range(6))
def test_no_tag_is_above_its_ceiling_or_off_its_steps_in_either_arm(tmp_path, seed):
    random = np.random.default_rng(seed)
    steps = np.tile(random.choice([0.0001, 0.001, 0.01, 1, 10, 100], 40), 2)
    current = (np.tile(np.round(10 ** random.uniform(0, 3, 40)), 2) * steps).round(4)
    # Some ceilings lie a hair under a step, where rounding to the nearest would cross them.
    ceiling = np.where(random.random(80) < 0.3, current - 1e-8, current * random.uniform(0.6, 1.2, 80)).round(8)
    rows, elasticities = shop_of(
        store=np.repeat(["a", "b"], 40),
        product=[f"p{number}" for number in range(40)] * 2,
        price_step=steps,
        current_price=current,
        ceiling=ceiling,
        cost=0.6 * current,
        lowest_seen=0.7 * current,
        highest_seen=1.2 * current,
    )
    rules = {"endings": [["9"], [], ["49", "99"], ["00"], ["000"], ["0", "5"]][seed], "min_margin": 0.3}
    listed = priced(rows, elasticities, rules=rules, trial={"seed": seed})["price_list"]
    assert listed[["price", "list_price", "control_price"]].le(listed["ceiling"], axis=0).all(axis=None)

    tags = tags_of(listed, tmp_path).merge(listed, on=["store", "product"], suffixes=("_text", ""))
    assert set(tags["arm"]) == {"list", "control"}
    for row in tags.itertuples():
        tag = Decimal(row.price_text)
        assert float(tag) == row.price
        assert tag % Decimal(str(row.price_step)) == 0 or row.ceiling < row.price_step


def test_only_a_name_that_could_run_is_altered_and_its_row_is_named(tmp_path):
    harmless, formulas = ["-5", "+4412", "-1.50", "A-1"], ["=1+1", "@SUM(A1)", "-2+3", "+cmd|' /C calc'!A0"]
    tables = priced(*shop_of(product=harmless + formulas, ceiling=2.8))
    assert tags_of(tables["price_list"], tmp_path)["product"].tolist() == harmless + [f"'{each}" for each in formulas]
    assert to_type_in(tables["price_list"])["product"].tolist() == formulas
    assert "Type in 4 prices by hand" in said(tables)


@pytest.mark.parametrize("promotions", [["flyer"], []])
def test_a_regular_price_goes_with_the_regular_cost(promotions):
    butter = today(CASES / "deal-cost.csv", promotions=promotions).loc["Butter"]
    assert butter[["current_price", "cost", "base_cost"]].tolist() == [6.49, 4.5, 4.5]


def test_the_base_cost_is_no_deals_though_most_weeks_are_and_a_rise_in_a_deal_counts(tmp_path):
    prices = {"Butter": [4.49, 4.49, 6.49, 4.49, 4.49, 4.49, 6.49, 6.49, 4.49, 4.49, 6.49, 4.49]}
    costs = [3.1 if price < 5 else 4.5 for price in prices["Butter"]]
    butter = today(weekly(tmp_path, prices, cost=[*costs[:-1], 4.7])).loc["Butter"]
    assert butter[["current_price", "cost", "base_cost"]].tolist() == [6.49, 4.7, 4.5]


def test_a_price_with_tax_is_the_price_without_it_marked_up():
    rules = {"endings": [], "max_change": None}
    plain = one_product(rules=rules, current_price=2.0)
    taxed = one_product(rules=rules, current_price=2.5, tax_rate=0.25)
    assert (plain["price"], taxed["price"]) == pytest.approx((3.0, 3.75), abs=0.03)
    figures = ["revenue_now", "profit_now", "profit_change", "margin_pct"]
    assert taxed[figures].tolist() == pytest.approx(plain[figures].tolist(), rel=0.01)
    assert taxed["bill_now"] == 1.25 * plain["bill_now"]


def test_the_least_margin_and_a_loss_are_judged_before_tax():
    assert one_product(-9, {"min_margin": 0.4, "endings": []}, tax_rate=0.2)["price"] == 3.0
    note = one_product(rules={"locked": ["a"]}, tax_rate=0.15, cost=2.8)["attention"]
    assert "$2.99, less its tax, is below the cost of $2.80, so each sale at $2.99 loses $0.20" in note


def test_a_cost_is_passed_on_with_its_tax():
    rows = pd.DataFrame({"base_price": [6.0], "base_cost": 3.0, "base_cpi": 100, "cost": 4.0, "tax_rate": 0.2})
    ceiling = ceilings(rows, 110, pass_on_costs=True)["ceiling"].item()
    assert ceiling / 1.2 - 4.0 == pytest.approx((6.0 / 1.2 - 3.0) * 1.1)


@pytest.mark.parametrize("lacking", [[], ["tax_rate", "price_step", "cost_source"]])
def test_a_review_finds_no_change_in_a_taxed_shop_that_sold_as_expected(tmp_path, lacking):
    shop, account = read(weekly(tmp_path, {"a": [6.0] * 8}, cost=3.0), tax={"included": True, "rate": 0.2})
    row = {"product": "a", "current_price": 6.0, "price": 6.0, "ceiling": 7.0, "cost": 3.0, "units_now": 10}
    row |= {"units_change": 0, "period": "2025-02-03", "tax_rate": 0.2, "price_step": 0.01, "cost_source": "sales"}
    pd.DataFrame([row]).drop(columns=lacking).to_csv(tmp_path / "list.csv", index=False)
    sales = pd.concat(account.sales).assign(revenue=50.0, price=5.0, shelf_price=6.0)
    facts = replace(account.facts, revenue_has_tax=False)
    for its_sales, its_facts in [(sales, facts), (sales.assign(revenue=60.0), replace(facts, revenue_has_tax=True))]:
        settings = ReviewSettings.of(Shelf())
        export = NewerExport([its_sales], shop.catalogues, shop.calendar, its_facts)
        found = {name: joined(parts) for name, parts in review(tmp_path / "list.csv", export, settings).items()}
        assert found["shelf_review"]["found_pct"].tolist() == pytest.approx([0] * 4)
        assert found["shelf_review_prices"]["status"].item() == "on the shelf"


def test_an_assumed_margin_is_said_to_be_so_and_reaches_neither_pledge_nor_ceiling():
    tables = tables_of(CASES / "no-costs.csv", margin=0.3, pass_on_costs=True)
    rows = tables["price_list"]
    assert rows["cost"].tolist() == pytest.approx(0.7 * rows["current_price"])
    assert set(rows["cost_source"]) == {"assumed"}
    assert rows["ceiling"].equals(rows["index_ceiling"])
    assert [price["base_cost"] for price in tables.pledge["prices"]] == [None, None]
    assert "The margin is assumed to be 30% for 2 of 2 prices" in said(tables)
    assert "below cost" not in said(tables)


def test_a_list_for_revenue_warns_of_profit_and_claims_nothing_of_costs():
    text = said(priced(*shop_of(product=["a"], cost=np.nan), objective="revenue"))
    assert "may be giving profit away" in text
    assert "below cost" not in text
    assert "None is below cost" in said(one_product_tables())


def test_what_can_be_given_no_price_is_listed_apart_and_counts_in_no_total():
    tables = priced(*shop_of(product=["a", "Misc"], unpriced=[None, "it has an open price"]))
    assert tables["shelf_unpriced"][["product", "reason"]].to_numpy().tolist() == [["Misc", "it has an open price"]]
    assert tables["price_list"]["product"].tolist() == ["a"]
    assert tables["shelf_totals"].set_index("measure").loc["units", "now"] == 100
    assert "No price is given to 1 product. Misc (it has an open price)" in said(tables)
    with pytest.raises(InputError, match=r"no product can be given a price: Misc \(it has an open price\)"):
        priced(*shop_of(product=["Misc"], unpriced="it has an open price"))


def test_only_recent_plain_sales_contradict_a_file(tmp_path):
    usual = [3.99] * 11
    prices = {
        "Raised": [*usual, 4.49],
        "Cheaper all along": [3.95] * 12,
        "Deal": [*usual, 2.99],
        "Coupons": [*usual, 3.93],
        "Sold long ago": [3.49] * 6 + [None] * 6,
        "Cut as the file says": [4.99] * 11 + [3.99],
        "Raised in midweek": [3.49] * 11 + [3.7123],
    }
    rows = today(weekly(tmp_path, prices), dict.fromkeys(prices, 3.99))
    assert set(rows["current_price"]) == {3.99}
    assert rows["recent_price"].dropna().loc[lambda paid: paid != 3.99].to_dict() == {
        "Raised": 4.49,
        "Cheaper all along": 3.95,
    }


@pytest.mark.parametrize(("contradicted", "warns"), [(1, False), (3, True)])
def test_a_contradicted_price_needs_a_decision_and_many_make_the_file_look_old(contradicted, warns):
    recent = [3.29] * contradicted + [2.99] * (8 - contradicted)
    rows, elasticities = shop_of(product=list("abcdefgh"), price_source="items", recent_price=recent)
    warnings = planned(rows).warnings
    assert ["the item export looks old" in warning for warning in warnings] == [True] * warns
    notes = priced(rows, elasticities)["price_list"]["attention"].dropna()
    assert len(notes) == contradicted
    assert notes.str.startswith("The item export says $2.99, but recent sales were at $3.29.").all()


def test_the_headline_counts_the_rows_that_need_a_decision_by_their_causes():
    rows, elasticities = shop_of(
        store=["x", "y", "x"],
        product=["a", "a", "b"],
        price_source="products",
        recent_price=[3.29, 3.29, np.nan],
        ceiling=[9, 9, 1.2],
    )
    headline = headlines_of(results_of(priced(rows, elasticities)))[-1]
    assert headline.value == "3 prices"
    assert headline.detail == (
        "They are of 2 products. 1 would sell below cost, and 1 would be cut steeply by the ceiling, and 2 sold lately "
        "at another price than the file gives. That counts 1 more than once."
    )


def test_a_cases_cost_needs_a_decision_and_does_not_swamp_the_profit(tmp_path):
    rows = pd.read_csv(CASES / "deal-cost.csv").drop(columns="flyer")
    rows.loc[rows["product"] == "Butter", "cost"] = 108
    tables = tables_of(saved(tmp_path, rows))
    butter, loaf = tables["price_list"].to_dict("records")
    assert "Check the cost, which may be a case's" in butter["attention"]
    assert tables["shelf_totals"].set_index("measure").loc["profit", "now"] == loaf["profit_now"] > 0
