"""The products that the grocer names keep today's price."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Bounds
from fairshelf._shop.names import Names
from fairshelf._shop.rules.rule import Outcome, Rule


class Locked(Rule):
    name = "locked"
    rank = 20
    words = "the lock"
    fixes_price = True

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Bounds]:
        if settings.locked:
            yield self.unchanged(rows, where=rows["product"].isin(settings.locked))

    def resolved(self, products: pd.DataFrame, settings: Rules) -> dict[str, Any]:
        spelled = Names(products["product"])
        return {"locked": sorted({spelled(name, "rules.locked") for name in settings.locked})}

    def reason(self, outcome: Outcome) -> str:
        return "Locked."
