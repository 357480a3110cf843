"""The draw, and the review of what a list did."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import rounds
from fairshelf._errors import InputError
from fairshelf._settings.data import Choice
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_pricing import Trial
from fairshelf._shop.pricing.frames import PRICE_LIST
from fairshelf._shop.review.contrast import Arms
from fairshelf._shop.review.frames import REVIEW, REVIEW_PRICES, TRIAL
from fairshelf._shop.review.review import FAILED, TOO_EARLY, WORKED, _verdict
from fairshelf._shop.review.tills import observe
from fairshelf._shop.steps import reviewed
from helpers import ROOT, sample, snakemake
from rounds import arms_of
from score import as_array
from shops import tables_of

pytestmark = pytest.mark.xdist_group("trial")


@pytest.fixture(scope="module")
def shop():
    return rounds.Round(11, {"seed": 3}, products=400)


@pytest.fixture(scope="module")
def traded(shop):
    sales, market = shop.traded(shop.rows)
    return sales, market.cpi()


def profit_of(tables):
    return tables["shelf_review"].set_index("measure").loc["profit"]


def shelves(seed, stores, categories, each=3):
    index = pd.MultiIndex.from_product([range(stores), range(categories * each)], names=["store", "product"])
    rows = index.to_frame(index=False)
    random = np.random.default_rng(seed)
    units = random.lognormal(0, 0.8, categories * each)[rows["product"]] * random.lognormal(0, 0.3, len(rows))
    rows = rows.assign(category=rows["product"] // each).astype("str")
    return rows.assign(year_units=units, current_price=1.0)


@pytest.mark.parametrize(("stores", "share"), [(8, 0.5), (8, 0.25), (2, 0.5), (1, 0.5), (1, 0.2)])
def test_whole_categories_are_drawn_balanced_in_each_store_and_by_the_seed(stores, share):
    rows = shelves(0, stores, 60)
    draws = [arms_of(rows, Trial(control_share=share, seed=seed)) == "control" for seed in (0, 0, 1)]
    assert (draws[0] == draws[1]).all()
    assert (draws[0] != draws[2]).mean() > 0.15
    rows["control"] = draws[0]
    assert (rows.groupby(["store", "category"])["control"].nunique() == 1).all()
    assert stores == 1 or (rows.groupby("category")["control"].nunique() == 2).all()
    shares = rows.eval("control * year_units").groupby(rows["store"]).sum() / rows.groupby("store")["year_units"].sum()
    assert shares.tolist() == pytest.approx([share] * stores, abs=0.04)


def test_without_categories_products_are_drawn_and_one_price_cannot_be():
    rows = shelves(0, 1, 5).assign(category=None)
    assert Arms(rows.assign(arm=arms_of(rows, Trial())), rows["year_units"].to_numpy()).keys == ["product"]
    with pytest.raises(InputError, match="cannot be split into two arms"):
        arms_of(rows.head(1), Trial())


def test_the_effect_and_its_error_are_statsmodels():
    rows = shelves(1, 6, 30, each=1)
    rows["arm"] = arms_of(rows, Trial())
    rows["y"] = 1 + np.random.default_rng(0).normal(0, 0.1, len(rows)) + 0.05 * (rows["arm"] == "list")
    size = rows["year_units"].to_numpy()
    arms = Arms(rows, size)
    effect = arms.effect(arms.sums(size * rows["y"]), arms.weights)
    theirs = smf.wls("y ~ arm + store + category", rows, weights=size).fit(cov_type="HC2")
    slope, error = theirs.params["arm[T.list]"], theirs.bse["arm[T.list]"]
    assert effect.found == pytest.approx(
        100 * slope / np.average(rows["y"] - slope * (rows["arm"] == "list"), weights=size), rel=1e-4
    )
    assert 1.96 < (effect.high - effect.found) / effect.found * slope / error < 2.15


@pytest.mark.parametrize(("stores", "categories"), [(8, 20), (2, 20), (1, 12), (10, 1)])
def test_intervals_hold_a_known_effect_over_many_draws(stores, categories):
    rows, random = shelves(2, stores, categories), np.random.default_rng(0)
    shocks = sum(random.normal(0, 0.1, 99)[rows[key].astype(int)] for key in ("store", "category", "product"))
    size = rows["year_units"].to_numpy()
    control = size * np.exp(shocks + random.standard_t(4, len(rows)) / 10)
    listed = control * random.normal(1.04, 0.05, len(rows))
    truth, held = 100 * (listed.sum() / control.sum() - 1), []
    for seed in range(60):
        arms = Arms(rows.assign(arm=(arm := arms_of(rows, Trial(seed=seed)))), size)
        effect = arms.effect(arms.sums(np.where(arm == "list", listed, control)), arms.weights)
        held.append(effect.low <= truth <= effect.high)
    assert np.mean(held) >= 0.88


@pytest.mark.slow
def test_the_shelf_has_each_arms_price_and_keeps_the_ceiling_and_every_stores_bill(shop):
    rows = shop.rows
    assert rows["price"].equals(rows["list_price"].where(rows["arm"] == "list", rows["control_price"]))
    assert (rows[["price", "list_price", "control_price"]].max(axis=1) <= rows["ceiling"]).all()
    under = rows.query("current_price <= ceiling")
    assert under["control_price"].equals(under["current_price"])
    assert (rows.groupby("store")["bill_change"].sum() <= 0).all()
    assert rows.loc[rows["arm"] == "control", "reason"].str.startswith("In the trial's control").all()
    split = rows.groupby(["zone", "product", "current_price"])["price"].transform("nunique") > 1
    assert split.any() and split.equals(rows["gave_way"].str.contains("zone"))


@pytest.mark.slow
def test_the_bill_holds_as_drawn_where_the_control_brings_no_cuts(shop):
    cpi = shop.market.cpi().assign(cpi=lambda rows: 100 * 1.03 ** np.arange(len(rows)))
    rows = tables_of(shop.sales, cpi, promotions=["flyer"], trial={"seed": 1})["price_list"]
    assert (rows["control_price"] != rows["current_price"]).mean() < 0.01
    assert (rows.groupby("store")["bill_change"].sum() <= 1e-6).all()
    assert (rows["price"] > rows["current_price"]).sum() > 50


@pytest.mark.slow
def test_a_trial_finds_the_true_effect_within_the_reach_that_was_foreseen(shop, traded):
    tables = rounds.review_of(shop.rows, *traded)
    found, (with_deals, regular) = profit_of(tables), shop.true_effects(shop.rows, 0)
    assert found["low_pct"] < min(with_deals, regular) < max(with_deals, regular) < found["high_pct"]
    assert found[["method", "periods", "verdict"]].tolist() == ["trial", 8, "it worked"]
    shows = shop.tables["shelf_trial"].set_index("weeks")["shows_pct"]
    assert shows[1] > shows[8] == pytest.approx(1.43 * (found["high_pct"] - found["found_pct"]), rel=0.5)
    prices = tables["shelf_review_prices"]
    assert (prices["status"] == "on the shelf").mean() > 0.97
    assert not prices["above_ceiling"].any()
    for schema in (PRICE_LIST, TRIAL, REVIEW, REVIEW_PRICES):
        assert schema.faults((shop.tables | tables)[schema.name]) == []


@pytest.mark.parametrize(
    ("factor", "verdicts"), [(1, {"it is too early to tell", "it did not work"}), (0.8, {"it did not work"})]
)
@pytest.mark.slow
def test_a_list_that_changes_nothing_has_not_worked_and_one_that_loses_is_said_to(shop, factor, verdicts):
    rows = shop.rows.assign(
        price=shop.rows["control_price"].mask(shop.rows["arm"] == "list", lambda p: (factor * p).round(2))
    )
    sales, market = shop.traded(rows)
    assert profit_of(rounds.review_of(rows, sales, market.cpi()))["verdict"] in verdicts


@pytest.mark.slow
def test_a_store_that_kept_its_old_tags_is_found_with_its_prices_above_the_ceiling(shop):
    rows = shop.rows
    sales, market = shop.traded(rows.assign(price=rows["price"].mask(rows["store"] == "002", rows["current_price"])))
    found = rounds.review_of(rows, sales, market.cpi())["shelf_review_prices"]
    changed = found[found["listed_price"] != found["old_price"]]
    kept = (changed["status"] == "old price").groupby(changed["store"]).mean()
    assert kept.pop("002") > 0.9 and kept.max() < 0.02
    truly = found.eval("store == '002' and old_price > ceiling_now")
    assert not (found["above_ceiling"] & ~truly).any()
    assert found["above_ceiling"].sum() > 0.9 * truly.sum() > 50


def test_a_deal_and_the_period_after_it_are_not_regular_even_in_a_store_that_sold_none():
    listed = pd.DataFrame({"store": list("ABC"), "product": "jam", "price": 2.0, "cost": 1.0, "tax_rate": 0.0})
    weeks = pd.DataFrame({"period": list("wxyz"), "units": [10, 50, 2, 14], "price": [2.0, 1.5, 2.0, 2.0]})
    sales = listed[["store", "product", "cost"]].merge(weeks, how="cross").eval("revenue = units * price")
    sales = sales.query("store != 'C' or period != 'x'")
    assert observe([sales], listed, pd.Index(list("wxyz")), 0, False).rows["regular_units"].tolist() == [12, 12, 12]


@pytest.mark.slow
def test_a_trials_interval_spans_the_effect_with_deals_and_without(shop, traded):
    """In one week the list's arm sells six times as much, on a deal."""
    sales = traded[0].astype({"store": str, "product": str}).merge(shop.rows[["store", "product", "arm"]])
    on_deal = (sales["arm"] == "list") & (sales["period"] == sales["period"].min())
    sales.loc[on_deal, ["units", "price"]] = sales.loc[on_deal, ["units", "price"]] * [6, 0.9]
    found = rounds.review_of(shop.rows, sales, traded[1])["shelf_review"].set_index("measure").loc["units"]
    assert found["found_pct"] > found["found_without_deals_pct"] + 30
    assert found["low_pct"] < found["found_without_deals_pct"] < found["found_pct"] < found["high_pct"]


