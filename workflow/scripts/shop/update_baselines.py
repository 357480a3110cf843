"""Find some batches' regular prices and baseline units, by the demand that was fitted to whole months."""

from pathlib import Path

import pandas as pd

from fairshelf._files import read_json
from fairshelf._job import run
from fairshelf._settings.shelf_fitting import FitSettings, RegularPriceSettings
from fairshelf._shop.demand.frames import BASELINES
from fairshelf._shop.demand.today import bring_up_to_date
from fairshelf._shop.panel import Batch
from fairshelf._shop.prices.patterns import PricingPatterns
from fairshelf._shop.spool import Frames
from fairshelf._tables import read, read_matching, write_in_parts


def main(
    sales: list[Path],
    calendar: Path,
    shared: Path,
    approved: Path,
    coefficients: list[Path],
    price_settings: RegularPriceSettings,
    fit_settings: FitSettings,
    today: tuple[Path, Path],
) -> None:
    shop = read_json(shared)
    patterns = PricingPatterns(**shop["patterns"])
    periods = read(calendar)
    fitted = read(coefficients)
    baselines, history = today
    histories = Frames(baselines.parent)

    def baselines_of(its_sales: Path) -> pd.DataFrame:
        batch = Batch.read(its_sales.parent, periods, shop["stores"])
        booked = read_matching(approved, "product", batch.layout["product"])
        found = bring_up_to_date(batch, patterns, price_settings, fit_settings, booked, fitted)
        histories.add(its_sales, found.price_history)
        return BASELINES.typed(found.baselines)

    write_in_parts(map(baselines_of, sales), baselines)
    write_in_parts(map(histories.read, sales), history)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
