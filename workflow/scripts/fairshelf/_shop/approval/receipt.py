"""What `approve` and `undo` tell the user."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import counted
from fairshelf._shop.book.frames import EXCEPTIONS
from fairshelf._shop.report.tags import to_type_in
from fairshelf._shop.spool import distinct


@dataclass(frozen=True)
class Approval:
    """What an approval did. Printing it gives the command's account."""

    entry: Path
    """Its entry in the book."""
    files: list[Path]
    """price_tags.csv, and then each file for the till."""
    lines: list[str] = field(repr=False)
    exceptions: pd.DataFrame = field(default_factory=EXCEPTIONS.empty, repr=False)
    """The limits that the approved prices break."""
    pages: list[Path] = field(default_factory=list)
    """To print for the shop floor: the sheet of changes, and the shelf labels."""

    def __str__(self) -> str:
        where = [f"Tags to change: {self.files[0]}"] if self.files else []
        where += [f"To import at the till: {file}" for file in self.files[1:]]
        where += [f"To print for the shop floor: {page}" for page in self.pages]
        lines = [*self.lines, f"In the book: {self.entry}", *where]
        return "\n".join("".join(filter(str.isprintable, line)) for line in lines)


def tags_in_words(parts: Iterable[pd.DataFrame]) -> list[str]:
    tags = raised = lowered = 0
    altered = []
    for rows in parts:
        tags += len(rows)
        raised += (rows["price"] > rows["current_price"]).sum()
        lowered += (rows["price"] < rows["current_price"]).sum()
        altered.append(to_type_in(rows)[["product"]])
    lines = [f"{counted(raised + lowered, 'tag')} to change, of {tags:,}: {raised:,} up, and {lowered:,} down."]
    if len(products := distinct(altered, "product")):
        lines.append(f"Type these in by hand, as price_tags.csv guards their names: {some(products, 50)}.")
    return lines
