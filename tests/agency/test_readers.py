"""Every layout, saved in every ordinary way, and real downloads."""

import io
import itertools
import random
import zipfile

import pandas as pd
import pytest

import small_files as small
from fairshelf import _months
from fairshelf._agency.overlay import read_files
from fairshelf._agency.reader import VALUE, keys, read_file, tidy
from fairshelf._errors import InputError
from fairshelf._read import limits
from fairshelf._settings.data import Choice, Source
from helpers import bundled, catalogue_data, fairshelf, sample, snakemake


@pytest.fixture
def read(tmp_path):
    def read(content, role="cpi", region=None, **choice):
        file = tmp_path / "download"
        file.write_bytes(content if isinstance(content, bytes) else small.text(content))
        return read_file(file, role, Choice(**choice), region)

    return read


def values(reading, role):
    return {tuple(row[key] for key in keys(role)): row[VALUE[role]] for row in reading.table.to_dict("records")}


def expected(series):
    return {(*key, month): value for key, month, value in small.observations(series)}


def cpi_rows(dates, numbers=None):
    return [
        ["period", "region", "cpi"],
        *([date, "Canada", numbers[n] if numbers else 100 + n] for n, date in enumerate(dates)),
    ]


@pytest.mark.parametrize("save", small.SAVES)
@pytest.mark.parametrize("layout", small.LAYOUTS)
def test_each_layout_reads_the_same_however_it_is_saved(read, layout, save):
    make, role, series = small.LAYOUTS[layout]
    assert values(read(small.SAVES[save](make()), role, "Canada" if layout == "fred" else None), role) == expected(
        series
    )


@pytest.mark.parametrize("period", [str, pd.to_datetime, lambda months: pd.PeriodIndex(months, freq="M")])
def test_parquet_reads_as_its_csv_does(read, period):
    cpi = bundled("cpi")
    stored = cpi.assign(
        period=cpi["period"] if period is str else period(cpi["period"]), cpi=cpi["cpi"].astype("float32")
    )
    pd.testing.assert_frame_equal(tidy(read(stored.to_parquet()).table, "cpi"), cpi)


def test_members_are_matched_by_id_where_the_name_is_unknown(read):
    rows = small.database_prices({"Eggs, 1 dozen": "Œufs (la douzaine)", "Quebec": "Qu\ufffdbec"})
    assert values(read(rows, "prices"), "prices") == expected(small.PRICES)
    vector = [
        ["REF_DATE", "GEO", "VECTOR", "VALUE"],
        ["2020-01", "Canada", "v41690974", "150"],
        ["2020-01", "Canada", "v41690973", "9"],
    ]
    assert values(read(vector), "cpi") == {("Canada", "2020-01"): 150}


def test_added_columns_with_like_names_are_passed_over(read):
    rows = small.database_prices()
    added = [["Region", "Product", "Value (%)", *rows[0]], *(["East", "Food", "1.5", *row] for row in rows[1:])]
    assert values(read(added, "prices"), "prices") == expected(small.PRICES)
    both = [["period", "region", "sales", "cpi"], ["2020-01", "Canada", "900", "150"]]
    assert [values(read(both, role), role)["Canada", "2020-01"] for role in ("sales", "cpi")] == [900, 150]


def test_settings_choose_another_index_store_or_adjustment(read):
    assert read(small.cpi_across(), cpi_index="Aliments achetés en magasin").table["cpi"].iloc[0] == 100
    quebec = small.SALES["Quebec",][0] // 1000
    assert read(small.database_sales(), "sales", adjustment="unadjusted").table["sales"].iloc[0] == quebec // 2 * 1000
    food = read(small.database_sales(), "sales", store_kind="445")
    assert food.table["sales"].iloc[0] == quebec // 5 * 1000
    assert any("'Unadjusted' is taken" in note for note in food.notes)


def test_suppressed_cells_are_missing_and_marks_are_dropped(read):
    cells = ["..", "x", "F", "...", "", "101.5E", "102r", "103.5 p", "104t"]
    assert read(cpi_rows(_months.span("2020-01", "2020-09"), cells)).table["cpi"].tolist() == [101.5, 102, 103.5, 104]
    rows = small.database_prices()
    rows[1][10:12] = ["0", "x"]
    assert len(read(rows, "prices").table) == 63


def test_two_digit_years_are_settled_by_the_run_of_months(read):
    months = _months.span("1914-01", "2024-04")
    spelled = [f"{small.ENGLISH[int(month[5:]) - 1][:3]}-{month[2:4]}" for month in months]
    for step in (1, -1):
        table = read(cpi_rows(spelled[::step], range(100, 2000)[: len(months)][::step])).table
        assert table["period"].tolist() == months
        assert table["cpi"].is_monotonic_increasing
    assert read(cpi_rows(["Nov-00", "Dec-00", "1-Jan", "1-Feb"])).table["period"].tolist() == _months.span(
        "2000-11", "2001-02"
    )


