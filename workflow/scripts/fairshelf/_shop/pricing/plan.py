"""Settles what needs the whole shop at once, and cuts the shop into batches of whole zones."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._settings.shelf_pricing import PlannedSettings, PricingSettings, Rules, Trial, no_cost
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.cost_moves import cost_doubts
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.pricing.contradictions import Contradictions
from fairshelf._shop.pricing.families import family_warnings, with_family_groups
from fairshelf._shop.pricing.former_names import with_present_names
from fairshelf._shop.pricing.frames import DISCONTINUED, NO_STORE, PLANNED, UNPRICED, ZONES
from fairshelf._shop.pricing.plain_rule import with_plain_prices
from fairshelf._shop.pricing.sections import Assortment, is_on_sale
from fairshelf._shop.pricing.trial import Draw
from fairshelf._shop.pricing.zones import price_groups, with_one_price_at_the_till, zones_of
from fairshelf._shop.rules.ranking import resolved
from fairshelf._shop.rules.rule import has_book
from fairshelf._shop.spool import Frames, filled, first_of_each, in_order, joined

MIN_GAIN = 0.0005
"""The default of `min_gain` for a single list. It leaves out only the changes that gain next to nothing."""
WEEKLY_MIN_GAIN = 0.005
"""Its default with a book. A list is then made each week, and the estimates' own wavering must not move tags."""
_GROUPS_IN_A_SECTION = 1 << 32
"""No section has more, so with this between their numbers no two sections' groups have the same."""


@dataclass(frozen=True)
class Plan:
    rows: Frames
    """`PLANNED`, by batch and section. A batch has whole problems, and about `batch_size` rows."""
    settings: PlannedSettings
    tables: dict[str, Iterable[pd.DataFrame]]
    """`ZONES`, `DISCONTINUED`, `UNPRICED` and with a book `EVENTS`, by name and in parts."""
    warnings: list[str]

    def batches(self) -> Iterator[Iterator[pd.DataFrame]]:
        return (map(self.rows.read, keys) for _, keys in groupby(self.rows.keys(), itemgetter(0)))


def plan_prices(assortment: Assortment, facts: ShopFacts, settings: PricingSettings) -> Plan:
    """The sections have the columns of `ASSORTMENT` and `CEILINGS`, and with a book those of `PLEDGED`."""
    refuse_nothing_to_price(assortment)
    sections = assortment.sections

    def on_sale() -> Iterator[pd.DataFrame]:
        parts = (rows[is_on_sale(rows)].reset_index(drop=True) for rows in sections)
        return (rows for rows in parts if len(rows))

    if (needed_by := settings.cost_needed_by()) and all(rows["cost"].isna().all() for rows in on_sale()):
        raise no_cost("shelf.data", needed_by)
    rules = resolved(assortment.products, with_present_names(settings.rules, facts.former_names))
    zones = zones_of(on_sale(), rules, assortment.stores, sections.folder)
    # Nothing ties one zone to another but a limit on the changes in all.
    zones["problem"] = pd.factorize(zones["zone"])[0] if rules.max_changes is None else 0

    grouped = Frames(sections.folder)
    sizes = []
    menu_cost = 0.0
    contradictions = Contradictions()
    refused = []
    for section, rows in enumerate(on_sale()):
        rows = _grouped(rows, section, zones, rules, settings)
        grouped.add(section, rows)
        sizes.append(rows.groupby("problem", as_index=False).size().assign(section=section))
        menu_cost += _menu_costs(rows, settings) / assortment.products["on_sale"].sum()
        contradictions.see(rows)
        refused.append(rows[[*SERIES, "refused_family"]].drop_duplicates("refused_family"))

    warnings = contradictions.in_words(facts.currency)
    if has_book(rows):
        warnings += family_warnings(first_of_each(refused, ["refused_family"]))
    planned = PlannedSettings.model_validate(dict(settings, rules=rules, menu_cost=menu_cost))
    in_batches = _in_batches(_with_arms(grouped, settings.trial), joined(sizes), settings.batch_size)
    return Plan(in_batches, planned, _tables(zones, sections), warnings)


def refuse_nothing_to_price(assortment: Assortment) -> None:
    if assortment.products["on_sale"].any():
        return
    rows = first_of_each(assortment.sections, ["product", "unpriced"])
    reasons = rows["unpriced"].fillna("it is no longer sold").str.removesuffix(".")
    examples = some((rows["product"] + " (" + reasons + ")").unique(), 3)
    raise InputError(
        f"shelf.data: no product can be given a price: {examples}. Check `shelf.columns`, or give today's prices in "
        "`shelf.items` or `shelf.products`."
    )


