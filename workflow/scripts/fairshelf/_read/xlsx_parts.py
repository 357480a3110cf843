"""Finds in an xlsx file what calamine does not tell: number formats, error cells, and the memory a sheet would take.

The sheets are searched with regular expressions, which is many times faster than parsing them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from fairshelf._read.number_formats import changes_the_text

MOST_CELLS = 10_000_000
"""calamine holds a sheet's whole rectangle, and takes up to 70 bytes for each cell of it."""
MOST_TEXT = 1 << 32
"""It also copies a shared text into every cell that has it. This bounds the cells times the longest such text."""
_WORKBOOK = "xl/workbook.xml"
_CHUNK = 1 << 22
_DOLLAR_FORMATS = dict.fromkeys(["5", "6", "7", "8", "42", "44"], "$")
"""The built-in formats of ECMA-376 that show a currency. A file names them by number alone."""

# Each of these begins with plain text, which Python finds fastest.
_CELL = rb'<c r="([A-Z]{1,3})(\d+)"'
_COLUMN = re.compile(rb'<c r="([A-Z]{1,3})')
_LINE = re.compile(rb'<row[^>]*>\s*<c r="[A-Z]+(\d+)')
_OTHERWISE_WRITTEN = re.compile(rb"""<c(?! r="[A-Z]{1,3}+\d++"[^>'\t\n\r]*+>)[\s/>]""")
_ERROR = re.compile(_CELL + rb'[^>]* t="e"[^>]*>(?:<f\b[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)')
_BEYOND_A_FLOAT = re.compile(rb"v>-?\d{16,}<")
_MERGE = re.compile(rb"""mergeCell [^>]*?ref=["']([A-Z]{1,3})(\d+):[A-Z]+(\d+)["']""")

Merges = dict[int, dict[int, int]]
"""By first line and column, the last line of cells that are merged. Lines count from 1, and columns from 0."""
CellTexts = dict[int, dict[int, str]]
"""By line and column."""


class Worksheet(NamedTuple):
    name: str
    is_hidden: bool
    part: str
    """Its file in the archive."""


@dataclass
class Survey:
    """What a search of one sheet found."""

    suits_calamine: bool = True
    """If not, only the merges are complete."""
    merges: Merges = field(default_factory=dict)
    formats: CellTexts = field(default_factory=dict)
    """Only those that change how a number is read."""
    errors: CellTexts = field(default_factory=dict)
    """Such as #N/A. calamine gives these cells as empty."""


def is_workbook(archive: ZipFile) -> bool:
    return _WORKBOOK in archive.namelist()


class XlsxParts:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive

    def worksheets(self) -> list[Worksheet]:
        """A sheet that is only a chart is left out."""
        links = {link.get("Id"): link.attrib for link in self._parsed("xl/_rels/workbook.xml.rels")}
        found = []
        for sheet in self._parsed(_WORKBOOK).iterfind("{*}sheets/{*}sheet"):
            link = links[next((value for key, value in sheet.attrib.items() if key.endswith("}id")), None)]
            if not link["Type"].endswith("chartsheet"):
                part = "xl/" + link["Target"].removeprefix("/xl/")
                found.append(Worksheet(sheet.attrib["name"], sheet.get("state", "visible") != "visible", part))
        return found

    def survey(self, sheet: Worksheet) -> Survey:
        found = Survey()
        height = width = 0
        for xml in self._chunks(sheet.part, ending=b"row>"):
            xml = _without_prefixes(xml)
            for column, first, last in _MERGE.findall(xml):
                found.merges.setdefault(int(first), {})[_place(column)] = int(last)
            if not found.suits_calamine:
                continue
            height = max([height, *map(int, _LINE.findall(xml))])
            width = max([width, *(_place(column) + 1 for column in set(_COLUMN.findall(xml)))])
            fits = height * width <= MOST_CELLS and height * width * self._longest_text <= MOST_TEXT
            error_count = xml.count(b' t="e"')
            errors = _ERROR.findall(xml) if error_count else []
            is_plain = not _OTHERWISE_WRITTEN.search(xml) and len(errors) == error_count
            found.suits_calamine = fits and is_plain and not _BEYOND_A_FLOAT.search(xml)
            for column, line, text in errors:
                found.errors.setdefault(int(line), {})[_place(column)] = text.decode()
            for column, line, style in self._formatted_cells(xml):
                found.formats.setdefault(int(line), {})[_place(column)] = self._formats[style]
        return found

    def _formatted_cells(self, xml: bytes) -> list[tuple[bytes, bytes, bytes]]:
        if not self._formats:
            return []
        return re.findall(_CELL + rb'[^>]*? s="(' + b"|".join(self._formats) + rb')"', xml)

    @cached_property
    def _formats(self) -> dict[bytes, str]:
        """By the number of the style, the formats that change how a number is read."""
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = self._parsed("xl/styles.xml")
        custom = {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
        codes = _DOLLAR_FORMATS | custom
        used = (codes.get(style.get("numFmtId", "0"), "General") for style in styles.iterfind("{*}cellXfs/*"))
        return {b"%d" % number: code for number, code in enumerate(used) if changes_the_text(code)}

    @cached_property
    def _longest_text(self) -> int:
        parts = [name for name in self._archive.namelist() if name.lower().endswith("sharedstrings.xml")]
        chunks = (xml for part in parts for xml in self._chunks(part, ending=b"si>"))
        return max((max(map(len, xml.split(b"si>"))) for xml in chunks), default=0)

    def _parsed(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(part))

    def _chunks(self, part: str, ending: bytes) -> Iterator[bytes]:
        """Yield a part in pieces that each stop after `ending`, so that no cell is cut in two."""
        rest = b""
        with self._archive.open(part) as xml:
            while chunk := xml.read(max(_CHUNK, len(rest))):
                whole, found, rest = (rest + chunk).rpartition(ending)
                yield whole + found
        yield rest


def _without_prefixes(xml: bytes) -> bytes:
    """Some programs write <x:c> where others write <c>."""
    while b":c" in xml and (prefixed := re.search(rb"<(\w+:)c[\s/>]", xml)):
        xml = xml.replace(b"<" + prefixed[1], b"<").replace(b"</" + prefixed[1], b"</")
    return xml


def _place(column: bytes) -> int:
    """A is 0, and AA is 26."""
    number = 0
    for letter in column:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
