"""Set an earlier list, or the price book's last approvals, against the sales since."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._settings.shelf_pricing import ReviewSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.review.book_review import review_book
from fairshelf._shop.review.matching import NewerExport
from fairshelf._shop.review.review import review
from fairshelf._tables import ByPart, publish_all, read, read_in_parts


def main(
    earlier: Path | None,
    book: Path | None,
    entries: list[Path],
    sales: Path,
    catalogue: list[Path],
    calendar: Path,
    facts: Path,
    settings: ReviewSettings,
    tables: list[Path],
) -> None:
    export = NewerExport(read_in_parts(sales), ByPart(catalogue), read(calendar), ShopFacts.read(facts), facts.parent)
    if earlier:
        publish_all(tables, **review(earlier, export, settings))
    elif book:
        publish_all(tables, **review_book(book, entries, export, settings))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
