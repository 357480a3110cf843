"""Workbooks are read by calamine. These tests hold it to openpyxl, cell for cell."""

import datetime
import gzip
import io
import random
import re
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.chart import BarChart, Reference

from fairshelf._errors import InputError
from fairshelf._read import sheet_stream, xlsx_parts
from fairshelf._read.cells import Typed
from fairshelf._read.grid import open_grids
from fairshelf._settings.shelf import Shelf
from fairshelf._shop import inputs
from helpers import sample

SHEET = "xl/worksheets/sheet1.xml"
FORMATS = ["General", "0.00", "000000", '"$"#,##0.00', "[$€-407] 0.00", "#,##0.00 [$kr-41D]", "0%", "@"]
FORMATS += ['"$"#,##0_);("$"#,##0)']  # one that is built in


def read(path):
    """Return each table's filled rows, with whether each cell was stored as a number."""
    with open_grids(path) as grids:
        return {
            grid.where.removeprefix(str(path)): [
                (line, [(cell, isinstance(cell, Typed)) for cell in cells]) for line, cells in grid.rows_after(-1)
            ]
            for grid in grids
        }


def texts(path):
    (rows,) = read(path).values()
    return {line: [text for text, _ in cells] for line, cells in rows}


def by_calamine(path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sheet_stream.StreamedWorkbook, "rows", lambda *_: pytest.fail("openpyxl was needed"))
        return read(path)


