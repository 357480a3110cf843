"""Find a batch's regular prices, and fit its demand."""

from pathlib import Path

from fairshelf._files import read_json
from fairshelf._job import run
from fairshelf._settings.shelf_fitting import FitSettings, RegularPriceSettings
from fairshelf._shop.demand.fit import fit_batch
from fairshelf._shop.panel import Batch
from fairshelf._shop.prices.patterns import PricingPatterns
from fairshelf._tables import read, write


def main(
    sales: Path,
    calendar: Path,
    shared: Path,
    price_settings: RegularPriceSettings,
    fit_settings: FitSettings,
    frames: list[Path],
    history: Path,
    approved: Path | None = None,
) -> None:
    shop = read_json(shared)
    batch = Batch.read(sales.parent, read(calendar), shop["stores"])
    booked = read(approved) if approved else None
    fit, price_history = fit_batch(batch, PricingPatterns(**shop["patterns"]), price_settings, fit_settings, booked)
    for path in frames:
        write(getattr(fit, path.stem), path)
    write(price_history, history)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
