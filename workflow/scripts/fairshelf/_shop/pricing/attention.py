"""Says which prices need the grocer's decision, and what the remedy is."""

from typing import Any

import pandas as pd

from fairshelf._pages.finding import money
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.endings import rounded_down
from fairshelf._shop.names import decimals_of
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.pricing.contradictions import FILES, is_contradicted
from fairshelf._shop.pricing.violations import as_names
from fairshelf._shop.rules.rule import has_book

STEEP_CUT = 0.1
"""A cut by more than `max_change` is steep. Where that is off, this stands in: it is that setting's default."""
WORTH_PASSING_ON = 1.01
"""`pass_on_costs` is offered as the remedy where it would lift the ceiling by more than this factor."""

BELOW_COST = "below cost"
CUT_STEEPLY = "steep cut"
IN_DOUBT = "price in doubt"
COST_IN_DOUBT = "cost in doubt"


def attention_notes(priced: pd.DataFrame, max_change: float | None, currency: str) -> pd.DataFrame:
    """Return the columns `attention` and `attention_causes`. `priced` is `PRICED`."""
    net_price = before_tax(priced["price"], priced)
    rows = priced.assign(
        net_price=net_price,
        is_below_cost=net_price < priced["cost"] - TOLERANCE,
        is_cut_steeply=priced["ceiling_cut"] > (max_change or STEEP_CUT) + TOLERANCE,
        is_in_doubt=is_contradicted(priced),
        ceiling_is_below_cost=before_tax(priced["ceiling"], priced) < priced["cost"],
        highest_tag=rounded_down(priced["ceiling"].to_numpy(), priced["price_step"].to_numpy()),
    )
    rows = _under_a_book(rows, max_change) if has_book(rows) else rows.assign(awaits_its_cost=False)
    causes = {
        BELOW_COST: rows["is_below_cost"],
        CUT_STEEPLY: rows["is_cut_steeply"],
        IN_DOUBT: rows["is_in_doubt"],
        COST_IN_DOUBT: rows["awaits_its_cost"],
    }
    names = as_names(pd.DataFrame(causes))
    alarming = rows[names.notna()]
    notes = [_note(row, currency) for row in alarming.itertuples()]
    return pd.DataFrame({"attention": pd.Series(notes, alarming.index, dtype="str"), "attention_causes": names})


def _under_a_book(rows: pd.DataFrame, max_change: float | None) -> pd.DataFrame:
    """What the owner has decided is not asked again. A cut is steep only for what goes beyond its cost's fall."""
    is_open = ~rows["is_decided"]
    cut = 1 - rows["price"] / rows["current_price"]
    beyond_its_cost = cut + rows["cost_change"].clip(upper=0) / rows["current_price"]
    return rows.assign(
        cut=cut,
        is_below_cost=rows["is_below_cost"] & is_open,
        is_cut_steeply=(beyond_its_cost > (max_change or STEEP_CUT) + TOLERANCE) & rows["decided_price"].isna(),
        awaits_its_cost=rows["cost_is_a_slip"] & is_open,
    )


def _note(row: Any, currency: str) -> str:
    sentences = [_doubt(row, currency)] if row.is_in_doubt else []
    if row.awaits_its_cost:
        return " ".join([*sentences, _slip(row, currency)])
    if row.is_below_cost:
        sentences.append(_loss(row, currency))
    if row.is_cut_steeply:
        sentences.append(_steep_cut(row, currency))
    if row.is_below_cost or row.is_cut_steeply:
        sentences += _remedies(row, currency)
    if row.is_below_cost and hasattr(row, "target"):
        sentences.append("If the loss is meant, keep or set the price, and you will not be asked again.")
    return " ".join(sentences)


def _amount(value: float, row: Any, currency: str) -> str:
    """Word a sum in the decimals of the row's tags, or in two more if it is less than one of the last."""
    digits = decimals_of(row.price_step)
    return money(value, currency, digits=digits if round(value, digits) else digits + 2)


def _doubt(row: Any, currency: str) -> str:
    given = _amount(row.current_price, row, currency)
    paid = _amount(row.recent_price, row, currency)
    file = FILES[row.price_source]
    return f"The {file} says {given}, but recent sales were at {paid}. Check the shelf, and bring the file up to date."


def _slip(row: Any, currency: str) -> str:
    before = _amount(row.believed_cost, row, currency)
    given = _amount(row.given_cost, row, currency)
    price = _amount(row.price_at_given_cost, row, currency)
    return (
        f"Its cost has gone from {before} to {given}, which may be a slip or a case's. The price stays until you "
        f"decide. If the cost is right, accept it, and the price becomes {price}. If not, correct it in your file. "
        "If it was the old cost that was wrong, accept it with the right base_cost and a note."
    )


def _steep_cut(row: Any, currency: str) -> str:
    if not hasattr(row, "target"):
        return f"The ceiling cuts the price by {row.ceiling_cut:.0%}."
    return f"The list cuts the price by {row.cut:.0%}. Its target is {_amount(row.target, row, currency)}."


def _loss(row: Any, currency: str) -> str:
    price = _amount(row.price, row, currency)
    ceiling = _amount(row.highest_tag, row, currency)
    what = f"The ceiling of {ceiling}" if row.ceiling_is_below_cost else f"The price of {price}"
    less_tax = ", less its tax," if row.tax_rate else ""
    which = "assumed cost" if row.cost_source == "assumed" else "cost"
    cost = _amount(row.cost, row, currency)
    loss = _amount(row.cost - row.net_price, row, currency)
    return f"{what}{less_tax} is below the {which} of {cost}, so each sale at {price} loses {loss}."


def _remedies(row: Any, currency: str) -> list[str]:
    if pd.notna(row.cost_doubt) and row.is_below_cost:
        return ["Check the cost, which may be a case's. Until then it is left out of the shop's profit."]
    if not row.is_cut_steeply and not row.ceiling_is_below_cost:
        return ["Check the cost, or set rules.min_margin to lift the price."]
    if row.ceiling_with_costs > row.ceiling * WORTH_PASSING_ON:
        higher = _amount(row.ceiling_with_costs, row, currency)
        remedy = f"Its cost has outrun inflation: with pass_on_costs on, the ceiling would be {higher}."
    elif hasattr(row, "target") and row.cost_source == "sales" and row.cost < (1 - STEEP_CUT) * row.pledged_cost:
        now, then = (_amount(cost, row, currency) for cost in (row.cost, row.pledged_cost))
        remedy = (
            f"The sales give a cost of {now}, against {then} when it joined the pledge. If that is a supplier's deal, "
            "give the regular cost in a file of products."
        )
    else:
        base = _amount(row.base_price, row, currency)
        mend = "correct it in your decisions" if hasattr(row, "target") else "change base_period"
        remedy = f"Check that its base price of {base} was usual, and not a season's or a deal's, or {mend}."
    if not row.ceiling_is_below_cost:
        return [remedy]
    if row.cost_source == "assumed":
        return [remedy, "Give its real cost, too."]
    return [remedy, "Or else find another supplier, or stop selling it."]