def by_openpyxl(path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(xlsx_parts, "MOST_CELLS", -1)
        return read(path)


def saved(path, rows, **formats):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    for cell, number_format in formats.items():
        workbook.active[cell].number_format = number_format
    workbook.save(path)
    return path


def rewritten(path, change):
    """Change the first sheet's XML, to what another program would write."""
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as before, zipfile.ZipFile(path, "w") as after:
        xml = before.read(SHEET).decode()
        assert change(xml) != xml
        for name in before.namelist():
            after.writestr(name, change(xml) if name == SHEET else before.read(name))
    return path


def random_cell(rng):
    day = datetime.datetime(2020, 1, 1) + datetime.timedelta(days=rng.randrange(2000))
    moment = day + datetime.timedelta(seconds=rng.randrange(86_400))
    numbers = [rng.randrange(-50, 5000), round(rng.uniform(0, 99), 2), rng.random(), rng.randrange(10**14)]
    words = ["Crème <brûlée> & co", " spaced ", "007", "1,5", "#N/A", "#DIV/0!", "=A1", "two\nlines"]
    return rng.choice([*numbers, *numbers, *words, day.date(), moment, moment.time(), True, None, None])


@pytest.mark.parametrize("seed", range(12))
def test_calamine_reads_a_random_workbook_as_openpyxl_does(tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    workbook = openpyxl.Workbook()
    for number in range(3):
        sheet = workbook.create_sheet(f"Week {number}")
        sheet.sheet_state = rng.choice(["visible", "visible", "hidden", "veryHidden"])
        top, left = rng.randrange(1, 5), rng.choice([1, 2, 27])
        for line in range(top, top + 20):
            for column in range(left, left + rng.randrange(6)):
                cell = sheet.cell(line, column, random_cell(rng))
                if not cell.is_date:
                    cell.number_format = rng.choice(FORMATS)
        sheet.merge_cells(start_row=top + 2, end_row=top + 5, start_column=left, end_column=left + rng.randrange(2))
    if seed % 3 == 0:
        workbook.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    workbook.save(tmp_path / "random.xlsx")
    monkeypatch.setattr(xlsx_parts, "_CHUNK", rng.randrange(20, 2000))

    found = by_calamine(tmp_path / "random.xlsx", monkeypatch)
    assert sum(map(len, found.values())) > 30
    assert found == by_openpyxl(tmp_path / "random.xlsx", monkeypatch)


@pytest.mark.parametrize("name", ["tills/clover_items.xlsx", "us/fred_potatoes.xlsx"])
def test_calamine_reads_a_real_workbook_as_openpyxl_does(monkeypatch, name):
    path = sample(name)
    assert by_calamine(path, monkeypatch) == by_openpyxl(path, monkeypatch)


def test_a_format_or_an_error_counts_however_far_down_it_is(tmp_path):
    rows = [["code", "price"], *[[42, 1.5]] * 500, [42, 1.5], [42, "#N/A"]]
    found = texts(saved(tmp_path / "sales.xlsx", rows, A502="00000", B502="[$€-407] 0.00"))
    assert [found[line] for line in (501, 502, 503)] == [["42", "1.5"], ["00042", "€ 1.5"], ["42", "#N/A"]]


def test_a_code_of_more_digits_than_a_float_has_keeps_them_all(tmp_path):
    path = rewritten(saved(tmp_path / "a.xlsx", [["code"], [77]]), lambda xml: xml.replace(">77<", f">{10**17 + 1}<"))
    assert texts(path)[2] == [str(10**17 + 1)]


def test_a_stray_cell_in_the_far_corner_takes_no_memory(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = "price"
    workbook.active["XFD100000"] = "stray"
    workbook.save(tmp_path / "far.xlsx")
    found = texts(tmp_path / "far.xlsx")
    assert (found[1], len(found[100_000]), found[100_000][-1]) == (["price"], 16_384, "stray")


OTHER_WRITERS = {
    "no references": lambda xml: re.sub(r' r="\w+"', "", xml),
    "the reference last": lambda xml: re.sub(r'<c( r="\w+")([^>/]*)', r"<c\2\1", xml),
    "single quotes": lambda xml: re.sub(r' ([st])="(\w+)"', r" \1='\2'", xml),
    "a prefix": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "indented": lambda xml: xml.replace("><", ">\n  <"),
    "a wrong size": lambda xml: re.sub(r'dimension ref="[^"]*"', 'dimension ref="A1:A1"', xml),
    "a formula that failed": lambda xml: xml.replace("<v>#N/A", "<f>VLOOKUP(A3,D:E,2)</f><v>#N/A"),
}


@pytest.mark.parametrize("writer", OTHER_WRITERS)
def test_other_ways_to_write_a_sheet_read_the_same(tmp_path, writer):
    path = saved(tmp_path / "a.xlsx", [["code", "price"], [42, 1.5], [7, "#N/A"]], A2="00000", B2='"£"0.00')
    expected = {1: ["code", "price"], 2: ["00042", "£ 1.5"], 3: ["7", "#N/A"]}
    assert texts(rewritten(path, OTHER_WRITERS[writer])) == expected


def test_a_sheet_that_is_cut_short_is_refused(tmp_path):
    path = rewritten(saved(tmp_path / "a.xlsx", [["price"], [1], [2]]), lambda xml: xml[: xml.rindex("<row")])
    with pytest.raises(InputError, match="a.xlsx.* damaged"):
        read(path)


def test_a_sheet_that_is_only_a_chart_is_passed_over(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append([1])
    chart = BarChart()
    chart.add_data(Reference(workbook.active, 1, 1))
    workbook.create_chartsheet("Chart", 0).add_chart(chart)
    workbook.save(tmp_path / "a.xlsx")
    assert list(read(tmp_path / "a.xlsx")) == [", sheet 'Sheet'"]


def old_workbook():
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Sales")
    for column, heading in enumerate(["period", "product", "units", "price"], 1):
        sheet.write(1, column, heading)
    sheet.write_merge(2, 3, 1, 1, datetime.date(2024, 3, 4), xlwt.easyxf(num_format_str="DD/MM/YY"))
    for line, cells in enumerate([["Crème", 3, 2.49], ["007", 12, 0.5]], 2):
        for column, value in enumerate(cells, 2):
            sheet.write(line, column, value)
    old = workbook.add_sheet("Old")
    old.visibility = 1
    old.write(0, 0, "kept for the record")
    workbook.add_sheet("Empty")
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


@pytest.mark.parametrize("packed", [bytes, gzip.compress])
def test_an_old_workbook_is_read_with_its_dates_merges_and_hidden_sheets(tmp_path, packed):
    (tmp_path / "sales.xls").write_bytes(packed(old_workbook()))
    found = read(tmp_path / "sales.xls")
    assert list(found) == [", sheet 'Sales'", ", sheet 'Old' (hidden)", ", sheet 'Empty'"]
    assert found[", sheet 'Sales'"][1:] == [
        (3, [("", False), ("2024-03-04", False), ("Crème", False), ("3", True), ("2.49", True)]),
        (4, [("", False), ("2024-03-04", False), ("007", False), ("12", True), ("0.5", True)]),
    ]


def test_an_old_workbook_is_refused_as_the_file_for_the_till(tmp_path):
    (tmp_path / "items.xls").write_bytes(old_workbook())
    with pytest.raises(InputError, match="items.xls is .* .xls, .* save it as xlsx"):
        inputs.check_rewritable([str(tmp_path / "items.xls")])


def test_only_a_small_workbook_is_opened_before_the_jobs_start(tmp_path, monkeypatch):
    path = str(saved(tmp_path / "sales.xlsx", [["period", "product", "units"], ["2024-03-04", "Milk", 3]]))
    with pytest.raises(InputError, match="no column 'price'"):
        inputs.check_headers(Shelf(data=path, cpi="cpi.csv"), [path])
    monkeypatch.setattr(inputs, "LARGE_WORKBOOK", 100)
    assert inputs.check_headers(Shelf(data=path, cpi="cpi.csv"), [path]) is None
