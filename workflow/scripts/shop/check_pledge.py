"""Check every period since the pledge against it, and write the page for shoppers."""

from pathlib import Path

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._files import read_json, write_json
from fairshelf._job import run
from fairshelf._shop.book.book import Book
from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.compliance.compliance import check_pledge
from fairshelf._shop.compliance.seen import seen_in_sales
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.panel import Batch
from fairshelf._shop.prices.patterns import PricingPatterns
from fairshelf._shop.report.public.page import write_pledge_page
from fairshelf._tables import publish_all, read, read_matching


def main(
    folder: Path,
    entries: list[Path],
    catalogue: list[Path],
    calendar: Path,
    shared: Path,
    facts: Path,
    remembered: Path,
    approved: Path,
    book_facts: Path,
    tables: list[Path],
    page: Path,
    headlines: Path,
) -> None:
    book = Book.of(entries)
    if not book.approvals:
        raise InputError(f"{folder}: every approval has been taken back, so there is no pledge to report on.")
    shop = read_json(shared)
    periods = read(calendar)
    known = ShopFacts.read(facts)
    recalled = BookFacts.model_validate_json(book_facts.read_bytes())
    patterns = PricingPatterns(**shop["patterns"])

    def seen_in(its_catalogue: Path) -> pd.DataFrame:
        batch = Batch.read(its_catalogue.parent, periods, shop["stores"])
        booked = (read_matching(table, "product", batch.layout["product"]) for table in (remembered, approved))
        return seen_in_sales(batch, patterns, *booked)

    checked = check_pledge(book, map(seen_in, catalogue), periods, known.period_unit, recalled.cpi, approved.parent)
    publish_all(tables, **checked.tables)
    said = write_pledge_page(checked, known, page)
    write_json(headlines, {"warnings": [*known.warnings, *recalled.warnings], "findings": said})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
