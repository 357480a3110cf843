"""Changes some cells of a CSV file, and leaves every other byte."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Mapping

Edits = Mapping[int, Mapping[int, Callable[[str], str]]]
"""By line and column, the function that gives a cell's new text from its old."""

_SEPARATORS = {"tabs": "\t", "semicolons": ";", "bars": "|", "commas": ","}
_WIDE = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def edited_text(content: bytes, form: str, edits: Edits) -> bytes:
    """`form` is as the file's `Grid` has it, such as "utf-8 text with commas"."""
    encoding, *_, separator_name = form.split()
    separator = _SEPARATORS[separator_name]
    wide = next((name for mark, name in _WIDE.items() if content.startswith(mark)), encoding)
    # A code page's bytes pass through UTF-8 as they are, each as a surrogate.
    codec = (wide, "surrogatepass") if wide.startswith(("utf-16", "utf-32")) else ("utf-8", "surrogateescape")
    text = content.decode(*codec)
    body = text.removeprefix("\ufeff")
    parts = [text[: len(text) - len(body)]]

    lines = io.StringIO(body, newline="").readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = 0
    for _ in reader:
        row = "".join(lines[done : reader.line_num])
        done = reader.line_num
        parts.append(_edited_row(row, separator, edits[done]) if done in edits else row)
    return "".join(parts).encode(*codec)


def _edited_row(row: str, separator: str, edits: Mapping[int, Callable[[str], str]]) -> str:
    """Split the row as the csv module does, but keep each cell's own quotes and spaces."""
    field = re.compile(rf' *+(?:"(?:[^"]++|"")*+")?[^{re.escape(separator)}\r\n]*')
    cells = []
    start = 0
    for column in range(max(edits) + 1):
        match = field.match(row, start)
        assert match
        cell = edits[column](match[0]) if column in edits else match[0]
        needs_quotes = separator in cell and not cell.lstrip(" ").startswith('"')
        cells.append(f'"{cell}"' if needs_quotes else cell)
        start = match.end() + 1
    return separator.join(cells) + row[start - 1 :]
