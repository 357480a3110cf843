"""Set the ceilings, find the zones, and cut the prices into batches."""

from pathlib import Path

from fairshelf._files import write_text
from fairshelf._job import run
from fairshelf._settings.shelf_pricing import CeilingSettings, PledgeSettings, PricingSettings
from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.pricing.pledging import plan_under_a_book, plan_with_no_book
from fairshelf._tables import ByPart, publish_all, write_in_parts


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
    parts = ByPart(assortment)
    folder.mkdir(parents=True, exist_ok=True)
    if terms and remembered and book_facts and pledging:
        book = BookFacts.model_validate_json(book_facts.read_bytes())
        plan, for_approval, known = plan_under_a_book(parts, ByPart(remembered), book, known, terms, settings, folder)
        write_text(pledging, for_approval.model_dump_json(indent=2) + "\n")
    elif ceilings and pledge:
        plan, pledged, known = plan_with_no_book(parts, known, ceilings, settings, folder)
        pledged.write(pledge)
    known.write(list_facts)
    for number, batch in enumerate(plan.batches(), 1):
        write_in_parts(batch, folder / f"part-{number:04d}.parquet")
    write_text(folder / "settings.json", plan.settings.model_dump_json(indent=2) + "\n")
    publish_all(tables, **plan.tables)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
