"""A chain is held a section at a time, which must give the list that holding all of it would."""

import json
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import fairshelf
from fairshelf._pages.results import Results
from fairshelf._settings.shelf_pricing import PageSettings, Rules
from fairshelf._shop import batches, spool
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.prices.pledge import PledgeFile
from fairshelf._shop.pricing import sections
from fairshelf._shop.report import page_rows, workbook
from fairshelf._shop.report.page import write_shop_page
from fairshelf._shop.spool import Frames, in_order, joined
from fairshelf._tables import ByPart, read, read_at, read_in_parts, read_matching, write_in_parts
from helpers import assert_same_tables
from supermarket import Supermarket, Traits

RULES = {
    "endings": ["49", "99"],
    "own_brands": [{"own": "SIM-00001", "national": "SIM-00046"}],
    "basket_cap": {"products": ["SIM-00003", "SIM-00020", "SIM-00040"], "max_rise": 0.0},
}


def shop_of(seed, weeks=40):
    """One category is no longer sold, and the file of products lacks a few."""
    market = Supermarket(Traits(products=48, stores=4, per_category=6, median_units=20), seed)
    sales = market.trade(weeks).astype({"product": str})
    is_gone = sales["product"].between("SIM-00024", "SIM-00035") & (sales["period"] > "2023-04-01")
    products = pd.DataFrame({"product": market.products, "cost": market.cost.round(2)}).drop(index=[7, 41])
    return market, sales[~is_gone], products


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "settings"),
    [(0, {"rules": RULES}), (1, {"trial": {"seed": 1}}), (2, {"rules": {"max_changes": 0.3}, "pass_on_costs": True})],
)
def test_a_list_is_the_same_in_sections(both_ways, seed, settings):
    market, sales, products = shop_of(seed)
    items = pd.DataFrame({"SKU": market.products, "Description": "Goods", "Price": market.regular[0]})[:-7]
    given = {"products": products, "promotions": ["flyer"], **({"items": items} if seed == 2 else {}), **settings}
    whole, parts = both_ways(lambda: fairshelf.price_list(sales, market.cpi(), **given))
    assert (whole["price_list"]["change_pct"] != 0).sum() > 20
    assert_same_tables(whole, parts, rtol=1e-9)
    assert whole.pledge == parts.pledge


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:sold but not listed", "ignore:old sales")
@pytest.mark.parametrize("most_prices", [30, 100_000])
def test_a_wide_family_is_refused_whole_though_it_spans_panels(tmp_path, monkeypatch, most_prices):
    monkeypatch.setattr(batches, "PANEL_CELLS", 1)
    monkeypatch.setattr(spool, "PRICES", most_prices)
    market = Supermarket(Traits(products=24, stores=2, per_category=6, median_units=20))
    sales = market.trade(30).astype({"product": str})
    # The first family is narrow in each category. The second is wide in one, and narrow in another.
    families = {0: ("Apart", 1), 6: ("Apart", 5), 12: ("Mixed", 1), 13: ("Mixed", 5), 18: ("Mixed", 1)}
    families |= {1: ("Alike", 2), 7: ("Alike", 2)}
    products = pd.DataFrame(families.values(), np.take(market.products, list(families)), ["family", "price"])
    price = sales["product"].map(products["price"])
    sales = sales.assign(price=price.fillna(sales["price"]), cost=(price / 2).fillna(sales["cost"]))
    given = {"products": products[["family"]].reset_index(names="product"), "book": str(tmp_path / "book")}
    with pytest.warns(UserWarning, match="not given one price: Apart.*Mixed"):
        listed = fairshelf.price_list(sales, market.cpi(), **given)["price_list"]
    assert listed["family"].value_counts().to_dict() == {"Alike": 4}


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{"headroom": 0.05}, {"trial": {"seed": 2}}])
def test_three_weeks_under_a_book_are_the_same_in_sections(both_ways, tmp_path, settings):
    def three_weeks():
        market, sales, products = shop_of(3)
        book = tmp_path / f"book-{len(list(tmp_path.glob('book-*')))}"
        lists = []
        for week in range(3):
            given = {"book": str(book), "products": products, "pass_on_costs": True, **settings}
            with warnings.catch_warnings(record=True, action="always") as said:
                lists.append(fairshelf.price_list(sales, market.cpi(), **given))
            lists[-1].approve(accept_all=True)
            lists[-1]["said"] = pd.DataFrame({"text": [str(each.message).replace(book.name, "") for each in said]})
            # One product leaves the export altogether, and the approved prices never reach the till.
            sales = pd.concat([sales, market.trade(1).astype({"product": str})])
            sales = sales[sales["product"] != f"SIM-0001{week}"]
            products["cost"] *= 1.04
        return lists

    whole, parts = both_ways(three_weeks)
    assert {"ended", "did not reach the till"} <= set(whole[-1]["shelf_events"]["event"])
    for its_whole, its_parts in zip(whole, parts, strict=True):
        assert_same_tables(its_whole, its_parts, rtol=1e-9)


