"""Take the steps of `fit_demand`, or of `fit_months` and `update_baselines`, and of `join_demand` in one job."""

from dataclasses import fields
from pathlib import Path
from tempfile import TemporaryDirectory

import fit_demand
import join_demand
import update_baselines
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
    approved_earlier: Path | None = None,
    months_sales: list[Path] | None = None,
    months_calendar: Path | None = None,
    months_shared: Path | None = None,
) -> None:
    """The steps hand on files, as their own jobs do, so that both ways give the same digits."""
    with TemporaryDirectory() as scratch:

        def files_of(batch: Path, *names: str) -> list[Path]:
            return [Path(scratch, batch.parent.name, f"{name}.parquet") for name in names]

        frames = {batch: files_of(batch, *(each.name for each in fields(BatchFit))) for batch in months_sales or sales}
        every_frame = [path for paths in frames.values() for path in paths]
        todays = [(Path(scratch, f"baselines-{n}"), Path(scratch, f"history-{n}")) for n in range(len(sales))]
        if months_sales and months_calendar and months_shared and approved:
            for batch, its_frames in frames.items():
                fit_demand.main(
                    batch, months_calendar, months_shared, fit_settings, its_frames, approved=approved_earlier
                )
            coefficients = [path for path in every_frame if path.stem == "coefficients"]
            del todays[1:]
            update_baselines.main(
                sales, calendar, shared, approved, coefficients, price_settings, fit_settings, todays[0]
            )
        else:
            for batch, today in zip(sales, todays, strict=True):
                fit_demand.main(batch, calendar, shared, fit_settings, frames[batch], price_settings, today, approved)
        write(read(its_history for _, its_history in todays), history)
        baselines = [its_baselines for its_baselines, _ in todays]
        join_demand.main(
            every_frame, baselines, months_calendar or calendar, settings, assortment, elasticities, tables
        )


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
