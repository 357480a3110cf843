"""What an approval prints for the shop floor, and what the next list says has happened."""

import re

import pandas as pd
import pytest

from fairshelf._shop.approval.undo import undo
from fairshelf._shop.report.floor.unit_prices import unit_price
from helpers import HOSTILE
from weeks import GROCERIES, Weeks, set_to


@pytest.mark.parametrize(
    ("size", "name", "expected"),
    [
        ("500 g", "Butter", "$12.00 per kg"),
        ("1,5 L", "Cola", "$4.00 per L"),
        ("1,500 g", "Flour", "$4.00 per kg"),
        ("0.750 l", "Wine", "$8.00 per L"),
        ("6 x 250ml", "Juice", "$4.00 per L"),
        ("64 oz", "Juice", "$0.0938 per oz"),
        ("12 ct", "Eggs", "$0.500 per item"),
        ("250", "Butter 250 g", "$24.00 per kg"),
        ("4", "Butter 250 g", "$1.50 per unit (size 4)"),
        ("", "Milk 2%, 4 L", "$1.50 per L"),
        ("", "Tea (200g)", "$30.00 per kg"),
        ("", "Cola 12 pack 355 ml", ""),
        ("", "Cola six-pack 355 ml", ""),
        ("", "Bar with 20 g of protein", ""),
        ("large", "Pizza 400 g", ""),
        ("0 g", "Air", ""),
    ],
)
def test_a_unit_price_is_given_only_where_the_size_is_plain(size, name, expected):
    assert unit_price(6.0, 0.01, "$", size, name) == expected


def test_the_sheet_and_labels_have_the_approved_changes_by_store_and_category_and_an_undo_has_the_old(tmp_path):
    products = pd.DataFrame(
        {
            "product": ["Butter", "Rye", "Tea"],
            "name": [HOSTILE, None, None],
            "category": ["Dairy", "Bakery", "Drinks"],
            "Size": ["500", "0.8", "big"],
            "Unit": ["g", "kg", ""],
        }
    )
    shop = Weeks(tmp_path, stores="BA", products=products).begin()
    shop.list()
    approval = shop.approve(set_to("Butter", 6.29), set_to("Rye", 3.79), set_to("Tea", 2.79, store="B"))
    sheet, labels = (page.read_text(encoding="utf-8") for page in approval.pages)
    in_order = re.findall(r"Store [AB]|Bakery|Dairy|Drinks|\$\d\.\d\d(?= ▼)", sheet)
    changes = ["Bakery", "$3.79", "Dairy", "$6.29"]
    assert in_order == ["Store A", *changes, "Store B", *changes, "Drinks", "$2.79"]
    assert re.findall(r'"unit-price">(.*?)<', labels) == ["$4.74 per kg", "$12.58 per kg"] * 2 + [""]
    assert "<script" not in sheet + labels
    assert str(approval.pages[1]) in str(approval)

    old_labels = undo(shop.book, [], None, shop.made._pending.proposal).pages[1].read_text(encoding="utf-8")
    assert "$12.98 per kg" in old_labels


def test_each_change_has_its_cause_and_each_event_is_listed(tmp_path):
    goods = GROCERIES | {"Oats": (9.99, 2.0), "Salt": (1.99, 1.0)}
    shop = Weeks(tmp_path, goods)
    shop.list()
    assert shop.made["shelf_events"].empty
    shop.approve(set_to("Jam", 4.29), load=False)
    shop.prices["", "Tea"] = 3.49
    shop.prices["", "Honey"] = 5.99
    del shop.prices["", "Salt"]
    shop.costs |= {"Butter": 5.0, "Honey": 3.0}
    shop.units["Honey"] = 40
    shop.trade(14).inflate(1.015)
    rows = shop.list()
    events = {"Tea": "changed by hand", "Jam": "did not reach the till", "Salt": "ended", "Honey": "new"}
    assert shop.made["shelf_events"].set_index("product")["event"].to_dict() == events
    causes = {"Butter": "cost", "Tea": "ceiling", "Jam": "rule", "Oats": "target"}
    assert rows["change_cause"].dropna().to_dict() == causes

    shop.rows = [row for row in shop.rows if row["product"] != "Salt"]
    shop.list()
    assert shop.made["shelf_events"].set_index("product")["event"].to_dict() == events
