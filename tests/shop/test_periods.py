"""The periods into which sales fall, and why one may have no sale."""

import pandas as pd
import pytest

from fairshelf._errors import InputError
from shops import CASES, cleaned, listed
from tills import lines_of, rules, sales_of, till


def test_a_stall_that_opens_twice_a_week_gets_whole_weeks():
    sales = sales_of(CASES / "market-days.csv")
    assert sales["period"].tolist() == ["2024-03-04", "2024-03-11", "2024-03-18", "2024-03-25"]
    assert sales["units"].tolist() == [10] * 4
    assert not sales["part_period"].any()


def test_sales_from_before_the_cpi_are_left_out_with_a_note():
    _, account = cleaned(CASES / "before-cpi.csv")
    assert account.tables["shelf_sales"]["period"].iloc[0] == "2017-01-01"
    assert rules(account).loc["before the CPI", "lines"] == "2; 3"
    assert len(listed(CASES / "before-cpi.csv", objective="revenue")) == 1


@pytest.mark.parametrize(
    ("period", "parts"), [("week", ["2024-01-01", "2024-03-11"]), ("month", ["2024-01", "2024-03"])]
)
def test_a_part_period_at_either_end_is_marked(write, period, parts):
    days = pd.DataFrame({"period": pd.date_range("2024-01-04", "2024-03-12"), "product": "Bun", "units": 9, "price": 1})
    sales = sales_of(write(days), period=period)
    assert sales.loc[sales["part_period"], "period"].tolist() == parts
    assert sales["units"].sum() == 9 * len(days)
    if period == "week":
        assert listed(write(days), period=period, objective="revenue")["units_now"].iloc[0] == pytest.approx(63)
        again = sales_of(write(sales[["period", "product", "units", "price"]]))
        assert again.loc[again["part_period"], "period"].tolist() == parts[1:]


def test_months_cannot_be_split(write):
    with pytest.raises(InputError, match="one date a month"):
        cleaned(write("period,product,units,price\n2024-01,a,1,1\n2024-02,a,1,1\n2024-03,a,1,1"), period="week")


def test_no_sale_is_told_from_a_shut_store_and_a_product_that_is_not_on_the_shelf(write):
    weeks = pd.date_range("2024-01-01", periods=30, freq="7D").strftime("%Y-%m-%d")
    sold = {"Bread": (9, range(30)), "Cake": (1, (1, 12, 25)), "New": (9, range(20, 30)), "Old": (9, range(8))}
    sold["Plums"] = 9, (*range(4), *range(24, 30))
    rows = [(weeks[n], name, units, 1) for name, (units, when) in sold.items() for n in when if n != 15]
    spells = cleaned(write(pd.DataFrame(rows, columns=["period", "product", "units", "price"])))[1].tables[
        "shelf_availability"
    ]
    found = [
        (row.product, row.state, weeks.get_loc(row.first_period), weeks.get_loc(row.last_period))
        for row in spells.fillna("").itertuples()
    ]
    assert found == [
        ("", "store shut", 15, 15),
        ("Bread", "on sale", 0, 29),
        ("Cake", "on sale", 0, 29),
        ("New", "not launched", 0, 19),
        ("New", "on sale", 20, 29),
        ("Old", "on sale", 0, 7),
        ("Old", "withdrawn", 8, 29),
        ("Plums", "on sale", 0, 3),
        ("Plums", "off the shelf", 4, 23),
        ("Plums", "on sale", 24, 29),
    ]


def test_week_numbers_and_months_among_days_are_refused(write):
    with pytest.raises(InputError, match="'202401' would be read as a month"):
        cleaned(write("Week,product,units,price\n202401,Bun,1,3"), columns={"period": "Week"})
    months = write(lines_of("2023-01-01,Bun,9,3 / 2023-02-01,Bun,9,3 / 2023-03-01,Bun,9,3"), "months")
    with pytest.raises(InputError, match="months: it has one date a month"):
        cleaned([months, write(till(0).drop(columns="store"))])
