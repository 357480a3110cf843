"""The grocer's rules and optimiser, and the list that comes of them."""

import itertools

import numpy as np
import openpyxl
import pandas as pd
import pytest

from assortments import WITHOUT_BILL_OR_ZONES, assortment, one_product, one_product_tables, priced
from fairshelf._errors import InputError
from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.prices.ceiling import ceilings
from fairshelf._shop.pricing.problem import objective_of
from helpers import ROOT, assert_documented, assert_same_tables, bundled, sample, snakemake
from shops import SIMULATED, as_rows, fitted, saved
from simulate_shop import simulate, true_elasticities

NAMES = list("abcd")


def price_list(shop, elasticities, objective, rules):
    return priced(shop, elasticities, objective=objective, rules=rules)["price_list"]


def random_shop(seed, stores, rough):
    """A `rough` shop has prices over the ceiling, under cost and off their endings, so that its rules conflict."""
    random = np.random.default_rng(seed)
    count = 4 * stores
    price = (
        np.tile([1.59, 2.99, 1.89, 1.99], stores)
        + random.integers(-1, 2, count) / 10
        + rough * random.choice([0, 0, 0.0317], count)
    )
    shop = assortment(
        {
            "store": np.repeat([f"s{n}" for n in range(stores)], 4),
            "product": NAMES * stores,
            "current_price": price.round(4),
            "base_price": price,
            "ceiling": price * random.uniform(0.8 if rough else 1.01, 1.2, count),
            "cost": price * random.uniform(0.4, 1.0 if rough else 0.7, count),
            "lowest_seen": price * 0.9,
            "highest_seen": price * 1.1,
            "units": random.uniform(20, 200, count),
            "held": pd.array(random.choice([None, "thin data"], count, p=[0.85, 0.15]), dtype="str"),
        }
    )
    matrix = np.where(np.eye(4), -random.uniform(1, 5, (4, 4)), random.normal(0.5, 0.8, (4, 4)))
    shop = shop.assign(year_units=shop["units"] * random.uniform(30, 70, count))
    return shop, as_rows(pd.DataFrame(matrix, NAMES, NAMES))


def all_rules(seed):
    random = np.random.default_rng(seed)
    optional = {
        "min_margin": 0.2,
        "locked": ["d"],
        "packs": [[{"product": "a", "size": 1}, {"product": "b", "size": 1.9}]],
        "own_brands": [{"own": "c", "national": "d", "gap": 0.03}],
        "zones": [{"name": "z", "stores": ["s0", "s1"]}],
        "basket_cap": {"products": NAMES[:3], "weights": [2, 1, 1], "max_rise": 0.01},
    }
    chosen = {name: value for name, value in optional.items() if random.uniform() < 0.65}
    bill, most = [None, 0, 0, -0.02][random.integers(4)], [None, None, 2, 0.5][random.integers(4)]
    return Rules(max_change=0.12, max_bill_rise=bill, max_changes=most, find_zones=False, min_gain=0, **chosen)


