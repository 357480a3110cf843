"""The workbook as a file of decisions."""

import datetime
from dataclasses import asdict, replace

import openpyxl
import pytest

from assortments import FACTS
from fairshelf._errors import InputError
from fairshelf._pages.results import Results
from fairshelf._shop.report.workbook import write_workbook
from weeks import Weeks


def filled_in(shop, path, cells):
    """Save the last list's workbook with some cells changed. Each is given by its row's names and heading."""
    made = shop.made
    facts = asdict(replace(FACTS, pledge={"start": "2024", "pass_on_costs": True, "headroom": 0, "max_bill_rise": 0}))
    write_workbook(Results(dict.fromkeys(made), facts, {}, dict(made)), path, made._pending.proposal.summary.list_name)
    workbook = openpyxl.load_workbook(path)
    heading, *rows = workbook["Price list"].rows
    places = {cell.value: place for place, cell in enumerate(heading)}
    for (*names, column), value in cells.items():
        (row,) = (row for row in rows if [cell.value for cell in row[: len(names)]] == names)
        row[places[column]].value = value
    workbook.save(path)
    return path


@pytest.mark.parametrize("decimal", [None, ","])
def test_decisions_in_the_workbook_are_approved(tmp_path, decimal):
    shop = Weeks(tmp_path, stores=["001", "002"], decimal=decimal)
    shop.begin().costs["Butter"] = 5
    shop.trade().list()
    cells = {
        ("001", "Butter", "Decision"): "Keep ",
        ("001", "Butter", "Until"): datetime.datetime(2024, 4, 1),
        ("002", "Tea", "Decision"): "set",
        ("002", "Tea", "Your price"): 2.79,
    }
    approval = shop.made.approve(filled_in(shop, tmp_path / "mine.xlsx", cells))
    assert approval.files[0].read_text() == "store,product,price\n002,Butter,6.99\n002,Tea,2.79\n"
    assert shop.trade().list().loc[("001", "Butter"), "reason"].startswith("Kept by your decision, until 2024-04-01")
    with pytest.raises(InputError, match="mine.xlsx.*line 2: these decisions are for the list 2024-03-25_"):
        shop.made.approve(tmp_path / "mine.xlsx")


@pytest.mark.parametrize(
    ("heading", "cause"),
    [("New price", "new price for 'Tea' is 2.99, and it was typed over with 2.79"), ("Your price", "has no decision")],
)
def test_a_price_in_the_wrong_place_is_not_passed_over(tmp_path, heading, cause):
    shop = Weeks(tmp_path)
    shop.list()
    with pytest.raises(InputError, match=cause):
        shop.made.approve(filled_in(shop, tmp_path / "mine.xlsx", {("Tea", heading): 2.79}))
    assert shop.entries() == []
