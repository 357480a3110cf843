"""No wrong index gets in, and no value is dropped in silence."""

import csv
import re

import pytest

import small_files as small
from fairshelf import _months
from fairshelf._agency.overlay import read_files, read_indexes
from fairshelf._agency.reader import VALUE, keys, read_file
from fairshelf._errors import InputError
from fairshelf._settings.data import Choice, Source
from helpers import ROOT, bundled
from shops import CASES as SHOPS
from shops import tables_of

CASES = ROOT / "tests" / "agency" / "cases"


def values(reading, role="cpi"):
    return dict(
        zip(reading.table[keys(role)].itertuples(index=False, name=None), reading.table[VALUE[role]], strict=True)
    )


@pytest.fixture
def read(tmp_path):
    def read(content, role="cpi", region=None, **choice):
        content = content.encode() if isinstance(content, str) else content
        (tmp_path / "download").write_bytes(content if isinstance(content, bytes) else small.text(content))
        return read_file(tmp_path / "download", role, Choice(**choice), region)

    return read


def months(first, numbers):
    return {_months.shift(first, n): number for n, number in enumerate(numbers)}


REFUSED = {
    "cut-short": "line 7: .*cut short",
    "rate-as-index": "rate of change, not an index. Download .*CPIUFDNS",
    "fred-percent-change": "rate of change, not an index. Download .*CPIUFDNS",
}
READ = {
    "bls-grid": months("2021-01", range(201, 215)),
    "bls-long": months("2021-01", [200.1, 200.9]),
    "trimmed-sheet": months("2023-10", [131.0, 131.4, 131.8, 132.3, 132.2]),
    "cpi-headed-products": months("2021-01", [131.1, 131.2, 131.3]),
}
WARNED = {
    "blank-geography": ("column C has values, such as 3,100, and no heading", 4),
    "blank-month": ("column C has values, such as 9,200, and no heading", 2),
    "blank-adjustment": ("column B has values, such as 9,100, and no heading for its adjustment", 2),
}


def test_every_case_is_tested():
    assert {file.stem for file in CASES.iterdir()} == {*REFUSED, *READ, *WARNED, "ragged-inner-heading"}


@pytest.mark.parametrize("case", REFUSED)
def test_cases_that_are_refused(case):
    with pytest.raises(InputError, match=f"{case}.csv.*{REFUSED[case]}"):
        read_file(CASES / f"{case}.csv", "cpi", Choice(), "Canada")


@pytest.mark.parametrize("save", ["as it is", "french excel", "unicode text", "empty first column", "xlsx of values"])
@pytest.mark.parametrize("case", READ)
def test_cases_that_are_read(read, case, save):
    text = (CASES / f"{case}.csv").read_text()
    rows = list(csv.reader(text.splitlines(), delimiter=";" if ";" in text else ","))
    for content in (text, small.SAVES[save](rows)):
        reading = read(content, region="Here")
        assert (values(reading), reading.warnings) == ({("Here", key): value for key, value in READ[case].items()}, [])


@pytest.mark.parametrize("case", WARNED)
def test_a_column_with_values_and_no_heading_is_named(case):
    reading = read_file(CASES / f"{case}.csv", "sales", Choice())
    assert re.search(rf"{case}.csv, line 1\d: {WARNED[case][0]}", reading.warnings[0])
    assert len(reading.table) == WARNED[case][1]


def test_columns_under_a_ragged_heading_are_read():
    found = values(read_file(CASES / "ragged-inner-heading.csv", "sales", Choice()), "sales")
    assert (len(found), found["Ontario", "2021-01"], found["Alberta", "2021-02"]) == (6, 3_100_000, 1_200_000)


@pytest.mark.parametrize(
    "layout", ["prices_down", "french_prices_across", "sales_across", "cpi_across", "database_sales"]
)
def test_whichever_name_or_month_is_blanked_no_value_is_lost_in_silence(read, layout):
    make, role, _ = small.LAYOUTS[layout]
    rows, outcomes = make(), set()
    whole = values(read(rows, role), role)
    for row, column in [(r, c) for r, cells in enumerate(rows[:70]) for c in range(len(cells)) if r < 14 or c < 6][::2]:
        if re.fullmatch(r"[\d,.]*[AB]?", rows[row][column]):
            continue
        changed = [
            ["" if (r, c) == (row, column) else cell for c, cell in enumerate(each)] for r, each in enumerate(rows)
        ]
        try:
            reading = read(changed, role)
        except InputError:
            outcomes.add("refused")
        else:
            outcomes.add("warned" if reading.warnings else "whole")
            assert reading.warnings or values(reading, role) == whole, (row, column, rows[row][column])
    assert len(outcomes) > 1


