"""A café's receipts whose shelf prices are known, in the layout of each till."""

import numpy as np
import pandas as pd

NAMES = [f"{kind} {flavour}" for kind in ("Tea", "Bun", "Soup", "Cheese", "Pie") for flavour in "ABCDEFGH"]


def receipts(seed, days=120, tax_included=False, add_ons=True):
    """Return the lines, and each item's price on the last day on which it sold with no add-on.

    Items sell from a few times to a few hundred. A third change their price once, up or down. Cheese is weighed,
    tea has add-ons, and one line in eight has a discount.
    """
    random = np.random.default_rng(seed)
    items = pd.DataFrame({"item": NAMES, "sku": [str(10001 + number) for number in range(len(NAMES))]})
    items["old"] = random.integers(8, 60, len(items)) / 4
    items["new"] = (items["old"] * random.choice([0.85, 1.08, 1.2], len(items)) * 4).round() / 4
    items["from"] = np.where(random.uniform(size=len(items)) < 1 / 3, random.integers(20, days, len(items)), days)
    items["rate"] = random.choice([0, 0.05, 0.2], len(items), p=[0.2, 0.2, 0.6])
    counts = random.lognormal(3.2, 1.1, len(items)).astype(int) + 3
    lines = items.loc[items.index.repeat(counts)].reset_index(drop=True)
    minute = random.integers(0, days, len(lines)) * 1440 + random.integers(480, 1080, len(lines))
    lines["date"] = pd.Timestamp("2025-06-02") + pd.to_timedelta(minute, "min")
    lines["tag"] = lines["new"].where(minute // 1440 >= lines["from"], lines["old"])

    is_weighed = lines["item"].str.startswith("Cheese")
    lines["units"] = np.where(
        is_weighed, random.integers(150, 900, len(lines)) / 1000, random.geometric(0.75, len(lines))
    )
    is_tea = lines["item"].str.startswith("Tea") & add_ons
    lines["extra"] = is_tea * random.choice([0, 0.5, 0.75, 1.25], len(lines), p=[0.4, 0.3, 0.2, 0.1])
    lines["gross"] = (lines["units"] * (lines["tag"] + lines["extra"])).round(2)
    lines["discount"] = (lines["gross"] * random.choice([0, 0.1, 0.25], len(lines), p=[0.875, 0.1, 0.025])).round(2)
    paid = lines["gross"] - lines["discount"]
    lines["tax"] = (paid * lines["rate"] / (1 + lines["rate"] * tax_included)).round(2)
    lines["net"] = (paid - lines["tax"] * tax_included).round(2)
    lines["paid"] = paid.round(2)
    lines = lines.sort_values("date", ignore_index=True).assign(receipt=lambda rows: rows.index)
    return lines, lines[lines["extra"] == 0].groupby("item")["tag"].last()


def as_square(lines):
    """Its amounts are without tax, discounts included. The newest line comes first."""
    discount = (lines["discount"] * lines["net"] / lines["paid"]).round(2)
    return pd.DataFrame(
        {
            "Date": lines["date"].dt.date,
            "Item": lines["item"],
            "Qty": lines["units"],
            "Price Point Name": "",
            "Modifiers Applied": np.where(lines["extra"] > 0, "Honey", ""),
            "Gross Sales": (lines["net"] + discount).round(2),
            "Discounts": -discount,
            "Net Sales": lines["net"],
            "Tax": lines["tax"],
            "Token": "T" + lines["sku"],
        }
    )[::-1]


def as_loyverse(lines):
    """Its amounts have any tax that the shelf price has."""
    return pd.DataFrame(
        {
            "Date": lines["date"].dt.strftime("%d/%m/%Y %H:%M"),
            "Receipt number": lines["receipt"],
            "Receipt type": "Sale",
            "SKU": lines["sku"],
            "Item": lines["item"],
            "Modifiers applied": np.where(lines["extra"] > 0, "Honey", ""),
            "Quantity": lines["units"],
            "Discounts": lines["discount"],
            "Net sales": lines["paid"],
            "Taxes": lines["tax"],
        }
    )[::-1]


def as_x_series(lines):
    """Its amounts are for one unit, and a row for the whole sale has the status."""
    each = lines[["net", "tax", "discount"]].div(lines["units"], axis=0).round(5)
    sold = pd.DataFrame(
        {
            "Date": lines["date"],
            "Receipt Number": lines["receipt"],
            "Line Type": "Sale Line",
            "Details": lines["item"],
            "Quantity": lines["units"],
            "Subtotal": each["net"],
            "Sales Tax": each["tax"],
            "Discount": each["discount"],
            "Total": lines["net"] + lines["tax"],
            "Status": "",
        }
    )
    sales = sold.assign(**{"Line Type": "Sale", "Subtotal": lines["net"], "Status": "CLOSED"})
    return pd.concat([sales, sold]).sort_index(kind="stable")


def as_unlabelled(lines):
    """What was paid, and no more."""
    return lines[["date", "item", "units", "paid"]].set_axis(["date", "product", "units", "revenue"], axis=1)