def test_products_that_a_category_a_family_or_a_rule_ties_are_in_one_section(monkeypatch):
    monkeypatch.setattr(spool, "PRICES", 1)
    rows = pd.DataFrame(
        {"store": "", "product": list("abcdefg"), "category": list("xxyzwuv"), "family": [*"fgg", *[None] * 4]}
    ).assign(line=pd.Series(dtype="str"), discontinued=False, unpriced=None, competitor_price=np.nan)
    rows = rows.assign(family_is_given=False, refused_family=pd.Series(dtype="str"))
    facts = ShopFacts("week", "", "", "$", {}, 100.0, None, ())
    rules = Rules(own_brands=[{"own": "D", "national": "f"}])
    made = sections.in_sections([rows[:3], rows[3:]], facts, rules)
    assert ["".join(part["product"]) for part in made.sections] == ["abc", "df", "e", "g"]


@pytest.mark.parametrize("seed", range(5))
def test_a_table_sorted_on_disk_and_read_in_places_is_the_table(tmp_path, monkeypatch, seed):
    random = np.random.default_rng(seed)
    rows = pd.DataFrame({"store": random.choice([*"abcdefg", None], 200), "number": random.permutation(200)})
    rows = rows.astype({"store": "str"})
    monkeypatch.setattr(spool, "PRICES", 60)
    parts = in_order([rows[:0], rows[:90], rows[90:]], ["store"], ["store", "number"], tmp_path)
    expected = rows.sort_values(["store", "number"], na_position="first", ignore_index=True)
    assert len(parts.keys()) >= 4
    assert sum(part["store"].nunique(dropna=False) for part in parts) == 8

    write_in_parts(parts, tmp_path / "rows")
    pd.testing.assert_frame_equal(joined(ByPart(tmp_path / "rows")), expected)
    pd.testing.assert_frame_equal(joined(read_in_parts(tmp_path / "rows")).astype({"store": "str"}), expected)
    slices = list(ByPart(tmp_path / "rows", None, 7))
    assert max(map(len, slices)) == 7
    pd.testing.assert_frame_equal(joined(slices), expected)
    places = pd.Index(random.permutation(200)[:30])
    found = read_at(tmp_path / "rows", places, ["store", "number", "absent"])
    pd.testing.assert_frame_equal(found.astype({"store": "str"}), expected.loc[places])
    matching = read_matching(tmp_path / "rows", "store", pd.Series(["b", "g", "z"]))
    pd.testing.assert_frame_equal(matching, expected[expected["store"].isin(["b", "g"])].reset_index(drop=True))


def test_a_pledge_file_that_is_written_in_parts_is_its_contents(tmp_path):
    rows = pd.DataFrame({"store": "1", "product": ["é\n", "b", "c"], "base_cost": [1.5, np.nan, 2], "item_id": None})
    pledge = PledgeFile({"2024-01": 100.0}, Frames.of([rows[:2].assign(code=None), rows[2:].assign(code="7")]))
    pledge.write(tmp_path / "pledge.json")
    assert (tmp_path / "pledge.json").read_text() == json.dumps(pledge.contents(), indent=2, ensure_ascii=False) + "\n"
    assert pledge.contents()["prices"][1] == {"store": "1", "product": "b", "base_cost": None, "code": None}


@pytest.mark.slow
def test_the_page_and_the_workbook_are_the_same_from_a_list_in_parts(shop_run, tmp_path, monkeypatch):
    folder = shop_run.folder / "results"
    work = folder / "work" / "shop"
    listed = shop_run.table("price_list")
    write_in_parts((rows for _, rows in listed.groupby("store")), tmp_path / "price_list.parquet")
    monkeypatch.setattr(page_rows, "MOST_PRICES", len(listed) - 3)
    monkeypatch.setattr(workbook, "MOST_ROWS", len(listed) - 2)

    def written(*in_parts):
        tables = [*folder.glob("tables/*.parquet"), *in_parts]
        results = Results.load(tables, work / "list_facts.json", folder / "price_list_provenance.json")
        calendar = read(work / "batches" / "calendar.parquet")
        settings = PageSettings(pass_on_costs=False)
        write_shop_page(results, calendar, [work / "history.parquet"], settings, tmp_path / "page.html", None, [])
        workbook.write_workbook(results, tmp_path / "list.xlsx")
        return (tmp_path / "page.html").read_text(), pd.read_excel(tmp_path / "list.xlsx", None, engine="calamine")

    page, sheets = written()
    monkeypatch.setattr(spool, "PRICES", 4)
    its_page, its_sheets = written(tmp_path / "price_list.parquet")
    assert listed["store"].nunique() > 1
    assert its_page == page
    assert_same_tables(its_sheets, sheets)
    prices = json.loads(re.search(r'id="prices-data">(.*?)</script>', page)[1])["prices"]
    assert len(prices["price"]["values"]) == len(listed) - 3
