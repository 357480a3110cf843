"""The list's promise from end to end: the bill, the zones, the pledge, and what needs a decision."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fairshelf
import simulate_supermarket
from fairshelf._errors import InputError
from helpers import ROOT, bundled, snakemake
from helpers import fairshelf as command
from shops import CASES, SIMULATED, tables_of
from supermarket import Supermarket, Traits

EXAMPLE = ROOT / "examples" / "simulated_supermarket"


@pytest.fixture(scope="module")
def small():
    market = Supermarket(Traits(products=40, stores=4, per_category=10, median_units=10), 1)
    return market.trade(130), market.cpi()


def priced(small, weeks=slice(0, 104), cpi=None, **settings):
    sales = small[0][small[0]["period"].isin(small[0]["period"].unique()[weeks])]
    return tables_of(sales, small[1] if cpi is None else cpi, promotions=["flyer"], **settings)


def test_the_supermarkets_list_is_fair_earns_most_of_the_gain_and_promises_truly(supermarket_run):
    found, rows = supermarket_run.score, supermarket_run.tables["price_list"]
    assert found["shoppers' basket, % change"] <= 0
    assert found["share of the best gain, %"] >= 90
    assert abs(found["profit, promised % change"] - found["profit, true % change"]) <= 1.2
    assert found["profit, promised at least"] < found["profit, true % change"] < found["profit, promised at most"]
    assert (rows["price"] <= rows["ceiling"]).all()
    assert (rows.groupby("store")["bill_change"].sum() <= 0).all()
    zones = supermarket_run.tables["shelf_zones"].groupby("zone")["store"].agg(" ".join)
    assert zones.tolist() == ["001 002 003 005 006 007", "004 008"]
    assert (rows.groupby(["zone", "product", "current_price"])["price"].nunique() == 1).mean() > 0.98


def test_the_bill_is_the_last_52_weeks_units_at_regular_prices_and_can_be_cut(small):
    tables = priced(small, rules={"max_bill_rise": -0.03})
    rows, weeks = tables["price_list"].set_index(["store", "product"]), small[0]["period"].unique()[52:104]
    bought = (
        small[0][small[0]["period"].isin(weeks)].astype({"store": str, "product": str}).groupby(["store", "product"])
    )
    old, new = ((bought["units"].sum() * rows[price]).groupby("store").sum() for price in ("current_price", "price"))
    assert (new / old).max() == pytest.approx(0.97, abs=0.004)
    assert (new / old).max() <= 0.97
    assert tables["shelf_totals"].set_index("measure").loc["bill", ["now", "change"]].tolist() == pytest.approx(
        [old.sum(), (new - old).sum()]
    )


def test_zones_are_found_unless_they_are_named_or_that_is_off(small):
    def zones(**rules):
        return priced(small, rules=rules)["shelf_zones"]["source"].tolist()

    assert zones(zones=[{"name": "Mine", "stores": ["003", "004"]}]) == ["found", "found", "named", "named"]
    assert zones(find_zones=False) == ["alone"] * 4


@pytest.mark.slow
def test_a_limit_on_changes_keeps_the_forced_ones_and_then_those_worth_most(small):
    free = priced(small)["price_list"]
    forced = free["current_price"] > free["ceiling"]
    gains = []
    for most in (0, int(forced.sum()) + 12, 0.9):
        rows = priced(small, rules={"max_changes": most})["price_list"]
        changed = rows["price"] != rows["current_price"]
        assert changed[forced].all()
        assert rows["gave_way"].str.contains("max_changes").any() == (most == 0)
        assert most == 0 or changed.sum() <= (most if most > 1 else most * len(rows))
        gains.append(rows["profit_change"].sum())
    assert gains[0] < gains[1] < gains[2] <= free["profit_change"].sum() + 1


def test_the_excess_splits_into_the_suppliers_part_and_the_shops(small):
    plain, passed = (priced(small, pass_on_costs=each)["price_list"] for each in (False, True))
    growth = plain["ceiling"] / plain["base_price"]
    np.testing.assert_allclose(plain["excess_from_cost"], plain["cost"] - plain["base_cost"] * growth, atol=1e-6)
    np.testing.assert_allclose(
        plain.eval("excess_from_cost + excess_from_margin"), plain.eval("price - ceiling"), atol=1e-6
    )
    through = np.maximum(plain["ceiling"], plain["cost"] + plain.eval("base_price - base_cost") * growth)
    np.testing.assert_allclose(passed["ceiling"], through, atol=1e-6)
    assert (passed["price"] <= passed["ceiling"]).all()
    assert (passed["price"] > plain["ceiling"]).any()


@pytest.mark.slow
def test_a_pledge_keeps_its_base_prices_as_the_export_moves_on_and_the_cpi_is_rebased(small, tmp_path):
    newcomer = small[0]["product"].iloc[0]
    first = priced((small[0].query("product != @newcomer"), small[1]))
    (tmp_path / "pledge.json").write_text(json.dumps(first.pledge))
    later, pledge = slice(26, 130), tmp_path / "pledge.json"
    kept = priced(small, later, pledge=pledge)
    both = first["price_list"].merge(kept["price_list"], on=["store", "product"])
    assert len(both) > 100
    assert both["base_price_x"].equals(both["base_price_y"])
    assert not priced(small, later)["price_list"]["base_price"].equals(kept["price_list"]["base_price"])
    assert newcomer in {base["product"] for base in kept.pledge["prices"]}
    assert len(kept.pledge["prices"]) == len(first.pledge["prices"]) + 4
    rebased = priced(small, later, small[1].eval("cpi = cpi * 1.7"), pledge=pledge)
    np.testing.assert_allclose(rebased["price_list"]["ceiling"], kept["price_list"]["ceiling"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_pledge_in_format_1_still_opens(tmp_path, encoding):
    pledge = tmp_path / "pledge.json"
    pledge.write_text((ROOT / "tests" / "stored" / "pledge-format-1.json").read_text(), encoding)
    row = tables_of(CASES / "discontinued.csv", objective="revenue", pledge=pledge)["price_list"].iloc[0]
    assert (row["base_price"], row["ceiling"]) == (
        3,
        pytest.approx(3 * bundled("cpi").set_index("period")["cpi"]["2024-06"] / 180),
    )


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda text: text[:-20], "not a price_pledge.json that can be read"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "a later fairshelf wrote this"),
        (lambda text: text.replace("3.0", "-3.0"), "at prices.0.base_price: this is not a whole pledge"),
        (lambda text: text.replace("Oat", "Rye"), "none of this export's stores and products"),
        (lambda text: text.replace('"202', '"192'), "shares no month"),
        (lambda text: text.replace('"2024-01": 1', '"2024-01": 2'), "another index"),
    ],
)
def test_a_bad_pledge_is_refused_with_its_cause(tmp_path, edit, cause):
    (tmp_path / "pledge.json").write_text(edit((ROOT / "tests" / "stored" / "pledge-format-1.json").read_text()))
    with pytest.raises(InputError, match=f"pledge.json.*{cause}"):
        tables_of(CASES / "discontinued.csv", objective="revenue", pledge=tmp_path / "pledge.json")


def test_a_product_that_is_no_longer_sold_is_listed_apart():
    tables = tables_of(CASES / "discontinued.csv", objective="revenue", rules={"locked": ["Yule log"]})
    assert tables["price_list"]["product"].tolist() == ["Oat loaf"]
    assert tables["shelf_discontinued"][["product", "weeks_unsold"]].to_numpy().tolist() == [["Yule log", 18]]


@pytest.mark.slow
def test_a_ceiling_below_cost_comes_first_everywhere_with_its_remedy(tmp_path):
    peas = pd.read_csv(CASES / "cut-below-cost.csv")
    pd.concat([peas, peas.assign(product="Beans", price=3, cost=1)]).to_csv(tmp_path / "sales.csv", index=False)
    (tmp_path / "config.yaml").write_text(f"shelf: {{data: '{tmp_path / 'sales.csv'}', cpi: data/cpi.csv}}")
    console, results = command(tmp_path, "run", "price_list").stdout, tmp_path / "results"
    note = pd.read_parquet(results / "tables" / "price_list.parquet").set_index("product")["attention"]["Snow peas"]
    assert "is below the cost of $6.50" in note
    assert "with pass_on_costs on, the ceiling would be $8.00" in note
    assert console.strip().splitlines()[:2] == ["Needs a decision", f"  Snow peas: {note}"]
    page = (results / "price_list.html").read_text()
    assert page.index("below the cost of $6.50") < page.index('id="prices"')
    assert str(tmp_path) not in page
    assert str(ROOT) not in page
    assert note in list(openpyxl.load_workbook(results / "price_list.xlsx")["Price list"].values)[1]
    # The CPI has dipped since the base period, so the beans' ceiling is a fraction under their price.
    assert (results / "price_tags.csv").read_text() == "store,product,price\n,Beans,2.99\n,Snow peas,3.99\n"

    refused = command(tmp_path, "run", "price_list", "--config", "shelf={pledge: results/price_pledge.json}")
    assert "Copy it to a safe place" in refused.stderr
    assert json.loads((results / "price_pledge.json").read_text())["format"] == 1


@pytest.mark.slow
def test_the_function_gives_the_workflows_tables(shop_run):
    sales = pd.read_csv(shop_run.folder / "shop.csv", dtype={"store": str})
    tables, written = fairshelf.price_list(sales, bundled("cpi"), **SIMULATED), shop_run.tables()
    assert tables.keys() == written.keys()
    for name, table in written.items():
        pd.testing.assert_frame_equal(tables[name], table, obj=name, check_dtype=False)
    with pytest.raises(InputError, match="^the frame of sales, line 1: there is no column 'period'"):
        fairshelf.price_list(sales, bundled("cpi"))


def test_the_lifelike_example_is_what_its_script_writes():
    for name, table in simulate_supermarket.simulate().items():
        assert pd.read_csv(EXAMPLE / name, dtype=str).to_csv(index=False) == table.to_csv(index=False)


@pytest.mark.slow
def test_the_lifelike_example_runs_and_its_pledge_fits_nothing_again(tmp_path):
    arguments = ["price_list", "--configfile", ROOT / "examples" / "supermarket.yaml"]
    before = snakemake(tmp_path, *arguments).table("price_list", "results/supermarket")
    (tmp_path / "pledge.json").write_text((tmp_path / "results/supermarket/price_pledge.json").read_text())
    (tmp_path / "more.yaml").write_text("shelf: {pledge: pledge.json}")
    run = snakemake(tmp_path, *arguments, "more.yaml")
    assert "price_small_shop" in run.jobs
    assert not {"read_shop", "fit_small_shop"} & run.rules
    pd.testing.assert_frame_equal(run.table("price_list", "results/supermarket"), before)
