"""What a list that is on trial says of the trial."""

from fairshelf._pages.finding import Finding, counted, share
from fairshelf._pages.results import Results
from fairshelf._shop.report.figures import figures_of
from fairshelf._shop.report.wording import facts_of
from fairshelf._shop.rules.zone import Zone

_SMALLEST_PROMISE = 0.05
"""In percent. A smaller one is printed as 0.0%."""
_WHAT_WAS_DRAWN = {
    "store": "Whole stores were drawn, so one store's good week counts for its arm.",
    "category": "Whole categories were drawn, so one category's season counts for its arm.",
    "store and category": "Whole categories were drawn within each store, so rivals on a shelf are in one arm.",
}
_PRODUCTS_WERE_DRAWN = (
    "There are no categories, so products were drawn. Shoppers who switch between rivals in different arms make "
    "a difference between the arms that is no gain to the shop. Name a category column to avoid that."
)


def trial_findings(results: Results) -> list[Finding]:
    return [_length(results), _draw(results)] if "shelf_trial" in results else []


def _length(results: Results) -> Finding:
    lengths = results["shelf_trial"]
    longest = lengths.iloc[-1]
    promise = f"The list promises {longest['promised_pct']:+.1f}% in {longest['measure']} against the control. "
    if longest["promised_pct"] < _SMALLEST_PROMISE:
        advice = "A trial can still show that it does no harm."
        return Finding("The list promises no gain for a trial to show", promise + advice)
    if lengths["enough"].any():
        shortest = lengths[lengths["enough"]].iloc[0]
        advice = (
            f"By this shop's own past noise, that long shows a gain of {shortest['shows_pct']:.1f}% four times in "
            "five. Choose the length now, and review once: looking every week finds gains that are not there."
        )
        weeks = counted(int(shortest["weeks"]), "week")
        return Finding(f"The trial needs {weeks} to show the promised gain", promise + advice)
    if not longest["weeks"]:
        return Finding("The export is too short to say how long the trial needs", promise)
    shows = longest["shows_pct"]
    shown = f"only a gain of {shows:.1f}%" if shows > 0 else "nothing, as there are too few shelves to draw"
    advice = f"By this shop's own past noise, even {counted(int(longest['weeks']), 'week')} would show {shown}."
    return Finding("This shop is too small for a trial to show the promised gain", promise + advice)


def _draw(results: Results) -> Finding:
    figures = figures_of(results)
    has_book = facts_of(results).pledge is not None
    control_share = figures.total("control_bill") / (figures.total("bill_now") or 1)
    headline = f"{share(figures.count('is_control'), figures.count('prices'))} prices are the control"
    prices = "and follows the plain rule" if has_book else "at today's prices cut to the ceiling"
    sentences = [
        f"The control has {control_share:.0%} of past sales, {prices}.",
        _WHAT_WAS_DRAWN.get(results["shelf_trial"]["drawn"].iloc[0], _PRODUCTS_WERE_DRAWN),
        "The totals on this page are of the shop as drawn.",
    ]
    if split := figures.gave_way[Zone.name]:
        headline += ", which splits the zones"
        rejoin = "They join again once it ends." if has_book else "To join them again later, name rules.zones."
        sentences.append(f"{Zone.split_by_trial.format(prices=counted(split, 'price'))} {rejoin}")
    return Finding(headline, " ".join(sentences))
