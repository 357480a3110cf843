"""Fit each product's demand, and find where it stands in each store."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._settings.shelf import Shelf
from fairshelf._shop.data import ShopData
from fairshelf._shop.demand.fit import fit_shop
from fairshelf._tables import publish_all, read, write


def main(
    cleaned: list[Path],
    settings: Shelf,
    standing: Path,
    effects: Path,
    history: Path,
    tables: list[Path],
) -> None:
    fitted, demand = fit_shop(ShopData(**{path.stem: read(path) for path in cleaned}), settings)
    write(fitted, standing)
    write(demand.elasticities, effects)
    write(demand.history, history)
    publish_all(tables, **demand.tables())


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
