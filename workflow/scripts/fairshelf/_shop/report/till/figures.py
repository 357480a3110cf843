"""Writes a new price in the way of the cell that it replaces."""

import re
from collections import Counter
from collections.abc import Iterable

from fairshelf._read.cells import Typed
from fairshelf._read.numbers import is_number, read_number

MOST_DECIMALS = 6
"""A price is written with no more, which drops only the noise of floating point."""
_SPACES = " '’\xa0\u202f\udca0"
"""These may set off thousands. The last is a code page's no-break space, in text that was decoded as UTF-8."""
_FIGURE = re.compile(rf"(?:(?<![^\W\d])[.,])?[0-9]+(?:[.,][0-9]+|[{_SPACES}][0-9]{{3}})*(?:[eE][+-]?[0-9]+)?")
_CENTS = re.compile(r"\d([.,])\d\d?(?!\d)")


def decimal_mark(*groups: Iterable[str]) -> str:
    """Return the commonest decimal mark in the first group of cells that shows one."""
    for cells in groups:
        written = (cell for cell in cells if not isinstance(cell, Typed) and is_number(cell))
        if marks := Counter(match[1] for cell in written if (match := _CENTS.search(cell))):
            return marks.most_common(1)[0][0]
    return "."


def holds(cell: str, price: float) -> bool:
    return any(_reads_as(cell, mark, price) for mark in ".,")


def with_price(cell: str, old: float, new: float, usual_mark: str) -> str:
    """Replace the figure alone. Signs and quotes stay, and so does the number of decimals unless more are needed."""
    found = _FIGURE.search(cell)
    if not found:
        return cell
    figure = found[0]
    bare = re.sub(f"[{_SPACES}]", "", figure)
    mark = next((mark for mark in (usual_mark, ".", ",") if _reads_as(bare, mark, old)), usual_mark)
    whole, _, decimals = figure.partition(mark)

    needed = len(plain(new).partition(".")[2])
    digits = len(decimals) if needed <= len(decimals) else max(needed, 2)
    thousands = re.search(f"[.,{_SPACES}]", whole)
    marks = str.maketrans({",": thousands[0] if thousands else "", ".": mark})
    return cell[: found.start()] + f"{new:,.{digits}f}".translate(marks) + cell[found.end() :]


def plain(price: float) -> str:
    return f"{price:.{MOST_DECIMALS}f}".rstrip("0").removesuffix(".")


def _reads_as(cell: str, mark: str, price: float) -> bool:
    try:
        return plain(read_number(cell, mark)) == plain(price)
    except ValueError:
        return False
