"""A price that changes ends as the shop wants. With no endings it is any whole step."""

from collections.abc import Iterator

import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import OnGrid
from fairshelf._shop.endings import PriceGrid
from fairshelf._shop.rules.rule import Rule


class Endings(Rule):
    name = "endings"
    rank = 70
    words = "the price ending"

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[OnGrid]:
        yield OnGrid(self.name, PriceGrid(settings.endings or [], rows["price_step"].to_numpy()))
