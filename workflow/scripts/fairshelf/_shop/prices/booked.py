"""Chooses between the book and the files for today's price. See docs/book.md, "What the next list knows"."""

import numpy as np
import pandas as pd

from fairshelf._shop.names import SERIES
from fairshelf._shop.panel import Panel

_DECIMALS = 8
"""Scaling a price to cents and back leaves an error far below these."""


def booked_prices(panel: Panel, approved: pd.DataFrame, today: np.ndarray) -> pd.DataFrame:
    """Return, for each row of the catalogue, the `price` that takes the place of any file's, and its `source`.

    Both are empty where the book has no price, or where a file that is news to the book gives another.
    `today` is by product and store: the book's price, or the one that later sales clearly show.
    """
    catalogue = panel.catalogue
    place = np.full(panel.units.shape[:2], -1)
    np.maximum.at(place, panel.positions_of(approved), np.arange(len(approved)))
    last = approved.drop(columns=SERIES).reset_index(drop=True).reindex(panel.by_catalogue_row(place))
    last.index = catalogue.index
    believed = pd.Series(panel.by_catalogue_row(today)).round(_DECIMALS)
    is_the_books = believed == last["price"].round(_DECIMALS)
    believed = believed.mask(is_the_books, last["price"])

    given = catalogue["current_price"]
    # A file of products is edited row by row, and most of its prices stay as they were first typed.
    was_seen = np.where(
        catalogue["price_source"] == "items", last["items_were_seen"].eq(True), given == last["file_price"]
    )
    is_superseded = given.isna() | was_seen
    source = pd.Series(np.where(is_the_books, "book", "sales"), dtype="str").where(
        is_superseded, catalogue["price_source"]
    )
    stands = believed.notna() & (is_superseded | (given == believed))
    return pd.DataFrame({"price": believed.where(stands), "source": source.where(stands)})