def broken(shop, prices, rules):
    """Check the rules one row at a time, with none of the product's code."""
    at = dict(zip(zip(shop["store"], shop["product"], strict=True), prices, strict=True))
    now = shop.set_index(["store", "product"])["current_price"].to_dict()
    bills = shop.assign(old=shop.eval("year_units * current_price"), new=shop["year_units"] * prices)
    bills = bills.groupby("store")[["old", "new"]].sum()
    most = rules.max_changes * len(shop) if isinstance(rules.max_changes, float) else rules.max_changes
    changes = (shop["current_price"] != prices).sum()
    found = []
    for row, price in zip(shop.itertuples(), prices, strict=True):
        a, b, c, d = (at[row.store, name] for name in NAMES)
        usual = 2 * now[row.store, "a"] + now[row.store, "b"] + now[row.store, "c"]
        checks = {
            "ceiling": price > row.ceiling,
            "locked": row.product in rules.locked and price != row.current_price,
            "held": isinstance(row.held, str) and price != row.current_price,
            "min_margin": rules.min_margin and (price - row.cost) / price < rules.min_margin,
            "max_change": abs(price / row.current_price - 1) > rules.max_change + 1e-9,
            "prices_seen": not 0.95 * row.lowest_seen <= price <= 1.05 * row.highest_seen,
            "endings": not f"{price:.4f}".endswith("900") and price != row.current_price,
            "zone": rules.zones and row.store in ("s0", "s1") and at["s0", row.product] != at["s1", row.product],
            "pack": rules.packs and row.product in "ab" and b / 1.9 > a + 1e-9,
            "own_brand": rules.own_brands and row.product in "cd" and c > 0.97 * d + 1e-9,
            "bill": rules.max_bill_rise is not None
            and bills["new"][row.store] > (1 + rules.max_bill_rise) * bills["old"][row.store] + 1e-6,
            "basket_cap": rules.basket_cap and row.product in "abc" and 2 * a + b + c > 1.01 * usual + 1e-9,
            "max_changes": most is not None and changes > most and price != row.current_price,
        }
        found.append(", ".join(rule for rule, fails in checks.items() if fails))
    return found


def value(shop, elasticities, prices, objective):
    """Rate one list, or a stack of them."""
    matrix = elasticities.pivot(index="product", columns="price_of", values="elasticity").to_numpy()
    trusted = shop["held"].isna().to_numpy()
    changes = (np.log(prices / shop["current_price"].to_numpy()) * trusted).reshape(-1, 4)
    units = shop["units"].to_numpy() * np.exp((changes @ matrix.T).reshape(prices.shape) * trusted)
    return (units * {"profit": prices - shop["cost"].to_numpy(), "revenue": prices, "units": 1}[objective]).sum(axis=-1)


@pytest.mark.parametrize("seed", range(40))
def test_no_price_breaks_a_rule_unless_its_row_says_so_and_none_is_above_the_ceiling(seed):
    (shop, elasticities), rules = random_shop(seed, 3, rough=True), all_rules(seed)
    rows = price_list(shop, elasticities, ("profit", "revenue", "units")[seed % 3], rules)
    assert rows["gave_way"].fillna("").tolist() == broken(shop, rows["price"].tolist(), rules)
    assert (rows["price"] <= rows["ceiling"]).all()
    kept = shop["held"].notna() & (shop["current_price"] <= shop["ceiling"])
    assert (rows["price"] == rows["current_price"])[kept].all()
    assert rows.loc[shop["held"].notna(), "reason"].str.contains("thin data").all()


