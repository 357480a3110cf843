"""What a list knows of the last one, and when it believes the sales or a file instead."""

import pandas as pd
import pytest

import fairshelf
from weeks import Weeks, changes, keep, set_to

slow = pytest.mark.slow


def test_the_lists_own_cut_is_not_taken_for_a_deal_and_a_deal_is_not_taken_for_a_cut(tmp_path):
    shop = Weeks(tmp_path).begin()
    shop.costs["Butter"] = 3.5
    assert changes(shop.trade().list()) == {"Butter": 5.49}
    shop.approve()
    rows = shop.trade(2, Tea=2.29).list()
    assert rows["current_price"].to_dict() == {"Butter": 5.49, "Jam": 4.49, "Rye": 3.99, "Tea": 2.99}
    assert set(rows["price_source"]) == {"book"}
    assert changes(rows) == {}
    assert rows["last_changed"].dropna().to_dict() == {"Butter": "2024-03-25"}


@slow
@pytest.mark.parametrize(("cost", "price"), [(3.5, 5.49), (5.5, 7.49)])
def test_a_change_that_did_not_reach_the_till_is_reported_and_made_again(tmp_path, cost, price):
    shop = Weeks(tmp_path).begin()
    shop.costs["Butter"] = cost
    shop.trade().list()
    shop.approve(load=False)
    butter = shop.trade().list().loc["Butter"]
    assert butter[["current_price", "approved_price", "price"]].tolist() == [6.49, price, price]
    assert butter[["price_source", "difference"]].tolist() == ["sales", "did not reach the till"]
    assert f"Butter is at $6.49, and the book has ${price}" in shop.warnings


@slow
def test_a_price_changed_by_hand_is_believed_once_no_deal_could_explain_it(tmp_path):
    shop = Weeks(tmp_path).begin()
    shop.prices.update({("", "Butter"): 6.99, ("", "Rye"): 3.89, ("", "Tea"): 2.49})
    for weeks, believed in ((1, ["Butter"]), (1, ["Butter", "Rye"]), (3, ["Butter", "Rye", "Tea"])):
        rows = shop.trade(weeks).list()
        assert rows["difference"].dropna().to_dict() == dict.fromkeys(believed, "changed by hand")
        assert rows["current_price"][believed].tolist() == [shop.prices["", name] for name in believed]


@slow
def test_an_item_export_is_believed_only_if_the_book_has_not_seen_it(tmp_path):
    items = tmp_path / "items.csv"
    items.write_text("product,current_price\nButter,6.49\nRye,3.99\nTea,2.99\nJam,4.49\n")
    shop = Weeks(tmp_path, items=items)
    shop.list()
    _, for_the_till = shop.approve(set_to("Tea", 2.79)).files
    assert for_the_till.read_text() == items.read_text().replace("2.99", "2.79")
    assert shop.trade().list().loc["Tea", ["current_price", "price_source"]].tolist() == [2.79, "book"]

    items.write_text(for_the_till.read_text().replace("3.99", "3.79"))
    rows = shop.list()
    assert rows["current_price"].to_dict() == {"Butter": 6.49, "Jam": 4.49, "Rye": 3.79, "Tea": 2.79}
    assert rows["difference"].dropna().to_dict() == {"Rye": "changed by hand"}


@slow
def test_a_file_of_products_is_believed_only_in_the_prices_that_were_edited(tmp_path):
    given = pd.DataFrame({"product": ["Tea", "Rye"], "current_price": [2.99, 3.99]})
    shop = Weeks(tmp_path)
    shop.list(products=given)
    shop.approve(set_to("Tea", 2.79))
    rows = shop.trade().list(products=given.assign(current_price=[2.99, 3.79]))
    assert rows["current_price"][["Tea", "Rye"]].tolist() == [2.79, 3.79]


@slow
def test_a_decision_stays_until_its_date_or_with_none_until_its_cost_moves(tmp_path):
    shop = Weeks(tmp_path).begin()
    shop.costs.update(Butter=5.0, Rye=2.9)
    shop.trade().list()
    shop.approve(keep("Butter"), keep("Rye", until="2024-04-08"), set_to("Tea", 3.49, note="It is organic now"))
    rows = shop.trade().list()
    assert changes(rows) == {}
    assert rows.loc["Tea", ["binding_rule", "price"]].tolist() == ["decision", 3.49]
    assert "Your note: It is organic now" in str(shop.approve())

    shop.costs.update(Butter=5.1, Rye=3.0)
    assert changes(shop.trade().list()) == {"Butter": 7.09}
    shop.approve({"product": "Tea", "decision": "accept"})
    assert changes(shop.trade().list()) == {"Rye": 4.59, "Tea": 2.99}


@slow
def test_a_wrong_base_is_corrected_by_an_entry_with_a_note(tmp_path):
    shop = Weeks(tmp_path).begin()
    shop.list()
    approval = shop.approve(set_to("Tea", 3.29, base_price=3.29, note="The base was a deal's price"))
    assert approval.exceptions.empty
    assert shop.trade().list().loc["Tea", ["target", "ceiling"]].tolist() == [3.29, 3.29]


@slow
def test_the_book_outlasts_the_old_weeks_and_a_products_leading_zeros(tmp_path):
    shop = Weeks(tmp_path, {"00417": (2.99, 1.5), "00418": (3.99, 2.0)}).begin()
    shop.rows.clear()
    shop.prices = {("", "417"): 3.49, ("", "418"): 3.99}
    shop.costs, shop.units = {"417": 1.5, "418": 2.0}, {"417": 40, "418": 40}
    for _ in range(2):
        assert shop.trade(8).list()["ceiling"].to_dict() == {"417": 2.99, "418": 3.99}
        shop.approve()


@slow
def test_a_slow_seller_stays_on_the_list_through_a_silence_that_chance_can_explain(tmp_path):
    shop = Weeks(tmp_path, weeks=40)
    shop.rows = [row | {"units": 1} if row["product"] == "Jam" else row for row in shop.rows]
    shop.rows = [row for row in shop.rows if row["product"] != "Jam" or row["period"].day < 8]
    shop.list()
    shop.approve()
    del shop.prices["", "Jam"], shop.prices["", "Tea"]
    assert shop.trade(14).list().index.tolist() == ["Butter", "Jam", "Rye"]


@slow
def test_an_older_export_and_another_shops_are_refused(tmp_path):
    shop = Weeks(tmp_path).begin()
    with pytest.raises(fairshelf.InputError, match="last approval is for 2024-03-11"):
        Weeks(tmp_path, weeks=8).list()
    with pytest.raises(fairshelf.InputError, match="another shop's"):
        Weeks(tmp_path, {"Nails": (1.99, 1.0)}, weeks=12).list()
    assert len(shop.entries()) == 1
