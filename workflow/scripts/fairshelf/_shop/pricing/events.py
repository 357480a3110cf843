"""Lists what has happened on the shelves since the price book's last approval."""

import numpy as np
import pandas as pd

from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.pricing.frames import EVENTS, NO_STORE

NEW = "new"
ENDED = "ended"


def events_of(assortment: pd.DataFrame, book: BookFacts) -> pd.DataFrame:
    """Return `EVENTS`. `assortment` has the columns of `PLEDGED`."""
    if book.last_day is None:
        return EVENTS.empty()
    is_on_sale = ~assortment["discontinued"] & assortment["unpriced"].isna()
    was_on_sale = assortment["was_on_sale"] == 1
    event = assortment["difference"].mask(is_on_sale & ~was_on_sale, NEW).mask(was_on_sale & ~is_on_sale, ENDED)
    rows = assortment.assign(event=event, current_price=assortment["current_price"].where(is_on_sale))
    vanished = pd.DataFrame(book.vanished).assign(event=ENDED, current_price=np.nan)
    parts = [part.reindex(columns=EVENTS.names).astype(EVENTS.empty().dtypes) for part in (rows, vanished)]
    events = pd.concat(parts).dropna(subset="event")
    return events.sort_values(["event", "store", "product"], ignore_index=True).replace(NO_STORE)
