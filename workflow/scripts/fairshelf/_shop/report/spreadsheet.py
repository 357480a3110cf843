"""Writes tables as the sheets of a workbook.

openpyxl makes the workbook, with each sheet's heading. It would take minutes over a chain's cells, so Arrow spells out
their XML, and that is put in under the headings.
"""

import io
import zipfile
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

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

_ROWS_AT_ONCE = 20_000
_NARROWEST = 13
_WIDEST = 90
"""Columns' widths, in characters."""
_LONGEST_TEXT = 32_767
"""Excel's limit for one cell."""
_TOP = Alignment(wrap_text=True, vertical="top")
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]": "\ufffd"}


def write_sheets(
    sheets: dict[str, pd.DataFrame],
    wrapped: Collection[str],
    formats: Mapping[str, str],
    path: Path,
    choices: Mapping[str, list[str]] | None = None,
) -> None:
    """The `wrapped` sheets are of prose.

    `formats` are by heading, for numbers that are not to have two decimals. So are `choices`, for drop-down lists.
    """
    workbook = Workbook(write_only=True)
    bodies = {}
    for number, (title, table) in enumerate(sheets.items(), 1):
        sheet = workbook.create_sheet(title)
        styles = _begin(sheet, table, title in wrapped, formats)
        _offer(sheet, table, choices or {})
        bodies[f"xl/worksheets/sheet{number}.xml"] = _rows(table, styles)
    skeleton = io.BytesIO()
    workbook.save(skeleton)
    with (
        zipfile.ZipFile(skeleton) as parts,
        atomic(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as whole,
    ):
        for name in parts.namelist():
            start, mark, end = parts.read(name).partition(b"</sheetData>")
            with whole.open(name, "w") as part:
                part.write(start)
                part.writelines(bodies.get(name, ()))
                part.write(mark + end)


def _begin(sheet: Any, table: pd.DataFrame, wrap: bool, formats: Mapping[str, str]) -> list[int]:
    """Lay the sheet out and write its heading. Return each column's style."""
    styles = []
    heading = []
    for place, (name, values) in enumerate(table.items(), 1):
        longest = np.nan_to_num(values.str.len().max()) if values.dtype == "str" else 0
        sheet.column_dimensions[get_column_letter(place)].width = min(max(_NARROWEST, longest + 2), _WIDEST)
        heading.append(WriteOnlyCell(sheet, name))
        heading[-1].font = Font(bold=True)
        heading[-1].alignment = _TOP
        cell = WriteOnlyCell(sheet)
        if wrap:
            cell.alignment = _TOP
        elif values.dtype in ("str", float):  # The format keeps a name that begins with = text if it is edited.
            cell.number_format = "@" if values.dtype == "str" else formats.get(str(name), "#,##0.00")
        styles.append(cell.style_id)
    frozen_columns = list(table).index("Product") + 1 if "Product" in table else 0
    sheet.freeze_panes = f"{get_column_letter(frozen_columns + 1)}2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
    sheet.append(heading)
    return styles


def _offer(sheet: Any, table: pd.DataFrame, choices: Mapping[str, list[str]]) -> None:
    for place, name in enumerate(table, 1):
        if name in choices:
            letter = get_column_letter(place)
            cells = f"{letter}2:{letter}{len(table) + 1}"
            words = ",".join(choices[name])
            sheet.data_validations.append(DataValidation("list", formula1=f'"{words}"', allow_blank=True, sqref=cells))


def _rows(table: pd.DataFrame, styles: list[int]) -> Iterator[bytes]:
    for start in range(0, len(table), _ROWS_AT_ONCE):
        part = table.iloc[start : start + _ROWS_AT_ONCE]
        numbers = pa.array(np.arange(len(part)) + start + 2).cast(pa.string())
        cells = (_cells(part[name], style) for name, style in zip(part, styles, strict=True))
        yield b"".join(_joined('<row r="', numbers, '">', *cells, "</row>").cast(pa.binary()).to_pylist())


def _cells(values: pd.Series, style: int) -> pa.Array:
    """Return the XML of a column's cells. Each distinct value is spelled once."""
    if pd.api.types.is_numeric_dtype(values):
        numbers = values.astype(float)
        codes, distinct = pd.factorize(numbers.round(8).where(np.isfinite(numbers)))
        cells = _joined(f'<c s="{style}"><v>', pa.array(distinct).cast(pa.string()), "</v></c>")
    else:
        codes, distinct = pd.factorize(values)
        texts = pc.utf8_slice_codeunits(pa.array(distinct.tolist(), pa.string()), 0, _LONGEST_TEXT)
        for pattern, escaped in _ESCAPES.items():
            texts = pc.replace_substring_regex(texts, pattern, escaped)
        cells = _joined(f'<c s="{style}" t="inlineStr"><is><t xml:space="preserve">', texts, "</t></is></c>")
    return cells.take(pa.array(codes, mask=codes < 0)).fill_null("<c/>")


def _joined(*parts: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")
