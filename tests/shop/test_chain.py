"""What lets a chain be priced: parts, batches and limits, none of which may change a result."""

import gzip
import os
import re

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.csv
import pyarrow.parquet
import pytest
from snakemake.utils import available_cpu_count

import chain
from fairshelf._errors import InputError
from fairshelf._pages.results import Results
from fairshelf._read import blocks, grid, limits
from fairshelf._shop import batches, long_frames
from fairshelf._shop.read.lines import exports
from fairshelf._shop.report import workbook
from fairshelf._shop.report.spreadsheet import write_sheets
from fairshelf._tables import publish_all
from helpers import assert_same_tables, snakemake
from shops import cleaned, read, saved, tables_of
from supermarket import Supermarket, Traits


@pytest.fixture
def in_small_parts(monkeypatch):
    def shrink():
        monkeypatch.setattr(blocks, "CHARACTERS", 6000)
        monkeypatch.setattr(exports, "PART", 400)
        monkeypatch.setattr(long_frames, "SHORTEST_SCALED", 20)

    return shrink


def untidy_exports(folder, seed):
    """Two exports that overlap, with returns, repeats, voided orders, subtotals and a name spelled two ways."""
    random = np.random.default_rng(seed)
    rows = Supermarket(Traits(products=24, stores=3, per_category=6), seed).trade(30).astype({"product": str})
    rows = rows.assign(
        order=random.integers(0, 900, len(rows)), status=random.choice(["", "void"], len(rows), p=[0.99, 0.01])
    )
    for column, change in (
        ("units", np.negative),
        ("product", lambda names: names.str.lower()),
        ("cost", lambda cost: 9 * cost),
    ):
        rows[column] = rows[column].mask(random.uniform(size=len(rows)) < 0.02, change(rows[column]))
    rows = pd.concat([rows, rows.sample(15, random_state=seed)])
    totals = rows.groupby("period", as_index=False)["units"].sum().assign(store="001", product="Total sold", price=1)
    rows = pd.concat([rows, totals]).sort_values("period", kind="stable")
    week = rows["period"].rank(method="dense")
    for name, part in (("old", rows[week <= 18]), ("new", rows[week > 15])):
        part.to_csv(folder / f"{name}.csv", index=False)
    return [folder / "old.csv", folder / "new.csv"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_an_export_read_in_small_parts_gives_the_same_tables_and_lines(tmp_path, in_small_parts, seed):
    files = untidy_exports(tmp_path, seed)
    settings = {"exclude": [{"column": "status", "values": ["void"], "order": "order"}], "promotions": ["flyer"]}
    whole = cleaned(files, **settings)[1]
    in_small_parts()
    assert len(read(files, **settings)[0].sales.keys()) > 4
    parts = cleaned(files, **settings)[1]
    assert_same_tables(whole.tables, parts.tables)
    assert whole.facts == parts.facts
    found = {"subtotals", "overlapping exports", "excluded", "repeated rows", "returns", "doubtful cost"}
    assert found <= set(parts.tables["shelf_notes"]["rule"])


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("2024-03-04;1;a;2;3,49", None),
        ("2024-03-04;1;a;2;3,49\n2024-03-04;1;b;2;3.49", "line 2003: '3.49' and '3,49' on line 2002 use different"),
        ("2024-03-04;1;a;two;3,49", "line 2002: 'two' is not a number"),
        ("2024-03-04;;a;2;3,49", "line 2002: the row has no store"),
        ("2024-13-44;1;a;2;3,49", "line 2002: '2024-13-44' is not a date"),
    ],
)
def test_the_last_block_settles_how_the_first_is_read_and_its_faults_name_their_line(
    tmp_path, in_small_parts, last, cause
):
    rows = [f"2024-02-{number % 28 + 1:02d};1;p{number // 28};1;1,250" for number in range(2000)]
    (tmp_path / "shop.csv").write_text("\n".join(["period;store;product;units;price", *rows, last, ""]))
    in_small_parts()
    if cause:
        with pytest.raises(InputError, match=cause):
            cleaned(tmp_path / "shop.csv")
    else:
        assert set(cleaned(tmp_path / "shop.csv")[0].sales["price"]) == {1.25, 3.49}


