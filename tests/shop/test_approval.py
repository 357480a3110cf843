"""Approving a list: the decisions, the checks, and the book's files."""

import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fairshelf
from fairshelf._settings.shelf_catalogue import ProductFile
from fairshelf._shop.approval.undo import undo
from fairshelf._shop.book.book import Book
from fairshelf._shop.book.folder import checked_entries
from fairshelf._shop.book.frames import DECISIONS, EXCEPTIONS, TABLES
from helpers import ROOT
from weeks import Weeks, changes, keep, set_to

slow = pytest.mark.slow
STORED = ROOT / "tests" / "stored" / "book-format-1"


@pytest.fixture(scope="module")
def first_list(tmp_path_factory):
    shop = Weeks(tmp_path_factory.mktemp("first"), stores=["001", "002"])
    shop.list()
    return shop


@pytest.fixture
def shop(first_list, tmp_path):
    """The first list, with an empty book of its own."""
    first_list.book = tmp_path / "book"
    first_list.made._pending = replace(first_list.made._pending, book=first_list.book)
    return first_list


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(STORED, tmp_path / "book")


def test_decisions_are_applied_checked_and_recorded(shop):
    decisions = (
        set_to("Tea", 2.79),
        set_to("tea", 3.99, store="2", note="=Rent is higher"),
        keep("Rye", until="2024-04"),
    )
    approval = shop.approve(*decisions, load=False)
    assert approval.files[0].read_text() == "store,product,price\n001,Tea,2.79\n002,Tea,3.99\n"
    assert "The bill in store 002 is 5.57% above its cap" in str(approval)
    assert "Tea in store 002 is at $3.99, above its ceiling of $2.99. Your note: =Rent is higher" in str(approval)

    book = Book.of(checked_entries(shop.book))
    recorded = book.standing(EXCEPTIONS)[["store", "rule", "note"]].to_numpy().tolist()
    assert recorded == [["002", "bill", "=Rent is higher"], ["002", "ceiling", "=Rent is higher"]]
    assert book.standing(DECISIONS)["until"].dropna().tolist() == ["2024-04-30"] * 2


def test_a_note_on_a_price_is_no_exception_to_a_bill_that_keeps_its_cap(shop):
    approval = shop.approve(set_to("Tea", 3.09, note="A poster"), set_to("Rye", 2.99, note="A poster"))
    assert set(approval.exceptions["rule"].fillna("none")) <= {"ceiling", "cost"}
    assert "ceiling" in set(approval.exceptions["rule"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("product,price\nTea,2.79", "needs the columns `product` and `decision`"),
        ("product,decision\nTea,kep", "line 2: 'kep' is not a decision.*'keep'"),
        ("product,decision\nRye,keep\nTae,keep", "line 3: the list has no product 'Tae'"),
        ("product,decision,store\nTea,keep,003", "line 2: the list has no store '003'"),
        ("product,decision\nTea,set", "line 2: 'Tea' is to be set, but has no price"),
        ("product,decision,price\nTea,,2.79", "line 2: 'Tea' has no decision"),
        ("product,decision,price\n,set,2.79", "line 2: the decision names no product"),
        ("product,decision,price\nTea,set,0", "line 2: .* not above zero"),
        ("product,decision,price\nTea,set,two", "line 2: 'two' is not a number"),
        ("product,decision,price\nTea,set,279", "line 2: .*279 may be a slip"),
        ("product,decision,price\nTea,set,2.7999", "line 2: 'Tea' is priced in steps of 0.01"),
        ("product,decision,price\nTea,keep,2.79", "line 2: to keep gives 'Tea' the price 2.99"),
        ("product,decision,price\nTea,keep,\nTea,set,2.79", "line 3: 'Tea' has another decision on line 2"),
        ("product,decision,until\nTea,keep,2024-03-10", "line 2: '2024-03-10' is before the list's period"),
        ("product,decision,until\nTea,keep,04/05/2024", "line 2: .* two ways"),
        ("product,decision,until\nTea,keep,soon", "line 2"),
        ("product,decision,until\nTea,accept,2024-05-01", "line 2: only a kept or set price has a date"),
        ("product,decision,untill\nTea,keep,2024-05-01", "Did you mean 'until'"),
        ("product,decision,base_price\nTea,keep,3.49", "line 2: say in a note"),
    ],
)
def test_a_faulty_decision_is_refused_by_its_line_and_nothing_is_written(shop, write, text, cause):
    with pytest.raises(fairshelf.InputError, match=f"decisions.csv.*{cause}"):
        shop.made.approve(write(text + "\n", "decisions.csv"))
    assert not shop.book.exists()


def test_decisions_are_read_as_a_spreadsheet_saves_them(shop, write):
    text = "\ufeffProduct;Store;Decision;Price;Until;Note\r\nTea;1;Set ;2,79 €;31/05/2024;\r\nRye;;;;;\r\n"
    assert shop.made.approve(write(text, "decisions.csv")).files[0].read_text().endswith("\n001,Tea,2.79\n")


