"""Writes tables as the sheets of a workbook.

openpyxl makes the workbook, with each sheet's heading. It would take minutes over a chain's cells, so Arrow spells out
their XML, and that is put in under the headings.
"""

import io
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from fairshelf._files import atomic
from fairshelf._spelled import Spelled, row_by_row

_ROWS_AT_ONCE = 20_000
_MOST_ROWS_IN_A_PLAIN_ZIP = 500_000
"""The XML of more may pass the 2 GiB that a zip without its extensions can hold."""
_NARROWEST = 13
_WIDEST = 90
"""Columns' widths, in characters."""
_LONGEST_TEXT = 32_767
"""Excel's limit for one cell."""
_TOP = Alignment(wrap_text=True, vertical="top")
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]": "\ufffd"}
_NEEDS_ITS_SPACES = r"^ | $|  |[\t\r\n]"


class _Outline(NamedTuple):
    rows: int
    dtypes: pd.Series
    longest: pd.Series
    """By column of text, in characters."""

    @classmethod
    def of(cls, parts: Iterable[pd.DataFrame]) -> Self:
        rows = 0
        lengths = []
        for part in parts:
            rows += len(part)
            lengths.append({name: values.str.len().max() for name, values in part.items() if values.dtype == "str"})
        return cls(rows, part.dtypes, pd.DataFrame(lengths).max().fillna(0))


def write_sheets(
    sheets: Mapping[str, Iterable[pd.DataFrame]],
    wrapped: Collection[str],
    formats: Mapping[str, str],
    path: Path,
    choices: Mapping[str, list[str]] | None = None,
) -> None:
    """Each sheet's table is in parts, which are gone through twice. The `wrapped` sheets are of prose.

    `formats` are by heading, for numbers that are not to have two decimals. So are `choices`, for drop-down lists.
    """
    workbook = Workbook(write_only=True)
    bodies = {}
    large = set()
    for number, (title, parts) in enumerate(sheets.items(), 1):
        sheet = workbook.create_sheet(title)
        outline = _Outline.of(parts)
        styles = _begin(sheet, outline, title in wrapped, formats)
        _offer(sheet, outline, choices or {})
        name = f"xl/worksheets/sheet{number}.xml"
        bodies[name] = _rows(parts, styles)
        if outline.rows > _MOST_ROWS_IN_A_PLAIN_ZIP:
            large.add(name)
    skeleton = io.BytesIO()
    workbook.save(skeleton)
    with (
        zipfile.ZipFile(skeleton) as members,
        atomic(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as whole,
    ):
        for name in members.namelist():
            start, mark, end = members.read(name).partition(b"</sheetData>")
            with whole.open(name, "w", force_zip64=name in large) as part:
                part.write(start)
                part.writelines(bodies.get(name, ()))
                part.write(mark + end)


def _begin(sheet: Any, table: _Outline, wrap: bool, formats: Mapping[str, str]) -> list[int]:
    """Lay the sheet out and write its heading. Return each column's style."""
    styles = []
    heading = []
    names = list(table.dtypes.index)
    for place, (name, dtype) in enumerate(table.dtypes.items(), 1):
        longest = table.longest.get(name, 0)
        sheet.column_dimensions[get_column_letter(place)].width = min(max(_NARROWEST, longest + 2), _WIDEST)
        heading.append(WriteOnlyCell(sheet, name))
        heading[-1].font = Font(bold=True)
        heading[-1].alignment = _TOP
        cell = WriteOnlyCell(sheet)
        if wrap:
            cell.alignment = _TOP
        elif dtype in ("str", float):  # The format keeps a name that begins with = text if it is edited.
            cell.number_format = "@" if dtype == "str" else formats.get(str(name), "#,##0.00")
        styles.append(cell.style_id)
    frozen_columns = names.index("Product") + 1 if "Product" in names else 0
    sheet.freeze_panes = f"{get_column_letter(frozen_columns + 1)}2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(names))}{table.rows + 1}"
    sheet.append(heading)
    return styles


def _offer(sheet: Any, table: _Outline, choices: Mapping[str, list[str]]) -> None:
    for place, name in enumerate(table.dtypes.index, 1):
        if name in choices:
            letter = get_column_letter(place)
            cells = f"{letter}2:{letter}{table.rows + 1}"
            words = ",".join(choices[name])
            sheet.data_validations.append(DataValidation("list", formula1=f'"{words}"', allow_blank=True, sqref=cells))


def _rows(parts: Iterable[pd.DataFrame], styles: list[int]) -> Iterator[pa.Buffer]:
    written = 1
    for part in (each.iloc[start:][:_ROWS_AT_ONCE] for each in parts for start in range(0, len(each), _ROWS_AT_ONCE)):
        places = np.arange(len(part))
        starts = Spelled(_joined('<row r="', pa.array(places + written + 1).cast(pa.string()), '">'), places)
        ends = Spelled(pa.array(["</row>"]), np.zeros(len(part), int))
        written += len(part)
        cells = [_cells(part[name], style) for name, style in zip(part, styles, strict=True)]
        yield from row_by_row([starts, *cells, ends])


def _cells(values: pd.Series, style: int) -> Spelled:
    """Return the XML of a column's cells."""
    if pd.api.types.is_numeric_dtype(values):
        numbers = values.to_numpy(float, na_value=np.nan)
        encoded = pa.array(numbers.round(8) + 0.0, mask=~np.isfinite(numbers)).dictionary_encode()
        cells = _joined(f'<c s="{style}"><v>', encoded.dictionary.cast(pa.string()), "</v></c>")
    else:
        encoded = pa.table(values.to_frame()).column(0).cast(pa.string()).combine_chunks().dictionary_encode()
        texts = pc.utf8_slice_codeunits(encoded.dictionary, 0, _LONGEST_TEXT)
        for pattern, escaped in _ESCAPES.items():
            texts = pc.replace_substring_regex(texts, pattern, escaped)
        opening = pc.if_else(pc.match_substring_regex(texts, _NEEDS_ITS_SPACES), '<t xml:space="preserve">', "<t>")
        cells = _joined(f'<c s="{style}" t="inlineStr"><is>', opening, texts, "</t></is></c>")
    return Spelled(pa.concat_arrays([cells, pa.array(["<c/>"])]), encoded.indices.fill_null(len(cells)).to_numpy())


def _joined(*parts: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")
