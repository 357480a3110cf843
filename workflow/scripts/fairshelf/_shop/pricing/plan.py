"""Settles what needs the whole shop at once, and cuts the shop into batches of whole zones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import PlannedSettings, PricingSettings, no_cost
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.pricing.frames import DISCONTINUED, NO_STORE, PLANNED, ZONES
from fairshelf._shop.pricing.trial import arms_of
from fairshelf._shop.pricing.zones import price_groups, zones_of
from fairshelf._shop.rules.ranking import resolved


@dataclass(frozen=True)
class Plan:
    rows: pd.DataFrame
    """`PLANNED`."""
    settings: PlannedSettings
    tables: dict[str, pd.DataFrame]
    """`ZONES` and `DISCONTINUED`, by name."""
    warnings: list[str]

    def batches(self) -> list[pd.DataFrame]:
        """Return whole problems, about `batch_size` rows at a time."""
        sizes = self.rows["problem"].value_counts().sort_index()
        rows_before = sizes.cumsum() - sizes
        batch = self.rows["problem"].map(rows_before // self.settings.batch_size)
        return [rows for _, rows in self.rows.groupby(batch)]


def plan_prices(assortment: pd.DataFrame, facts: ShopFacts, settings: PricingSettings) -> Plan:
    """`assortment` has the columns of `ASSORTMENT` and `CEILINGS`."""
    if (needed_by := settings.cost_needed_by()) and assortment["cost"].isna().all():
        raise no_cost("shelf.data", needed_by)
    rows = assortment[~assortment["discontinued"]].reset_index(drop=True)
    zones = zones_of(rows, settings.rules, assortment["store"])
    rules = resolved(assortment, settings.rules)

    rows["row"] = rows.index
    rows["held"] = _reasons_to_hold(rows, settings.objective)
    rows["zone"] = rows["store"].map(zones.set_index("store")["zone"])
    rows["price_group"] = price_groups(rows, zones)
    # Nothing ties one zone to another but a limit on the changes in all.
    rows["problem"] = pd.factorize(rows["zone"])[0] if rules.max_changes is None else 0
    if settings.trial:
        rows["arm"] = arms_of(rows, settings.trial)

    planned = PlannedSettings.model_validate(dict(settings, rules=rules, menu_cost=_menu_cost(rows, settings)))
    tables = {ZONES.name: ZONES.select(zones), DISCONTINUED.name: _discontinued(assortment)}
    public = {name: table.replace(NO_STORE) for name, table in tables.items()}
    return Plan(PLANNED.select(rows), planned, public, [])


def _reasons_to_hold(rows: pd.DataFrame, objective: str) -> pd.Series:
    """Add the reasons that differ by store to those that the fit of demand gave. The first that applies stands."""
    held = rows["held"]
    held = held.mask(held.isna() & rows["always_promoted"], "it has never been off promotion")
    if objective == "profit":
        held = held.mask(held.isna() & rows["cost"].isna(), "it has no cost")
    return held


def _menu_cost(rows: pd.DataFrame, settings: PricingSettings) -> float:
    """Return what a change of one tag must gain: a share of the mean row's revenue, or of its units."""
    size = rows["units"] if settings.objective == "units" else rows["units"] * rows["current_price"]
    return settings.rules.min_gain * size.mean()


def _discontinued(assortment: pd.DataFrame) -> pd.DataFrame:
    rows = assortment[assortment["discontinued"]].reset_index(drop=True)
    weeks = rows[["weeks_unsold", "weeks_off_the_shelf"]].max(axis=1).round()
    return DISCONTINUED.select(rows.assign(weeks_unsold=weeks.replace(np.inf, np.nan)))
