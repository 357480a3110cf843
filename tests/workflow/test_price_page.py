"""The price list's page in Chromium: every figure against the tables, and a round of decisions through `approve`."""

import re
import shlex
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from browsing import drawn, number, opened
from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.folder import checked_entries
from fairshelf._shop.book.frames import DECISIONS, NAMES, PRICES
from helpers import HOSTILE, fairshelf, sample, snakemake
from weekly_shop import WeeklyShop

pytestmark = pytest.mark.browser
PAGE = "price_list.html"
FORMULA = '=1+1, "rice"; 1 kg'
SLIP = "item 05"
CENT = 0.0051
_LINES = """rows => rows.map(row => [...row.cells].map(cell =>
    [cell.firstChild?.textContent ?? "", cell.querySelector("small")?.textContent ?? ""]))"""
_OPEN_EACH = """() => [...document.querySelectorAll("#price-table tbody th button")].map(button => {
    button.click();
    const figures = [...document.querySelectorAll("#chosen-figures div")].map(pair => [...pair.children]);
    const found = {
        heading: document.getElementById("chosen").textContent,
        text: document.getElementById("chosen-text").textContent,
        ...Object.fromEntries(figures.map(pair => pair.map(part => part.textContent))),
        traces: Object.fromEntries(document.getElementById("price-chart").data.map(trace => [trace.name, trace.y])),
    };
    document.getElementById("product").close();
    return found;
})"""


@pytest.fixture(scope="module")
def second_week(tmp_path_factory):
    """Three stores with their own costs, in a week with a family, a slip, a price changed by hand and a new product."""
    folder = tmp_path_factory.mktemp("deciding")
    shop = WeeklyShop(folder, stores="ABC", categories=6, headroom=0.05)
    names = {"item 07": HOSTILE, "item 08": FORMULA}
    shop.rows = shop.rows.replace(names)
    shop.weeks = [week.replace(names) for week in shop.weeks]
    shop.rows["family"] = shop.rows["product"].map({"item 00": "buns", "item 01": "buns"})
    shop.week()
    shop.week()
    shop.rows.loc[shop.of("item 10") & (shop.rows["store"] == "B"), "price"] += 0.5
    shop.rows = pd.concat([shop.rows, shop.rows[shop.of("item 11")].assign(product="newcomer")], ignore_index=True)
    shop.trade()
    shop.rows.loc[shop.rows["category"].isin(["aisle 0", "aisle 4", "aisle 5"]), "cost"] *= 1.15
    shop.rows.loc[shop.rows["store"] == "C", "cost"] += 0.02
    shop.rows.loc[shop.of(SLIP), "cost"] *= 4
    shop.rows[["store", "product", "cost", "family"]].to_csv(folder / "products.csv", index=False)
    run = snakemake(
        folder, "price_list", config={"shelf": shop.exported() | {"products": "products.csv", "book": "book"}}
    )
    return run, shop


@pytest.fixture
def booked(second_week):
    return second_week[0]


@pytest.fixture(scope="module")
def juice(tmp_path_factory):
    files = {"data": str(sample("retail/orange_juice.csv.gz")), "cpi": str(sample("retail/us_food_cpi.csv"))}
    shelf = files | {"promotions": ["coupon", "feature"]}
    return snakemake(tmp_path_factory.mktemp("juice"), "price_list", config={"shelf": shelf})


def figure(text):
    return number(text.replace("−", "-"))


def card(page, name):
    return page.text_content(f"#{name} .value")


def lines(page, table="price-table"):
    """Return each cell's text and the remark under it, by row."""
    while page.is_visible(f"#{table} .more:not(:has-text('fewer'))"):
        page.click(f"#{table} .more")
    return page.eval_on_selector_all(f"#{table} tbody tr", _LINES)


def row_of(page, product, place=0):
    return page.locator("#price-table tbody tr", has=page.get_by_role("button", name=product, exact=True)).nth(place)