def test_approving_twice_or_twice_at_once_gives_one_entry(shop):
    with ThreadPoolExecutor(3) as pool:
        approvals = list(pool.map(lambda _: shop.made.approve(), range(3)))
    assert {approval.entry for approval in approvals} == set(shop.entries())
    assert len(shop.entries()) == 1
    approvals[0].files[0].unlink()
    assert shop.made.approve().files[0].exists()
    with pytest.raises(fairshelf.InputError, match="approved with other decisions"):
        shop.approve(keep("Tea"))


def test_a_missing_edited_or_renamed_entry_is_refused_by_name(stored):
    entries = checked_entries(stored)
    random = np.random.default_rng(0)
    for entry in entries:
        content = entry.read_bytes()
        edited = bytearray(content)
        edited[random.integers(len(content))] ^= 1
        for damaged in (bytes(edited), content + b"\n", content[:-9], None):
            entry.unlink(missing_ok=True)
            if damaged:
                entry.write_bytes(damaged)
            with pytest.raises(fairshelf.InputError, match=entry.name):
                checked_entries(stored)
        renamed = entry.with_name(entry.name.replace("2024", "2023"))
        renamed.write_bytes(content)
        with pytest.raises(fairshelf.InputError, match=entry.name):
            checked_entries(stored)
        renamed.rename(entry)
    (stored / ".last").unlink()
    assert checked_entries(stored) == entries


def test_a_book_of_format_1_opens_whole(stored):
    book = Book.of(checked_entries(stored))
    assert [name for name, table in TABLES.items() if book.everything(table).empty] == []
    shop = Weeks(stored.parent, stores=["001", "002"], weeks=13)
    shop.prices.update({("001", "Tea"): 3.49, ("002", "Tea"): 3.49})
    rows = shop.trade().list().loc["001"]
    assert rows.loc["Tea", ["price", "ceiling", "binding_rule"]].tolist() == [3.49, 2.99, "decision"]
    assert rows["weight"].tolist() == [400] * 4


@slow
def test_a_weekly_entry_holds_only_what_changed_and_the_same_list_again_adds_none(tmp_path):
    shop = Weeks(tmp_path, stores=["001", "002"]).begin()
    shop.costs["Butter"] = 5.0
    shop.trade().list()
    entry = shop.approve(keep("Butter", store="002")).entry
    with zipfile.ZipFile(entry) as archive:
        sizes = {name: len(pd.read_parquet(archive.open(name))) for name in archive.namelist()[1:]}
    assert sizes == {"prices.parquet": 1, "status.parquet": 2, "decisions.parquet": 1, "expected.parquet": 1}
    assert changes(shop.list()) == {}
    assert shop.approve().entry == entry == shop.entries()[-1]


@slow
def test_a_row_that_needs_a_decision_must_have_one(tmp_path):
    shop = Weeks(tmp_path, {"Milk": (3.99, 4.2), "Tea": (2.99, 1.5)})
    assert shop.list()["attention"].dropna().index.tolist() == ["Milk"]
    with pytest.raises(fairshelf.InputError, match="need a decision: Milk"):
        shop.approve(keep("Tea"), accept_all=False)
    assert "below its cost" in str(shop.approve(keep("Milk"), accept_all=False))
    assert shop.trade().list()["attention"].isna().all()


@slow
def test_a_list_is_refused_once_its_file_or_the_book_has_changed(tmp_path):
    costs = tmp_path / "costs.csv"
    costs.write_text("product,cost\nTea,1.5\n")
    shop = Weeks(tmp_path, products=costs)
    shop.list()
    earlier = shop.made
    shop.trade().list()
    shop.approve()
    with pytest.raises(fairshelf.InputError, match="the book has changed"):
        earlier.approve()
    shop.trade().list()
    costs.write_text("product,cost\nTea,1.6\n")
    with pytest.raises(fairshelf.InputError, match="costs.csv: .*has changed"):
        shop.approve()
    assert len(shop.entries()) == 1


@slow
def test_an_undo_adds_an_entry_and_gives_the_till_its_old_prices(tmp_path):
    items = tmp_path / "items.csv"
    original = "product,current_price\nButter,6.49\nRye,3.99\nTea,2.99\nJam,4.49\n"
    items.write_text(original)
    shop = Weeks(tmp_path, items=items).begin()
    shop.costs["Butter"] = 5.0
    before = shop.trade().list()
    _, for_the_till = shop.approve(set_to("Tea", 2.49)).files
    items.write_text(for_the_till.read_text().replace("4.49", "4.29") + "Oats,1.99\n")

    tags, for_the_till = undo(shop.book, [ProductFile(path=str(items))], None, None).files
    assert tags.read_text() == "store,product,price\n,Butter,6.49\n,Tea,2.99\n"
    assert for_the_till.read_text() == original.replace("4.49", "4.29") + "Oats,1.99\n"
    assert len(shop.entries()) == 3
    after = shop.list()
    pd.testing.assert_frame_equal(*(rows[["current_price", "price", "reason"]] for rows in (before, after)))

    assert "The pledge will begin with the next" in str(undo(shop.book, [], None, None))
    with pytest.raises(fairshelf.InputError, match="taken back already"):
        undo(shop.book, [], None, None)
    assert shop.list()["target"]["Butter"] == 6.49
    assert "The pledge begins with it" in str(shop.approve())
