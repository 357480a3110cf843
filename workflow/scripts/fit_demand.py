"""Fit each product's demand, and find where it stands in each store."""

import sys
from pathlib import Path

from fairshelf._job import run
from fairshelf._pricing.shelf import check_costs, fitted_shelf
from fairshelf._settings.shelf import Shelf
from fairshelf._tables import publish_all, read, write


def main(
    sales: Path,
    calendar: Path,
    settings: Shelf,
    where: str,
    needs_cost: str | None,
    shelf: Path,
    effects: Path,
    tables: list[Path],
) -> None:
    rows = read(sales)
    check_costs(rows, needs_cost, where)
    standing, demand = fitted_shelf(rows, read(calendar), settings)
    for row in demand.products.dropna(subset="held").itertuples():
        print(f"warning: {row.product} is not optimised: {row.held}.", file=sys.stderr)
    write(standing, shelf)
    write(demand.elasticities, effects)
    publish_all(
        tables, shelf_elasticities=demand.elasticities.drop(columns="covariance"), shelf_accuracy=demand.products
    )


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
