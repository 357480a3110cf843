"""What the reports say of the list as a whole, found in one pass over it. A chain's is too long to hold."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._pages.results import Results
from fairshelf._shop.prices.ceiling import is_above
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.pricing.trial import CONTROL
from fairshelf._shop.report.tags import to_type_in
from fairshelf._shop.spool import joined

NEED = ["attention", "margin_pct", "bill_change"]
"""The columns that `in_order_of_need` goes by."""
_NAMES = ["store", "product", "name"]


@dataclass(frozen=True)
class ListFigures:
    by_store: pd.DataFrame
    by_category: pd.DataFrame
    """These two have the sums of `_amounts`. A shop with no stores has one called "", and a missing category "None"."""
    causes: pd.DataFrame
    """By store, the changes of each `change_cause`."""
    products: pd.DataFrame
    """By product: its name, category and family."""
    alarming: pd.DataFrame
    """Of each product that has a note, the row that most needs a decision, `in_order_of_need`."""
    attention_causes: pd.DataFrame
    """The `prices` that have each value of `attention_causes`, with and without a cost that `is_assumed`."""
    gave_way: Counter[str]
    """By rule, the rows in which it did."""
    to_type_in: pd.DataFrame
    price_steps: pd.Series
    """Each that occurs."""
    assumed_margin: float | None
    filled_columns: set[str]

    def total(self, name: str) -> float:
        return self.by_store[name].sum()

    def count(self, name: str) -> int:
        return int(self.total(name))


def figures_of(results: Results) -> ListFigures:
    if "figures" not in results.worked_out:
        results.worked_out["figures"] = _figures(results.in_parts("price_list"))
    return results.worked_out["figures"]


def in_order_of_need(rows: pd.DataFrame) -> pd.DataFrame:
    """Put first the prices that are below cost, then the others with a note, each by what is at stake."""
    has_note = rows["attention"].notna()
    covers_cost = ~(has_note & (rows["margin_pct"] < 0))
    return sorted_by(rows, ~has_note, covers_cost, rows["bill_change"].where(has_note, 0))


def sorted_by(rows: pd.DataFrame, *keys: pd.Series) -> pd.DataFrame:
    """Sort by some numbers, the first foremost, in far less memory than pandas would. Ties keep their order."""
    return rows.take(np.lexsort(keys[::-1]))


def first_places(parts: Iterable[pd.DataFrame], ordered: Callable[[pd.DataFrame], pd.DataFrame], most: int) -> pd.Index:
    """Return the places in the list of the rows that a stable sort puts first. The `parts` have `attention`."""
    first: list[pd.DataFrame] = []
    start = 0
    for part in parts:
        rows = part.assign(attention=np.where(part["attention"].isna(), np.nan, 1).astype(np.float32))
        first = [ordered(pd.concat([*first, rows.set_axis(pd.RangeIndex(start, start + len(part)))]))[:most]]
        start += len(part)
    return first[0].index


def _figures(parts: Iterable[pd.DataFrame]) -> ListFigures:
    by_store = []
    by_category = []
    causes = []
    attention_causes = []
    typed_in = []
    products: list[pd.DataFrame] = []
    alarming: list[pd.DataFrame] = []
    gave_way: Counter[str] = Counter()
    price_steps: set[float] = set()
    margins: list[float] = []
    filled_columns: set[str] = set()
    for rows in parts:
        amounts = _amounts(rows)
        store = rows["store"].fillna("")
        by_store.append(amounts.groupby(store).sum())
        by_category.append(amounts.groupby(rows["category"].fillna("None")).sum())
        causes.append(pd.get_dummies(rows["change_cause"]).groupby(store).sum())
        kinds = [rows["attention_causes"], amounts["is_assumed"]]
        attention_causes.append(amounts.groupby(kinds)["prices"].sum().reset_index())
        typed_in.append(to_type_in(rows)[_NAMES])
        described = joined([*products, rows[["product", "name", "category", "family"]]])
        products = [described.groupby("product", as_index=False).first()]
        noted = joined([*alarming, rows.loc[rows["attention"].notna(), [*_NAMES, *NEED]]])
        alarming = [in_order_of_need(noted).drop_duplicates("product")]
        for names, count in rows["gave_way"].value_counts(sort=False).items():
            gave_way.update(dict.fromkeys(names.split(", "), count))
        price_steps.update(rows["price_step"].unique())
        assumed = rows[amounts["is_assumed"]].head(1)
        margins += list(1 - assumed["cost"] / before_tax(assumed["target"].fillna(assumed["current_price"]), assumed))
        filled_columns.update(rows.columns[rows.notna().any()])
    return ListFigures(
        by_store=pd.concat(by_store).groupby("store").sum(),
        by_category=pd.concat(by_category).groupby("category").sum(),
        causes=pd.concat(causes).groupby("store").sum().sort_index(axis=1).astype(int),
        products=products[0].set_index("product"),
        alarming=alarming[0],
        attention_causes=joined(attention_causes),
        gave_way=gave_way,
        to_type_in=joined(typed_in),
        price_steps=pd.Series(sorted(price_steps)),
        assumed_margin=margins[0] if margins else None,
        filled_columns=filled_columns,
    )


def _amounts(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each row's part in the counts and sums."""
    is_assumed = rows["cost_source"] == "assumed"
    is_control = rows.get("arm", "") == CONTROL
    absorbed = rows["units_now"] * rows["excess_from_cost"]
    sums = [f"{measure}_{part}" for measure in ("bill", "revenue", "profit") for part in ("now", "change")]
    return rows[sums].assign(
        prices=1,
        up=rows["price"] > rows["current_price"],
        down=rows["price"] < rows["current_price"],
        flagged=rows["attention"].notna(),
        gave_way=rows["gave_way"].notna(),
        above_ceiling=is_above(rows["price"], rows["ceiling"]),
        above_ceiling_today=is_above(rows["current_price"], rows["ceiling"]),
        off_the_plain_rule=rows["price"] != rows.get("plain_price", rows["price"]),
        has_no_profit=rows["profit_now"].isna(),
        is_assumed=is_assumed,
        has_no_real_cost=rows["cost"].isna() | is_assumed,
        is_taxed=rows["tax_rate"] != 0,
        is_control=is_control,
        control_bill=rows["bill_now"] * is_control,
        has_cost_moves=absorbed.notna(),
        absorbed=absorbed,
        absorbed_rises=absorbed.clip(lower=0),
    )