@pytest.mark.parametrize(
    ("method", "promised", "low", "high", "verdict"),
    [
        ("trial", 4, 0.1, 1, WORKED),
        ("trial", 4, -1, 2.1, TOO_EARLY),
        ("trial", 4, -1, 1.9, FAILED),
        ("trial", -4, -3, -1, FAILED),
        ("model", -4, -3, -1, WORKED),
        ("model", -4, -5, -3, TOO_EARLY),
        ("model", -4, -7, -5, FAILED),
    ],
)
def test_the_verdict_is_that_of_the_manuals_table(method, promised, low, high, verdict):
    row = pd.Series({"method": method, "promised_pct": promised, "low_pct": low, "high_pct": high})
    assert _verdict(row) == verdict


@pytest.fixture
def review(traded, tmp_path):
    def review(rows, sales=traded[0], **settings):
        rows.to_csv(tmp_path / "list.csv", index=False)
        for name, table in (("data", sales), ("cpi", traded[1])):
            table.to_parquet(tmp_path / name)
        shelf = Shelf(data=str(tmp_path / "data"), cpi=str(tmp_path / "cpi"), review={"list": "list.csv", **settings})
        return reviewed(tmp_path / "list.csv", shelf, Choice())

    return review


@pytest.mark.slow
def test_a_list_that_a_spreadsheet_saved_again_gives_the_same_review(shop, traded, review):
    again = shop.rows.assign(
        store=shop.rows["store"].astype(int), period="12/30/2024", product=shop.rows["product"].str.lower()
    )
    pd.testing.assert_frame_equal(
        review(again[::-1])["shelf_review"], rounds.review_of(shop.rows, *traded)["shelf_review"]
    )


