"""Set the price book against the products that were read."""

from pathlib import Path

from fairshelf._files import write_text
from fairshelf._job import run
from fairshelf._shop.book.memory import in_whole_months, recall
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.spool import in_order
from fairshelf._tables import ByPart, read, write_in_parts


def main(
    book: Path,
    entries: list[Path],
    item_exports: list[str],
    catalogue: list[Path],
    calendar: Path,
    fitted_calendar: Path,
    facts: Path,
    remembered: Path,
    approved: Path,
    approved_earlier: Path,
    book_facts: Path,
) -> None:
    scratch = remembered.parent
    memory = recall(book, entries, ByPart(catalogue), read(calendar), ShopFacts.read(facts), item_exports, scratch)
    write_in_parts(memory.rows, remembered)
    write_in_parts(memory.approved, approved)
    # A new product may move others between batches. That must not change this file, or every fit would run again.
    months = read(fitted_calendar)
    earlier = (in_whole_months(part, months) for part in memory.approved)
    write_in_parts(in_order(earlier, ["product"], ["product", "store", "step"], scratch), approved_earlier)
    write_text(book_facts, memory.facts.model_dump_json(indent=2) + "\n")


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
