"""Exports are parsed in bundles and in ranges, and that changes nothing that is read."""

import csv
import gzip
import io
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fairshelf._errors import InputError
from fairshelf._read import ranges
from fairshelf._read.blocks import blocks_after
from fairshelf._read.grid import open_grids
from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_reading import Export, ReadSettings
from fairshelf._shop.pieces import for_parsing, pieces_of
from fairshelf._shop.read.lines.parsed import Parsed, parse
from fairshelf._shop.read.shop import read_shop
from helpers import ROOT, assert_same_tables
from tills import till


def rows_of(grids):
    (grid,) = grids
    for block in blocks_after(grid, 0):
        cells = [[column.texts[code].strip() for code in column.codes] for column in block]
        yield from (row for row in zip(block[0].lines.tolist(), *cells, strict=True) if any(row[1:]))


@pytest.mark.parametrize("seed", range(12))
def test_ranges_have_every_row_once_with_its_line_whatever_the_quotes(tmp_path, monkeypatch, seed):
    random = np.random.default_rng(seed)
    names = ["plain", "crème", 'a 12" pizza', "two\nlines", "a,b", "", '"', 'ends"\n', '\n",', "2024-01-01,x,1\n" * 3]
    names = names[:2] if seed % 4 == 3 else names
    text = io.StringIO()
    writer = csv.writer(text, quoting=seed % 2, lineterminator=("\n", "\r\n", "\n\n")[seed % 3])
    writer.writerow(["period", "product", "units"])
    for number in range(400):
        writer.writerow(["2024-01-01", random.choice(names), number])
        if seed % 4 == 0 and number % 7 == 0:
            text.write('2024-01-02,a bare 9" tin,1\n')
    file = tmp_path / "sales.csv"
    file.write_bytes(text.getvalue().encode(("utf-8-sig", "cp1252")[seed // 6]))
    monkeypatch.setattr(ranges, "_WINDOW", 400)

    with open_grids(file) as grids:
        whole = list(rows_of(grids))
    parts = []
    for part in ranges.ranges_of(file, 9):
        with ranges.open_range(file, part) as grids:
            parts.append(list(rows_of(grids)))
    assert sum(map(bool, parts)) >= 7
    assert [row for rows in parts for row in rows] == whole


def read_in_ranges(files, count, **settings):
    settings = ReadSettings.of(Shelf(**settings), Choice())
    pieces = []
    for file in files:
        for part in ranges.ranges_of(file, count) if count else [None]:
            lines = io.BytesIO()
            contents = parse([file], for_parsing(settings), lines, None, part)
            stored = contents.model_validate_json(contents.model_dump_json())
            pieces.append(Parsed(stored, lambda lines=lines: nullcontext(lines)))
    _, account = read_shop(files, Source(path=str(ROOT / "data" / "cpi.csv")), settings, pieces=pieces[::-1])
    return account.tables | {"sales": pd.concat(account.sales)}, account.facts


@pytest.mark.parametrize("seed", range(2))
def test_overlaps_repeats_and_renamed_codes_come_out_the_same_from_ranges(tmp_path, seed):
    rows = till(seed, lines=900).drop(columns=["total", "ticket"])
    rows = rows.assign(SKU=rows["product"].str[:2], status=np.where(rows.index % 97, "", "Voided"))
    rows.loc[(rows["product"] == "Bun") & (rows.index > 500), "product"] = "Bun, large"
    rows = pd.concat([rows, rows.sample(9, random_state=seed)]).sort_values("period")
    files = [tmp_path / "old.csv", tmp_path / "new.csv"]
    files[0].write_text("Sales by line\n\n" + rows[rows["period"] < "2024-01-29"].to_csv(index=False))
    rows[rows["period"] >= "2024-01-22"].to_csv(files[1], index=False, sep=";", decimal=",")
    settings = {"exclude": [{"column": "status", "values": ["voided", "voidedd"]}]}

    whole, facts = read_in_ranges(files, None, **settings)
    in_ranges, its_facts = read_in_ranges(files, 5, **settings)
    assert_same_tables(whole, in_ranges, rtol=0)
    assert its_facts == facts
    assert {"overlapping exports", "repeated rows", "excluded"} <= set(whole["shelf_reconciliation"]["entry"])
    assert facts.former_names["product"] == {"Bun": "Bun, large"}


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [
        ("1,250", "3,49", None),
        ("3,49", "3.49", "line 303: '3.49' and '3,49' on line 2 use different decimal marks"),
        ("1,250", "1,250", "line 2: the price '1,250' could be read two ways"),
        ("3,49", "3,49\n2024-03-04;;b;2;3,49", "line 304: the row has no store"),
        ("3,49", "3,49\n2024-13-44;1;b;2;3,49", "line 304: '2024-13-44' is not a date"),
        ("3,49", '3,49\n2024-03-04;1;"b;2;3,49', "line 304: the file ends inside a quoted cell"),
    ],
)
def test_one_range_settles_how_another_is_read_and_faults_name_the_files_own_line(tmp_path, first, last, cause):
    rows = [f"2024-02-{number % 28 + 1:02d};1;p{number // 28};1;1,250" for number in range(300)]
    lines = ["period;store;product;units;price", f"2024-02-01;1;a;2;{first}", *rows, f"2024-03-04;1;a;2;{last}", ""]
    (tmp_path / "shop.csv").write_text("\n".join(lines))
    if cause:
        with pytest.raises(InputError, match=cause):
            read_in_ranges([tmp_path / "shop.csv"], 4)
    else:
        assert read_in_ranges([tmp_path / "shop.csv"], 4)[0]["sales"]["price"].min() == 1.25


def files_by_piece(folder, sizes, export=None, method="m", digest=str):
    """Plan for files of these sizes, and leave what the jobs would."""
    for name, size in sizes.items():
        (folder / name).write_bytes(gzip.compress(b"x" * size, 0) if name.endswith("gz") else b"x" * size)
    pieces = pieces_of(
        {str(folder / name): digest(name) for name in sizes}, Export(**export or {}), 100, folder, method
    )
    for name, piece in pieces.items():
        files = pd.DataFrame({"path": list(piece.checksums)}).to_json(orient="records")
        (folder / f"{name}.json").write_text(f'{{"files": {files}}}')
    return {name: "".join(Path(path).stem for path in piece.checksums) for name, piece in pieces.items()}


def test_a_new_file_is_parsed_alone_and_a_changed_one_with_its_bundle(tmp_path):
    sizes = dict.fromkeys("bcdef", 30)
    first = files_by_piece(tmp_path, sizes)
    assert sorted(first.values()) == ["bcd", "ef"]
    (tmp_path / "damaged.json").write_text("[")
    more = files_by_piece(tmp_path, {"a": 30} | sizes | {"g": 30})
    assert sorted(files for name, files in more.items() if name not in first) == ["a", "g"]
    changed = files_by_piece(tmp_path, sizes, digest=lambda name: name.replace("e", "E"))
    assert [files for name, files in changed.items() if name not in first] == ["ef"]
    assert files_by_piece(tmp_path, sizes, method="other").keys().isdisjoint(first)


@pytest.mark.parametrize(
    ("name", "export", "pieces"),
    [
        ("a.csv", {}, 3),
        ("a.gz", {}, 1),
        ("a.csv", {"columns": {"order": "Receipt"}}, 1),
        ("a.csv", {"exclude": [{"column": "Status", "values": ["void"], "order": "Receipt"}]}, 1),
    ],
)
def test_only_plain_text_whose_lines_stand_alone_is_cut(tmp_path, name, export, pieces):
    assert list(files_by_piece(tmp_path, {name: 250}, export).values()) == ["a"] * pieces
