"""A product or a store stays the same under a new name, and two stay two."""

import json
import re

import pandas as pd
import pytest

import fairshelf
from fairshelf._settings.data import Choice
from fairshelf._settings.shelf import Shelf
from fairshelf._shop.read.lines import exports
from fairshelf._shop.same_names import are_alike, bare
from fairshelf._shop.steps import reviewed
from helpers import ROOT
from shops import CASES, cleaned, tables_of
from tills import drafted, today, totals


def spell(weeks, **columns):
    dates = pd.date_range("2025-01-06", periods=20, freq="7D")[weeks]
    return pd.DataFrame({"period": dates, "product": "Rye loaf", "units": 10, "price": 4.0, "cost": 2} | columns)


EARLY, LATE, ALWAYS = slice(0, 12), slice(12, 20), slice(0, 20)


def names_in(write, *spells, column="product"):
    shop, account = cleaned(write(pd.concat(spells)))
    return list(shop.catalogue[column].unique()), "".join(account.facts.warnings)


def test_a_product_that_is_renamed_under_one_code_takes_its_latest_name():
    file = CASES / "square-renamed.csv"
    shop, account = cleaned(file, **drafted(file))
    assert totals(account.tables["shelf_sales"]) == {"Dark rye loaf, Regular": (48, 263.52)}
    assert shop.catalogue["code"].tolist() == ["L7"]


def test_the_tills_id_holds_whatever_the_names_and_prices(write):
    spells = spell(slice(0, 6), Token="A"), spell(slice(6, 12), Token="A", product="Pumpernickel", price=6)
    assert names_in(write, *spells, spell(LATE, Token="A", product="Schwarzbrot", price=7))[0] == ["Schwarzbrot"]


def test_a_code_that_passes_to_other_goods_does_not_join_them(write):
    spells = spell(EARLY, SKU="7"), spell(LATE, SKU="7", product="Cola", price=1.5)
    names, said = names_in(write, *spells)
    assert names == ["Cola", "Rye loaf"]
    assert cleaned(write(pd.concat(spells)))[0].catalogue["code"].notna().tolist() == [True, False]
    assert "7 was 'Rye loaf' and is now 'Cola'" in said


def test_goods_that_share_a_code_at_one_time_stay_apart(write):
    assert len(names_in(write, spell(ALWAYS, SKU="7"), spell(ALWAYS, SKU="7", product="Rye loaf, half"))[0]) == 2


def test_two_items_with_one_name_are_told_apart_by_their_ids(write):
    names, _ = names_in(write, spell(ALWAYS, Token="A"), spell(ALWAYS, Token="B", price=9))
    assert names == ["Rye loaf (A)", "Rye loaf (B)"]
    assert names_in(write, spell(EARLY, Token="A"), spell(LATE, Token="B"))[0] == ["Rye loaf"]
    assert names_in(write, spell(ALWAYS, SKU="1"), spell(ALWAYS, SKU="2", units=3))[0] == ["Rye loaf"]


@pytest.mark.parametrize("part", [10, 10**6])
def test_a_code_that_lost_its_zeros_keeps_its_base_price(monkeypatch, part):
    monkeypatch.setattr(exports, "PART", part)
    files = [CASES / "zeros-kept.csv", CASES / "zeros-lost.csv"]
    assert today(files).set_index("product")["base_price"].to_dict() == {"00417": 4.99, "00923": 3.99}
    assert "417 is 00417" in cleaned(files)[1].facts.warnings[0]


def test_codes_that_differ_only_in_zeros_are_two_if_both_sell_at_once(write):
    assert names_in(write, spell(ALWAYS, product="007"), spell(ALWAYS, product="7")) == (["007", "7"], "")


@pytest.mark.parametrize(
    ("old", "new"),
    [("St. Mary's", "St Marys"), ("Main St", "Main Street"), ("Montréal", "Montreal"), ("Quay", "The Quay")],
)
def test_a_respelled_store_is_one(write, old, new):
    spells = spell(EARLY, store=old), spell(LATE, store=new), spell(ALWAYS, store="Hill")
    assert names_in(write, *spells, column="store")[0] == sorted(["Hill", new])


def test_like_names_that_trade_at_once_are_two_stores(write):
    assert len(names_in(write, spell(ALWAYS, store="Quay"), spell(LATE, store="Quay East"), column="store")[0]) == 2


@pytest.mark.parametrize(
    ("first", "second"), [("Store 1", "Store 2"), ("Northgate Mall", "Southgate Mall"), ("Milk 1.5 L", "Milk 15 L")]
)
def test_names_that_differ_in_what_matters_are_not_alike(first, second):
    assert not are_alike(first, second)
    assert bare(first) != bare(second)


def test_names_that_end_as_others_begin_are_warned_of(write):
    names, said = names_in(write, spell(EARLY, store="Quay"), spell(LATE, store="Harbour"), column="store")
    assert len(names) == 2
    assert "stores replaced: About 2025-03-31, 1 ended (Quay) and 1 began (Harbour)" in said
    old = [spell(EARLY, product=name) for name in "ABC"]
    new = [spell(LATE, product=name) for name in "XYZ"]
    assert "3 ended (A; B; C) and 3 began (X; Y; Z)" in names_in(write, *old, *new, spell(ALWAYS))[1]
    assert not names_in(write, old[0], *new, spell(ALWAYS))[1]


def test_a_pledge_follows_new_names_and_says_what_it_cannot_match(write, tmp_path):
    before = {"00417": "", "Rye loaf": "A", "Bun": "", "Jam": ""}
    after = {"417": "", "Pumpernickel": "A", "Bun": "", "Preserve": ""}
    first = pd.concat(spell(EARLY, product=name, Token=key, store="Main St") for name, key in before.items())
    second = pd.concat(
        spell(LATE, product=name, Token=key, store="Main Street", price=5) for name, key in after.items()
    )
    pledge = tmp_path / "pledge.json"
    pledge.write_text(json.dumps(tables_of(write(first)).pledge))
    with pytest.warns(UserWarning, match="old sales|matches only") as said:
        made = fairshelf.price_list(write(second), ROOT / "data" / "cpi.csv", pledge=pledge)
    assert re.search("only 3 of the 4 .*Preserve in Main Street.*Jam in Main St", str(said[-1].message))
    bases = made["price_list"].set_index("product")["base_price"].to_dict()
    assert bases == {"417": 4, "Pumpernickel": 4, "Bun": 4, "Preserve": 5}
    assert len(made.pledge["prices"]) == 5


def test_rules_and_reviews_may_use_the_former_names(write, tmp_path):
    before = pd.concat([spell(EARLY, store="Main St", Token="A"), spell(ALWAYS, store="Hill", product="Jam")])
    after = spell(LATE, store="Main Street", Token="A", product="Pumpernickel", price=9)
    tables_of(write(before[before["period"] < "2025-03-31"]))["price_list"].to_parquet(tmp_path / "list.parquet")
    file = write(pd.concat([before, after]))
    rules = {"locked": ["rye loaf", "Pumpernickel"], "zones": [{"name": "Town", "stores": ["Main St"]}]}
    row = tables_of(file, rules=rules)["price_list"].set_index("product").loc["Pumpernickel"]
    assert (row["zone"], "locked" in row["gave_way"]) == ("Town", True)

    shelf = Shelf(data=str(file), cpi=str(ROOT / "data" / "cpi.csv"), review={"list": str(tmp_path / "list.parquet")})
    prices = reviewed(tmp_path / "list.parquet", shelf, Choice())["shelf_review_prices"]
    assert set(prices["product"]) == {"Jam", "Pumpernickel"}
