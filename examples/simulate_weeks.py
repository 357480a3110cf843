"""Stands in for the simulated supermarket's till: puts a file of tags on its shelves, and writes the next export."""

import argparse
from pathlib import Path

import pandas as pd

from simulate_supermarket import two_years

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tags", type=Path, help="a price_tags.csv")
    parser.add_argument("folder", type=Path, help="where to write sales.csv and cpi.csv")
    parser.add_argument("--weeks", type=int, default=8)
    options = parser.parse_args()

    market, _ = two_years()
    prices = market.regular.copy()
    for tag in pd.read_csv(options.tags, dtype={"store": str}).itertuples():
        prices[market.stores.index(tag.store), market.products.index(tag.product)] = tag.price
    options.folder.mkdir(parents=True, exist_ok=True)
    market.trade(options.weeks, prices).drop(columns="category").to_csv(options.folder / "sales.csv", index=False)
    market.cpi().round(3)[:-1].to_csv(options.folder / "cpi.csv", index=False)
