"""Made-up inputs of any size."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._agency import members


def catalogue(folder: Path, regions: int) -> dict[str, list[str]]:
    """Write the 110 products for so many regions, as tidy files. Return the `data` settings."""
    random, months = np.random.default_rng(0), _months.span("2017-01", "2025-01")
    names, products = [f"Region {n:03d}" for n in range(regions)], list(members.ids("prices", "product"))

    def walks(count: int, drift: float, step: float, noise: float) -> np.ndarray:
        shape = (count, len(months))
        return np.exp(random.normal(drift, step, shape).cumsum(axis=1) + random.normal(0, noise, shape)).ravel()

    folder.mkdir(parents=True, exist_ok=True)
    tables = {
        "prices": pd.Series((5 * walks(regions * 110, 0.003, 0.01, 0.04)).round(2), name="price"),
        "sales": pd.Series((5e9 * walks(regions, 0.003, 0.01, 0.03)).round(), name="sales"),
        "cpi": pd.Series((140 * walks(regions, 0.003, 0.003, 0.002)).round(1), name="cpi"),
    }
    for role, values in tables.items():
        axes = {"region": names, **({"product": products} if role == "prices" else {}), "period": months}
        values.set_axis(pd.MultiIndex.from_product(axes.values(), names=list(axes))).to_csv(folder / f"{role}.csv")
    return {role: [str(folder / f"{role}.csv")] for role in tables}


def cpi_table(file: Path, months: int) -> Path:
    """Write an entire CPI table in the agency's layout, with 2,100 series a month."""
    header = "REF_DATE,GEO,DGUID,Products and product groups,UOM,UOM_ID,SCALAR_FACTOR,SCALAR_ID,VECTOR,COORDINATE,VALUE"
    regions, indexes = members.ids("cpi", "region"), list(members.ids("cpi", "index").items())[:70]
    with file.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.writer(stream, quoting=csv.QUOTE_ALL)
        writer.writerow([*header.split(","), "STATUS", "SYMBOL", "TERMINATED", "DECIMALS"])
        for count in range(months):
            month = _months.shift("2025-12", count + 1 - months)
            writer.writerows(
                [
                    month,
                    region,
                    "2016A000011124",
                    index,
                    "2002=100",
                    17,
                    "units",
                    0,
                    f"v4{place:03d}{id_:04d}",
                    f"{place}.{id_}",
                    f"{50 + count / 4 + id_ / 10:.1f}",
                    "",
                    "",
                    "",
                    1,
                ]
                for region, place in regions.items()
                for index, id_ in indexes
            )
    return file
