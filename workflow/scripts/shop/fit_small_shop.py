"""Take the steps of `fit_demand` and `join_demand` in one job."""

from dataclasses import fields
from pathlib import Path
from tempfile import TemporaryDirectory

import fit_demand
import join_demand
from fairshelf._job import run
from fairshelf._settings.shelf_fitting import FitSettings, PoolSettings, RegularPriceSettings
from fairshelf._shop.demand.fit import BatchFit
from fairshelf._tables import read, write


def main(
    sales: list[Path],
    calendar: Path,
    shared: Path,
    price_settings: RegularPriceSettings,
    fit_settings: FitSettings,
    settings: PoolSettings,
    history: Path,
    assortment: Path,
    elasticities: Path,
    tables: list[Path],
    approved: Path | None = None,
) -> None:
    """The steps hand on files, as their own jobs do, so that both ways give the same digits."""
    with TemporaryDirectory() as scratch:
        frames = []
        histories = []
        for number, batch in enumerate(sales):
            its_frames = [Path(scratch, str(number), f"{field.name}.parquet") for field in fields(BatchFit)]
            its_history = Path(scratch, str(number), "history.parquet")
            fit_demand.main(batch, calendar, shared, price_settings, fit_settings, its_frames, its_history, approved)
            frames += its_frames
            histories.append(its_history)
        write(read(histories), history)
        join_demand.main(frames, calendar, settings, assortment, elasticities, tables)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
