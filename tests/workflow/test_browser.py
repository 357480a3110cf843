"""The reports in Chromium: `make test-browser`."""

import pandas as pd
import pytest

import rounds
from browsing import cells, column, drawn, number, opened, traces
from helpers import EGGS, HOSTILE, MILK, bundled, snakemake

pytestmark = pytest.mark.browser
SOLVERS = {"lp": "Linear programme", "sa": "Annealing"}


@pytest.mark.parametrize("width", [1200, 375])
def test_the_report_opens_with_both_solvers_in_one_chart(browser, default_run, width):
    with opened(browser, default_run, width=width) as page:
        box = page.locator("#price-chart").bounding_box()
        assert box["y"] + box["height"] < 667  # the height of a small phone
        assert {"Actual price", "Ceiling", *SOLVERS.values()} <= set(traces(page, "price-chart"))
        page.select_option("#span", "all")
        assert drawn(page, "price-chart", "Actual price")["x"] == bundled("cpi")["period"].tolist()


def test_a_report_with_no_test_months_shows_the_long_run_and_no_solver(browser, tmp_path):
    config = {"products": [EGGS], "scopes": ["single"], "bases": ["real"], "model": {"price_lags": 1}}
    run = snakemake(tmp_path, config=config | {"window": {"train_end": None}, "backtest": {"first_origin": "2024-09"}})
    with opened(browser, run) as page:
        assert traces(page, "price-chart") == ["Actual price", "Ceiling"]
        assert "no test months" in page.text_content("#prices")
        long_run = run.table("elasticities")["long_run_elasticity"].tolist()
        assert column(page, "elasticity-table", 1) == pytest.approx(long_run, abs=0.00051)


@pytest.mark.parametrize("width", [1200, 375])
def test_the_selectors_show_the_tables_numbers(browser, default_run, width):
    recommendations = default_run.table("recommendations").fillna({"basket": ""})
    with opened(browser, default_run, width=width) as page:
        assert column(page, "ranking", 1) == pytest.approx(
            default_run.table("audit").query("base_year == 2017")["excess_pct"].tolist(), abs=0.051
        )
        for product, basket, basis in (
            (MILK, "", "nominal"),
            (MILK, "", "real"),
            (EGGS, "Listed products", "real"),
        ):
            choices = {
                "product": product,
                "model": f"Basket: {basket}" if basket else "This food alone",
                "basis": basis,
            }
            for name, value in choices.items():
                page.select_option(f"#{name}", value)
            both = recommendations.query("product == @product and basket == @basket and basis == @basis")
            for place, (solver, trace) in enumerate(SOLVERS.items(), 3):
                rows = both[both["solver"] == solver]
                assert column(page, "months", place) == pytest.approx(rows["price"].tolist(), abs=0.0051)
                assert drawn(page, "price-chart", trace)["y"] == pytest.approx(rows["price"].tolist(), abs=0.0051)
            for place, (name, trace) in enumerate((("actual_price", "Actual price"), ("ceiling", "Ceiling")), 1):
                assert column(page, "months", place) == pytest.approx(rows[name].tolist(), abs=0.0051)
                assert drawn(page, "price-chart", trace)["y"][-18:] == pytest.approx(rows[name].tolist(), abs=0.0051)
            assert rows["verdict"].iloc[0] in page.text_content("#verdict")
        page.select_option("#scope", "multi")
        real = default_run.table("elasticities").query("scope == 'multi' and basis == 'real'")
        assert column(page, "elasticity-table", 3) == pytest.approx(real["elasticity"].tolist(), abs=0.00051)
        assert column(page, "outlook-table", 1) == pytest.approx(
            (default_run.table("outlook")["forecast"] / 1e6).tolist(), abs=0.51
        )
        assert dict(cells(page, "backtest-table"))["Naive"] == "2.55"
        assert "Published (paper)" in page.text_content("#paper")


