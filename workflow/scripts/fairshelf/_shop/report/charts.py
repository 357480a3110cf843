"""The history behind each price's chart: prices paid, regular price, cost and ceiling."""

from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._shop.endings import rounded
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.ceiling import bases_of_list, ceilings
from fairshelf._shop.prices.tax import with_tax
from fairshelf._tables import parts_matching

Trace = tuple[list[int], list[float]]
"""Steps of the calendar, and the value at each."""


def charts_of(
    charted: pd.DataFrame,
    sold: Path,
    history: list[Path],
    calendar: pd.DataFrame,
    pass_on_costs: bool,
    has_book: bool = False,
) -> dict[int, dict[str, Trace]]:
    """Return what was paid, and each change of regular price, cost and ceiling, by the index of the list's rows.

    All have the tag's tax.
    """
    sales = _rows_of(charted, [sold], ["period", "price", "shelf_price", "cost"])
    sales["step"] = pd.Index(calendar["date"]).get_indexer(pd.to_datetime(sales["period"].astype("str")))
    costs = sales.dropna(subset="cost")
    tax_rates = costs[["place"]].join(charted["tax_rate"], on="place")
    traces = {
        "price": sales.assign(price=sales.get("shelf_price", sales["price"])).dropna(subset="price"),
        "regular": _rows_of(charted, history, ["step", "regular"]),
        "cost": costs.assign(cost=with_tax(costs["cost"], tax_rates)),
    }
    if not has_book:  # A book's ceilings began with the pledge, and only today's is drawn.
        traces["ceiling"] = _past_ceilings(charted, costs, calendar, pass_on_costs)
    charts: dict[int, dict[str, Trace]] = {int(place): {} for place in charted.index}
    for name, exact in traces.items():
        price_steps = np.minimum(charted["price_step"].reindex(exact["place"]).to_numpy(), 1)
        rows = exact.assign(**{name: rounded(exact[name].to_numpy(), price_steps)})
        if name in ("cost", "ceiling"):
            rows = _changes(rows, name)
        steps = rows["step"].to_numpy()
        values = rows[name].to_numpy()
        for place, own in rows.groupby("place").indices.items():
            charts[place][name] = (steps[own].tolist(), values[own].tolist())
    return charts


def _rows_of(charted: pd.DataFrame, files: list[Path], columns: list[str]) -> pd.DataFrame:
    """Return the rows of a long table that are of these stores and products, each with its `place`."""
    keys = pd.MultiIndex.from_frame(charted[SERIES])
    found = []
    for part in parts_matching(files, "product", charted["product"].drop_duplicates(), [*SERIES, *columns]):
        rows = part.assign(store="") if part["store"].hasnans else part
        place = keys.get_indexer(pd.MultiIndex.from_frame(rows[SERIES]))
        is_charted = place >= 0
        found.append(rows.drop(columns=SERIES)[is_charted].assign(place=charted.index[place[is_charted]]))
    return pd.concat(found, ignore_index=True)


def _past_ceilings(
    charted: pd.DataFrame, costs: pd.DataFrame, calendar: pd.DataFrame, pass_on_costs: bool
) -> pd.DataFrame:
    """Return each price's ceiling at each past step, at that step's CPI and the last cost seen by then."""
    cpi = calendar["cpi"].to_numpy()
    past = pd.MultiIndex.from_product([charted.index, range(len(cpi) - 1)], names=["place", "step"])
    rows = past.to_frame(index=False).merge(costs[["place", "step", "cost"]], how="left")
    rows["cost"] = rows.groupby("place")["cost"].ffill()
    rows = rows.join(bases_of_list(charted, cpi_then=cpi[-1]), on="place")
    return rows.assign(ceiling=ceilings(rows, cpi[rows["step"]], pass_on_costs)["ceiling"])


def _changes(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return each price's first row, and those at which a column has moved."""
    return rows[rows[name] != rows.groupby("place")[name].shift()]