def assert_glance_equals(page, rows):
    assert card(page, "tags") == f"{(rows['price'] != rows['current_price']).sum()} of {len(rows)}"
    counts = [int(text.split(":")[0]) for text in page.locator("#tags li").all_text_contents()]
    assert sorted(counts) == sorted(rows["change_cause"].value_counts())
    assert int(card(page, "needs").split()[0]) == rows["attention"].notna().sum()
    for name, measure in {"shoppers": "bill", "earnings": "profit"}.items():
        change = 100 * rows[f"{measure}_change"].sum() / rows[f"{measure}_now"].sum()
        assert figure(card(page, name)) == pytest.approx(change, abs=0.051)
    weekly = page.text_content("#earnings dd:last-child").split()[0]
    assert figure(weekly) == pytest.approx(rows["profit_change"].sum(), abs=CENT)


def assert_table_equals(page, rows):
    shown = lines(page)
    assert sorted(line[0][0] for line in shown) == sorted(rows.index)
    for name, today, new, cost, margin, why, *_ in shown:
        row = rows.loc[name[0]]
        assert [figure(cell[0]) for cell in (today, new, cost)] == pytest.approx(
            row[["current_price", "price", "cost"]].tolist(), abs=CENT
        )
        assert figure(new[1] or "0") == pytest.approx(row["change_pct"], abs=0.051)
        before, *_, after = map(figure, 2 * margin[0].split(" → "))
        assert [before, after] == pytest.approx([100 * (1 - row.cost / row.current_price), row.margin_pct], abs=0.51)
        assert why[0] == (row["reason"] if pd.isna(row["attention"]) else f"⚠ {row['attention']}")


def assert_products_equal(page, store, rows, sales):
    for shown in page.evaluate(_OPEN_EACH):
        product = shown["heading"].removesuffix(f", in store {store}")
        row = rows.loc[product]
        assert 0 <= row["ceiling"] + 1e-6 - figure(shown["Ceiling"]) < 0.01
        assert figure(shown["Profit a week"]) == pytest.approx(row["profit_change"], abs=CENT)
        assert shown["text"].startswith(row["reason"])
        assert shown["traces"]["Ceiling"][-1] == pytest.approx(row["ceiling"], abs=1e-5)
        assert shown["traces"]["Cost"][-1] == pytest.approx(row["cost"], abs=1e-5)
        assert shown["traces"]["New price"] == [row["price"]]
        assert shown["traces"]["Paid"] == pytest.approx(sales.loc[sales["product"] == product, "price"], abs=CENT)


@pytest.mark.parametrize("name", ["booked", "shop_run", "juice"])
def test_every_figure_in_every_store_is_the_tables(browser, request, name):
    run = request.getfixturevalue(name)
    listed = run.table("price_list")
    sales = run.table("shelf_sales").astype({"store": "str", "product": "str"})
    with opened(browser, run, PAGE) as page:
        assert_glance_equals(page, listed)
        assert sum(line[5][0].startswith("⚠") for line in lines(page)) == listed["attention"].notna().sum()
        if name == "juice":  # Its 913 charts are checked, but not drawn.
            page.evaluate("() => { window.Plotly = {react: (id, data) => document.getElementById(id).data = data} }")
        for store, rows in listed.groupby("store"):
            page.select_option("#store", store)
            assert_glance_equals(page, rows)
            assert_table_equals(page, rows.set_index("product"))
            assert_products_equal(page, store, rows.set_index("product"), sales[sales["store"] == store])
            if name == "booked":
                bill = run.table("shelf_bills").set_index("store").loc[store]
                room = re.search(r"([\d.]+)% under|at its cap", page.text_content("#pledge"))[1] or 0
                assert float(room) == pytest.approx(100 * (1 - bill["bill"] / bill["cap"]), abs=CENT)


def test_a_search_goes_by_name_and_what_has_happened_is_told_by_store(browser, booked):
    assert booked.table("price_list")["reason"].str.contains("price").any()
    with opened(browser, booked, PAGE) as page:
        page.fill("#find", "RICE")
        assert {line[0][0] for line in lines(page)} == {FORMULA}
        assert page.text_content("#since summary").endswith("1 price changed by hand, 3 new on the shelf.")
        page.select_option("#store", "A")
        assert page.text_content("#since summary").endswith(": 1 new on the shelf.")
        page.click("#needs button")
        assert [line[0][0] for line in lines(page)] == [SLIP]
        page.click("#elasticities summary")
        page.fill("#elasticity-table input", "script")
        assert HOSTILE in "".join(page.locator("#elasticity-chart .ytick").all_text_contents())
        assert (
            len(drawn(page, "elasticity-chart", "Optimised")["x"] + drawn(page, "elasticity-chart", "Held")["x"]) == 1
        )


