"""Reads a table that lists products, and is small enough to hold whole."""

from collections.abc import Collection

import pandas as pd

from fairshelf._read.text import clean, fold
from fairshelf._shop.read.tables.columns import gather, names
from fairshelf._shop.read.tables.figures import Figures
from fairshelf._shop.read.tables.header import Header


def listing(
    header: Header,
    decimal: str | None,
    numbers: Collection[str],
    words: Collection[str] = (),
    labels: Collection[str] = (),
) -> pd.DataFrame:
    """Return the rows that name a product: their names, `numbers`, folded `words`, `labels` as written, and line."""
    blocks = [(columns, columns["product"].each(clean)) for columns, _ in gather(header)]
    figures = Figures(header, decimal, numbers)
    frames = []
    for columns, named in blocks:
        figures.see(columns, named)
    for columns, named in blocks:
        texts = {key: columns[key].each(fold, object) for key in words if key in columns}
        texts |= {key: columns[key].each(clean, object) for key in labels if key in columns}
        frame = pd.DataFrame(names(columns, named, header.grid.where) | texts).astype("str")
        frames.append(frame.assign(line=columns["product"].lines, **figures.read(columns, named))[named])
    empty = pd.DataFrame(columns=["product", "line"]).astype({"product": "str", "line": int})
    return pd.concat(frames or [empty], ignore_index=True)