@pytest.mark.slow
def test_a_list_of_format_1_is_asked_for_its_date_and_is_then_set_against_the_model(shop, traded, review):
    old = shop.rows[["store", "product", "current_price", "ceiling", "price", "cost", "units_now", "units_change"]]
    with pytest.raises(InputError, match="list.csv: it has no `period`.*shelf.review.start"):
        review(old)
    found = profit_of(review(old, pd.concat([shop.sales, traded[0]]), start="2024-12-30"))
    promised = 100 * shop.rows["profit_change"].sum() / shop.rows["profit_now"].sum()
    assert (found["method"], found["promised_pct"]) == ("model", pytest.approx(promised))
    assert found["low_pct"] < promised < found["high_pct"] < found["low_pct"] + 30


@pytest.mark.slow
def test_with_no_trial_and_no_past_the_interval_allows_for_the_usual_swing_in_takings(shop, review):
    found = review(shop.rows.drop(columns="arm"))["shelf_review"].set_index("measure")
    half_widths = found["high_pct"] - found["found_pct"]
    assert half_widths["bill"] < 1.96 * 5 < half_widths["revenue"]


@pytest.mark.slow
def test_an_export_or_a_list_that_does_not_fit_is_refused_with_its_cause(shop, traded, review):
    rows, sales = shop.rows, traded[0]
    other = rounds.Supermarket(rounds.Traits(), 99).trade(112).query("period >= '2024-12-30'")
    cases = [
        ("began on 2024-12-30, and the export ends before that, with the week of 2024-12-23", rows, shop.sales),
        ("has only 0 of its.*another shop's", rows, sales.assign(product="X" + sales["product"].astype(str))),
        ("anything like their old or listed price.*another shop's", rows, other),
        ("line 1: there is no column 'current_price'", rows[["store", "product", "price"]], sales),
        ("line 3: its arm is neither", rows.assign(arm=rows["arm"].mask(rows.index == 1, "test")), sales),
        ("line 4: its price is not above zero", rows.assign(price=rows["price"].mask(rows.index == 2)), sales),
        ("listed twice", pd.concat([rows, rows.head(1)]), sales),
    ]
    for cause, *given in cases:
        with pytest.raises(InputError, match=f"list.csv.*{cause}"):
            review(*given)