@pytest.mark.slow
def test_the_optimiser_equals_brute_force_and_never_rates_below_the_current_prices():
    compared = 0
    for seed in range(60):
        objective, rules = ("profit", "revenue", "units")[seed % 3], all_rules(seed)
        shop, elasticities = random_shop(seed, 2 if rules.zones else 1, rough=False)
        points = [np.round(price + np.arange(-4, 5) / 10, 2) for price in shop["current_price"][:4]]
        points = [
            [p for p in each if abs(p / now - 1) < 0.125]
            for each, now in zip(points, shop["current_price"], strict=False)
        ]
        lists = np.tile(list(itertools.product(*points)), len(shop) // 4)
        lists = lists[(lists <= shop["ceiling"].to_numpy()).all(axis=1)]
        kept = (shop["held"].notna() | shop["product"].isin(rules.locked)).to_numpy()
        lists = lists[(lists == shop["current_price"].to_numpy())[:, kept].all(axis=1)]
        best_first = lists[np.argsort(-value(shop, elasticities, lists, objective))]
        best = next((prices for prices in best_first if not any(broken(shop, prices, rules))), None)
        ours = price_list(shop, elasticities, objective, rules)["price"].to_numpy()
        if best is not None:
            compared += 1
            np.testing.assert_allclose(ours, best)
        current = shop["current_price"].to_numpy()
        if not any(broken(shop, current, rules)):
            assert value(shop, elasticities, ours, objective) >= value(shop, elasticities, current, objective)
    assert compared >= 20


@pytest.mark.parametrize(
    ("case", "price", "binding", "gave_way"),
    [
        ({}, 2.99, "none", ""),
        ({"elasticity": -1.2}, 3.19, "max_change", ""),
        ({"elasticity": -1.2, "ceiling": 3.15}, 3.09, "ceiling", ""),
        ({"elasticity": -1.2, "highest_seen": 2.99}, 3.09, "prices_seen", ""),
        ({"ceiling": 2.35}, 2.29, "ceiling", "max_change"),
        ({"ceiling": 2.85, "held": "no data"}, 2.79, "ceiling", "held"),
        ({"elasticity": -9, "rules": {"min_margin": 0.47}}, 2.89, "min_margin", ""),
        ({"rules": {"min_margin": 0.6}}, 3.79, "min_margin", "max_change"),
        ({"ceiling": 3.1, "rules": {"min_margin": 0.6}}, 3.09, "ceiling", "min_margin"),
        ({"elasticity": -1.2, "rules": {"endings": [49, 99], "max_change": 0.3}}, 3.49, "max_change", ""),
        ({"elasticity": -1.2, "rules": {"endings": []}}, 3.28, "max_change", ""),
        ({"elasticity": -1.2, "rules": {"locked": ["A"]}}, 2.99, "locked", ""),
        ({"elasticity": -1.2, "rules": {"basket_cap": {"max_cost": 3.1}}}, 3.09, "basket_cap", ""),
        ({"rules": {"basket_cap": {"max_cost": 1}}}, 2.79, "max_change", "basket_cap"),
        ({"elasticity": -1.2, "rules": {"max_bill_rise": 0}}, 2.99, "bill", ""),
        ({"rules": {"max_bill_rise": -0.02}}, 2.89, "bill", ""),
        ({"rules": {"max_bill_rise": 0, "min_margin": 0.51}}, 3.09, "min_margin", "bill"),
        ({"elasticity": -1.2, "rules": {"max_changes": 0}}, 2.99, "max_changes", ""),
        ({"ceiling": 2.9, "rules": {"max_changes": 0}}, 2.89, "ceiling", "max_changes"),
        ({"elasticity": -1.95}, 2.99, "none", ""),
        ({"elasticity": -1.95, "rules": {"min_gain": 0}}, 3.09, "none", ""),
        ({"current_price": 3.0}, 3.0, "none", ""),
    ],
)
def test_each_row_names_the_rule_that_binds_and_the_one_that_gave_way(case, price, binding, gave_way):
    assert one_product(**case)[["price", "binding_rule", "gave_way"]].fillna("").tolist() == [price, binding, gave_way]


def test_expected_changes_and_the_ceilings_cost_of_a_case_worked_by_hand():
    row = one_product(-1.2, ceiling=3.15)
    units, without_ceiling = (100 * (price / 2.99) ** -1.2 for price in (3.09, 3.19))
    assert row[["units_change", "profit_change"]].tolist() == pytest.approx([units - 100, units * 1.59 - 149])
    assert row[["ceiling_cost", "shopper_saving"]].tolist() == pytest.approx(
        [without_ceiling * 1.69 - units * 1.59, 0.1 * units]
    )


def test_the_95_percent_range_is_that_of_the_elasticity():
    row = one_product(-1.2, error=0.5, ceiling=3.15)
    units = 100 * (3.09 / 2.99) ** (-1.2 + 0.5 * np.array([-1.96, 1.96]))
    assert row[["units_change_low", "units_change_high"]].tolist() == pytest.approx(units - 100, abs=0.001)
    assert row[["profit_change_low", "profit_change_high"]].tolist() == pytest.approx(units * 1.59 - 149, abs=0.001)


def test_a_totals_range_allows_for_the_error_in_the_baseline_and_in_todays_price():
    def half_width(**errors):
        total = one_product_tables(-1.2, ceiling=3.15, **errors)["shelf_totals"].set_index("measure").loc["revenue"]
        return total["change_high"] - total["change"]

    change = 100 * (3.09 / 2.99) ** -1.2 * 3.09 - 299
    assert half_width(units_error=0.1) == pytest.approx(1.96 * 0.1 * abs(change), rel=1e-4)
    assert half_width(current_price_error=0.01) == pytest.approx(1.96 * 0.01 * 299 * abs(1 - 1.2), rel=1e-4)


@pytest.mark.parametrize(
    ("max_bill_rise", "price_error", "price"), [(0.034, 0, 3.09), (0.034, 0.001, 2.99), (0.036, 0.5, 3.09)]
)
def test_the_bill_leaves_a_limited_margin_for_a_price_that_was_not_seen_lately(max_bill_rise, price_error, price):
    """A step from 2.99 to 3.09 is a rise of 3.34%."""
    row = one_product(-1.2, rules={"max_bill_rise": max_bill_rise}, current_price_error=price_error)
    assert row[["price", "binding_rule"]].tolist() == [price, "bill"]


def test_a_rule_that_names_an_unknown_product_suggests_one():
    with pytest.raises(InputError, match="shelf.rules.locked: the data have no product 'aa'. Did you mean 'a'"):
        one_product(rules={"locked": ["aa"]})


@pytest.mark.slow
def test_the_list_earns_90_percent_of_what_the_true_model_would(tmp_path):
    """Gains are counted from today's prices, cut only where the ceiling forces it. Every list bears those cuts."""
    truth, gains = as_rows(true_elasticities()), []
    for seed in range(20):
        shop, demand = fitted(saved(tmp_path, simulate(seed, stores=10)), **SIMULATED)
        shop = shop.join(ceilings(shop, bundled("cpi")["cpi"].iloc[-1], pass_on_costs=False))
        # Salt's true elasticity is zero, so it is held whoever knows that.
        knowing = shop.assign(held=pd.Series("no response", shop.index).where(shop["product"].str.contains("salt")))
        cases = (shop.assign(held="today"), truth), (shop, demand.elasticities), (knowing, truth)
        prices = [price_list(*case, "profit", Rules(**WITHOUT_BILL_OR_ZONES))["price"].to_numpy() for case in cases]
        today, earned, possible = (
            objective_of(shop.assign(held=None), truth, "profit").values(each).sum() for each in prices
        )
        gains.append((earned - today, possible - today))
    earned, possible = np.transpose(gains)
    assert earned.sum() >= 0.9 * possible.sum() > 0
    pooled, each = earned.sum() / possible.sum(), earned / possible
    assert_documented(
        f"Earns {pooled:.0%} in all. {(each >= 0.9).sum()} shops reach 90%, and the worst {each.min():.0%}"
    )


def test_the_simulated_file_is_what_its_script_writes():
    assert (ROOT / "examples" / "simulated_shop.csv").read_text() == simulate().to_csv(index=False)


@pytest.mark.slow
def test_names_stay_text_in_the_workbook_and_the_csv(shop_run):
    rows, folder = shop_run.table("price_list"), shop_run.folder / "results"
    assert {"store", "product", "current_price", "ceiling", "price", "binding_rule"} <= set(rows)
    sheet = openpyxl.load_workbook(folder / "price_list.xlsx")["Price list"]
    written = sorted((store, product, price) for store, product, _, price, *_ in list(sheet.values)[1:])
    assert written == sorted(rows[["store", "product", "price"]].itertuples(index=False, name=None))
    assert {cell.data_type for cell in sheet["B"]} == {"s"}
    assert "=1+1" in set(rows["product"])
    assert "'=1+1" in set(pd.read_csv(folder / "tables" / "price_list.csv")["product"])
    assert not any(rule in ("plan", "fit") for rule in shop_run.rules)


@pytest.mark.slow
@pytest.mark.parametrize("example", ["shelf", "weekly"], ids=["with no book", "with a book"])
def test_a_small_shop_joins_its_steps_unless_one_is_named_and_gets_the_same_tables(tmp_path, example):
    arguments = ["--configfile", ROOT / "examples" / f"{example}.yaml"]
    small = snakemake(tmp_path, "price_list", *arguments)
    tables = small.tables(f"results/{example}")
    fits = {"fit_months", "update_baselines"} if example == "weekly" else {"fit_demand"}
    steps = fits | {"join_demand", "plan_prices", "price_zones", "price_shop"}
    assert {"fit_small_shop", "price_small_shop"} <= small.rules
    assert not steps & small.rules

    named = snakemake(tmp_path, "price_shop", *arguments)
    assert steps <= named.rules
    assert_same_tables(named.tables(f"results/{example}"), tables, rtol=0)
    assert "Nothing to be done" in snakemake(tmp_path, "price_list", *arguments).output

    (tmp_path / "more.yaml").write_text("shelf: {rules: {max_change: 0.05}}")
    rules = snakemake(tmp_path, "price_shop", *arguments, "more.yaml").rules
    assert "price_zones" in rules
    assert not {"read_shop", "fit_demand", "join_demand"} & rules


@pytest.mark.slow
def test_the_example_runs_and_a_changed_setting_reruns_only_what_uses_it(tmp_path):
    arguments = ["price_list", "--configfile", ROOT / "examples" / "shelf.yaml"]
    rows = snakemake(tmp_path, *arguments).table("price_list", "results/shelf")
    city = rows.query("store in ('001', '002') and gave_way.isna()")
    assert (city.groupby("product")["price"].nunique() == 1).all()
    (tmp_path / "more.yaml").write_text("shelf: {rules: {max_change: 0.05}}")
    rules = snakemake(tmp_path, *arguments, "more.yaml").rules
    assert "price_small_shop" in rules
    assert not {"read_shop", "fit_small_shop"} & rules
    (tmp_path / "study.yaml").write_text("{annealing: {seed: 7}, data: {adjustment: unadjusted}, regions: all}")
    assert "Nothing to be done" in snakemake(tmp_path, *arguments, "more.yaml", "study.yaml").output


@pytest.mark.slow
def test_profit_without_a_cost_suggests_revenue_which_then_runs(tmp_path):
    shelf = {
        "data": str(saved(tmp_path, simulate(stores=1).drop(columns=["cost", "store"]))),
        "cpi": "data/cpi.csv",
        "columns": {"period": "week"},
    }
    assert (
        "or set `shelf.objective: revenue`"
        in snakemake(tmp_path, "price_list", config={"shelf": shelf}, ok=False).output
    )
    rows = snakemake(tmp_path, "price_list", config={"shelf": shelf | {"objective": "revenue"}}).table("price_list")
    assert rows["profit_change"].isna().all()
    assert "`fairshelf init --shop FILE`" in snakemake(tmp_path, "price_list", ok=False).output


@pytest.mark.slow
def test_the_orange_juice_runs_as_it_is(tmp_path):
    files = {
        "data": str(sample("retail/orange_juice.csv.gz")),
        "cpi": str(sample("retail/us_food_cpi.csv")),
    }
    rows = snakemake(tmp_path, "price_list", config={"shelf": files | {"promotions": ["coupon", "feature"]}}).table(
        "price_list"
    )
    assert len(rows) == 83 * 11
    assert (rows.groupby("store")["bill_change"].sum() <= 1e-6).all()
    assert (rows["price"] <= rows["ceiling"]).all()
