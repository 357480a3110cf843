"""What a list says of the pledge, in a shop that has a price book."""

from fairshelf._pages.finding import Finding, counted
from fairshelf._pages.results import Results
from fairshelf._shop.prices.weights import is_over_its_cap
from fairshelf._shop.report.figures import figures_of
from fairshelf._shop.report.wording import Headline, amount, facts_of, measure_of, total_of

_SMALLEST_ROOM_SHOWN = 5e-5


def pledge_headline(results: Results) -> Headline:
    """Say whether the new prices keep the pledge."""
    bills = results["shelf_bills"].dropna(subset="cap")
    above = figures_of(results).count("above_ceiling")
    prices = f"{counted(above, 'price')} would pass the ceiling, by your decision or for want of it." if above else ""
    if bills.empty:
        return Headline("The pledge", "has no cap on the bill", prices or "No price is above its ceiling.")

    excess = bills["bill"] / bills["cap"] - 1
    whose = "The" if len(bills) == 1 else f"In store {bills['store'][excess.idxmax()]}, the highest, the"
    if (over := is_over_its_cap(bills).sum()) == 0:
        room = "at" if excess.max() > -_SMALLEST_ROOM_SHOWN else f"{-excess.max():.2%} under"
        text = f"{whose} basket is {room} its cap. {prices or 'No price is above its ceiling.'}"
        return Headline("The pledge", "holds", text)
    where = "" if len(bills) == 1 else f" in {counted(over, 'store')}"
    text = f"{whose} basket is {excess.max():.2%} above its cap, and the rules allow no lower prices. {prices}"
    return Headline("The pledge", f"would break{where}", text.strip())


def model_headline(results: Results) -> Headline:
    """Set the list against the plain rule, which needs no model."""
    total = total_of(results, measure_of(results))
    plain_rule = "the plain rule, which puts each price at its target"
    if not figures_of(results).count("off_the_plain_rule"):
        return Headline("The model adds", "nothing", f"This list is that of {plain_rule}.")
    gain, low, high = (total[f"gain_over_plain_rule{end}"] for end in ("", "_low", "_high"))
    text = (
        f"In {total.name} a {facts_of(results).period_unit}, over {plain_rule}. "
        f"The 95% range is {amount(results, low, '+')} to {amount(results, high, '+')}."
    )
    if low <= 0 <= high:
        text += " That includes zero, so the model cannot be shown to add anything."
    elif high < 0:
        text += " The list earns less than that rule would: it leaves out small changes, and keeps your other rules."
    return Headline("The model adds", amount(results, gain, "+"), text)


def pledge_findings(results: Results) -> list[Finding]:
    pledge = facts_of(results).pledge
    if pledge is None:
        return []
    findings = [_terms(pledge)]
    if not pledge["pass_on_costs"]:
        findings.append(_costs_not_passed_on(results))
    return findings


def next_step(results: Results) -> list[str]:
    if facts_of(results).pledge is None:
        return []
    command = "fairshelf approve"
    if figures_of(results).count("flagged"):
        command += " --decisions FILE, or --all to take the list as it is"
    return [
        "Nothing goes to the till until you approve it. Decide on the page or in the workbook, and then with the same "
        f"settings run: {command}"
    ]


def _terms(pledge: dict) -> Finding:
    if pledge["start"]:
        headline = f"The pledge runs from the list of {pledge['start']}"
    elif pledge["is_backdated"]:
        headline = "The book is empty. Approving this list begins the pledge, backdated to your earlier base prices"
    else:
        headline = "The book is empty. Approving this list begins the pledge, from today's prices and costs"
    what = "the shop's margin in money" if pledge["pass_on_costs"] else "what shoppers pay"
    text = f"In each store, on a fixed basket at regular prices, {what} does not outrun the index"
    if pledge["max_bill_rise"] is None:
        text = "With max_bill_rise null there is no cap on the basket, and only each price's own ceiling holds"
    elif pledge["max_bill_rise"]:
        text += f", but for {pledge['max_bill_rise']:+.1%} on the bill"
    if pledge["headroom"]:
        text += f". Any one price but a key item's may go {100 * pledge['headroom']:g}% further"
    return Finding(headline, f"{text}.")


def _costs_not_passed_on(results: Results) -> Finding:
    figures = figures_of(results)
    absorbed = figures.total("absorbed")
    rises = figures.total("absorbed_rises")
    headline = "Suppliers' prices are not passed on"
    if not figures.count("has_cost_moves"):
        return Finding(headline, "With no real costs, the list cannot say what that costs the shop.")
    unit = facts_of(results).period_unit
    verb = "costs" if absorbed >= 0 else "earns"
    return Finding(
        f"{headline}, which {verb} the shop {amount(results, abs(absorbed))} a {unit}",
        f"That is how far costs have moved against the index since the base, on a {unit}'s sales. Those that have "
        f"outrun it come to {amount(results, rises)}. Set pass_on_costs: true to pass them on.",
    )
