"""Whole years against the latest twelve months."""

import numpy as np
import pandas as pd
import pytest

import fairshelf
from audits import CASES, CPI, audited, findings_of, said
from fairshelf import _months
from fairshelf._agency.overlay import read_indexes
from fairshelf._audit.sample_change import steps
from fairshelf._errors import InputError
from fairshelf._settings.data import Choice, Source
from helpers import EGGS, MILK, assert_documented, bundled, sample, snakemake
from helpers import fairshelf as command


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
    baskets = [{"name": "Breakfast", "products": ["Tea", "Oats"], "weights": [2, 1]}]
    tables, _ = audited(prices, index, baskets=baskets)
    rows = tables["audit"].query("base_year == 2017").set_index("product")
    figures = ["price_base", "price_now", "change_pct", "index_change_pct", "excess_pct", "rank", "price_at_index"]
    assert rows.loc["Tea", figures].tolist() == pytest.approx([2, 4, 100, 25, 60, 1, 2.5])
    assert rows["same_side"].to_dict() == {"Tea": True, "Oats": False}
    assert rows.loc["Oats", ["base_years", "base_years_above"]].tolist() == [2, 1]
    assert tables["audit_baskets"].iloc[0][figures[:5]].tolist() == pytest.approx([8, 11, 37.5, 25, 10])
    first, firm = findings_of(tables)
    assert first.headline == "In A, 1 of 2 foods outran the Food CPI between 2017 and 2019"
    assert (
        "In A the price of Tea rose 100.0% between 2017 and 2019, from 2.00 to 4.00, which is 60.0% above the 2.50 "
        "that keeping pace with the Food CPI would give."
    ) in first.text
    assert firm.headline.startswith("1 of 2 foods in A were ahead of the Food CPI in 2019")


@pytest.mark.parametrize("seed", range(3))
def test_with_any_gaps_each_row_is_of_the_calendar_months_that_both_sides_have(seed):
    random = np.random.default_rng(seed)
    prices, index = made_up(**{name: lambda n, index: index * random.uniform(1, 3, len(n)) for name in "abcdef"})
    is_kept = (random.random(len(prices)) > 0.07) | (prices["period"] == "2023-08")
    prices = prices[is_kept]
    index = index[(random.random(len(index)) > 0.04) | (index["period"] == "2023-08")]
    tables, _ = audited(prices, index)

    both = prices.merge(index).assign(
        month=lambda rows: rows["period"].str[5:], year=lambda rows: rows["period"].str[:4]
    )
    pairs = both[both["year"] < "2023"].merge(both[both["period"] > "2022-08"], on=["product", "month"])
    means = pairs.groupby(["product", "year_x"])[["price_x", "price_y", "cpi_x", "cpi_y"]].mean()
    months = pairs.groupby(["product", "year_x"]).size()
    excess = 100 * means.eval("price_y / price_x / (cpi_y / cpi_x) - 1")[months >= 10]
    ours = tables["audit"].sort_values(["product", "base_year"])
    assert 0 < len(ours) < 36
    assert ours["months"].tolist() == months[months >= 10].tolist()
    np.testing.assert_allclose(ours["excess_pct"], excess, atol=1e-7)


def test_a_year_with_three_months_missing_gives_no_row_and_is_noted():
    prices, index = made_up(**dict.fromkeys(["Tea", "Oats", "Rye"], lambda n, index: index))
    gone = prices.eval("product == 'Tea' and period >= '2018-03' and period <= '2018-05'")
    gone |= prices.eval("product == 'Rye' and period >= '2023-02' and period <= '2023-04'")
    baskets = [{"name": "Breakfast", "products": ["Tea", "Oats"]}]
    index = index[~index["period"].between("2020-07", "2020-09")]
    tables, warnings = audited(prices[~gone], index, baskets=baskets, audit={"base_year": 2020})
    years = tables["audit"].groupby("product")["base_year"].agg(list).to_dict()
    assert years == {"Oats": [2017, 2018, 2019, 2021, 2022], "Tea": [2017, 2019, 2021, 2022]}
    assert tables["audit_baskets"]["base_year"].tolist() == years["Tea"]
    assert set(tables["audit"]["excess_pct"]) == {0}
    notes = tables["audit_notes"].astype("str").fillna("")[["basket", "product", "base_year", "reason"]]
    assert set(notes.itertuples(index=False, name=None)) == {
        ("", "Rye", "", "the price is missing for 2023-02; 2023-03; 2023-04"),
        ("", "Tea", "2018", "the price is missing for 2018-03; 2018-04; 2018-05"),
        ("Breakfast", "", "2018", "the price is missing for 2018-03; 2018-04; 2018-05"),
        ("", "", "2020", "the index is missing for 2020-07; 2020-08; 2020-09"),
    }
    assert "no whole 2020" in warnings
    assert "months of Rye" in warnings


def test_the_month_that_every_us_series_lacks_is_left_out_and_the_sentence_says_so():
    tables, _ = audited(CASES / "gap-price.csv", CASES / "gap-cpi.csv")
    text = said(tables)
    assert (
        "Eggs, grade A, large, per dozen rose 35.5% between 2023 and the year to June 2026, on the 11 calendar" in text
    )
    assert "27.5% above" in text
    assert "overlap" not in text
    assert "two spans that overlap" in said(tables, base_year=2025)


