"""Puts the prices that need the grocer's decision first."""

from fairshelf._pages.results import Results
from fairshelf._shop.report.figures import figures_of
from fairshelf._shop.report.wording import labels, where_sold

NOTES_SHOWN = 3
"""On the page's first screen and in the console."""


def first_decisions(results: Results) -> list[str]:
    """Return the notes of the products that most need a decision."""
    figures = figures_of(results)
    rows = figures.alarming
    notes = (labels(rows) + where_sold(rows, figures.by_store.reset_index()) + ": " + rows["attention"]).tolist()
    if len(notes) <= NOTES_SHOWN:
        return notes
    return [*notes[:NOTES_SHOWN], f"And {len(notes) - NOTES_SHOWN:,} more, at the top of the list."]
