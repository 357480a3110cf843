"""Exports in several files or sheets, which may overlap."""

import numpy as np
import pandas as pd
import pytest

from fairshelf._errors import InputError
from fairshelf._shop.inputs import exports
from shops import cleaned
from tills import SALES, lines_of, sales_of, till


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_till_lines_shuffled_and_split_over_files_equal_their_weekly_sums(write, seed):
    random = np.random.default_rng(seed)
    lines = till(seed, random.integers(40, 600)).sample(frac=1, random_state=seed)
    part = random.integers(0, 1 + seed % 4, len(lines))
    files = [write(rows[random.permutation(rows.columns)], f"{number}.csv") for number, rows in lines.groupby(part)]
    monday = lines["period"].dt.to_period("W").dt.start_time.dt.strftime("%Y-%m-%d")
    sums = lines.groupby(["product", "store", monday], as_index=False)[["units", "total"]].sum().round(8)
    found = sales_of(files, period="week")[SALES]
    expected = sums.rename(columns={"total": "revenue"}).query("units != 0")[SALES].reset_index(drop=True)
    pd.testing.assert_frame_equal(found, expected)
    pd.testing.assert_frame_equal(found, sales_of(write(sums), columns={"revenue": "total"})[SALES])


@pytest.mark.parametrize("repeats", ["drop", "add"])
@pytest.mark.parametrize("differ", ["not", "in row numbers", "in form", "by a cut in the day"])
def test_overlapping_exports_do_not_count_twice(write, repeats, differ):
    lines = till(4)
    first, second = lines[:253], lines[150:]
    if differ == "by a cut in the day":
        second = lines[lines["period"].dt.date >= first["period"].dt.date.iloc[-1]]
    if differ == "in row numbers":
        first, second = (rows.assign(row=range(len(rows))) for rows in (first, second))
    later = second.to_parquet() if differ == "in form" else second
    files = [write(later, "a"), write(first, "b")]
    pd.testing.assert_frame_equal(sales_of(files, repeats=repeats), sales_of(write(lines), repeats=repeats))


def test_a_later_export_that_marks_a_sale_refunded_wins(write):
    lines = till(5).assign(status="paid")
    later = lines[100:].assign(status=lambda rows: rows["status"].mask(rows["ticket"] == 150, "refunded"))
    settings = {"exclude": [{"column": "status", "values": ["refunded"]}]}
    found = sales_of([write(lines[:300], "a"), write(later, "b")], **settings)
    pd.testing.assert_frame_equal(found, sales_of(write(lines.drop(150))))


def test_a_sheet_that_sums_up_another_is_refused(write):
    lines = till(6)[["period", "product", "units", "total"]]
    sums = (
        lines.groupby(["product", lines["period"].dt.to_period("W").dt.start_time]).sum(numeric_only=True).reset_index()
    )
    with pytest.raises(InputError, match="one seems to sum up the other"):
        cleaned([write(lines, "a"), write(sums, "b")], columns={"revenue": "total"})


def test_one_months_dates_are_settled_by_the_others_and_a_fault_names_its_file(write):
    header = "period,product,units,price\n"
    files = [write(f"{header}03/02/2024,Bun,1,2\n", "a.csv"), write(f"{header}25/02/2024,Bun,1,2\n", "b.csv")]
    assert sales_of(files, period="day")["period"].tolist() == ["2024-02-03", "2024-02-25"]
    with pytest.raises(InputError, match=r"line 2 of .*\.csv: .* is not a date in the form of the others"):
        cleaned([*files, write(f"{header}02/26/2024,Bun,1,2\n", "c.csv")])


def test_patterns_find_each_file_once(write, tmp_path):
    files = [str(write("x", name)) for name in ("a.csv", "b[1].csv", "~$a.csv")]
    assert exports([files[1], str(tmp_path / "*.csv")]) == [files[1], files[0]]
    with pytest.raises(InputError, match="no file matches"):
        exports(str(tmp_path / "*.xlsx"))


def test_two_tills_whose_lines_look_alike_are_both_counted(write):
    north = lines_of(" / ".join(["2024-01-01,Bread,1,3"] * 3 + ["2024-01-02,Bread,1,3"] * 2))
    files = [write(north, "n"), write(lines_of("2024-01-01,Bread,1,3 / 2024-01-02,Bread,1,3"), "s")]
    _, account = cleaned(files, repeats="add")
    assert account.tables["shelf_sales"]["units"].sum() == 7
    assert account.facts.warnings[0].startswith("same days in two exports")


def test_exports_that_are_both_cut_in_one_day_count_its_lines_once(write):
    lines = till(8, 900)
    cut = pd.Timestamp("2024-01-20")
    parts = lines[lines["period"] < cut + pd.Timedelta(hours=15)], lines[lines["period"] > cut + pd.Timedelta(hours=11)]
    files = [write(part, name) for part, name in zip(parts, "ab", strict=True)]
    pd.testing.assert_frame_equal(sales_of(files, repeats="add"), sales_of(write(lines)))


def test_a_sum_that_the_older_export_had_only_in_part_is_replaced(write):
    days = pd.DataFrame({"period": pd.date_range("2024-01-01", periods=60), "product": "Bun", "units": 9, "price": 1})
    older = days[:30].assign(units=[9] * 29 + [4])
    assert sales_of([write(older, "a"), write(days[29:], "b")])["units"].sum() == 540