def _grouped(
    rows: pd.DataFrame, section: int, zones: pd.DataFrame, rules: Rules, settings: PricingSettings
) -> pd.DataFrame:
    """Say of a section's rows which are held, and which are priced together."""
    if settings.margin is not None:
        rows = _with_assumed_costs(rows, settings.margin)
    if not has_book(rows):  # A book has judged the costs against its own.
        rows["cost_doubt"] = cost_doubts(rows)
    rows["held"] = _reasons_to_hold(rows, settings.objective)
    rows = rows.join(zones.set_index("store")[["zone", "problem"]], on="store")
    rows["price_group"] = price_groups(rows, zones)
    rows = with_one_price_at_the_till(rows)
    if has_book(rows):
        rows = with_plain_prices(with_family_groups(rows, rules.locked), rules)
        rows["family_group"] += section * _GROUPS_IN_A_SECTION
    rows["price_group"] += section * _GROUPS_IN_A_SECTION
    return rows


def _with_arms(sections: Frames, trial: Trial | None) -> Frames:
    if not trial:
        return sections
    draw = Draw(sections, trial)
    # The arms' prices have parted by now, and a control's limits must not move the list's.
    have_parted = any(has_book(rows) and rows["drawn_arm"].notna().any() for rows in sections)

    drawn = Frames(sections.folder)
    for section, rows in sections.items():
        rows["arm"] = draw.arms(rows)
        if have_parted:
            rows["price_group"] = rows.groupby(["price_group", "arm"]).ngroup() + section * _GROUPS_IN_A_SECTION
        drawn.add(section, rows)
    return drawn


def _in_batches(sections: Frames, sizes: pd.DataFrame, batch_size: int) -> Frames:
    """`sizes` has the `size` of each `problem` in each `section`. A problem's sections join as far as they fit."""
    by_problem = sizes.groupby("problem")["size"]
    rows_before = by_problem.sum().cumsum() - by_problem.sum()
    sizes = sizes.assign(batch=sizes["problem"].map(rows_before // batch_size), joined=by_problem.transform(filled))
    in_batches = Frames(sections.folder, ["row"])
    for section, rows in sections.items():
        places = sizes[sizes["section"] == section].set_index("problem")
        rows = PLANNED.typed(rows.assign(section=rows["problem"].map(places["joined"])))
        for key, its_rows in rows.groupby([rows["problem"].map(places["batch"]).to_numpy(), "section"]):
            in_batches.add(key, its_rows)
    return in_batches


def _tables(zones: pd.DataFrame, sections: Frames) -> dict[str, Iterable[pd.DataFrame]]:
    left_out = {DISCONTINUED.name: Frames(sections.folder), UNPRICED.name: Frames(sections.folder)}
    for section, rows in sections.items():
        is_unpriced = rows["unpriced"].notna()
        left_out[DISCONTINUED.name].add(section, _discontinued(rows[~is_unpriced & rows["discontinued"]]))
        left_out[UNPRICED.name].add(section, UNPRICED.typed(rows[is_unpriced].rename(columns={"unpriced": "reason"})))
    tables = {name: in_order(parts, ["store"], SERIES, sections.folder) for name, parts in left_out.items()}
    public = {name: parts.mapped(lambda rows: rows.replace(NO_STORE)) for name, parts in tables.items()}
    return {ZONES.name: [ZONES.select(zones).replace(NO_STORE)], **public}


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


def _menu_costs(rows: pd.DataFrame, settings: PricingSettings) -> float:
    """Return these rows' part of the whole shop's. One tag must gain a share of the mean row's revenue or units."""
    revenue = rows["units"] * before_tax(rows["current_price"], rows)
    size = rows["units"] if settings.objective == "units" else revenue
    default = WEEKLY_MIN_GAIN if has_book(rows) else MIN_GAIN
    return (default if settings.rules.min_gain is None else settings.rules.min_gain) * size.sum()


def _discontinued(rows: pd.DataFrame) -> pd.DataFrame:
    weeks = rows[["weeks_unsold", "weeks_off_the_shelf"]].max(axis=1).round()
    return DISCONTINUED.typed(rows.assign(weeks_unsold=weeks.replace(np.inf, np.nan)))
