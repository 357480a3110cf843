"""A chain is approved, reviewed and checked a part at a time, which must give what holding all of it would."""

import pickle

import pandas as pd
import pytest

from fairshelf._errors import InputError
from fairshelf._read import blocks
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_catalogue import ProductFile
from fairshelf._shop import spool
from fairshelf._shop.approval.undo import undo
from fairshelf._shop.book.book import Book
from fairshelf._shop.book.folder import checked_entries
from fairshelf._shop.book.frames import PRICES, TABLES
from fairshelf._shop.book.parts import BookInParts
from helpers import ROOT, assert_same_tables
from shops import pledge_report
from weekly_shop import WeeklyShop

DECISIONS = pd.DataFrame(
    {"product": ["item 02", "item 07"], "store": ["", "C"], "decision": "set", "price": [4.59, 9.99], "note": "poster"}
)


def new_folder(parent):
    folder = parent / str(len(list(parent.iterdir())))
    folder.mkdir()
    return folder


def as_table(*texts):
    return pd.DataFrame({"text": texts})


def written(approval):
    files = [file.read_text(encoding="utf-8") for file in (*approval.files, *approval.pages)]
    return as_table(*approval.lines, *files)


def eventful_weeks(folder, settings):
    """A product ends, one begins and one is renamed, a store opens, tags go astray, and an approval is taken back."""
    shop = WeeklyShop(folder, stores="ABCd", items=str(folder / "items.csv"), **settings)
    found = {}
    for week in range(4):
        rows = shop.rows
        rows.loc[::2, "cost"] = (rows["cost"] * 1.1).round(2)
        items = rows.rename(columns={"product": "Name", "price": "Price"}).drop_duplicates("Name")
        items[["Name", "Price"]].to_csv(folder / "items.csv", index=False)
        made = shop.listed(**({} if week == 3 else {"items": None}))
        approval = made.approve(DECISIONS if week == 1 else None, accept_all=True)
        found |= {f"approval {week}": written(approval), f"exceptions {week}": approval.exceptions}
        shop.put_up(approval.files[0])
        rows.loc[shop.of("item 04") & (rows["store"] == "B"), "price"] += 2
        if week == 0:
            shop.weeks = [sold[sold["product"] != "item 09"] for sold in shop.weeks]
            rows = pd.concat([rows[~shop.of("item 09")], rows[shop.of("item 00")].assign(product="item 50")])
        if week == 1:
            rows = pd.concat([rows, rows[rows["store"] == "A"].assign(store="E")])
        shop.rows = rows.reset_index(drop=True)
        shop.trade()

    renamed = shop.sales.replace({"product": {"item 01": "ITEM-01"}})
    found["review"], found["shelves"] = shop.review(renamed)
    *tables, page = pledge_report(Shelf(**shop.exported(renamed)), folder / "pledge.html")
    found |= {"pledge": tables[0], "above ceiling": tables[1], "page": as_table(page)}
    till = [ProductFile(path=str(folder / "items.csv"))]
    found["undo"] = written(undo(folder / "book", till, None, made._pending.proposal))
    book = Book.of(checked_entries(folder / "book"))
    for name, table in TABLES.items():
        rows = book.everything(table)
        found[f"book's {name}"] = rows.sort_values(["entry", "id"], ignore_index=True) if "id" in rows else rows
    found["decided"] = as_table(*(header.decisions_id for header in book.approvals))
    found["review"] = found["review"].drop(columns="last_entry")  # An entry's name has the checksum of its bytes.
    return found


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"trial": {"seed": 0}, "headroom": 0.05}])
def test_a_month_of_approvals_its_review_and_its_report_are_the_same_in_parts(both_ways, tmp_path, settings):
    whole, parts = both_ways(lambda: eventful_weeks(new_folder(tmp_path), settings), prices=13, lines=300)
    assert set(whole["pledge"]["store"]) == set("ABCdE")
    assert len(whole["above ceiling"]) and len(whole["exceptions 1"])
    assert not whole["book's status"]["is_on_sale"].all()
    assert whole["review"]["found_pct"].notna().all()
    assert_same_tables(whole, parts)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"trial": {"seed": 1}}])
def test_the_review_of_a_copied_list_is_the_same_in_parts(both_ways, tmp_path, monkeypatch, settings):
    shop = WeeklyShop(tmp_path, stores="ABCD", book=None)
    listed = shop.listed(**settings)["price_list"]
    shop.rows["price"] = listed["price"]
    for _ in range(3):
        shop.trade(deal_on="item 03")
    shuffled = listed.sample(frac=1, random_state=0)
    shuffled.to_csv(tmp_path / "list.csv", index=False)
    monkeypatch.setattr(blocks, "CHARACTERS", 5000)
    sales = shop.sales.query("product != 'item 05'")

    def review():
        return dict(zip(("review", "shelves"), shop.review(sales, tmp_path / "list.csv"), strict=True))

    whole, parts = both_ways(review, prices=13, lines=300)
    assert whole["shelves"]["product"].tolist() == shuffled["product"].tolist()
    assert whole["review"]["low_pct"].notna().all()
    assert_same_tables(whole, parts)

    monkeypatch.setattr(spool, "PRICES", 13)
    pd.concat([shuffled, shuffled[:1]]).to_csv(tmp_path / "list.csv", index=False)
    with pytest.raises(InputError, match=f"line {len(listed) + 2}: its store and product are listed twice"):
        review()


@pytest.mark.slow
def test_a_refusal_counts_the_prices_of_every_part(both_ways, tmp_path):
    shop = WeeklyShop(tmp_path, stores="ABCD")
    shop.week()
    shop.rows.loc[shop.rows["category"] != "aisle 0", "cost"] *= 10

    def refusal():
        with pytest.raises(InputError, match="36 of the prices need a decision") as refused:
            pickle.loads(pickle.dumps(shop.listed())).approve()
        return str(refused.value)

    whole, parts = both_ways(refusal, prices=13)
    assert whole == parts
    assert "and 26 more" in whole


def test_a_released_books_parts_have_each_of_its_rows_once(monkeypatch):
    book = Book.of(checked_entries(ROOT / "tests" / "stored" / "book-format-1"))
    prices = book.everything(PRICES).sort_values(["id", "entry"], ignore_index=True)
    monkeypatch.setattr(spool, "PRICES", 2)
    chosen = [pd.Series([3.0, None]), pd.Series([None], dtype=float), pd.Series([1.0, 2.0])]
    like = BookInParts.like(book, chosen, None)
    assert [set(like[number].everything(PRICES)["id"]) for number in range(3)] == [{3}, set(), {1, 2}]
    assert min(part.everything(PRICES)["id"].min() for part in like.unplaced()) == 4
    for divided in (BookInParts(book, None), BookInParts.by_store(book, None), like):
        parts = [part.everything(PRICES) for part in divided]
        assert len(parts) > 1
        pd.testing.assert_frame_equal(pd.concat(parts).sort_values(["id", "entry"], ignore_index=True), prices)
