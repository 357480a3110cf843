"""Finds costs that seem to be for another unit than their prices. See docs/till.md, "Costs for another unit"."""

from collections.abc import Iterable

import pandas as pd

from fairshelf._errors import some
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.spool import first_of_each

GREATEST_MARKUP = 8
"""A price of over so many times the cost is named. A café's tea may have that, but little that a grocer buys in."""
GREATEST_MARKUP_OF_A_PACK = 3
"""The same for an item that the export shows to be a pack, where the price would also cover the cost of each piece."""
GREATEST_LOSS = 2
"""A cost of over so many times the price is named. No loss leader goes so far, and the smallest case does."""
_BY_THE_PIECE = "its cost seems to be for one piece, and its price for the whole pack"


def cost_doubts(catalogue: pd.DataFrame) -> pd.Series:
    """Return `cost_doubt`. `pack` is the number of pieces that the price is for."""
    return pd.Series(_BY_THE_PIECE, catalogue.index, dtype="str").where(_is_by_the_piece(catalogue))


def note_cost_doubts(catalogue: Iterable[pd.DataFrame], ledger: Ledger) -> None:
    """Warn of those, and of the lesser doubts."""
    causes = (
        "The cost seems to be for one piece and the price for the pack, so the price is held",
        f"The price is over {GREATEST_MARKUP} times the cost",
        f"The cost is over {GREATEST_LOSS} times the price, and may be a case's",
    )
    found: dict[str, list[pd.DataFrame]] = {cause: [] for cause in causes}
    for part in catalogue:
        markup = part["current_price"] / part["cost"]
        is_by_the_piece = _is_by_the_piece(part)
        tests = (is_by_the_piece, ~is_by_the_piece & (markup > GREATEST_MARKUP), markup < 1 / GREATEST_LOSS)
        for cause, is_found in zip(causes, tests, strict=True):
            found[cause].append(part[is_found].drop_duplicates("product"))
    mend = "Give the cost of what is sold in `shelf.products`, which also takes a `case_size`."
    for cause, parts in found.items():
        rows = first_of_each(parts, ["product"])
        cases = (f"{row.product} at {row.current_price:g}, cost {row.cost:g}" for row in rows.itertuples())
        ledger.note("cost for another unit", len(rows), f"{cause}: {some(cases, 3)}. {mend}", warn=True)


def _is_by_the_piece(catalogue: pd.DataFrame) -> pd.Series:
    markup = catalogue["current_price"] / catalogue["cost"]
    return (catalogue["pack"] > 1) & (markup >= catalogue["pack"]) & (markup > GREATEST_MARKUP_OF_A_PACK)
