"""Sets the ceilings, from a price book or with none, and then plans the list."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from fairshelf._settings.shelf_pricing import CeilingSettings, PledgeSettings, PricingSettings
from fairshelf._shop.book.frames import NAMES, PLEDGE
from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.prices.pledge import PledgeFile, with_ceilings
from fairshelf._shop.prices.targets import recorded, with_pledge
from fairshelf._shop.pricing.events import events_of
from fairshelf._shop.pricing.frames import EVENTS
from fairshelf._shop.pricing.plan import Plan, plan_prices, refuse_nothing_to_price
from fairshelf._shop.pricing.proposal import Pledging
from fairshelf._shop.pricing.sections import in_sections
from fairshelf._tables import as_records


def plan_with_no_book(
    assortment: Iterable[pd.DataFrame],
    facts: ShopFacts,
    ceilings: CeilingSettings,
    settings: PricingSettings,
    scratch: Path | None = None,
) -> tuple[Plan, PledgeFile, ShopFacts]:
    """Return the plan, the pledge, and the facts with all warnings. `assortment` is as `in_sections` takes it."""
    whole = in_sections(assortment, facts, settings.rules, None, scratch)
    sections, pledge, warnings = with_ceilings(whole.sections, facts, ceilings)
    whole = replace(whole, sections=sections)
    plan = plan_prices(whole, facts, settings)
    return plan, pledge, facts.with_warnings([*warnings, *plan.warnings])


def plan_under_a_book(
    assortment: Iterable[pd.DataFrame],
    remembered: Iterable[pd.DataFrame],
    book: BookFacts,
    facts: ShopFacts,
    terms: PledgeSettings,
    settings: PricingSettings,
    scratch: Path | None = None,
) -> tuple[Plan, Pledging, ShopFacts]:
    """Return the plan, what an approval will need, and the facts with the pledge and all warnings."""
    whole = in_sections(assortment, facts, settings.rules, remembered, scratch)
    refuse_nothing_to_price(whole)
    pledged = with_pledge(whole.sections, whole.products["product"], book, facts, terms)
    whole = replace(whole, sections=pledged.assortment)
    plan = plan_prices(whole, facts, settings)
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
    return plan, pledging, replace(facts, pledge=pledge).with_warnings([*pledged.warnings, *plan.warnings])