@pytest.mark.slow
def test_days_that_make_no_whole_week_are_too_early_to_tell(shop, traded, tmp_path):
    weeks = pd.concat([shop.sales.query("period >= '2024-12-02'"), traded[0].query("period < '2024-12-31'")])
    days = pd.concat(weeks.assign(period=weeks["period"] + pd.Timedelta(days=day)) for day in range(7))
    found = profit_of(rounds.review_of(shop.rows, days.query("period < '2025-01-02'"), traded[1], period="week"))
    assert (found["periods"], found["verdict"]) == (0, "it is too early to tell")


@pytest.mark.slow
def test_the_next_list_learns_from_a_trial_and_still_finds_todays_prices():
    found = rounds.learning(0)
    assert found["stated error"].idxmin() == "trial"
    assert found.loc["trial", "today's price found, %"] > 97


@pytest.mark.slow
def test_arms_drawn_in_the_real_orange_juice_find_nothing_where_no_price_changed():
    cpi = pd.read_csv(sample("retail/us_food_cpi.csv"))
    found = rounds.placebos(
        pd.read_csv(sample("retail/orange_juice.csv.gz")), cpi, 25, promotions=["coupon", "feature"]
    )
    assert found.query("measure == 'profit'").eval("low_pct <= 0 <= high_pct").mean() >= 0.88


@pytest.mark.slow
def test_the_manuals_trial_runs_as_it_is_written(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    said = []
    for line in re.findall(r"^ {7}(\S.*)", (ROOT / "docs" / "trial.md").read_text(), re.MULTILINE):
        words = line.split()
        start = {"fairshelf": [sys.executable, "-m", "fairshelf"], "python": [sys.executable]}.get(words[0], words[:1])
        done = subprocess.run([*start, *words[1:]], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        said.append(done.stdout)
    assert "prices are the control, which splits the zones" in said[0]
    assert "for 2024-12-30 (entry 0001 of the price book). In 8 weeks from 2024-12-30, profit came to" in said[-1]
    assert said[-1].endswith("Open results/supermarket/price_review.html\n")
    shelf = {"data": "examples/simulated_supermarket/sales.csv.gz", "cpi": "data/cpi.csv", "objective": "revenue"}
    assert (
        "`shelf.review: {list: FILE}`" in snakemake(tmp_path, "price_review", config={"shelf": shelf}, ok=False).output
    )


@pytest.mark.slow
def test_with_no_book_the_list_after_a_short_trial_takes_its_cuts_for_no_deals(monkeypatch):
    monkeypatch.setattr(rounds, "WEEKS", 4)
    shop = rounds.Round(3, {}, products=300)
    sales, market = shop.traded(shop.rows)
    rows = rounds.listed(pd.concat([shop.sales, sales]), market.cpi(), promotions=["flyer"])["price_list"]
    units = as_array(market, rows.assign(units=rows["bill_now"] / rows["current_price"]), "units")
    true_change = np.nansum(units * as_array(market, rows, "price")) / np.nansum(units * market.regular) - 1
    assert rows["bill_change"].sum() / rows["bill_now"].sum() == pytest.approx(true_change, abs=0.002)
