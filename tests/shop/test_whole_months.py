"""With a book, demand is fitted to whole months, so that a new week seldom needs a new fit."""

import shutil
import warnings

import numpy as np
import pandas as pd
import pytest

import chain
import fairshelf
from fairshelf._files import write_text
from fairshelf._run.kept import make_unless_kept
from fairshelf._settings.data import Choice
from fairshelf._settings.shelf import Shelf
from fairshelf._shop import fitting_steps
from fairshelf._shop.batches import batches, best_sellers
from fairshelf._shop.prices.patterns import pricing_patterns
from fairshelf._shop.read.lines import exports
from fairshelf._shop.read.months import calendar_of_whole_months
from helpers import assert_same_tables, snakemake
from supermarket import Supermarket, Traits
from tills import till


@pytest.mark.parametrize(
    ("first", "last", "cpi", "fitted_to"),
    [
        ("2023-01-02", "2024-03-04", "2024-02", "2024-02-26"),
        ("2023-01-02", "2024-03-25", "2024-05", "2024-02-26"),
        ("2023-01-02", "2024-04-01", "2024-03", "2024-03-25"),
        ("2023-01-02", "2024-04-01", "2024-02", "2024-02-26"),
        ("2023-01-02", "2024-04-01", "2023-09", "2024-02-26"),
        ("2023-03-06", "2024-03-25", "2024-03", None),
    ],
)
def test_the_fit_ends_with_the_last_whole_month_that_has_its_cpi(first, last, cpi, fitted_to):
    dates = pd.date_range(first, pd.Timestamp(last) + pd.Timedelta(weeks=1), freq="7D")
    calendar = pd.DataFrame({"step": range(len(dates)), "date": dates, "part": False, "sold": True, "cpi": 100.0})
    months = calendar_of_whole_months(calendar, "week", cpi)
    assert (None if months is None else f"{months['date'].iloc[-2]:%Y-%m-%d}") == fitted_to


def what_is_fitted(folder, sales, cpi, products):
    for name, rows in {"sales": sales, "cpi": cpi, "products": products}.items():
        rows.to_csv(folder / f"{name}.csv", index=False)
    files = {"data": "sales.csv", "cpi": "cpi.csv", "products": "products.csv"}
    shelf = Shelf(**{key: str(folder / name) for key, name in files.items()})
    unsummed = fitting_steps.read(shelf, Choice(), by_month=True)[0].months
    months = unsummed.as_a_shop()
    (batch,) = batches(months, 10**9)
    frames = {name: frame for name, frame in vars(batch).items() if name != "stores"}
    frames["sales"] = pd.concat(batch.sales)
    return frames, batch.stores, pricing_patterns(best_sellers(months)), unsummed.digest()


@pytest.mark.parametrize("kind", ["weeks", "till lines"])
def test_nothing_that_is_fitted_depends_on_the_sales_since(tmp_path, kind):
    if kind == "weeks":
        sales = Supermarket(Traits(products=12, stores=2, per_category=4), 1).trade(64)
        sales = sales.astype({"product": str, "store": str}).assign(
            period=lambda rows: rows["period"] + pd.Timedelta(weeks=52)
        )
    else:
        sales = till(1, lines=3000, days=447).drop(columns="total")
    cpi = pd.DataFrame({"period": pd.period_range("2024-01", "2025-03", freq="M"), "region": "Here", "cpi": 100.0})
    products = pd.DataFrame({"product": sales["product"].unique(), "current_price": 2.99, "cost": 1.0})
    early = what_is_fitted(tmp_path, sales[sales["period"] < "2025-03-10"], cpi[:-1], products)

    # Since then: a return of more than the week sold, a slip, a new product in a new store, new prices and a new CPI.
    last = sales.tail(1)
    since = [last.assign(units=-500), last.assign(price=900), last.assign(product="A first", store="9")]
    cpi.loc[cpi.index[-1], "cpi"] = 101
    late = what_is_fitted(tmp_path, pd.concat([sales, *since]), cpi, products.assign(current_price=3.49, cost=1.2))
    assert pd.Timestamp("2025-02-24") <= early[0]["calendar"]["date"].iloc[-2] < pd.Timestamp("2025-03-01")
    for name, frame in early[0].items():
        pd.testing.assert_frame_equal(frame, late[0][name], check_exact=True)
    assert early[1:] == late[1:]


def test_the_digest_of_the_months_sees_any_change_in_them_and_none_in_their_parts(tmp_path, monkeypatch):
    market = Supermarket(Traits(products=6, stores=2, per_category=3), 1)
    sales = market.trade(64).astype({"product": str, "store": str, "category": str})
    products = pd.DataFrame({"product": sales["product"].unique(), "size": 1.0, "line": "A", "family": "B"})

    def digest(sales=sales, products=products, cpi=market.cpi()):  # noqa: B008
        return what_is_fitted(tmp_path, sales, cpi, products)[-1]

    def changed(rows, column, value, row=3):
        return rows.assign(**{column: rows[column].mask(np.arange(len(rows)) == row, value)})

    cells = {"units": 77, "price": 1.23, "cost": 1.01, "store": "9", "product": "Z", "period": sales["period"].iloc[99]}
    digests = [digest(), digest(sales.drop(index=sales.index[3])), digest(cpi=changed(market.cpi(), "cpi", 99.0))]
    digests += [digest(changed(sales, column, value)) for column, value in cells.items()]
    digests += [digest(sales.assign(category=sales["product"]))]
    digests += [digest(products=changed(products, *each)) for each in (("size", 2), ("line", "C"), ("family", "C"))]
    assert len(set(digests)) == len(digests)
    monkeypatch.setattr(exports, "PART", 150)
    assert digest() == digests[0]


