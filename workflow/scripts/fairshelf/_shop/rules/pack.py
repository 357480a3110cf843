"""In each store, a larger pack is never dearer per unit than a smaller one of its line.

With a book, the lines of the `products` file count too, and a pack that is dearer per unit today is left alone.
"""

from collections.abc import Iterator
from itertools import chain, permutations
from typing import Any

import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import TOLERANCE, Pair
from fairshelf._shop.names import Names
from fairshelf._shop.rules.rule import Rule, has_book, rows_by_product


class Pack(Rule):
    name = "pack"
    rank = 90
    words = "the pack rule"

    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Pair]:
        if not has_book(rows):
            yield from self._named(rows, settings)
            return
        current = rows["current_price"].to_numpy()
        for pair in chain(self._named(rows, settings), self._of_lines(rows)):
            if pair.weights @ current[pair.indices] <= TOLERANCE:
                yield pair

    def _of_lines(self, rows: pd.DataFrame) -> Iterator[Pair]:
        sizes = rows[["store", "line", "size", "family_group"]].dropna()
        # Rows that are inseparable have one price, so the first of each size stands for the rest.
        sizes = sizes.drop_duplicates().drop(columns="family_group").reset_index(names="place")
        pairs = sizes.merge(sizes, on=["store", "line"], suffixes=("_small", "_large"))
        for pair in pairs[pairs["size_small"] < pairs["size_large"]].itertuples():
            yield Pair.of(self.name, pair.place_large, pair.place_small, pair.size_large / pair.size_small, offset=0.0)

    def _named(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Pair]:
        pairs = [
            (small, large)
            for family in settings.packs
            for small, large in permutations(family, 2)
            if small.size < large.size and small.product != large.product
        ]
        if not pairs:
            return
        for row in rows_by_product(rows):
            for small, large in pairs:
                if small.product in row and large.product in row:
                    ratio = large.size / small.size
                    yield Pair.of(self.name, row[large.product], row[small.product], ratio, offset=0.0)

    def tied_products(self, settings: Rules) -> Iterator[list[str]]:
        return ([pack.product for pack in family] for family in settings.packs)

    def resolved(self, products: pd.DataFrame, settings: Rules) -> dict[str, Any]:
        spelled = Names(products["product"])
        families = [
            [{"product": spelled(pack.product, "rules.packs"), "size": pack.size} for pack in family]
            for family in settings.packs
        ]
        return {"packs": families}
