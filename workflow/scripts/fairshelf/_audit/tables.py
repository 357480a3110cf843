"""From prices and indexes to the audit's tables. No model has a say in them."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from fairshelf import _months
from fairshelf._agency.members import not_foods
from fairshelf._agency.selection import Selection
from fairshelf._audit import sample_change
from fairshelf._audit.findings import lead_view
from fairshelf._audit.like_for_like import NOTES, compared, last_shared, table_of
from fairshelf._errors import some


@dataclass(frozen=True)
class Observed:
    """The figures above zero, in the chosen regions."""

    prices: pd.DataFrame
    """region, product, period and price, of the chosen products and those in baskets."""
    indexes: pd.DataFrame
    """region, index, period and cpi."""
    baskets: pd.DataFrame
    """region, basket, product and weight, and whether the product is `priced` there at all."""

    @property
    def priced(self) -> pd.DataFrame:
        return self.baskets[self.baskets["priced"]].drop(columns="priced")

    def by_region(self) -> Iterator[tuple[str, dict[str, pd.DataFrame]]]:
        """Yield the prices by month and `product`, and the costs by month and `basket`."""
        held = self.priced
        for region, its in self.prices.groupby("region"):
            prices = its.pivot(index="period", columns="product", values="price")
            yield region, {"product": prices, "basket": _costs(prices, held[held["region"] == region])}


def observed(prices: pd.DataFrame, indexes: pd.DataFrame, selection: Selection) -> Observed:
    chosen = prices["region"].isin(selection.regions) & prices["product"].isin(selection.every_product)
    prices = prices.loc[chosen & (prices["price"] > 0), ["region", "product", "period", "price"]]
    indexes = indexes[indexes["region"].isin(selection.regions) & (indexes["cpi"] > 0)]
    sold = set(zip(prices["region"], prices["product"], strict=True))
    rows = [
        (region, basket.name, product, weight, (region, product) in sold)
        for region in selection.regions
        for basket in selection.baskets
        for product, weight in zip(basket.products, basket.weights or [1.0] * len(basket.products), strict=True)
    ]
    kinds = {"region": "str", "basket": "str", "product": "str", "weight": float, "priced": bool}
    baskets = pd.DataFrame(rows, columns=list(kinds)).astype(kinds)
    return Observed(prices, indexes[["region", "index", "period", "cpi"]], baskets)


def audit_tables(seen: Observed) -> dict[str, pd.DataFrame]:
    rows: dict[str, list[dict]] = {"product": [], "basket": []}
    notes = seen.baskets[~seen.baskets["priced"]].to_dict("records")
    notes = [note | {"reason": "it has no price in this region, so the basket goes without it"} for note in notes]
    held, steps = seen.priced, []
    for region, wide in seen.by_region():
        steps.append(sample_change.steps(wide["product"], region))
        for name in sorted(seen.indexes["index"].unique()) or [None]:
            of_region = (seen.indexes["region"] == region) & (seen.indexes["index"] == name)
            index, place = seen.indexes[of_region].set_index("period")["cpi"], {"region": region, "index": name}
            if not (end := last_shared(wide["product"], index)):
                notes.append(place | {"reason": "the index shares no month with the prices"})
                continue
            for item, values in wide.items():
                found, missing = compared(values, index, end)
                rows[item] += [row | place for row in found]
                notes += [note | place | {item: note.get("item")} for note in missing]

    others = not_foods()
    audit = table_of(rows["product"], set(seen.prices["product"]) - others, "product")
    kinds = {"region": "str", "product": "str", "sample_break": bool, "sample_step_pct": float}
    marks = pd.concat([pd.DataFrame(columns=list(kinds)).astype(kinds), *steps]).astype(kinds)
    members = held.merge(marks).groupby(["region", "basket"], as_index=False)
    members = members.agg(products=("product", "size"), sample_break=("sample_break", "any"))
    baskets = table_of(
        rows["basket"], set(held["basket"]) - set(held["basket"][held["product"].isin(others)]), "basket"
    )
    return {
        "audit": audit.merge(marks, how="left"),
        "audit_baskets": baskets.merge(members, how="left"),
        "audit_notes": pd.DataFrame(notes, columns=list(NOTES)).astype(NOTES).drop_duplicates(ignore_index=True),
    }


def monthly_prices(seen: Observed) -> pd.DataFrame:
    """Return each product's price and each basket's cost, by region and period."""
    parts = [seen.prices.assign(basket=None)]
    for region, wide in seen.by_region():
        costs = wide["basket"].reset_index().melt("period", var_name="basket", value_name="price")
        parts.append(costs.assign(region=region))
    return pd.concat(parts).astype({"product": "str", "basket": "str", "price": float})


def facts_of(
    seen: Observed, tables: dict[str, pd.DataFrame], index: str, base_year: int | None, warnings: list[str]
) -> dict[str, Any]:
    """Return what else the reports need: the `view` to lead with, the baskets' contents and the warnings."""
    view, notes, warnings = lead_view(tables["audit"], index, base_year), tables["audit_notes"], list(warnings)
    if view and view.index != index:
        warnings.append(f"nothing can be set against the {index} CPI, so the audit leads with the {view.index} CPI")
    if view and base_year not in (None, view.base_year):
        warnings.append(
            f"audit.base_year: the data have no whole {base_year}, so the audit leads with {view.base_year}"
        )
    if lost := sorted(set(seen.prices["region"]) - set(tables["audit"]["region"])):
        cause = notes.loc[(notes["region"] == lost[0]) & notes["basket"].isna(), "reason"].iloc[0]
        warnings.append(f"the audit has no result for {some(lost, 3)}: {cause}")
    elif len(late := notes.loc[notes["base_year"].isna() & notes["basket"].isna(), "product"].dropna().unique()):
        warnings.append(f"the audit lacks one of the latest twelve months of {some(late, 3)}. See audit_notes")
    if view:
        end = view.rows(tables["audit"])["period"].iloc[0]
        if (newest := seen.prices["period"].max()) > _months.shift(end, 2):
            warnings.append(
                f"the prices run to {newest}, but most share no month after {end} with the {view.index} CPI"
            )
    contents: dict[str, dict[str, list[str]]] = {}
    for row in seen.priced.itertuples():
        amount = "" if row.weight == 1 else f"{row.weight:g} × "
        contents.setdefault(row.region, {}).setdefault(row.basket, []).append(amount + row.product)
    return {"view": view and asdict(view), "baskets": contents, "warnings": warnings}


def _costs(prices: pd.DataFrame, baskets: pd.DataFrame) -> pd.DataFrame:
    """A basket has a cost in the months in which all its products have a price."""
    costs = {name: prices[its["product"]] @ its["weight"].to_numpy() for name, its in baskets.groupby("basket")}
    return pd.DataFrame(costs, prices.index)