@pytest.mark.parametrize("name", ["booked", "shop_run"])
def test_a_phone_shows_the_whole_of_each_row(browser, request, name):
    with opened(browser, request.getfixturevalue(name), PAGE, width=340) as page:
        parts = "#price-table tbody :is(th, td, input, button)"
        edges = page.eval_on_selector_all(parts, "all => all.map(part => part.getBoundingClientRect().right)")
        assert 300 < max(edges) <= 340


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_paper_has_every_change_and_headings_on_each_sheet(browser, juice, tmp_path, paper):
    listed = juice.table("price_list")
    with opened(browser, juice, PAGE) as page:
        page.fill("#find", "Tropicana")
        page.pdf(path=tmp_path / "list.pdf", format=paper)
        printed = {
            (store, name[0], figure(new[0]))
            for name, _, new, *_ in lines(page, "printed-table")
            for store in (listed["store"] if name[1] == "All stores" else name[1].removeprefix("In ").split(", "))
        }
        count = len(lines(page, "printed-table"))
    changes = listed[(listed["price"] != listed["current_price"]) | listed["attention"].notna()]
    assert printed == set(changes[["store", "product", "price"]].itertuples(index=False))
    sheets = sheets_of(tmp_path / "list.pdf")
    assert len(sheets) > 2
    assert all(re.search(r"Product +Today +New +Cost +Margin +Why", sheet) for sheet in sheets)
    assert len(re.findall(r" \$\d\.\d\d +\$\d\.\d\d ", "".join(sheets))) >= count


def sheets_of(pdf):
    text = subprocess.run(["pdftotext", "-layout", pdf, "-"], capture_output=True, text=True, check=True).stdout
    return text.split("\f")[:-1]


def test_a_price_is_flagged_as_it_is_typed_and_a_faulty_one_is_not_saved(browser, booked):
    listed = booked.table("price_list").query("store == 'A'").set_index("product").loc["item 03"]
    with opened(browser, booked, PAGE) as page:
        page.select_option("#store", "A")
        row = row_of(page, "item 03")
        warnings = {
            f"{listed['ceiling'] + 1:.2f}": "Above the ceiling",
            f"{listed['cost'] - 0.01:.2f}": "Below the cost",
            "4.391": "steps of $0.01",
            "439": "add a note",
            "four": "not a price",
        }
        for typed, warning in warnings.items():
            row.locator(".price").fill(typed)
            assert warning in row.locator(".warning").text_content()
        page.select_option("#store", "B")
        page.click("#save")
        assert "Nothing was saved" in page.text_content("#said")
        assert [line[0][0] for line in lines(page)] == ["item 03"]
        row_of(page, "item 03").locator(".price").fill(f"{listed['price']:.2f}".replace(".", ","))
        assert row_of(page, "item 03").locator(".warning").text_content() == ""


def test_keeping_all_comes_to_nothing_and_accepting_all_believes_no_doubtful_cost(browser, booked):
    listed = booked.table("price_list")
    with opened(browser, booked, PAGE) as page:
        page.click("#bulk summary")
        page.click("#keep-all")
        assert [card(page, name) for name in ("tags", "shoppers", "earnings")] == [
            f"0 of {len(listed)}",
            "0.0%",
            "0.0%",
        ]
        assert page.text_content("#earnings dd:last-child").startswith("$0.00 ")
        page.click("#undo")
        page.click("#accept-all")
        assert "3 doubtful costs one by one" in page.text_content("#said")
        assert card(page, "needs") == "3 prices"
        assert card(page, "tags") == f"{listed['change_cause'].notna().sum()} of {len(listed)}"


def decide_by_keyboard(page):
    def press(product, *keys):
        row_of(page, product).get_by_role("button", name="Keep").focus()
        for key in keys:
            page.keyboard.press(key)

    press(SLIP, "k", "s", "ArrowDown", "a")
    press("item 00", *"3.09", "Escape", "f")
    press(HOSTILE, "k", "u", *"9.99", "Enter")
    press(FORMULA, "k")
    row_of(page, FORMULA).get_by_label("Until").fill("2024-12-24")
    row_of(page, FORMULA).get_by_label("Note").fill('=poster, "big"')
    page.select_option("#category", "aisle 4")
    page.click("#bulk summary")
    page.click("#keep-all")
    page.select_option("#category", "")


