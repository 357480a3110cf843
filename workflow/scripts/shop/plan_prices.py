"""Set the ceilings, find the zones, and cut the prices into batches."""

from pathlib import Path

from pydantic_core import to_json

from fairshelf._files import write_text
from fairshelf._job import run
from fairshelf._settings.shelf_pricing import CeilingSettings, PledgeSettings, PricingSettings
from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.pricing.pledging import plan_under_a_book, plan_with_no_book
from fairshelf._tables import publish_all, read, write


def main(
    assortment: Path,
    facts: Path,
    settings: PricingSettings,
    folder: Path,
    list_facts: Path,
    tables: list[Path],
    ceilings: CeilingSettings | None = None,
    pledge: Path | None = None,
    terms: PledgeSettings | None = None,
    remembered: Path | None = None,
    book_facts: Path | None = None,
    pledging: Path | None = None,
) -> None:
    """A shop with a price book has the last four, and any other the two before them."""
    known = ShopFacts.read(facts)
    if terms and remembered and book_facts and pledging:
        book = BookFacts.model_validate_json(book_facts.read_bytes())
        plan, for_approval, known = plan_under_a_book(read(assortment), read(remembered), book, known, terms, settings)
        write_text(pledging, for_approval.model_dump_json(indent=2) + "\n")
    elif ceilings and pledge:
        plan, pledged, known = plan_with_no_book(read(assortment), known, ceilings, settings)
        write_text(pledge, to_json(pledged, indent=2).decode() + "\n")
    known.write(list_facts)
    for number, batch in enumerate(plan.batches(), 1):
        write(batch, folder / f"part-{number:04d}.parquet")
    write_text(folder / "settings.json", plan.settings.model_dump_json(indent=2) + "\n")
    publish_all(tables, **plan.tables)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