def bls_grid():
    years = {}
    for _, month, value in small.observations(small.CPI):
        years.setdefault(month[:4], [""] * 12)[int(month[5:]) - 1] = f"{value:.3f}"
    header = ["Year", *(name[:3] for name in small.ENGLISH)]
    return [["Series Id:", "CUUR0000SAF1"], [], header, *([year, *cells] for year, cells in years.items())]


def bls_long():
    rows = [
        ["CUUR0000SAF1", m[:4], f"M{m[5:]}", "label", f"{value:.3f}"] for _, m, value in small.observations(small.CPI)
    ]
    return [["Series ID", "Year", "Period", "Label", "Value"], *rows]


def as_served(layout):
    """The agency quotes every cell. Its sales come adjusted first here, or a cut would leave a whole file of others."""
    if layout in ("fred", "bls_grid", "bls_long", "tidy_prices"):
        make, role, _ = small.LAYOUTS.get(layout) or (globals()[layout], "cpi", None)
        rows = small.numbers(make(), lambda cell: f"{float(cell):.2f}") if layout == "tidy_prices" else make()
        return small.text(rows[:18], lineterminator="\n"), role
    make, role, _ = small.LAYOUTS[layout]
    rows = make()
    if layout == "database_sales":
        rows = [rows[0], *rows[65:67], *rows[1:3]]
    rows = rows[:4] if layout in ("database_prices", "french_prices") else rows
    dialect = {"delimiter": ";" if "french" in layout else ",", "quoting": csv.QUOTE_ALL, "lineterminator": "\n"}
    return small.text(rows, "utf-8-sig", **dialect), role


@pytest.mark.parametrize(
    "layout",
    [
        name if name == "fred" else pytest.param(name, marks=pytest.mark.slow)
        for name in [*small.LAYOUTS, "bls_grid", "bls_long"]
    ],
)
def test_a_download_cut_at_any_byte_is_refused_or_is_a_true_part(read, layout):
    content, role = as_served(layout)
    region, parts = "Canada" if role == "cpi" else None, 0
    whole = values(read(content, role, region), role)
    for end in range(len(content)):
        try:
            part = values(read(content[:end], role, region), role)
        except InputError:
            continue
        assert part.items() <= whole.items(), content[:end][-80:]
        parts += 1
    assert 0 < parts < len(content)


def test_a_last_value_that_may_be_cut_is_refused_or_warned_of_and_a_whole_one_is_read(read):
    start = "period,region,sales\n2020-01,A,2315301\n2020-02,A,2315302"
    assert not read(start, "sales").warnings
    with pytest.raises(InputError, match="line 3: the file seems cut short, as it stops at '231530'"):
        read(start[:-1], "sales")
    assert (
        "Check that the value is whole"
        in read("period,region,cpi\n2020-01,A,141\n2020-02,A,141.5\n2020-03,A,142").warnings[0]
    )


def tidy(numbers, first="2020-01"):
    return [["period", "region", "cpi"], *([month, "A", number] for month, number in months(first, numbers).items())]


def test_an_index_that_leaps_is_refused_with_its_line_unless_the_setting_allows_it(read):
    with pytest.raises(InputError, match=r"line 4: the CPI of A leaps by \+26%.*line 3.*data.cpi_max_change"):
        read(tidy([100, 112, 141, 170]))
    for most in (0.3, None):
        assert len(read(tidy([100, 112, 141, 170]), cpi_max_change=most).table) == 4
    assert len(read(tidy([100, 112, 141, 170]), cpi_index="Fresh fruit").table) == 4
    assert len(read(tidy([100, *[".."] * 23, 130])).table) == 2
    with pytest.raises(InputError, match="look like a rate of change"):
        read(tidy([2.0, 2.1, 2.2, 2.1]))


