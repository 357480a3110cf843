"""The folder that an entry has beside the book, with what goes to the till and the shop floor."""

import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fairshelf._run.outdated import TAGS, till_names
from fairshelf._shop.book.entry import Header
from fairshelf._shop.periods import period_in_words
from fairshelf._shop.report.floor.sheets import PAGES, write_floor_pages
from fairshelf._shop.report.tags import write_tags
from fairshelf._shop.report.till.write import write_till_files


@dataclass(frozen=True)
class Till:
    exports: Sequence[Path]
    """The item exports to write again."""
    cells: Iterable[pd.DataFrame]
    """`TILL_CELLS`, some whole products to a part."""


def folder_of(book: Path, header: Header) -> Path:
    book = book if book.name not in ("", "..") else book.resolve()
    kind = "-undo" if header.undoes else ""
    return book.with_name(f"{book.name}-approved") / f"{header.day}-{header.number:04d}{kind}"


def files_in(folder: Path, till: Till) -> list[Path]:
    return [folder / name for name in (TAGS, *till_names(map(str, till.exports)))]


def pages_in(folder: Path) -> list[Path]:
    return [folder / name for name in PAGES]


@contextmanager
def staged(
    folder: Path, header: Header, rows: Iterable[pd.DataFrame], till: Till, scratch: Path | None
) -> Iterator[None]:
    """Write the files out of sight, and show them once the block has written the entry.

    So an item export that cannot be written again stops the approval, and no till gets prices that the book lacks.
    `rows` are the list's, in parts.
    """
    hidden = folder.with_name(f".{uuid.uuid4().hex}")
    try:
        tags, *items = files_in(hidden, till)
        write_tags(rows, tags)
        write_till_files(till.exports, till.cells, rows, items, scratch)
        write_floor_pages(rows, period_in_words(header.period, header.period_unit), header.currency, hidden, scratch)
        yield
        for file in (tags, *items, *pages_in(hidden)):
            destination = folder / file.relative_to(hidden)
            destination.parent.mkdir(parents=True, exist_ok=True)
            file.replace(destination)
    finally:
        shutil.rmtree(hidden, ignore_errors=True)
