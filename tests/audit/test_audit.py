"""Whole years against the latest twelve months."""

import numpy as np
import pandas as pd
import pytest

import fairshelf
from fairshelf import _months
from fairshelf._agency.overlay import read_indexes
from fairshelf._agency.selection import select
from fairshelf._audit.findings import audit_findings, view_in
from fairshelf._audit.tables import audit_tables, facts_of, observed
from fairshelf._settings.data import Choice, Source
from fairshelf._settings.study import Basket
from helpers import EGGS, MILK, assert_documented, bundled, sample, snakemake
from helpers import fairshelf as command


def audited(prices, indexes, baskets=(), base_year=None):
    seen = observed(prices, indexes, select(prices.assign(file="prices"), "all", "all", list(baskets)))
    tables = audit_tables(seen)
    return tables, facts_of(seen, tables, "Food", base_year, [])


def made_up(end="2023-08", region="A", **prices):
    """Each price is a function of the month's count, and of an index that rises 0.4% a month."""
    months = _months.span("2017-01", end)
    count = np.arange(len(months))
    index = pd.DataFrame({"region": region, "index": "Food", "period": months, "cpi": 100 * 1.004**count})
    parts = [
        index[["region", "period"]].assign(product=name, price=price(count, index["cpi"] / 100))
        for name, price in prices.items()
    ]
    return pd.concat(parts, ignore_index=True), index


@pytest.mark.parametrize("month", range(1, 13))
def test_a_seasonal_food_that_follows_the_index_is_level_with_it_whenever_the_data_end(month):
    given = made_up(f"2023-{month:02d}", Limes=lambda n, index: index * (2 + np.cos(2 * np.pi * n / 12)))
    rows = audited(*given)[0]["audit"]
    assert rows["base_year"].tolist() == list(range(2017, 2023 + (month == 12)))
    assert rows["excess_pct"].abs().max() < 1


def test_a_case_worked_by_hand():
    prices, index = made_up(
        "2019-12", Tea=lambda n, _: 2 + n // 12, Oats=lambda n, _: 4 - 2 * (n // 12 == 1) - (n >= 24)
    )
    index["cpi"] = np.repeat([100, 110, 125], 12)
    tables, facts = audited(prices, index, [Basket(name="Breakfast", products=["Tea", "Oats"], weights=[2, 1])])
    rows = tables["audit"].query("base_year == 2017").set_index("product")
    figures = ["price_base", "price_now", "change_pct", "index_change_pct", "excess_pct", "rank", "price_at_index"]
    assert rows.loc["Tea", figures].tolist() == pytest.approx([2, 4, 100, 25, 60, 1, 2.5])
    assert rows["same_side"].to_dict() == {"Tea": True, "Oats": False}
    assert rows.loc["Oats", ["base_years", "base_years_above"]].tolist() == [2, 1]
    assert tables["audit_baskets"].iloc[0][figures[:5]].tolist() == pytest.approx([8, 11, 37.5, 25, 10])
    first, firm = audit_findings(tables["audit"], view_in(facts))
    assert first.headline == "In A, 1 of 2 foods outran the Food CPI between 2017 and 2019"
    assert "Tea (+60.0%, from $2.00 to $4.00)" in first.text
    assert firm.headline.startswith("1 of 2 foods in A were ahead of the Food CPI in 2019")


def test_a_year_with_a_month_missing_gives_no_row_and_is_noted():
    prices, index = made_up(**dict.fromkeys(["Tea", "Oats", "Rye"], lambda n, index: index))
    gone = prices.eval("(product == 'Tea' and period == '2018-03') or (product == 'Rye' and period > '2023-05')")
    baskets = [Basket(name="Breakfast", products=["Tea", "Oats"])]
    tables, facts = audited(prices[~gone], index[index["period"] != "2020-07"], baskets, base_year=2020)
    years = tables["audit"].groupby("product")["base_year"].agg(list).to_dict()
    assert years == {"Oats": [2017, 2018, 2019, 2021, 2022], "Tea": [2017, 2019, 2021, 2022]}
    assert tables["audit_baskets"]["base_year"].tolist() == years["Tea"]
    assert set(tables["audit"]["period"]) == {"2023-08"}
    assert set(tables["audit"]["excess_pct"]) == {0}
    notes = tables["audit_notes"].astype("str").fillna("")[["basket", "product", "base_year", "reason"]]
    assert set(notes.itertuples(index=False, name=None)) == {
        ("", "Rye", "", "the price is missing for 2023-06; 2023-07; 2023-08"),
        ("", "Tea", "2018", "the price is missing for 2018-03"),
        ("Breakfast", "", "2018", "the price is missing for 2018-03"),
        ("", "", "2020", "the index is missing for 2020-07"),
    }
    assert ["no whole 2020" in facts["warnings"][0], "Rye" in facts["warnings"][1]] == [True, True]