def test_two_files_that_meet_in_a_leap_are_refused(tmp_path):
    for name, rows in (("a", tidy([200, 201])), ("b", tidy([125, 126], "2020-03"))):
        (tmp_path / name).write_bytes(small.text(rows))
    with pytest.raises(InputError, match=r"b, line 2: .*-38%.*line 3 of .*a\)"):
        read_files([Source(path=str(tmp_path / name)) for name in "ab"], "cpi", Choice())


def test_no_price_list_is_made_from_a_cut_index(tmp_path):
    cpi = bundled("cpi")
    (tmp_path / "cpi.csv").write_text(cpi.to_csv(index=False)[: -len("1.3\n")] + "\n")
    with pytest.raises(InputError, match=f"cpi.csv, line {len(cpi) + 1}: .*leaps by -90%"):
        tables_of(SHOPS / "discontinued.csv", tmp_path / "cpi.csv", objective="revenue")


BLS = {
    "a row for each series": "Series ID,Dec 2020,Annual 2020,Jan 2021\n"
    "CUUR0000SA0,150,149,151\nCUUR0000SAF1,200,199,201(P)\n",
    "a flat file": "series_id\tyear\tperiod\tvalue\tfootnote_codes\nCUUR0000SAF1 \t2020\tM12\t200\t\n"
    "CUUR0000SAF1\t2020\tM13\t199\t\nCUUR0000SAF1\t2021\tM01\t201\t\nCUUR0000SA0\t2021\tM01\t151\t\n",
    "a block for each series": "Series Id:,CUUR0000SA0\nYears:,2020\nYear,Period,Value\n2020,M12,150\n\n"
    "Series Id:,CUUR0000SAF1\nYears:,2020\nYear,Period,Value\n2020,S02,199\n2020,M12,200\n2021,M01,201\n",
}


@pytest.mark.parametrize("form", BLS)
def test_each_form_of_a_bls_download_gives_its_food_index(read, form):
    assert values(read(BLS[form])) == {("U.S. city average", "2020-12"): 200, ("U.S. city average", "2021-01"): 201}


def test_bls_changes_are_refused_and_its_prices_are_read(read):
    grid = (CASES / "bls-grid.csv").read_text()
    with pytest.raises(InputError, match="rate of change"):
        read(grid.replace("Original Data Value", "12-Month Percent Change"))
    prices = read(grid.replace("CUUR0000SAF1", "APU0000708111").replace("Item:,Food", "Item:,Eggs"), "prices")
    assert set(prices.table["product"]) == {"Eggs"}


def test_a_sheet_trimmed_with_its_months_down_is_read_by_its_names(read):
    assert values(read("Date,Shelter,Food\n2021-01,150,131\n2021-02,151,132\n", region="A"))["A", "2021-02"] == 132
    assert values(read(",Ontario,Québec\nJan-21,150,131\nFeb-21,151,132\n"))["Quebec", "2021-01"] == 131


def test_an_index_that_its_id_shows_to_be_another_is_warned_of(read):
    content = "observation_date,CPIAUCSL\n2021-01-01,262.5\n2021-02-01,263.6\n"
    assert "is the All-items CPI, which is not known to be an index of food" in read(content, region="US").warnings[0]
    assert not read(content, region="US", cpi_index="All-items").warnings


def test_both_indexes_come_from_one_file_or_two_and_a_file_that_names_none_is_the_chosen_one(tmp_path):
    (tmp_path / "a").write_bytes(small.text(tidy([100, 101])))
    (tmp_path / "b").write_text("period,region,index,cpi\n2020-01,A,all items,90\n2020-01,A,Shelter,80\n")
    files = [Source(path=str(tmp_path / name)) for name in "ab"]
    assert read_indexes(files, Choice()).table.groupby("index")["cpi"].first().to_dict() == {
        "All-items": 90,
        "Food": 100,
    }
    assert set(read_indexes(files[:1], Choice(cpi_index="Ensemble")).table["index"]) == {"All-items"}
    with pytest.raises(InputError, match="no Food series, only All-items"):
        read_files(files[1:], "cpi", Choice())
