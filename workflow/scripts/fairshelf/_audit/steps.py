"""The wing's entry: from the tables that were read to all that the audit publishes."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from fairshelf import _months
from fairshelf._agency.indexes import leading_index
from fairshelf._agency.origin import last_from_the_agency
from fairshelf._agency.selection import select
from fairshelf._audit import comparison
from fairshelf._audit.farm_pairs import named_pairs
from fairshelf._audit.findings import View, lead_view
from fairshelf._audit.observed import WAGES, Observed
from fairshelf._audit.producers import against_producers
from fairshelf._audit.tables import audit_tables
from fairshelf._errors import some
from fairshelf._settings.root import Settings


@dataclass(frozen=True)
class Audited:
    tables: dict[str, pd.DataFrame]
    """The public ones, by name."""
    facts: dict[str, Any]
    """The `view` to lead with, the baskets' contents, the publishers, and the audit's own warnings."""
    seen: Observed
    farm_prices: pd.DataFrame
    """`producers.MONTHLY`."""


def run_audit(read: dict[str, pd.DataFrame], settings: Settings) -> Audited:
    """`read` has a reading's table for each role that was given."""
    prices = read["prices"]
    farm = read.get("producer_prices")
    leading = leading_index(read["cpi"], settings.data.cpi_index)
    selection = select(prices, settings.regions, settings.products, settings.baskets)
    seen = Observed.of(prices, read["cpi"], read.get("wages"), selection)
    tables = audit_tables(seen)
    pairs = named_pairs(settings.audit.producers, prices, farm)
    tables["audit_producers"], farm_prices, farm_warnings = against_producers(seen, farm, pairs, leading)

    with_index = seen.prices.merge(seen.indexes[seen.indexes["index"] == leading])
    fair = comparison.fairness(
        with_index.merge(seen.products[["region", "product", "is_food"]]),
        settings.ceiling.anchor,
        str(settings.ceiling.base_month or settings.window.start),
    )
    tables |= {
        "fairness": fair,
        "outrun": comparison.outrun(fair),
        "basket_cost": comparison.basket_cost(fair, seen.priced),
    }

    view = lead_view(tables["audit"], leading, settings.audit.base_year)
    warnings = _warnings(seen, tables, view, leading, settings.audit.base_year) + farm_warnings
    if "wages" in read and WAGES not in set(tables["audit"]["index"]):
        regions = some(read["wages"]["region"].unique(), 3)
        warnings.append(f"no price could be set against data.wages, which is of {regions}. Check its regions and years")
    facts = {
        "view": view and asdict(view),
        "baskets": _contents(seen),
        "publishers": sorted({name for table in read.values() for name in table["publisher"].unique() if name}),
        "agency_to": {role: end for role, table in read.items() if (end := last_from_the_agency(table))},
        "warnings": warnings,
    }
    return Audited(tables, facts, seen, farm_prices)


def _contents(seen: Observed) -> dict[str, dict[str, list[str]]]:
    contents: dict[str, dict[str, list[str]]] = {}
    for row in seen.priced.itertuples():
        amount = "" if row.weight == 1 else f"{row.weight:g} × "
        contents.setdefault(row.region, {}).setdefault(row.basket, []).append(amount + row.product)
    return contents


def _warnings(
    seen: Observed, tables: dict[str, pd.DataFrame], view: View | None, leading: str, base_year: int | None
) -> list[str]:
    notes = tables["audit_notes"]
    notes = notes[notes["basket"].isna()]
    warnings = []
    if view and view.index != leading:
        warnings.append(f"nothing can be set against the index {leading}, so the audit leads with {view.index}")
    if view and base_year not in (None, view.base_year):
        warnings.append(
            f"audit.base_year: the data have no whole {base_year}, so the audit leads with {view.base_year}"
        )
    if lost := sorted(set(seen.prices["region"]) - set(tables["audit"]["region"])):
        causes = notes.loc[notes["region"] == lost[0], "reason"]
        warnings.append(f"the audit has no result for {some(lost, 3)}. In {lost[0]}, {some(causes, 1)}")
    elif len(late := notes.loc[notes["base_year"].isna(), "product"].dropna().unique()):
        warnings.append(f"the audit lacks over two of the latest twelve months of {some(late, 3)}. See audit_notes")
    if view:
        row = view.rows(tables["audit"]).iloc[0]
        newest = seen.prices.loc[seen.prices["region"] == view.region, "period"].max()
        if newest > _months.shift(row["period"], 2):
            warnings.append(
                f"the prices run to {newest}, but most share no month after {row['period']} with {row['yardstick']}"
            )
    return warnings
