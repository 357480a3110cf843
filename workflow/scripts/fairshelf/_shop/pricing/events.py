"""Lists what has happened on the shelves since the price book's last approval."""

from collections.abc import Iterable
from itertools import chain

import numpy as np
import pandas as pd

from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.pricing.frames import EVENTS, NO_STORE
from fairshelf._shop.pricing.sections import is_on_sale
from fairshelf._shop.spool import Frames, in_order

NEW = "new"
ENDED = "ended"


def events_of(assortment: Frames, book: BookFacts) -> Iterable[pd.DataFrame]:
    """Return `EVENTS`, in parts. `assortment` has the columns of `PLEDGED`."""
    if book.last_day is None:
        return [EVENTS.empty()]
    vanished = pd.DataFrame(book.vanished).assign(event=ENDED, current_price=np.nan)
    parts = (EVENTS.typed(part.reindex(columns=EVENTS.names)) for part in chain(map(_events, assortment), [vanished]))
    events = in_order(parts, ["event", "store"], ["event", "store", "product"], assortment.folder)
    return events.mapped(lambda rows: rows.replace(NO_STORE))


def _events(rows: pd.DataFrame) -> pd.DataFrame:
    on_sale = is_on_sale(rows)
    was_on_sale = rows["was_on_sale"] == 1
    event = rows["difference"].astype("str").mask(on_sale & ~was_on_sale, NEW).mask(was_on_sale & ~on_sale, ENDED)
    return rows.assign(event=event, current_price=rows["current_price"].where(on_sale)).dropna(subset="event")