REFUSALS = {
    "metadata": (b"Cube Title,Product Id\nA,1\n", "cpi", "metadata file"),
    "prices as cpi": (small.database_prices(), "cpi", "wrong table: it holds prices"),
    "cpi as sales": (small.cpi_across(), "sales", "wrong table: it holds a price index"),
    "fred cpi as sales": (small.fred(), "sales", "wrong table"),
    "other table": (
        small.cells(small.prices_down(), lambda c: c.replace("0245", "0002")),
        "prices",
        "wrong table, 18-10-0002",
    ),
    "no food": (
        [row for row in small.cpi_across() if row[:1] != ["Food 5"]],
        "cpi",
        "no Food series. The file has: Food and energy",
    ),
    "two values": (cpi_rows(["2020-01", "2020-02", "2020-01"]), "cpi", "line 2: 2020-01 is doubled.* line 4"),
    "day or month": (cpi_rows(["01/02/2020"]), "cpi", "line 2: the date '01/02/2020' could be read two ways"),
    "day or year": (cpi_rows(["Jan-01", "Feb-01"]), "cpi", "could be read two ways"),
    "weekly": (cpi_rows(["2020-01-06", "2020-01-13", "2020-01-20"]), "cpi", "not monthly"),
    "no month": (cpi_rows(["2020-01", "2020-13"]), "cpi", "line 3: '2020-13' is not a month"),
    "no number": (cpi_rows(["2020-01", "2020-02"], ["100", "about 101"]), "cpi", "line 3: 'about 101' is not a number"),
    "two marks": (cpi_rows(["2020-01", "2020-02"], ["100.5", "101,5"]), "cpi", "different decimal marks"),
    "unquoted comma": (b"period,region,cpi\n2020-01,Canada,141,5\n", "cpi", "line 2: the row has 4 cells"),
    "cut short": (small.text(small.database_prices())[:-10], "prices", "cut short"),
    "no region": ([["date", "value"], *small.fred()[1:]], "cpi", "names no region"),
    "blank region": ([*cpi_rows(["2020-01"]), ["2020-02", "", "101"]], "cpi", "line 3: .* no region"),
    "no scale": (small.sales_across()[1:], "sales", "nothing gives the scale"),
    "no rows": (cpi_rows([]), "cpi", "no observations"),
    "empty": (b"", "cpi", "empty"),
    "web page": (b"<!DOCTYPE html><html>", "cpi", "web page"),
    "broken zip": (small.zipped(small.fred())[:-30], "cpi", "damaged"),
    "old workbook": (b"\xd0\xcf\x11\xe0" + bytes(99), "cpi", "Save it as xlsx"),
    "other script": (
        "period,region,cpi\n2020-01,Москва,1\n".encode("cp1251"),
        "cpi",
        "line 2: .* Save it as CSV UTF-8",
    ),
    "shift jis": ("period,region,cpi\n2020-01,サェググ,1\n".encode("cp932"), "cpi", "Save it as CSV UTF-8"),
    "no table": (b"a,b\n1,2\n", "cpi", "no table was recognised"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(read, case):
    content, role, cause = REFUSALS[case]
    with pytest.raises(InputError, match=f"download.*{cause}"):
        read(content, role)


@pytest.mark.parametrize("save", ["as it is", "zip", "gzip", "xlsx of text"])
def test_a_file_that_is_or_unpacks_too_large_is_refused(read, monkeypatch, save):
    content = small.SAVES[save](small.database_sales())
    for limit in (limits.TABLE, limits.WORKBOOK):
        monkeypatch.setattr(limit, "size", len(content) - (save == "as it is"))
    with pytest.raises(InputError, match="over the limit"):
        read(content, "sales")


@pytest.mark.parametrize("save", ["as it is", "unicode text", "zip", "gzip", "xlsx of values"])
def test_damaged_bytes_give_a_table_or_a_message_and_never_a_crash(read, save):
    chance, refused = random.Random(0), 0
    for make, role, _ in small.LAYOUTS.values():
        whole = small.SAVES[save](make())
        for _ in range(12):
            place = chance.randrange(len(whole))
            try:
                read(
                    whole[:place] + chance.randbytes(2) + whole[place + chance.choice([0, 2, 40, 10**6]) :],
                    role,
                    "Canada" * (role == "cpi"),
                )
            except InputError:
                refused += 1
    assert refused


def overlay(folder, role, *contents):
    for n, rows in enumerate(contents):
        (folder / f"{n}.csv").write_bytes(small.text(rows))
    return read_files([Source(path=str(folder / f"{n}.csv")) for n in range(len(contents))], role, Choice()).table


def test_the_later_file_wins_except_where_it_has_no_value(tmp_path):
    later = cpi_rows(["2020-02", "2020-03", "2020-04"], [111, "..", 113])
    assert overlay(tmp_path, "cpi", cpi_rows(_months.span("2020-01", "2020-03")), later)["cpi"].tolist() == [
        100,
        111,
        102,
        113,
    ]


def test_series_on_other_bases_are_not_spliced(tmp_path):
    rebased = cpi_rows(_months.span("2020-02", "2021-06"), [50] * 17)
    with pytest.raises(InputError, match="1.csv: .* times those of .*0.csv"):
        overlay(tmp_path, "cpi", cpi_rows(_months.span("2020-01", "2021-03")), rebased)


def test_the_command_prints_tidy_csv_and_exits_non_zero_on_a_refusal(tmp_path):
    (tmp_path / "prix.csv").write_bytes(small.SAVES["french excel"](small.french_prices()))
    done = fairshelf(tmp_path, "read", "prices", "prix.csv", "--region", "québec")
    assert done.stdout.splitlines()[:2] == ["period,region,product,price", '2022-11,Quebec,"Cream, 1 litre",10.5']
    assert len(pd.read_csv(io.StringIO(done.stdout))) == 32
    assert "cp1252 text with semicolons" in done.stderr
    refused = fairshelf(tmp_path, "read", "cpi", "prix.csv")
    assert (refused.returncode, refused.stdout) == (1, "")
    assert (
        refused.stderr
        == "fairshelf: prix.csv: this is the wrong table: it holds prices, not a price index. Use it as `prices`.\n"
    )


def test_exactly_four_real_downloads_are_refused_and_the_rest_agree():
    tables, refused = {"prices": {}, "sales": {}, "cpi": {}}, {}
    for role in tables:
        for file in sorted(sample("statcan").glob(f"{role}_*")):
            try:
                tables[role][file.name] = read_file(file, role, Choice()).table
            except InputError as error:
                refused[file.name] = str(error)
    causes = {
        "cpi_many_regions_no_food.csv": "no Food series",
        "prices_archived_table_18100002.csv": "archived 18-10-0002",
        "prices_french_metadata.csv": "metadata file",
        "sales_metadata.csv": "metadata file",
    }
    assert refused.keys() == causes.keys()
    assert all(cause in refused[name] for name, cause in causes.items())
    del tables["sales"]["sales_database_food_stores.csv"]
    for role, found in tables.items():
        for (name, one), (other, two) in itertools.combinations([*found.items(), ("bundled", bundled(role))], 2):
            both = one.merge(two, on=keys(role))
            gap = (both[f"{VALUE[role]}_x"] / both[f"{VALUE[role]}_y"] - 1).abs()
            assert both.empty or (gap.max() < 0.06 if role == "sales" else (gap == 0).mean() > 0.99), (name, other)
    assert set(tables["prices"]["prices_french_ontario.csv"]["product"]) == set(
        tables["prices"]["prices_full_2025-07.zip"]["product"]
    )


def test_the_entire_table_equals_pandas_reading_of_it():
    path = sample("statcan/prices_full_2025-05.zip")
    with zipfile.ZipFile(path) as archive:
        theirs = pd.read_csv(archive.open("18100245.csv")).assign(Products=lambda t: t["Products"].str.strip())
    ours = read_file(path, "prices", Choice()).table
    assert ours["price"].tolist() == theirs.sort_values(["GEO", "Products", "REF_DATE"])["VALUE"].tolist()


@pytest.mark.slow
def test_the_study_runs_for_ontario_on_the_agencys_files(tmp_path):
    files = {
        "prices": "statcan/prices_full_2025-07.zip",
        "cpi": "statcan/cpi_database_ontario.csv",
        "sales": "provinces/total_retail_sales.csv",
    }
    data = {role: [str(sample(f"{name}"))] for role, name in files.items()}
    rows = snakemake(tmp_path, config={"data": data, "regions": ["Ontario"], "batch_size": 9}).table("recommendations")
    assert (set(rows["region"]), len(rows)) == ({"Ontario"}, 720)


@pytest.mark.slow
def test_unadjusted_sales_without_seasonal_terms_are_warned_of(tmp_path):
    data = catalogue_data() | {"sales": [str(sample("statcan/sales_database_food_stores.csv"))]}
    for seasonal in (False, True):
        config = {"data": data, "regions": ["Quebec"], "model": {"seasonal": seasonal}}
        run = snakemake(tmp_path, "results/tables/skipped.csv", config=config)
        assert ("unadjusted and the model has no seasonal terms" in run.output) != seasonal
