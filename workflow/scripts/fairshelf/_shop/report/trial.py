"""What a list that is on trial says of the trial."""

from fairshelf._pages.finding import Finding, counted, share
from fairshelf._pages.results import Results
from fairshelf._shop.pricing.trial import CONTROL


def trial_findings(results: Results) -> list[Finding]:
    return [_wait(results), _draw(results)] if "shelf_trial" in results else []


def _wait(results: Results) -> Finding:
    lengths = results["shelf_trial"]
    measure, promise = lengths[["measure", "promised_pct"]].iloc[0]
    text = f"The list promises {promise:+.1f}% in {measure} against the control. "
    if promise < 0.05:
        return Finding(
            "The list promises no gain for a trial to show", text + "A trial can still show that it does no harm."
        )
    if lengths["enough"].any():
        weeks, shows = lengths.loc[lengths["enough"].idxmax(), ["weeks", "shows_pct"]]
        text += (
            f"By this shop's own past noise, that long shows a gain of {shows:.1f}% four times in five. Choose the "
            "length now, and review once: looking every week finds gains that are not there."
        )
        return Finding(f"The trial needs {counted(int(weeks), 'week')} to show the promised gain", text)
    weeks, shows = lengths[["weeks", "shows_pct"]].iloc[-1]
    if not weeks:
        return Finding("The export is too short to say how long the trial needs", text)
    seen = f"only a gain of {shows:.1f}%" if shows > 0 else "nothing, as there are too few shelves to draw"
    text += f"By this shop's own past noise, even {counted(int(weeks), 'week')} would show {seen}."
    return Finding("This shop is too small for a trial to show the promised gain", text)


def _draw(results: Results) -> Finding:
    rows, drawn = results["price_list"], results["shelf_trial"]["drawn"].iloc[0]
    control = rows["arm"] == CONTROL
    what = {
        "store": "Whole stores were drawn, so one store's good week counts for its arm.",
        "category": "Whole categories were drawn, so one category's season counts for its arm.",
        "store and category": "Whole categories were drawn within each store, so rivals on a shelf are in one arm.",
    }
    risk = (
        "There are no categories, so products were drawn. Shoppers who switch between rivals in different arms make "
        "a difference between the arms that is no gain to the shop. Name a category column to avoid that."
    )
    sales = rows["bill_now"][control].sum() / (rows["bill_now"].sum() or 1)
    text = f"The control has {sales:.0%} of past sales, at today's prices cut to the ceiling. {what.get(drawn, risk)} "
    text += "The totals on this page are of the shop as drawn."
    split = rows["gave_way"].str.contains("zone").sum()
    if split:
        text += (
            f" The stores of a zone differ in {counted(split, 'price')}. To join them again later, name rules.zones."
        )
    return Finding(
        f"{share(control.sum(), len(rows))} prices are the control{', which splits the zones' if split else ''}", text
    )
