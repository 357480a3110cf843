"""Measures the price list at the size of a chain, on the simulated supermarket."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from supermarket import YEAR, Supermarket, Traits


def export(folder: Path, products: int, stores: int = 20) -> tuple[Supermarket, dict[str, Any]]:
    """Write two years of sales, and return the market and the settings."""
    market = Supermarket(Traits(products=products, stores=stores))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "sales.csv").write_text("period,store,product,category,units,price,cost,flyer\n")
    for _ in range(2 * YEAR):
        add_a_week(market, folder)
    return market, {"data": str(folder / "sales.csv"), "cpi": str(folder / "cpi.csv"), "promotions": ["flyer"]}


def add_a_week(market: Supermarket, folder: Path) -> pd.DataFrame:
    rows = market.trade(1)
    table = pa.Table.from_pandas(rows)
    table = table.set_column(0, "period", table["period"].cast(pa.date32()))
    with (folder / "sales.csv").open("ab") as file:
        pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False, quoting_style="none"))
    market.cpi().to_csv(folder / "cpi.csv", index=False)
    return rows
