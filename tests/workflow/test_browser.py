"""The reports in Chromium: `make test-browser`. Set CHROMIUM if it is not on PATH."""

import os
import shutil
import time
from contextlib import contextmanager

import pytest

from helpers import EGGS, HOSTILE, MILK, bundled, snakemake

pytestmark = pytest.mark.browser
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "Chromium was not found. Install it, or set CHROMIUM."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@contextmanager
def opened(browser, run, name="report.html", width=1200):
    """Yield the page, and then check that it logged no error, raised no dialog and asked for nothing."""
    page, faults = browser.new_page(viewport={"width": width, "height": 800}, offline=True), []
    address = (run.folder / "results" / name).as_uri()
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == address or faults.append(request.url))
    start = time.perf_counter()
    page.goto(address)
    page.wait_for_selector("body[data-ready]")
    print(f"{name} was ready in {time.perf_counter() - start:.2f} s")
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.close()
    assert faults == []


def cells(page, name):
    rows = page.eval_on_selector_all(
        f"#{name} tbody tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )
    return [[cell.replace("−", "-") for cell in row] for row in rows]


def number(text):
    return float(text.strip("%+").replace("$", "").replace(",", ""))


def column(page, name, place):
    return [number(row[place]) for row in cells(page, name)]


def drawn(page, chart, trace):
    return page.evaluate(
        "([id, name]) => document.getElementById(id).data.find(each => each.name === name)", [chart, trace]
    )


@pytest.mark.parametrize("width", [1200, 375])
def test_the_selectors_show_the_tables_numbers(browser, default_run, width):
    recommendations = default_run.table("recommendations").fillna({"basket": ""})
    with opened(browser, default_run, width=width) as page:
        assert column(page, "ranking", 1) == pytest.approx(
            default_run.table("outrun")["excess_pct"].tolist(), abs=0.051
        )
        for product, basket, basis, solver in (
            (MILK, "", "nominal", "lp"),
            (MILK, "", "real", "sa"),
            (EGGS, "Listed products", "real", "sa"),
        ):
            choices = {
                "product": product,
                "model": f"Basket: {basket}" if basket else "This food alone",
                "basis": basis,
                "solver": solver,
            }
            for name, value in choices.items():
                page.select_option(f"#{name}", value)
            rows = recommendations.query(
                "product == @product and basket == @basket and basis == @basis and solver == @solver"
            )
            for place, name in enumerate(("actual_price", "ceiling", "price"), 1):
                assert column(page, "months", place) == pytest.approx(rows[name].tolist(), abs=0.0051)
            assert drawn(page, "price-chart", "Recommended")["y"] == pytest.approx(rows["price"].tolist(), abs=0.0051)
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
        page.focus("#region")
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
    outrun = catalogue_run.table("outrun")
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


@pytest.mark.parametrize("width", [1200, 375])
def test_the_price_list_page_shows_each_stores_prices_and_names_as_text(browser, shop_run, width):
    rows = shop_run.table("price_list").query("store == '002'").set_index("product")
    with opened(browser, shop_run, "price_list.html", width) as page:
        bill = shop_run.table("shelf_totals").set_index("measure").loc["bill"]
        assert number(page.text_content(".cards .value")) == pytest.approx(
            100 * bill["change"] / bill["now"], abs=0.051
        )
        if width > 1000:
            assert page.evaluate("document.querySelector('.cards').getBoundingClientRect().bottom") < 500
        page.select_option("#store", "002")
        assert {row[0]: number(row[4]) for row in cells(page, "price-table")} == pytest.approx(rows["price"].to_dict())
        page.fill("#price-table input", "script")
        page.click("#price-table tbody button")
        assert page.text_content("#chosen").startswith(HOSTILE)
        assert drawn(page, "price-chart", "New price")["y"] == [rows.loc[HOSTILE, "price"]]
        assert drawn(page, "price-chart", "Ceiling")["y"][-1] == pytest.approx(rows.loc[HOSTILE, "ceiling"], abs=1e-5)
        sales = shop_run.table("shelf_sales").query("store == '002' and product == @HOSTILE")
        assert drawn(page, "price-chart", "Paid")["y"] == sales["price"].tolist()
        assert drawn(page, "price-chart", "Cost")["y"][-1] == sales["cost"].iloc[-1]
        assert drawn(page, "price-chart", "Regular price")["y"][0] == sales["price"].iloc[0]
        assert HOSTILE in "".join(page.locator("#elasticity-chart .ytick").all_text_contents())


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
        assert cells(page, "ranking")[0][0] == page.input_value("#product") == HOSTILE
        assert HOSTILE in page.locator("#elasticity-chart .ytick").all_text_contents()
    assert "<script>" not in (tmp_path / "results" / "summary.md").read_text()
    assert r"\textless{}script" in (tmp_path / "results" / "typeset" / "elasticities.tex").read_text()