def test_the_report_works_by_keyboard_and_unfolds_for_print(browser, default_run):
    with opened(browser, default_run) as page:
        page.focus("#outrun a")
        for _ in range(4):  # the search box, the table, and its first two headings
            page.keyboard.press("Tab")
        for _ in range(2):
            page.keyboard.press("Enter")
        assert column(page, "ranking", 1) == sorted(column(page, "ranking", 1))
        page.focus("#ranking tbody button")
        page.keyboard.press("Enter")
        assert page.input_value("#product") == cells(page, "ranking")[0][0]
        assert page.evaluate("document.activeElement.id") == "product"
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.locator("details:not([open])").count() == 0


@pytest.mark.parametrize("width", [1200, 375])
def test_the_catalogue_has_a_heat_map_and_a_table_to_search(browser, catalogue_run, width):
    assert (catalogue_run.folder / "results" / "report.html").stat().st_size < 15e6
    outrun = catalogue_run.table("audit").query("base_year == 2017")
    with opened(browser, catalogue_run, width=width) as page:
        page.select_option("#region", "Manitoba")
        manitoba = outrun.query("region == 'Manitoba'")
        assert cells(page, "ranking")[0][0] == manitoba["product"].iloc[0]
        assert f"In Manitoba, {(manitoba['is_food'] & (manitoba['excess_pct'] > 0)).sum()} of 106" in page.text_content(
            "#outrun-text"
        )
        page.fill("#ranking input", "SHAMPOO")
        assert [row[0] for row in cells(page, "ranking")] == ["Shampoo, 400 millilitres (not a food)"]
        page.fill("#heat input", "milk, 4")
        shown = dict(
            zip(
                [button.get_attribute("title") for button in page.locator("#heat thead button").all()[1:]],
                cells(page, "heat")[0][1:],
                strict=True,
            )
        )
        assert shown.pop("Newfoundland and Labrador") == ""
        expected = outrun.query("product == 'Milk, 4 litres'").set_index("region")["excess_pct"].to_dict()
        assert {region: number(text) for region, text in shown.items()} == pytest.approx(expected, abs=0.51)
        page.select_option("#basket", "Dairy")
        frontier = catalogue_run.table("frontier").query(
            "region == 'Manitoba' and basket == 'Dairy' and basis == 'nominal'"
        )
        assert column(page, "frontier-table", 1) == pytest.approx(frontier["basket_cost"].tolist(), abs=0.0051)


def test_a_hostile_name_in_the_study_shows_as_text(browser, tmp_path):
    bundled("prices").replace(EGGS, HOSTILE).to_csv(tmp_path / "my {prices}.csv", index=False)
    config = {
        "data": {"prices": ["my {prices}.csv"]},
        "products": [HOSTILE, MILK],
        "bases": ["real"],
        "solvers": ["sa"],
        "batch_size": 9,
    }
    run = snakemake(
        tmp_path, config=config | {"baskets": [{"name": f"$x_{{1}}$ {HOSTILE}", "products": [HOSTILE, MILK]}]}
    )
    with opened(browser, run) as page:
        assert HOSTILE in page.text_content("#findings")
        assert page.text_content("#prices-title").startswith(HOSTILE)
        assert "Annealing" in traces(page, "price-chart") and "Linear programme" not in traces(page, "price-chart")
        assert cells(page, "ranking")[0][0] == page.input_value("#product") == HOSTILE
        assert HOSTILE in page.locator("#elasticity-chart .ytick").all_text_contents()
    assert "<script>" not in (tmp_path / "results" / "summary.md").read_text()
    assert r"\textless{}script" in (tmp_path / "results" / "typeset" / "elasticities.tex").read_text()