def test_decisions_survive_a_reload_and_are_approved_as_shown_but_not_in_the_next_week(browser, second_week, tmp_path):
    run, shop = second_week
    run = type(run)(shutil.copytree(run.folder, tmp_path / "shop"), 0, "")
    with opened(browser, run, PAGE) as page:
        decide_by_keyboard(page)
        glance = page.text_content("#glance")
        page.reload()
        assert page.text_content("#glance") == glance
        assert card(page, "needs") == "0 prices"
        with page.expect_download() as download:
            page.click("#save")
        saved = tmp_path / download.value.suggested_filename
        download.value.save_as(saved)
        _, *arguments = shlex.split(page.text_content("#command").replace("~/Downloads", str(tmp_path)))
        approved = fairshelf(run.folder, *arguments)
        assert approved.returncode == 0, approved.stderr
        page.keyboard.press("Escape")

        book = Book.of(checked_entries(run.folder / "book"))
        prices = latest(book.everything(NAMES)).join(latest(book.everything(PRICES))["price"])
        for bill in book.newest.bills:
            page.select_option("#store", bill["store"])
            shown = {line[0][0]: figure(line[2][0]) for line in lines(page)}
            assert shown == prices[prices["store"] == bill["store"]].set_index("product")["price"].to_dict()
            gap = re.search(r"([\d.]+)% (above|under)", page.text_content("#pledge"))
            excess = float(gap[1]) * (1 if gap[2] == "above" else -1)
            assert excess == pytest.approx(100 * (bill["bill"] / bill["cap"] - 1), abs=CENT)
        in_a = prices[prices["store"] == "A"].set_index("product")["price"]
        assert in_a[["item 00", "item 01", HOSTILE]].tolist() == [3.09, 3.09, 9.99]
        assert prices.loc[prices["product"] == SLIP, "price"].nunique() == 2
        assert '=poster, "big"' in set(book.everything(DECISIONS)["note"])

        (tags,) = run.folder.glob("book-approved/*-0003/price_tags.csv")
        assert_floor_pages_print(browser, tags, tmp_path)
        shop.put_up(tags)
        shop.trade()
        shop.exported()
        snakemake(run.folder, "price_list", "pledge_report", "--configfile", "study.yaml")
        page.reload()
        page.select_option("#show", "decided")
        assert lines(page) == []
    refused = fairshelf(run.folder, *arguments)
    assert "these decisions are for the list" in refused.stderr
    assert_pledge_page_fits_a_phone(browser, run)


def assert_floor_pages_print(browser, tags, scratch):
    changes = pd.read_csv(tags)
    page = browser.new_page(offline=True)
    for name in ("changes", "labels"):
        page.goto(tags.with_name(f"{name}.html").as_uri())
        assert HOSTILE in page.text_content("body")
        for paper in ("A4", "Letter"):
            page.pdf(path=scratch / "floor.pdf", format=paper)
            sheets = sheets_of(scratch / "floor.pdf")
            assert len(sheets) == np.ceil(changes["store"].value_counts() / {"changes": 30, "labels": 18}[name]).sum()
            assert all(f"${price:.2f}" in "".join(sheets) for price in changes["price"])


def assert_pledge_page_fits_a_phone(browser, run):
    page = browser.new_page(viewport={"width": 340, "height": 700}, offline=True, java_script_enabled=False)
    page.goto((run.folder / "results" / "pledge.html").as_uri())
    assert page.locator("html").bounding_box()["width"] == 340
    assert page.locator("#verdict").bounding_box()["y"] < 200
    assert HOSTILE in page.text_content("#exceptions")
    newest = run.table("shelf_pledge").groupby("store").last()
    shown = [row.split("\t") for row in page.locator("#stores tbody tr").all_inner_texts()]
    assert {row[0]: figure(row[2]) for row in shown} == pytest.approx(newest["bill_pct"].to_dict(), abs=0.051)
