"""Each store's basket against the index. See docs/pledge-report.md, "The basket against the index"."""

import pandas as pd

from fairshelf._shop.compliance.shelves import Shelves
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.prices.weights import bills, is_over_its_cap


class BasketIndex:
    """A Laspeyres index for each store, which is chain-linked when the weights change. Give it the periods in order."""

    def __init__(self) -> None:
        self.weights: pd.DataFrame | None = None
        self.first_weights = pd.Series(dtype=float)
        """By id, those with which its store began."""
        self.factor = pd.Series(dtype=float)
        self.earlier_cost_gap = pd.Series(dtype=float)
        """By store, what the links carry over from earlier weights: k and d in the manual."""

    def in_period(self, shelves: Shelves) -> pd.DataFrame:
        """Return, by store, its own figures of `COMPLIANCE` in one period, and its basket's worth `at_index`."""
        if shelves.weights is not self.weights:
            self._link(shelves)
        gaps = _gaps(shelves.rows, shelves.weights)
        index = self._index(shelves.bases).reindex(gaps.index)
        price_ratio, cost_gap = self._linked(gaps)
        bill_pct = 100 * (index * price_ratio - 1)
        cpi_pct = 100 * (index - 1)
        from_cost_pct = (100 * index * cost_gap).where(gaps["has_every_cost"])

        rows = shelves.rows.join(shelves.weights[["weight", "link"]])
        by_store = bills(rows, rows["price"], shelves.terms["rules"]["max_bill_rise"])
        return pd.DataFrame(
            {
                "bill_pct": bill_pct,
                "cpi_pct": cpi_pct,
                "from_cost_pct": from_cost_pct,
                "from_margin_pct": bill_pct - cpi_pct - from_cost_pct,
                "over_cap_pct": 100 * (by_store["bill"] / by_store["cap"] - 1),
                "above_cap": is_over_its_cap(by_store),
                "at_index": gaps["at_index"],
            }
        )

    def _linked(self, gaps: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        factor = self.factor.reindex(gaps.index).fillna(1)
        earlier = self.earlier_cost_gap.reindex(gaps.index).fillna(0)
        return factor * gaps["price_ratio"], factor * gaps["cost_gap"] + earlier

    def _link(self, shelves: Shelves) -> None:
        """Make the new weights give, in this period, the figures that the old ones would."""
        if self.weights is not None:
            price_ratio, cost_gap = self._linked(_gaps(shelves.rows, self.weights))
            new = _gaps(shelves.rows, shelves.weights)
            self.factor = price_ratio / new["price_ratio"]
            self.earlier_cost_gap = cost_gap - self.factor * new["cost_gap"]
        self.weights = shelves.weights
        store = shelves.bases["store"]
        weights = shelves.weights["weight"].dropna()
        is_of_a_new_store = ~store[weights.index].isin(store[self.first_weights.index])
        self.first_weights = weights[is_of_a_new_store].combine_first(self.first_weights)

    def _index(self, bases: pd.DataFrame) -> pd.Series:
        """Return r for each store. Its products' differ only in a pledge that was backdated."""
        at_base = self.first_weights * net_base_price(bases)
        sums = pd.DataFrame({"now": at_base * bases["growth"], "then": at_base}).groupby(bases["store"]).sum()
        return sums["now"] / sums["then"].where(sums["then"] > 0)


def net_base_price(rows: pd.DataFrame) -> pd.Series:
    return rows["pledged_price"] / (1 + rows["pledged_tax_rate"])


def _gaps(rows: pd.DataFrame, weights: pd.DataFrame) -> pd.DataFrame:
    """Set each store's prices and costs against its base prices and costs, grown by the index."""
    weight = weights["weight"].reindex(rows.index)
    # A base margin may be a year's median, so `base_cost` need not be a cost that the shop ever paid.
    base_cost = rows["pledged_cost"].fillna(rows["base_cost"])
    cost_gap = rows["believed_cost"] - base_cost * rows["growth"]
    amounts = {
        "bill": before_tax(rows["price"], rows),
        "at_index": net_base_price(rows) * rows["growth"],
        "cost_gap": cost_gap.fillna(0),
    }
    sums = pd.DataFrame(amounts).mul(weight, axis=0).groupby(rows["store"]).sum(min_count=1)
    return sums.assign(
        price_ratio=sums["bill"] / sums["at_index"],
        cost_gap=sums["cost_gap"] / sums["at_index"],
        has_every_cost=(cost_gap.notna() | weight.isna()).groupby(rows["store"]).all(),
    )