@pytest.fixture(scope="module")
def audit_run(tmp_path_factory):
    """Three regions, two indexes, and a food with a hostile name."""
    folder, scales = tmp_path_factory.mktemp("audit"), {"Canada": 0, "Ontario": 0.001, "Quebec": -0.002}
    prices, cpi = bundled("prices").replace(EGGS, f"={HOSTILE}"), bundled("cpi")
    month = prices.groupby("product").cumcount()
    prices = [prices.assign(region=name, price=prices["price"] * (1 + rate) ** month) for name, rate in scales.items()]
    indexes = {"Food": cpi["cpi"], "All-items": 10 * cpi["cpi"] ** 0.5}
    cpis = [cpi.assign(region=name, index=index, cpi=indexes[index]) for name in scales for index in indexes]
    for name, parts in (("prices", prices), ("cpi", cpis)):
        pd.concat(parts).to_csv(folder / f"{name}.csv", index=False)
    data = {"prices": ["prices.csv"], "cpi": ["cpi.csv"], "sales": []}
    months = cpi[["period"]].merge(pd.DataFrame({"region": list(scales)}), how="cross")
    months.assign(hourly_wage=30).query("region != 'Quebec' or period < '2025'").to_csv(
        folder / "wages.csv", index=False
    )
    months.assign(product="Raw milk", unit="litre", price=1).to_csv(folder / "farm.csv", index=False)
    data |= {"wages": ["wages.csv"], "producer_prices": ["farm.csv"]}
    return snakemake(
        folder, "audit", config={"data": data, "regions": "all", "products": "all", "audit": {"base_year": 2001}}
    )


def bars(page, view):
    rows = page.eval_on_selector_all(
        f"#{view}-bars button", "all => all.map(each => [...each.children].map(part => part.textContent))"
    )
    return {name.rstrip(" *†"): number(value.replace("−", "-")) for name, _, value in rows}


def taken(page, view, what):
    with page.expect_download() as download:
        page.click(f"#{view} [data-take={what}]")
    return download.value.path()


@pytest.mark.parametrize("width", [1200, 375])
def test_the_audit_opens_on_a_ranked_chart_that_follows_the_readers_choices(browser, audit_run, width):
    audit = audit_run.table("audit")
    with opened(browser, audit_run, "audit.html", width) as page:
        assert page.locator("#ranking-bars button").nth(4).bounding_box()["y"] < 500
        for region, year, index in (("Canada", 2017, "Food"), ("Quebec", 2021, "All-items")):
            for name, value in (("region", region), ("base", str(year)), ("index", index)):
                page.select_option(f"#{name}", value)
            rows = audit[(audit["region"] == region) & (audit["base_year"] == year) & (audit["index"] == index)]
            assert list(bars(page, "ranking")) == rows["product"].tolist()
            assert list(bars(page, "ranking").values()) == pytest.approx(rows["excess_pct"].tolist(), abs=0.051)
            for view in ("ranking", "history", "regions"):
                sentence = page.text_content(f"#{view}-text")
                assert all(
                    words in sentence for words in (f"{index} CPI", str(year), "April 2026", "$", "%", "Source:")
                )
        page.select_option("#show", "baskets")
        baskets = audit_run.table("audit_baskets").query(
            "region == 'Quebec' and base_year == 2021 and index == 'All-items'"
        )
        assert bars(page, "ranking") == pytest.approx(baskets.set_index("basket")["excess_pct"].to_dict(), abs=0.051)


def test_a_food_opens_by_keyboard_with_its_csv_and_picture_and_a_link_reopens_it(browser, audit_run):
    name = f"={HOSTILE}"
    rows = (
        audit_run.table("audit").query("product == @name and base_year == 2019 and index == 'Food'").set_index("region")
    )
    with opened(browser, audit_run, "audit.html") as page:
        page.select_option("#base", "2019")
        page.get_by_role("link", name="1 warning").focus()
        for _ in range(list(bars(page, "ranking")).index(name) + 1):
            page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        assert page.evaluate("document.activeElement.textContent").startswith(f"{name} in Canada")
        assert bars(page, "regions") == pytest.approx(rows["excess_pct"].to_dict(), abs=0.051)
        assert f"cost ${rows.loc['Canada', 'price_now']:.2f} on average" in page.text_content("#history-text")
        assert (
            drawn(page, "history-chart", "Price")["y"] == bundled("prices").query("product == @EGGS")["price"].tolist()
        )
        across = pd.read_csv(taken(page, "regions", "csv")).set_index("region")
        assert set(across["product"]) == {f"'{name}"}
        assert across["excess_pct"].to_dict() == pytest.approx(rows["excess_pct"].to_dict(), abs=1e-5)
        assert pd.read_csv(taken(page, "history", "csv")).query("period.str.startswith('2019')")[
            "price_at_index"
        ].mean() == pytest.approx(rows.loc["Canada", "price_base"], abs=1e-3)
        for view in ("ranking", "history", "regions"):
            assert taken(page, view, "picture").read_bytes().startswith(b"\x89PNG")

        page.locator("#regions-bars button", has_text="Ontario").click()
        again = browser.new_page(offline=True)
        again.goto(page.evaluate("views.history.link"))
        assert again.text_content("#history-text") == page.text_content("#history-text")
        assert "in Ontario" in again.text_content("#history-text")
        page.go_back()
        page.wait_for_selector("#history-title:has-text('in Canada')")


