"""Choose the grocer's prices."""

from pathlib import Path

from fairshelf._files import read_json, write_json
from fairshelf._job import run
from fairshelf._settings.shelf import Shelf
from fairshelf._shop.pricing.price_list import priced
from fairshelf._tables import publish_all, read


def main(
    standing: Path, effects: Path, facts: Path, settings: Shelf, glpsol: str | None, tables: list[Path], pledge: Path
) -> None:
    made, bases = priced(read(standing), read(effects), read_json(facts), settings, glpsol)
    publish_all(tables, **made)
    write_json(pledge, bases)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
