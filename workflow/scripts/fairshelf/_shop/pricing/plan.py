"""Settles what needs the whole shop at once, and cuts the shop into batches of whole zones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._settings.shelf_pricing import PlannedSettings, PricingSettings, no_cost
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.prices.cost_moves import cost_doubts
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.pricing.contradictions import old_file_warnings
from fairshelf._shop.pricing.families import with_family_groups
from fairshelf._shop.pricing.former_names import with_present_names
from fairshelf._shop.pricing.frames import DISCONTINUED, NO_STORE, PLANNED, UNPRICED, ZONES
from fairshelf._shop.pricing.plain_rule import with_plain_prices
from fairshelf._shop.pricing.trial import arms_as_drawn, arms_of
from fairshelf._shop.pricing.zones import price_groups, with_one_price_at_the_till, zones_of
from fairshelf._shop.rules.ranking import resolved
from fairshelf._shop.rules.rule import has_book

MIN_GAIN = 0.0005
"""The default of `min_gain` for a single list. It leaves out only the changes that gain next to nothing."""
WEEKLY_MIN_GAIN = 0.005
"""Its default with a book. A list is then made each week, and the estimates' own wavering must not move tags."""


@dataclass(frozen=True)
class Plan:
    rows: pd.DataFrame
    """`PLANNED`."""
    settings: PlannedSettings
    tables: dict[str, pd.DataFrame]
    """`ZONES`, `DISCONTINUED`, `UNPRICED` and with a book `EVENTS`, by name."""
    warnings: list[str]

    def batches(self) -> list[pd.DataFrame]:
        """Return whole problems, about `batch_size` rows at a time."""
        sizes = self.rows["problem"].value_counts().sort_index()
        rows_before = sizes.cumsum() - sizes
        batch = self.rows["problem"].map(rows_before // self.settings.batch_size)
        return [rows for _, rows in self.rows.groupby(batch)]


def plan_prices(assortment: pd.DataFrame, facts: ShopFacts, settings: PricingSettings) -> Plan:
    """`assortment` has the columns of `ASSORTMENT` and `CEILINGS`, and with a book those of `PLEDGED`."""
    is_unpriced = assortment["unpriced"].notna()
    rows = assortment[~assortment["discontinued"] & ~is_unpriced].reset_index(drop=True)
    if rows.empty:
        raise nothing_to_price(assortment)
    if (needed_by := settings.cost_needed_by()) and rows["cost"].isna().all():
        raise no_cost("shelf.data", needed_by)
    if settings.margin is not None:
        rows = _with_assumed_costs(rows, settings.margin)
    rules = resolved(assortment, with_present_names(settings.rules, facts.former_names))
    zones = zones_of(rows, rules, assortment["store"])

    rows["row"] = rows.index
    if not has_book(rows):  # A book has judged the costs against its own.
        rows["cost_doubt"] = cost_doubts(rows)
    rows["held"] = _reasons_to_hold(rows, settings.objective)
    rows["zone"] = rows["store"].map(zones.set_index("store")["zone"])
    rows["price_group"] = price_groups(rows, zones)
    rows = with_one_price_at_the_till(rows)
    if has_book(rows):
        rows = with_plain_prices(with_family_groups(rows, rules.locked), rules)
    # Nothing ties one zone to another but a limit on the changes in all.
    rows["problem"] = pd.factorize(rows["zone"])[0] if rules.max_changes is None else 0
    if settings.trial:
        rows["arm"] = (arms_as_drawn if has_book(rows) else arms_of)(rows, settings.trial)
        if has_book(rows) and rows["drawn_arm"].notna().any():
            # The arms' prices have parted by now, and a control's limits must not move the list's.
            rows["price_group"] = rows.groupby(["price_group", "arm"]).ngroup()

    planned = PlannedSettings.model_validate(dict(settings, rules=rules, menu_cost=_menu_cost(rows, settings)))
    tables = {
        ZONES.name: ZONES.select(zones),
        DISCONTINUED.name: _discontinued(assortment[~is_unpriced]),
        UNPRICED.name: _unpriced(assortment[is_unpriced]),
    }
    public = {name: table.replace(NO_STORE) for name, table in tables.items()}
    return Plan(PLANNED.select(rows), planned, public, old_file_warnings(rows))


def nothing_to_price(assortment: pd.DataFrame) -> InputError:
    reasons = assortment["unpriced"].fillna("it is no longer sold").str.removesuffix(".")
    examples = some((assortment["product"] + " (" + reasons + ")").unique(), 3)
    return InputError(
        f"shelf.data: no product can be given a price: {examples}. Check `shelf.columns`, or give today's prices in "
        "`shelf.items` or `shelf.products`."
    )


def _with_assumed_costs(rows: pd.DataFrame, margin: float) -> pd.DataFrame:
    """The ceilings and the pledge are settled by now, so an assumed cost reaches neither."""
    is_assumed = rows["cost"].isna()
    assumed = before_tax(rows["current_price"], rows) * (1 - margin)
    return rows.assign(cost=rows["cost"].fillna(assumed), cost_source=rows["cost_source"].mask(is_assumed, "assumed"))


def _reasons_to_hold(rows: pd.DataFrame, objective: str) -> pd.Series:
    """Add the reasons that differ by store to those that the fit of demand gave. The first that applies stands."""
    held = rows["held"]
    held = held.mask(held.isna() & rows["always_promoted"], "it has never been off promotion")
    if objective == "profit":
        held = held.mask(held.isna() & rows["cost"].isna(), "it has no cost")
        held = held.fillna(rows["cost_doubt"])
    return held


def _menu_cost(rows: pd.DataFrame, settings: PricingSettings) -> float:
    """Return what a change of one tag must gain: a share of the mean row's revenue, or of its units."""
    revenue = rows["units"] * before_tax(rows["current_price"], rows)
    size = rows["units"] if settings.objective == "units" else revenue
    default = WEEKLY_MIN_GAIN if has_book(rows) else MIN_GAIN
    return (default if settings.rules.min_gain is None else settings.rules.min_gain) * size.mean()


def _unpriced(rows: pd.DataFrame) -> pd.DataFrame:
    return UNPRICED.select(rows.rename(columns={"unpriced": "reason"})).reset_index(drop=True)


def _discontinued(assortment: pd.DataFrame) -> pd.DataFrame:
    rows = assortment[assortment["discontinued"]].reset_index(drop=True)
    weeks = rows[["weeks_unsold", "weeks_off_the_shelf"]].max(axis=1).round()
    return DISCONTINUED.select(rows.assign(weeks_unsold=weeks.replace(np.inf, np.nan)))