def test_a_food_has_its_minutes_of_work_and_the_farms_price_and_no_region_is_dropped_in_silence(browser, audit_run):
    in_minutes = audit_run.table("audit").query("product == @MILK and index == 'Wages' and base_year == 2017").iloc[0]
    farm = audit_run.table("audit_producers").query("region == 'Canada' and base_year == 2017").iloc[0]
    with opened(browser, audit_run, "audit.html") as page:
        assert page.is_hidden("#farm")
        page.select_option("#item", MILK)
        assert f"took {in_minutes['minutes_now']:.1f} minutes of work" in page.text_content("#history-text")
        assert f"to {farm['farm_share_pct']:.0f}%" in page.text_content("#farm-text")
        assert set(drawn(page, "farm-chart", traces(page, "farm-chart")[1])["y"]) == {2}
        assert "Source: prices.csv and cpi.csv; calc" in page.text_content("#ranking-text")
        page.select_option("#index", "Wages")
        assert "end in another month: Quebec (to December 2024)" in page.text_content("#regions-text")


def test_the_audits_controls_keep_the_view_and_take_typing(browser, audit_run):
    with opened(browser, audit_run, "audit.html") as page:
        page.focus("#base")
        page.keyboard.type("2021", delay=50)
        assert page.input_value("#base") == "2021"
        page.click("header a")
        page.reload()
        assert page.input_value("#base") == "2021"
        assert len(pd.read_csv(taken(page, "ranking", "csv"))) == len(bars(page, "ranking"))
        assert page.text_content("#ranking [data-take=link]") == "Copy directions"
        assert "file:" not in page.evaluate("views.history.directions")


def test_a_trial_and_its_review_show_their_tables_numbers(browser, tmp_path):
    shop = rounds.Round(0, {}, products=120)
    sales, market = shop.traded(shop.rows)
    for name, table in (("list", shop.rows), ("sales", pd.concat([shop.sales, sales])), ("cpi", market.cpi())):
        table.astype("str").replace("SIM-00001", HOSTILE).to_csv(tmp_path / f"{name}.csv", index=False)
    shelf = {"data": "sales.csv", "cpi": "cpi.csv", "review": {"list": "list.csv"}, "trial": {}}
    run = snakemake(tmp_path, "price_review", "price_list", config={"shelf": shelf})
    found = run.table("shelf_review")
    for width in (1200, 375):
        with opened(browser, run, "price_review.html", width) as page:
            assert page.text_content("#verdict strong").lower() == f"{found['verdict'].dropna().iloc[0]}."
            assert column(page, "effects", 2) == pytest.approx(found["found_pct"].tolist(), abs=0.051)
            assert drawn(page, "effect-chart", "Promised")["x"] == pytest.approx(
                found["promised_pct"].tolist(), abs=1e-5
            )
            assert "trial" in page.text_content("#next")
            page.fill("#shelf-table input", "script")
            assert {row[0] for row in cells(page, "shelf-table")} == {HOSTILE}
    with opened(browser, run, "price_list.html") as page:
        assert "to show the promised gain" in page.text_content("#trial summary")
