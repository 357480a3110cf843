"""Reads a table that lists products."""

from collections.abc import Collection, Iterator
from pathlib import Path

import pandas as pd

from fairshelf._read.text import clean, fold
from fairshelf._shop.read.tables.columns import gather, names
from fairshelf._shop.read.tables.figures import Figures
from fairshelf._shop.read.tables.header import Header
from fairshelf._shop.spool import Sections


def listing(
    header: Header,
    decimal: str | None,
    numbers: Collection[str],
    words: Collection[str] = (),
    labels: Collection[str] = (),
) -> pd.DataFrame:
    """Return the rows that name a product: their names, `numbers`, folded `words`, `labels` as written, and line."""
    frames = list(listing_in_parts(header, decimal, numbers, words, labels))
    empty = pd.DataFrame(columns=["product", "line"]).astype({"product": "str", "line": int})
    return pd.concat(frames or [empty], ignore_index=True)


def listing_in_parts(
    header: Header,
    decimal: str | None,
    numbers: Collection[str],
    words: Collection[str] = (),
    labels: Collection[str] = (),
    scratch: Path | None = None,
) -> Iterator[pd.DataFrame]:
    """Yield the same rows a block at a time. All of the blocks settle how the numbers are read."""
    blocks = Sections(((columns, columns["product"].each(clean)) for columns, _ in gather(header)), scratch)
    figures = Figures(header, decimal, numbers)
    for columns, named in blocks:
        figures.see(columns, named)
    for columns, named in blocks:
        texts = {key: columns[key].each(fold, object) for key in words if key in columns}
        texts |= {key: columns[key].each(clean, object) for key in labels if key in columns}
        frame = pd.DataFrame(names(columns, named, header.grid.where) | texts).astype("str")
        yield frame.assign(line=columns["product"].lines, **figures.read(columns, named))[named]
