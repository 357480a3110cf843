"""Writes the export of a small simulated supermarket, with its products and its CPI. The names are made up."""

from pathlib import Path

import pandas as pd

from supermarket import YEAR, Supermarket, Traits

AISLES = {
    "Bakery": "white loaf, rye loaf, bagels, tortillas, muffins, baguette, pitas, buns, croissants, crumpets",
    "Dairy": "milk, butter, cream, yogurt, cheddar, brie, feta, kefir, sour cream, cottage cheese",
    "Drinks": "cola, ginger ale, apple juice, orange juice, iced tea, tonic, lemonade, cider, water, oat drink",
    "Frozen": "peas, corn, berries, fries, pizza, waffles, ice cream, dumplings, fish sticks, spinach",
    "Pantry": "rice, pasta, flour, sugar, oats, lentils, canola oil, honey, jam, peanut butter",
    "Snacks": "chips, pretzels, popcorn, crackers, cookies, almonds, raisins, granola bars, salsa, chocolate",
}


def two_years() -> tuple[Supermarket, pd.DataFrame]:
    market = Supermarket(Traits(products=60, stores=4, per_category=10, median_units=8), seed=0)
    return market, market.trade(2 * YEAR).drop(columns="category")


def simulate() -> dict[str, pd.DataFrame]:
    market, sales = two_years()
    names = [(f"Simulated {name}", aisle) for aisle, names in AISLES.items() for name in names.split(", ")]
    products = pd.DataFrame(names, columns=["name", "category"]).assign(product=market.products)
    return {
        "sales.csv.gz": sales,
        "products.csv": products[["product", "name", "category"]],
        "cpi.csv": market.cpi().round(3)[:-1],  # Its last month lies over four weeks after the sales.
    }


if __name__ == "__main__":
    folder = Path(__file__).with_name("simulated_supermarket")
    folder.mkdir(exist_ok=True)
    for name, table in simulate().items():
        table.to_csv(folder / name, index=False, compression={"method": "gzip", "mtime": 0} if ".gz" in name else None)
