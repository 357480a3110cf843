"""What the pledge report says, in the shop's own voice and in a shopper's words."""

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import counted, relative
from fairshelf._shop.compliance.terms import Disclosures, Terms

_SMALLEST_SHOWN = 0.05
"""In percent. A smaller figure is printed as 0.0."""
_MOST_STORES_NAMED = 10


def date_in_words(period: str) -> str:
    date = pd.Timestamp(period)
    return f"{date:%B %Y}" if len(period) == len("YYYY-MM") else f"{date.day} {date:%B %Y}"


def period_named(period: str, unit: str) -> str:
    return f"the week of {date_in_words(period)}" if unit == "week" else date_in_words(period)


def verdict(table: pd.DataFrame, unit: str) -> tuple[str, str]:
    """Return whether the pledge was kept, and the sentence behind that. `table` is `COMPLIANCE`."""
    if table["over_cap_pct"].isna().all():
        return "We have pledged no limit on the basket.", "Only each single price has a limit."
    broken = table[~table["held"]]
    newest = table[table["period"] == table["period"].max()]
    above_now = newest[newest["above_cap"]]
    if len(broken):
        now = "It is within the limit now."
        if len(above_now):
            now = f"It is above the limit now{_where(above_now, table)}."
        elif (newest["source"] == "book").all():
            now = f"The prices that we have approved for the coming {unit} are within the limit."
        return (
            f"We broke our pledge{_where(broken, table)}.",
            f"The basket cost more than the pledge allows for over two weeks running, by as much as "
            f"{excess(broken['over_cap_pct'].max())}. {now}",
        )
    if len(above_now):
        return (
            f"The pledge is not broken, but the basket is above its limit now{_where(above_now, table)}.",
            "It is broken if that lasts for over two weeks.",
        )
    everywhere = " in every store" if table["store"].nunique() > 1 else ""
    if table["above_cap"].any():
        periods = counted(table.loc[table["above_cap"], "period"].nunique(), unit)
        where = _where(table[table["above_cap"]], table)
        text = f"The basket was above its limit in {periods}{where}, but never for over two weeks running."
    elif table["period"].nunique() == 1:
        return "Our pledge has just begun.", f"The prices that we have set are within it{everywhere}."
    else:
        if_any = " in which it had one" if table["over_cap_pct"].isna().any() else ""
        text = f"The basket has been within its limit in every {unit}{if_any}."
    return f"We have kept our pledge{everywhere}.", text


def excess(percent: float) -> str:
    return "under 0.01%" if percent < 0.005 else f"{percent:.2f}%"


def promise(terms: Terms) -> str:
    if terms.max_bill_rise is None:
        unless = ", except to pass on a supplier's rise" if terms.pass_on_costs else ""
        return f"No regular price will rise faster than the consumer price index{unless}."
    if not terms.pass_on_costs:
        return "In each store, a fixed basket at regular prices will not rise faster than the consumer price index."
    return (
        "In each store, on a fixed basket at regular prices, our margin in money will not rise faster than the "
        "consumer price index. Our margin is what you pay before tax, less what we pay our suppliers. We pass their "
        "rises and falls on, so prices themselves can rise faster than the index."
    )


def comparison(now: pd.Series, has_sales: bool) -> str:
    """`now` is the whole shop in its last period."""
    if pd.isna(now["bill_pct"]):
        return "No product of the basket is on sale now."
    basket = "the basket" if has_sales else "the basket at our newest approved prices"
    return f"Since the pledge, {basket} {_moved(now['bill_pct'])}, and the index {_moved(now['cpi_pct'])}."


def split(now: pd.Series, is_within_limit: bool) -> str:
    if pd.isna(now["from_cost_pct"]):
        return (
            "Our margins are assumed, not measured: we have no record of what some or all of these products cost us. "
            "So we cannot say how much of the gap is our suppliers' and how much is ours. For those products it is "
            "the price itself that is held to the index."
        )
    parts = [round(now[name], 1) for name in ("from_cost_pct", "from_margin_pct")]
    gap = round(now["bill_pct"] - now["cpi_pct"], 1)
    side = f"{abs(gap):.1f} percentage points {'above' if gap > 0 else 'below'}" if gap else "level with"
    rounding = "" if round(sum(parts), 1) == gap else " Each figure is rounded."
    text = (
        f"That puts the basket {side} the index. What we pay our suppliers accounts for {parts[0]:+z.1f} points, and "
        f"our own margin for {parts[1]:+z.1f}.{rounding}"
    )
    if is_within_limit and now["from_margin_pct"] >= _SMALLEST_SHOWN:
        text += " So our margin has outrun the index, but by no more than the terms below allow."
    return text


