"""Gather the cheapest prices, and place every solver's answer on the frontier."""

from pathlib import Path

import pandas as pd

from fairshelf._evaluation import metrics
from fairshelf._job import run
from fairshelf._tables import in_order, publish_all, read


def main(cheapest: list[Path], frontier: list[Path], recommendations: Path, baskets: Path, tables: list[Path]) -> None:
    lowest = in_order(read(cheapest), "period")
    placed = metrics.frontier(read(frontier), pd.concat([read(recommendations), lowest]), read(baskets))
    publish_all(tables, cheapest_prices=lowest, frontier=placed)


if __name__ == "__main__":
    run(main, snakemake)
