"""Join the batches, and shrink each product's elasticity towards its category's and the shop's."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._settings.shelf_fitting import PoolSettings
from fairshelf._shop.demand.fit import BatchFit
from fairshelf._shop.demand.pool import pool_batches
from fairshelf._tables import ByPart, publish_all, read, write, write_in_parts


def main(
    frames: list[Path],
    baselines: list[Path],
    calendar: Path,
    settings: PoolSettings,
    assortment: Path,
    elasticities: Path,
    tables: list[Path],
) -> None:
    names = {path.stem for path in frames}
    fits = BatchFit(**{name: read(path for path in frames if path.stem == name) for name in names})
    parts, demand = pool_batches(fits, ByPart(baselines), read(calendar), settings)
    write_in_parts(parts, assortment)
    write(demand.elasticities, elasticities)
    publish_all(tables, **demand.tables())


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
