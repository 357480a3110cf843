"""What a price list comes to against today, in a few figures for the person who signs it."""

from fairshelf._pages.finding import counted, share
from fairshelf._pages.results import Results
from fairshelf._shop.endings import HALF_A_CENT
from fairshelf._shop.pricing.attention import BELOW_COST, COST_IN_DOUBT, CUT_STEEPLY, IN_DOUBT
from fairshelf._shop.report.figures import ListFigures, figures_of
from fairshelf._shop.report.pledge import model_headline, pledge_headline
from fairshelf._shop.report.wording import Headline, amount, facts_of, measure_of, percent, total_of
from fairshelf._shop.rules.bill import Bill


def headlines_of(results: Results) -> list[Headline]:
    has_book = facts_of(results).pledge is not None
    limits = [pledge_headline(results), model_headline(results)] if has_book else [_ceiling(results)]
    return [_shoppers(results), _earnings(results), *limits, _tags(results), _decisions(results)]


def _shoppers(results: Results) -> Headline:
    bill = total_of(results, "bill")
    change = bill["change"]
    then = f"{amount(results, abs(change))} {'more' if change > 0 else 'less'}" if change else "the same"
    text = f"The last 52 weeks' purchases, {amount(results, bill['now'])} at today's regular prices, would cost {then}."
    if figures_of(results).gave_way[Bill.name]:
        text += f" {Bill.gave_way}"
    return Headline("Shoppers pay", percent(change, bill["now"]), text)


def _earnings(results: Results) -> Headline:
    measure = measure_of(results)
    total = total_of(results, measure)
    now = total["now"]
    text = f"{amount(results, total['change'], '+')} a {facts_of(results).period_unit} on {amount(results, now)}. "
    text += f"The 95% range is {percent(total['change_low'], now)} to {percent(total['change_high'], now)}."
    figures = figures_of(results)
    without_cost = figures.count("has_no_profit")
    if measure == "profit" and without_cost:
        text += f" That leaves out {counted(without_cost, 'price')} with no usable cost."
    if assumed := figures.count("is_assumed"):
        text += f" The margin of {counted(assumed, 'price')} is assumed."
    if figures.count("is_taxed"):
        text += " It is net of tax."
    return Headline(f"The shop's {measure}", percent(total["change"], now), text)


def _ceiling(results: Results) -> Headline:
    figures = figures_of(results)
    above = figures.count("above_ceiling_today")
    if not above:
        return Headline("The ceiling costs", "nothing", "No price is above its ceiling today.")
    total = total_of(results, measure_of(results))
    from_cuts = total["change_from_cuts"]
    regained = total["change"] - from_cuts
    unit = facts_of(results).period_unit
    text = f"A {unit}, from cutting the {share(above, figures.count('prices'))} prices that have outrun inflation. "
    if regained > HALF_A_CENT and from_cuts < 0:
        part = f"{regained / -from_cuts:.0%}" if regained < -from_cuts else "more than all"
        text += f"The list wins back {amount(results, regained)}, {part} of it."
    else:
        text += f"The list's other changes come to {amount(results, regained, '+')}."
    verb = "adds" if from_cuts > HALF_A_CENT else "costs"
    return Headline(f"The ceiling {verb}", amount(results, abs(from_cuts)), text)


def _tags(results: Results) -> Headline:
    figures = figures_of(results)
    raised = figures.count("up")
    lowered = figures.count("down")
    changes = share(raised + lowered, figures.count("prices"))
    return Headline("Tags to change", changes, f"{raised:,} up, and {lowered:,} down.")


def _decisions(results: Results) -> Headline:
    """Count the rows of the list that have a note. A row may have several causes."""
    figures = figures_of(results)
    products = counted(len(figures.alarming), "product")
    if figures.alarming.empty:
        return Headline("Needs a decision", products, _all_clear(figures))

    prices = figures.attention_causes["prices"]
    causes = figures.attention_causes["attention_causes"]
    is_below_cost = causes.str.contains(BELOW_COST)
    is_assumed = figures.attention_causes["is_assumed"]
    kinds = {
        "would sell below cost": is_below_cost & ~is_assumed,
        "would sell below an assumed cost": is_below_cost & is_assumed,
        "would be cut steeply" + ("" if facts_of(results).pledge else " by the ceiling"): causes.str.contains(
            CUT_STEEPLY
        ),
        "sold lately at another price than the file gives": causes.str.contains(IN_DOUBT),
        "would wait on a cost that may be a slip": causes.str.contains(COST_IN_DOUBT),
    }
    text = ", and ".join(f"{prices[applies].sum():,} {kind}" for kind, applies in kinds.items() if applies.any()) + "."
    if overlap := prices[causes.str.contains(",")].sum():
        text += f" That counts {overlap:,} more than once."
    if len(figures.alarming) == prices.sum():
        return Headline("Needs a decision", products, text)
    return Headline("Needs a decision", counted(prices.sum(), "price"), f"They are of {products}. {text}")


def _all_clear(figures: ListFigures) -> str:
    """Only a real cost can show that a price is above it."""
    unknown = figures.count("has_no_real_cost")
    prices = figures.count("prices")
    if not unknown:
        return "None is below cost, or cut steeply."
    which = "any price" if unknown == prices else f"{share(unknown, prices)} prices"
    return f"None is cut steeply. No real cost is known for {which}, so a loss could go unseen."