def test_kept_files_are_used_only_for_their_digest_and_while_they_are_whole(tmp_path):
    folder, made = tmp_path / "months", []

    def make():
        made.append(f"made {len(made)}")
        write_text(folder / "part" / "sales", made[-1])

    def run(digest):
        shutil.rmtree(folder, ignore_errors=True)
        make_unless_kept(folder, make, digest, tmp_path / "kept")
        return (folder / "part" / "sales").read_text()

    assert [run(digest) for digest in "aabb"] == ["made 0", "made 0", "made 1", "made 1"]
    (kept,) = (tmp_path / "kept").glob("*/part/sales")
    kept.write_text("damaged")
    assert [run("b"), run("b")] == ["made 2"] * 2


@pytest.mark.slow
def test_todays_prices_go_by_every_week_and_a_new_product_by_its_category(tmp_path):
    market = Supermarket(Traits(products=30, stores=3, per_category=10, median_units=40), 4)
    sales = market.trade(64).astype({"product": str})
    is_since = sales["period"] >= "2024-03-04"
    best = sales.groupby("product")["units"].sum().idxmax()
    sales.loc[is_since & (sales["product"] == best), "price"] = sales.loc[sales["product"] == best, "price"].max() + 1
    sales = pd.concat([sales, sales[is_since & (sales["product"] == best)].assign(product="New")])
    with warnings.catch_warnings(action="ignore"):
        booked = fairshelf.price_list(sales, market.cpi(), book=str(tmp_path / "book"))
        whole = fairshelf.price_list(sales, market.cpi())
        earlier = fairshelf.price_list(sales[sales["period"] < "2024-03-04"], market.cpi())

    pd.testing.assert_series_equal(booked["price_list"]["current_price"], whole["price_list"]["current_price"])
    np.testing.assert_allclose(booked["price_list"]["units_now"].sum(), whole["price_list"]["units_now"].sum(), 0.05)
    own = booked["shelf_elasticities"].query("product == price_of").set_index("product")
    then = earlier["shelf_elasticities"].query("product == price_of").set_index("product")
    np.testing.assert_allclose(own["elasticity"].drop("New"), then["elasticity"], atol=1e-6)
    of_category = own["elasticity"].filter(like=best[:-1])
    assert of_category.min() < own.loc["New", "elasticity"] < of_category.max()
    assert own.loc["New", "own_weight"] == 0


@pytest.mark.slow
def test_a_new_week_parses_one_file_fits_nothing_and_equals_a_clean_run(tmp_path):
    market = Supermarket(Traits(products=720, stores=12))
    for week in range(63):
        chain.add_a_week(market, tmp_path, "history.csv" if week < 50 else f"week-{week}.csv")
    data = [str(tmp_path / "history.csv"), str(tmp_path / "week-*.csv")]
    shelf = {"data": data, "cpi": str(tmp_path / "cpi.csv"), "promotions": ["flyer"], "book": str(tmp_path / "book")}
    config = {"shelf": shelf | {"batch_size": 1500}}

    def jobs_of(run, rule):
        return sum(job.split()[0] == rule for job in run.jobs)

    first = snakemake(tmp_path / "weekly", "price_list", config=config)
    assert [jobs_of(first, rule) for rule in ("cut_export", "read_export", "fit_months")] == [1, 3, 2]
    with warnings.catch_warnings(action="ignore"):
        fairshelf.price_list(data, shelf["cpi"], promotions=["flyer"], book=shelf["book"]).approve(accept_all=True)

    months = tmp_path / "weekly/results/work/shop/batches/months/shared.json"
    written = months.stat().st_mtime_ns
    chain.add_a_week(market, tmp_path, "week-63.csv")
    again = snakemake(tmp_path / "weekly", "price_list", config=config)
    assert [jobs_of(again, rule) for rule in ("cut_export", "read_export", "fit_months")] == [0, 1, 0]
    assert months.stat().st_mtime_ns == written
    assert "week-62.csv" not in again.output.partition("rule read_export:")[2].partition("output:")[0]
    clean = snakemake(tmp_path / "clean", "price_list", config={"shelf": shelf | {"batch_size": 200_000}})
    assert "fit_small_shop" in clean.jobs
    assert_same_tables(again.tables(), clean.tables(), rtol=0)

    for week in (64, 65):  # The second is in April.
        chain.add_a_week(market, tmp_path, f"week-{week}.csv")
    (tmp_path / "week-63.csv").rename(tmp_path / "week-63b.csv")
    next_month = snakemake(tmp_path / "weekly", "results/tables/shelf_backtest.csv", config=config)
    assert [jobs_of(next_month, rule) for rule in ("read_export", "fit_months")] == [1, 2]
    assert len(list((tmp_path / "weekly" / "results" / "work" / "shop" / "exports").glob("*.arrows"))) == 4