def test_data_too_short_for_any_comparison_say_so():
    tables, facts = audited(*made_up("2017-09", Tea=lambda n, index: index))
    assert "no result for A" in facts["warnings"][0]
    assert audit_findings(tables["audit"], view_in(facts))[0].headline.startswith("No food's price could be")


def test_only_a_step_far_outside_the_other_januaries_is_marked():
    noise = np.random.default_rng(0).normal(0, 0.01, 200)

    def price(usual, then):
        return lambda n, index: index * np.exp(noise[n] + usual * (n % 12 == 0) + then * (n >= 84))

    foods = {EGGS: price(0, 0.15), MILK: price(0.15, 0), "Limes, unit": price(0, -0.15), "My own": price(0, 0.15)}
    rows = audited(*made_up("2025-06", "Ontario", **foods))[0]["audit"].groupby("product").first()
    assert rows["sample_break"].to_dict() == {EGGS: True, "Limes, unit": True, MILK: False, "My own": False}
    assert rows.loc[EGGS, "sample_step_pct"] == pytest.approx(16.6, abs=4)


def test_the_sample_of_2025_07_gives_the_readmes_figures_and_equals_a_plain_calculation():
    prices = fairshelf.read(sample("statcan/prices_full_2025-07.zip"), "prices")
    files = [sample("statcan/cpi_database_canada.csv"), sample("provinces/food_cpi.csv")]
    cpi = read_indexes([Source(path=str(file)) for file in files], Choice()).table.query("period <= '2025-01'")
    audit = audited(prices, cpi)[0]["audit"]
    rows = audit.query("region == 'Canada' and index == 'Food' and base_year == 2017 and is_food")
    assert rows["excess_pct"].head(4).round(1).tolist() == [49.3, 31.9, 29.9, 29.8]
    top = ", ".join(
        f"{row.product.split(',')[0].lower()} ({row.excess_pct:+.1f}%)" for row in rows.head(3).itertuples()
    )
    assert_documented(
        f"{(rows['excess_pct'] > 0).sum()} of {len(rows)} foods in Canada outran the Food CPI", "../README.md"
    )
    assert_documented(f"{top} and limes (+29.8%)", "../README.md")

    both, keys = prices.merge(cpi), ["region", "product", "index"]
    now = both[both["period"] >= "2024-02"].groupby(keys)[["price", "cpi"]].mean()
    growth = now / both[both["period"].str.startswith("2019")].groupby(keys)[["price", "cpi"]].mean()
    ours = audit.query("base_year == 2019").set_index(keys)["excess_pct"].sort_index()
    pd.testing.assert_series_equal(ours, 100 * (growth["price"] / growth["cpi"] - 1), check_names=False, atol=1e-8)
    assert set(audit.query("region == 'Canada'")["index"]) == {"Food", "All-items"}


def test_the_studys_headlines_are_the_audits(default_run):
    rows = default_run.table("audit").query("base_year == 2017")
    headline = (
        f"In Canada, {(rows['excess_pct'] > 0).sum()} of 5 foods outran the Food CPI between 2017 and the year to"
    )
    for name in ("summary.md", "report.html", "audit.html"):
        assert headline in (default_run.folder / "results" / name).read_text()
    coffee = rows.iloc[0]
    assert_documented(
        f"coffee rose {coffee['change_pct']:.1f}%, which is {coffee['excess_pct']:.1f}% above the Food CPI",
        "../README.md",
    )


@pytest.mark.slow
def test_the_audit_needs_no_sales_fits_nothing_and_keeps_a_food_that_no_model_could(tmp_path):
    prices = bundled("prices")
    twin = prices[prices["product"] == EGGS].assign(product="Twin")
    pd.concat([prices, twin]).to_csv(tmp_path / "prices.csv", index=False)
    config = {"data": {"prices": ["prices.csv"], "sales": []}, "products": [EGGS, "Twin"]}
    run = snakemake(tmp_path, "audit", config=config)
    assert run.rules == {"read", "audit_provenance", "audit_tables", "audit_page", "audit"}
    eggs = run.table("audit").query("product == 'Twin'")["price_now"].iloc[0]
    assert run.table("audit_baskets")["price_now"].iloc[0] == pytest.approx(2 * eggs)
    assert set(run.table("basket_cost")["products"]) == {2}
    assert command(tmp_path, "run", "audit", "--configfile", "study.yaml").stdout.endswith("Open results/audit.html\n")
    assert "name `audit` as the target" in snakemake(tmp_path, config=config, ok=False).output
