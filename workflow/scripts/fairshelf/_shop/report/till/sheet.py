"""Changes some cells of a workbook in its sheet's XML, and leaves every other part."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from xml.parsers import expat
from xml.sax.saxutils import escape

from openpyxl.formula.translate import Translator
from openpyxl.utils import column_index_from_string, get_column_letter

from fairshelf._read.xlsx_parts import XlsxParts

Values = Mapping[tuple[int, int], float | str]
"""By line and column, a cell's new number or text."""

_CALCULATION_CHAIN = "xl/calcChain.xml"


@dataclass
class _Cell:
    line: int
    column: int
    start: int
    end: int = 0
    """These are offsets in the XML: of its start tag, and of its end tag."""
    formula: dict[str, str] | None = None
    """Its formula's attributes, if it has one."""
    formula_text: list[str] = field(default_factory=list)

    @property
    def address(self) -> str:
        return f"{get_column_letter(self.column + 1)}{self.line}"


def edited_workbook(content: bytes, sheet: int, values: Values) -> bytes:
    """`sheet` counts the worksheets from 0."""
    source = zipfile.ZipFile(io.BytesIO(content))
    parts = {member.filename: source.read(member) for member in source.infolist()}
    name = XlsxParts(source).worksheets()[sheet].part
    cells = list(_cells(parts[name]))
    parts[name] = _edited_sheet(parts[name], cells, values)
    if any(cell.formula is not None and (cell.line, cell.column) in values for cell in cells):
        _drop_calculation_chain(parts)

    with zipfile.ZipFile(result := io.BytesIO(), "w") as archive:
        archive.comment = source.comment
        for member in source.infolist():
            if member.filename in parts:
                archive.writestr(member, parts[member.filename])
    return result.getvalue()


def _cells(xml: bytes) -> Iterator[_Cell]:
    """A row or cell that states no address follows the one before."""
    parser = expat.ParserCreate()
    cells: list[_Cell] = []
    path: list[str] = []
    line = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal line, column
        path.append(tag.rpartition(":")[2])
        if path[-2:] == ["sheetData", "row"]:
            line = int(float(attributes.get("r", line + 1)))
            column = -1
        elif path[-2:] == ["row", "c"]:
            letters = attributes.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) - 1 if letters else column + 1
            cells.append(_Cell(line, column, parser.CurrentByteIndex))
        elif path[-2:] == ["c", "f"]:
            cells[-1].formula = attributes

    def text(characters: str) -> None:
        if path[-2:] == ["c", "f"]:
            cells[-1].formula_text.append(characters)

    def end(tag: str) -> None:
        if path[-2:] == ["row", "c"]:
            cells[-1].end = parser.CurrentByteIndex
        path.pop()

    parser.StartElementHandler = start
    parser.CharacterDataHandler = text
    parser.EndElementHandler = end
    parser.Parse(xml, True)
    return iter(cells)


def _edited_sheet(xml: bytes, cells: list[_Cell], values: Values) -> bytes:
    pieces = []
    done = 0
    lost_formulas: dict[str, Translator] = {}
    for cell in cells:
        shared = (cell.formula or {}).get("si")
        old = xml[cell.start : cell.end]
        if (cell.line, cell.column) in values:
            new = _with_value(old.decode(), values[cell.line, cell.column])
            if shared is not None and cell.formula_text:
                lost_formulas[shared] = Translator("=" + "".join(cell.formula_text), cell.address)
        elif shared in lost_formulas:  # It drew its formula from a cell that no longer has one.
            new = _with_formula(old.decode(), lost_formulas[shared].translate_formula(cell.address)[1:])
        else:
            continue
        pieces += [xml[done : cell.start], new.encode()]
        done = cell.end
    return b"".join([*pieces, xml[done:]])


def _with_value(cell: str, value: float | str) -> str:
    """Return the cell up to its end tag. Text is written inline, since other cells may share the old string."""
    tag = cell[: cell.index(">")]
    prefix = tag[1:].split()[0].removesuffix("c")
    untyped = re.sub(r"""\st=["'](?!n["'])\w+["']""", "", tag)
    if not isinstance(value, str):
        return f"{untyped}><{prefix}v>{value!r}</{prefix}v>"
    text = f'<{prefix}t xml:space="preserve">{escape(value)}</{prefix}t>'
    return f'{untyped} t="inlineStr"><{prefix}is>{text}</{prefix}is>'


def _with_formula(cell: str, formula: str) -> str:
    def element(match: re.Match[str]) -> str:
        return f"<{match[1]}>{escape(formula)}</{match[1]}>"

    return re.sub(r"<((?:\w+:)?f)\s[^>]*?(/>|>\s*</\1>)", element, cell, count=1)


def _drop_calculation_chain(parts: dict[str, bytes]) -> None:
    """Excel calls a workbook damaged if its chain lists a cell with no formula. It makes a missing chain anew."""
    if parts.pop(_CALCULATION_CHAIN, None) is not None:
        for name in ("[Content_Types].xml", "xl/_rels/workbook.xml.rels"):
            parts[name] = re.sub(rb"<[^<>]*calcChain\.xml[^<>]*/>", b"", parts[name])
