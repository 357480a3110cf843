"""Find a batch's regular prices, and fit its demand."""

from pathlib import Path

from fairshelf._files import read_json
from fairshelf._job import run
from fairshelf._settings.shelf_fitting import FitSettings, RegularPriceSettings
from fairshelf._shop.demand.fit import fit_batch, fit_whole_months
from fairshelf._shop.panel import Batch
from fairshelf._shop.prices.patterns import PricingPatterns
from fairshelf._tables import read, read_matching, write


def main(
    sales: Path,
    calendar: Path,
    shared: Path,
    fit_settings: FitSettings,
    frames: list[Path],
    price_settings: RegularPriceSettings | None = None,
    today: tuple[Path, Path] | None = None,
    approved: Path | None = None,
) -> None:
    """A fit of whole months has no `price_settings`, and says nothing of `today`."""
    shop = read_json(shared)
    patterns = PricingPatterns(**shop["patterns"])
    batch = Batch.read(sales.parent, read(calendar), shop["stores"])
    booked = read_matching(approved, "product", batch.layout["product"]) if approved else None
    if price_settings and today:
        fit, found = fit_batch(batch, patterns, price_settings, fit_settings, booked)
        for frame, path in zip(found, today, strict=True):
            write(frame, path)
    else:
        fit = fit_whole_months(batch, patterns, fit_settings, booked)
    for path in frames:
        write(getattr(fit, path.stem), path)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
