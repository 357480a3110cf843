"""Sets the ceilings, from a price book or with none, and then plans the list."""

from dataclasses import replace
from typing import Any

import pandas as pd

from fairshelf._settings.shelf_pricing import CeilingSettings, PledgeSettings, PricingSettings
from fairshelf._shop.book.frames import NAMES, PLEDGE
from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.prices.pledge import with_ceilings
from fairshelf._shop.prices.targets import recorded, with_pledge
from fairshelf._shop.pricing.contradictions import difference_warnings
from fairshelf._shop.pricing.events import events_of
from fairshelf._shop.pricing.families import family_warnings
from fairshelf._shop.pricing.frames import EVENTS
from fairshelf._shop.pricing.plan import Plan, nothing_to_price, plan_prices
from fairshelf._shop.pricing.proposal import Pledging
from fairshelf._tables import as_records


def plan_with_no_book(
    assortment: pd.DataFrame, facts: ShopFacts, ceilings: CeilingSettings, settings: PricingSettings
) -> tuple[Plan, dict[str, Any], ShopFacts]:
    """Return the plan, the contents of price_pledge.json, and the facts with all warnings."""
    rows, pledge, warnings = with_ceilings(assortment, facts, ceilings)
    plan = plan_prices(rows, facts, settings)
    return plan, pledge, facts.with_warnings([*warnings, *plan.warnings])


def plan_under_a_book(
    assortment: pd.DataFrame,
    remembered: pd.DataFrame,
    book: BookFacts,
    facts: ShopFacts,
    terms: PledgeSettings,
    settings: PricingSettings,
) -> tuple[Plan, Pledging, ShopFacts]:
    """Return the plan, what an approval will need, and the facts with the pledge and all warnings."""
    if (assortment["discontinued"] | assortment["unpriced"].notna()).all():
        raise nothing_to_price(assortment)
    pledged = with_pledge(assortment, remembered, book, facts, terms)
    plan = plan_prices(pledged.assortment, facts, settings)
    plan = replace(plan, tables=plan.tables | {EVENTS.name: events_of(pledged.assortment, book)})
    pledging = Pledging(
        book=book,
        period=facts.priced_period,
        period_unit=facts.period_unit,
        currency=facts.currency,
        settings=recorded(terms),
        dormant=as_records(pledged.dormant.filter([*NAMES.names, *PLEDGE.names])),
        former_names=facts.former_names,
    )
    pledge = {
        "start": book.pledge_day,
        "is_backdated": bool(terms.pledge or terms.base_period.start or terms.base_period.end),
        "pass_on_costs": terms.pass_on_costs,
        "headroom": terms.headroom,
        "max_bill_rise": terms.rules.max_bill_rise,
    }
    warnings = [
        *pledged.warnings,
        *plan.warnings,
        *difference_warnings(plan.rows, facts.currency),
        *family_warnings(plan.rows),
    ]
    return plan, pledging, replace(facts, pledge=pledge).with_warnings(warnings)