def small_print(told: Disclosures, table: pd.DataFrame, unit: str) -> list[str]:
    first, *later = told.terms
    lines = [f"We approved our first prices under the pledge for {period_named(first.period, unit)}. {_base(told)}"]
    lines.append(_limits(first))
    for terms in later:
        passed_on = "are passed on" if terms.pass_on_costs else "are not passed on"
        since = period_named(terms.period, unit)
        lines.append(f"We changed these terms from {since}. Suppliers' rises {passed_on}. {_limits(terms)}")
    lines.append(_year_before(told))
    lines.append(
        "The basket is what each store sold in the year before the pledge. A product that ends leaves it, and a new "
        "one joins when the basket is renewed, once a year."
        + (f" It was renewed on {some(map(date_in_words, told.reweighted))}." if told.reweighted else "")
    )
    lines.append(
        "Where a margin was unusually low at the start, or changes every week as it does for fresh produce, the pledge "
        "starts from its usual level over the year before."
    )
    if told.prices_corrected:
        lines.append(
            f"We have since corrected the starting price or cost of {counted(told.prices_corrected, 'shelf price')}. "
            "The figures here use the corrected ones throughout."
        )
    if told.approvals_undone:
        lines.append(f"We took back {counted(told.approvals_undone, 'approval')} of prices.")
    return lines + _coverage(table, unit)


def _base(told: Disclosures) -> str:
    if told.backdated_to is None:
        return "It starts from the prices and costs of that day, and is not backdated."
    months = " to ".join(dict.fromkeys(map(date_in_words, told.backdated_to)))
    return f"It is backdated: it starts from the prices and costs of about {months}."


def _limits(terms: Terms) -> str:
    if terms.max_bill_rise is None:
        basket = "The basket has no limit"
    elif terms.max_bill_rise == 0:
        basket = "The basket may not cost more than the pledge allows"
    elif terms.max_bill_rise > 0:
        basket = f"The basket may pass what the pledge allows by {100 * terms.max_bill_rise:g}%"
    else:
        basket = f"The basket must stay {-100 * terms.max_bill_rise:g}% under what the pledge allows"
    if not terms.headroom:
        return f"{basket}. No single price may pass what the pledge allows for it."
    single = f"A single price may pass what the pledge allows for it by {100 * terms.headroom:g}%"
    return f"{basket}. {single}, except for key items."


def _year_before(told: Disclosures) -> str:
    if pd.isna(told.base_over_year_before_pct):
        return "We have no prices from before the pledge to set its start against."
    text = f"At the start, the basket was {relative(told.base_over_year_before_pct)} its usual cost in the year before."
    if pd.notna(told.index_over_year_before_pct):
        text += f" The index was {relative(told.index_over_year_before_pct)} its own level in that year."
    return text


def _coverage(table: pd.DataFrame, unit: str) -> list[str]:
    periods = table.drop_duplicates("period").sort_values("period")
    approved = periods["approved"].sum()
    text = f"This covers {counted(len(periods), unit)}. We approved a list of prices for {approved:,} of them."
    is_from_the_book = periods["source"] == "book"
    if is_from_the_book.iloc[-1]:
        text += " The last has no sales yet, so it goes by the prices that we approved."
    if earlier := is_from_the_book.iloc[:-1].sum():
        text += (
            f" No sales are at hand for {counted(earlier, f'earlier {unit}')}. Those go by our record of the prices "
            "that we approved, and of those that we found on the shelf when we did."
        )
    return [text]


def _where(rows: pd.DataFrame, table: pd.DataFrame) -> str:
    stores = rows["store"].dropna().unique()
    if table["store"].nunique() < 2:
        return ""
    if len(stores) > _MOST_STORES_NAMED:
        return f" in {len(stores):,} of our {table['store'].nunique():,} stores"
    return f" in {'stores' if stores[1:].size else 'store'} {some(stores, _MOST_STORES_NAMED)}"


def _moved(percent: float) -> str:
    if abs(percent) < _SMALLEST_SHOWN:
        return "has not moved"
    return f"has {'risen' if percent > 0 else 'fallen'} {abs(percent):.1f}%"