def test_ended_series_are_listed_apart_and_an_older_file_is_not_taken_for_one(write):
    tables, _ = audited(CASES / "discontinued.csv", CPI)
    assert set(tables["audit"][["product", "period"]].itertuples(index=False)) == {("Eggs", "2026-04")}
    assert tables["audit_ended"].to_numpy().tolist() == [["Canada", name, "2024-02"] for name in ("Lard", "Tripe")]

    prices, index = made_up(**dict.fromkeys(["Tea", "Oats", "Rye"], lambda n, index: index))
    newer = prices[prices["product"] == "Tea"]
    older = prices[(prices["product"] != "Tea") & (prices["period"] <= "2023-04")]
    in_one_file, _ = audited(pd.concat([newer, older]), index)
    in_two, _ = audited([write(older, "older.csv"), write(newer, "newer.csv")], index)
    assert (set(in_one_file["audit"]["period"]), len(in_one_file["audit_ended"])) == ({"2023-08"}, 2)
    assert (set(in_two["audit"]["period"]), len(in_two["audit_ended"])) == ({"2023-04"}, 0)


def test_a_region_whose_index_ends_early_is_named():
    parts = [made_up(region=name, Tea=lambda n, index: index**2) for name in "ABC"]
    prices, index = (pd.concat(frames) for frames in zip(*parts, strict=True))
    tables, _ = audited(prices, index.query("region != 'C' or period <= '2023-01'"))
    across = findings_of(tables)[-1]
    assert across.headline.startswith("Of the 2 regions whose figures end then, A and B had the most")
    assert "C (to January 2023)" in across.text


def test_a_copy_of_a_bundled_file_keeps_its_credit_until_it_is_changed(tmp_path):
    copy = tmp_path / "index.csv"
    for content, credit in ((CPI.read_bytes(), "Statistics Canada"), (CPI.read_bytes() + b"\n", "index.csv")):
        copy.write_bytes(content)
        assert audited(CASES / "pounds.csv", copy)[0]["audit"]["index_source"].iloc[0].startswith(credit)


def test_a_users_own_prices_keep_their_currency_and_are_credited_to_their_file(write):
    tables, _ = audited(CASES / "pounds.csv", CPI)
    assert "from £1.24 to £1.33" in said(tables)
    sources = tables["audit"][["source", "index_source"]].iloc[0].tolist()
    assert sources == ["pounds.csv", "Statistics Canada, table 18-10-0004"]
    assert set(audited(fairshelf.read(CASES / "pounds.csv", "prices"), CPI)[0]["audit"]["currency"]) == {"£"}
    mixed = (CASES / "pounds.csv").read_text(encoding="utf-8").replace("£1.38", "€1.60")
    with pytest.raises(InputError, match="line 25: this value is in €, and others of its series are in £"):
        audited(write(mixed), CPI)


def test_an_unknown_index_goes_by_its_id_and_fuel_is_no_food():
    prices, _ = made_up(
        "2024-02", "United States", **dict.fromkeys(["Tea", "Diesel, per litre"], lambda n, index: index)
    )
    tables, warnings = audited(prices, CASES / "rent-index.csv")
    assert "not known to be an index of food" in warnings
    assert "of 1 foods outran the index CUUR0000SEHA" in said(tables)
    assert "CPI" not in said(tables) + warnings


def test_data_too_short_for_any_comparison_say_so():
    tables, warnings = audited(*made_up("2017-09", Tea=lambda n, index: index))
    assert "no result for A" in warnings
    assert findings_of(tables)[0].headline.startswith("No food's price could be")


def test_only_a_step_far_outside_the_other_januaries_is_marked():
    noise = np.random.default_rng(0).normal(0, 0.01, 200)

    def price(usual, then):
        return lambda n, index: index * np.exp(noise[n] + usual * (n % 12 == 0) + then * (n >= 84))

    foods = {EGGS: price(0, 0.15), MILK: price(0.15, 0), "Limes, unit": price(0, -0.15), "My own": price(0, 0.15)}
    prices, index = made_up("2025-06", "Ontario", **foods)
    wide = prices.pivot(index="period", columns="product", values="price")
    rows = steps(wide, "Ontario", pd.Series(wide.columns != "My own", wide.columns)).set_index("product")
    assert not audited(prices, index)[0]["audit"][
        "sample_break"
    ].any()  # A user's own prices are not the agency's sample.
    assert rows["sample_break"].to_dict() == {EGGS: True, "Limes, unit": True, MILK: False, "My own": False}
    assert rows.loc[EGGS, "sample_step_pct"] == pytest.approx(16.6, abs=4)


def test_the_sample_of_2025_07_gives_the_readmes_figures_and_equals_a_plain_calculation():
    prices = fairshelf.read(sample("statcan/prices_full_2025-07.zip"), "prices")
    files = [sample("statcan/cpi_database_canada.csv"), sample("provinces/food_cpi.csv")]
    cpi = read_indexes([Source(path=str(file)) for file in files], Choice()).table.query("period <= '2025-01'")
    audit = audited(sample("statcan/prices_full_2025-07.zip"), cpi[["region", "index", "period", "cpi"]])[0]["audit"]
    rows = audit.query("region == 'Canada' and index == 'Food' and base_year == 2017 and is_food")
    assert rows["excess_pct"].head(4).round(1).tolist() == [49.3, 31.9, 29.9, 29.8]
    assert_documented(
        f"{(rows['excess_pct'] > 0).sum()} of {len(rows)} foods in Canada outran the Food CPI", "../README.md"
    )
    oil = rows.iloc[0]
    assert_documented(f"rose {oil.change_pct:.1f}%, which is {oil.excess_pct:.1f}% above that index", "../README.md")

    both, keys = prices.merge(cpi[["region", "index", "period", "cpi"]]), ["region", "product", "index"]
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
