"""Finds costs that seem to be for another unit than their prices. See docs/till.md, "Costs for another unit"."""

import pandas as pd

from fairshelf._errors import some
from fairshelf._shop.read.ledger import Ledger

GREATEST_MARKUP = 8
"""A price of over so many times the cost is named. A café's tea may have that, but little that a grocer buys in."""
GREATEST_MARKUP_OF_A_PACK = 3
"""The same for an item that the export shows to be a pack, where the price would also cover the cost of each piece."""
GREATEST_LOSS = 2
"""A cost of over so many times the price is named. No loss leader goes so far, and the smallest case does."""
_BY_THE_PIECE = "its cost seems to be for one piece, and its price for the whole pack"


def cost_doubts(catalogue: pd.DataFrame, ledger: Ledger) -> pd.Series:
    """Return `cost_doubt`, and warn of the lesser doubts. `pack` is the number of pieces that the price is for."""
    markup = catalogue["current_price"] / catalogue["cost"]
    is_by_the_piece = (catalogue["pack"] > 1) & (markup >= catalogue["pack"]) & (markup > GREATEST_MARKUP_OF_A_PACK)
    mend = "Give the cost of what is sold in `shelf.products`, which also takes a `case_size`."
    findings = (
        (is_by_the_piece, "The cost seems to be for one piece and the price for the pack, so the price is held"),
        (~is_by_the_piece & (markup > GREATEST_MARKUP), f"The price is over {GREATEST_MARKUP} times the cost"),
        (markup < 1 / GREATEST_LOSS, f"The cost is over {GREATEST_LOSS} times the price, and may be a case's"),
    )
    for is_found, cause in findings:
        rows = catalogue[is_found].drop_duplicates("product")
        cases = (f"{row.product} at {row.current_price:g}, cost {row.cost:g}" for row in rows.itertuples())
        ledger.note("cost for another unit", len(rows), f"{cause}: {some(cases, 3)}. {mend}", warn=True)
    return pd.Series(_BY_THE_PIECE, catalogue.index, dtype="str").where(is_by_the_piece)
