"""Set the price book against the products that were read."""

from pathlib import Path

from fairshelf._files import write_text
from fairshelf._job import run
from fairshelf._shop.book.memory import recall
from fairshelf._shop.facts import ShopFacts
from fairshelf._tables import read, write


def main(
    book: Path,
    entries: list[Path],
    item_exports: list[str],
    catalogue: list[Path],
    calendar: Path,
    facts: Path,
    remembered: Path,
    approved: Path,
    book_facts: Path,
) -> None:
    memory = recall(book, entries, read(catalogue), read(calendar), ShopFacts.read(facts), item_exports)
    write(memory.rows, remembered)
    write(memory.approved, approved)
    write_text(book_facts, memory.facts.model_dump_json(indent=2) + "\n")


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