@pytest.mark.parametrize("lacking", [[], ["category"]])
@pytest.mark.slow
def test_batches_of_any_size_give_the_very_same_tables(tmp_path, monkeypatch, lacking):
    market = Supermarket(Traits(products=60, stores=4, per_category=10), 3)
    rows = market.trade(60).astype({"product": str})
    selling = rows.loc[rows["period"] == rows["period"].max(), "product"].value_counts().index[:32]
    rows = rows[rows["product"].isin(selling)]
    rows = rows.assign(category=selling.get_indexer(rows["product"]) // 4).drop(columns=lacking)
    # Eight categories of 4 products, or else four parts of 8, make four panels. Every second one is backtested.
    monkeypatch.setattr(batches, "MAX_GROUP_PRODUCTS", 8)
    monkeypatch.setattr(batches, "PANEL_CELLS", 8 * 4 * 61)
    monkeypatch.setattr(batches, "BACKTESTED_PRODUCTS", 16)
    layouts = [batch.layout for batch in batches.batches(read(saved(tmp_path, rows))[0], 1)]
    assert [len(layout) for layout in layouts] == [8, 8, 8, 8]

    small, large = (tables_of(rows, market.cpi(), batch_size=size) for size in (1, 10**6))
    assert_same_tables(small, large, rtol=0)
    tested = small["shelf_accuracy"].query("holdout_rows > 0")["product"]
    assert sorted(tested) == sorted([*layouts[0]["product"], *layouts[2]["product"]])


def test_a_csv_twin_is_what_arrows_writer_gives(tmp_path):
    names = ['say "hi", twice\n', "=1+1", "", None, "é"]
    columns = {"text": names, "kind": pd.Categorical(names), "none": None, "flag": [True, False] * 2 + [True]}
    columns |= {"number": [0.1, np.nan, -0.0, 1e21, 1 / 3], "count": pd.array([1, None, 3, 1, 5], "Int64")}
    publish_all([tmp_path / "t.parquet"], t=[pd.DataFrame(columns)[part] for part in (slice(2), slice(0), slice(2, 5))])
    table = pyarrow.parquet.read_table(tmp_path / "t.parquet").to_pandas().replace("=1+1", "'=1+1")
    options = pyarrow.csv.WriteOptions(quoting_header="none")
    pyarrow.csv.write_csv(pyarrow.Table.from_pandas(table), tmp_path / "arrow.csv", options)
    assert (tmp_path / "t.csv").read_bytes() == (tmp_path / "arrow.csv").read_bytes()


def test_too_many_products_are_refused_at_the_block_that_shows_it(tmp_path, in_small_parts, monkeypatch):
    rows = pd.DataFrame({"period": "2024-01-01", "product": range(5000), "units": 1, "price": 2})
    monkeypatch.setattr(exports, "MOST_PRODUCTS", 300)
    in_small_parts()
    with pytest.raises(InputError, match=r"shop.csv, line \d{3}: by here there are \d{3} products.*receipts"):
        cleaned(saved(tmp_path, rows))


def test_exports_are_refused_by_their_size_on_disk_or_by_how_they_begin_to_unpack(tmp_path, monkeypatch):
    for name in "ab":
        with (tmp_path / f"{name}.csv").open("wb") as file:
            file.truncate(65 << 30)  # with nothing written
    with pytest.raises(InputError, match="shelf.data: the files together are over the limit of 128 GiB"):
        tables_of(str(tmp_path / "*.csv"))
    monkeypatch.setattr(grid, "GLANCE", 1 << 16)
    monkeypatch.setattr(limits.EXPORT_HEADER, "size", 1 << 20)
    rows = "".join(f"2024-01-01,{number},1,2\n" for number in range(300_000))
    (tmp_path / "c.gz").write_bytes(gzip.compress(f"period,product,units,price\n{rows}".encode(), 1))
    with pytest.raises(InputError, match="c.gz: the file unpacks to over the limit"):
        tables_of(tmp_path / "c.gz", objective="revenue")


def test_a_sheet_reads_back_as_its_table(tmp_path):
    names = ["=1+1", " <b>&amp;</b> ", "007", "Crème 🍓", "a\x01b", None]
    numbers = [1.5, -0.0, np.nan, np.inf, 1e-7, 2e9]
    table = pd.DataFrame({"name": names, "number": numbers, "count": pd.array([1, None, 3, 4, 5, 6], "Int64")})
    write_sheets({"Empty": [table.head(0)], "Full": [table[:2], table[2:]]}, (), {}, tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert list(book["Empty"].values) == [("name", "number", "count")]
    assert [column[1:] for column in book["Full"].iter_cols(values_only=True)] == [
        (*names[:4], "a\ufffdb", None),
        (1.5, 0, None, None, 1e-7, 2e9),
        (1, None, 3, 4, 5, 6),
    ]
    assert [(cell.data_type, cell.number_format) for cell in book["Full"][2]] == [
        ("s", "@"),
        ("n", "#,##0.00"),
        ("n", "General"),
    ]


@pytest.mark.slow
def test_a_sheet_that_is_cut_short_says_first_of_all_where_the_rest_is(shop_run, tmp_path, monkeypatch):
    folder, prices = shop_run.folder / "results", len(shop_run.table("price_list"))
    facts, provenance = folder / "work" / "shop" / "facts.json", folder / "price_list_provenance.json"
    monkeypatch.setattr(workbook, "MOST_ROWS", prices - 1)
    workbook.write_workbook(Results.load(list(folder.glob("tables/*.parquet")), facts, provenance), tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book["Price list"].max_row == prices
    assert f"of {prices}. All are in tables/price_list.csv" in book.worksheets[0]["B2"].value


def most_large_jobs_at_once(run):
    running = set()
    most = 0
    events = r"Finished jobid: (\d+)|^    jobid: (\d+)\n(?:    .*\n)*?    resources: .*processors=1"
    for finished, started in re.findall(events, run.output, re.MULTILINE):
        running = running | {started} if started else running - {finished}
        most = max(most, len(running))
    return most


@pytest.mark.slow
def test_a_chain_in_batches_equals_one_core_and_one_batch_and_reruns_only_what_changed(tmp_path):
    market, shelf = chain.export(tmp_path, products=1200, stores=8)
    batched = {"shelf": shelf | {"batch_size": 3000}}
    many = snakemake(tmp_path / "many", "price_list", config=batched)
    assert {"fit_demand part-0003", "price_zones part-0002"} <= many.jobs
    assert 1 <= most_large_jobs_at_once(many) <= available_cpu_count()
    one = snakemake(tmp_path / "one", "price_list", config={"shelf": shelf | {"batch_size": 200_000}}, cores=1)
    assert_same_tables(many.tables(), one.tables(), rtol=0)
    assert "fit_small_shop" in one.jobs
    fits = [("fit_demand", many), ("fit_small_shop", one)]
    asked = [int(re.search(rf"rule {rule}:.*?mem_mb=(\d+)", run.output, re.DOTALL)[1]) for rule, run in fits]
    assert asked[0] < asked[1]

    os.utime(shelf["data"])
    assert "Nothing to be done" in snakemake(tmp_path / "many", "price_list", config=batched).output
    rows = pd.read_csv(shelf["data"], dtype=str)
    rows.loc[rows.index[rows["product"] == rows["product"].value_counts().index[-1]][0], "units"] = "9"
    rows.to_csv(shelf["data"], index=False)
    corrected = snakemake(tmp_path / "many", "price_list", config=batched)
    assert sum(job.startswith("fit_demand") for job in corrected.jobs) == 1

    chain.add_a_week(market, tmp_path)
    again = snakemake(tmp_path / "many", "price_list", config=batched)
    fresh = snakemake(tmp_path / "fresh", "price_list", "--resources", "processors=3", config=batched)
    assert most_large_jobs_at_once(fresh) == 3
    assert again.table("price_list")["period"].iloc[0] > one.table("price_list")["period"].iloc[0]
    assert_same_tables(again.tables(), fresh.tables(), rtol=0)
