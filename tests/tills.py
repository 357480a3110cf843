"""Makes tills' exports, and reads them in this process."""

import io
import zipfile

import numpy as np
import pandas as pd

from fairshelf._init.draft import draft_for
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_fitting import RegularPriceSettings
from fairshelf._shop.batches import batches, best_sellers
from fairshelf._shop.panel import panels
from fairshelf._shop.prices.find import find_prices
from fairshelf._shop.prices.patterns import pricing_patterns
from shops import cleaned, read

SALES = ["period", "store", "product", "units", "revenue"]


def sales_of(files, **settings):
    return cleaned(files, **settings)[1].tables["shelf_sales"]


def drafted(file):
    draft = draft_for(file)
    return draft.settings | {"columns": draft.columns}


def today(files, **settings):
    """Return each product's current prices, with no fit of demand."""
    shop, _ = read(files, **settings)
    patterns = pricing_patterns(best_sellers(shop))
    (batch,) = batches(shop, 10**9)
    used = RegularPriceSettings.of(Shelf(**settings))
    return pd.concat([find_prices(panel, patterns, used).current for panel in panels(batch)], ignore_index=True)


def totals(sales):
    return sales.groupby("product")[["units", "revenue"]].sum().round(2).apply(tuple, axis=1).to_dict()


def rules(account):
    return account.tables["shelf_notes"].set_index("rule")


def till(seed, lines=400, days=42):
    """Random lines, with time stamps, weights and returns. Each return has a sale on its own day."""
    random = np.random.default_rng(seed)
    prices = pd.Series({"007": 1.25, "Bun": 0.8, "Crème, 1 L": 4.49, "Pears": 3.3})
    product = random.choice(prices.index, lines)
    stamps = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.sort(random.integers(0, days * 1440, lines)), "min")
    units = np.where(product == "Pears", random.integers(100, 2500, lines) / 1000, random.integers(1, 5, lines))
    rows = pd.DataFrame(
        {"period": stamps, "store": random.choice(["01", "02"], lines), "product": product, "units": units}
    )
    rows["price"] = (prices[product].to_numpy() * random.choice([1, 1, 0.8], lines)).round(2)
    rows = pd.concat([rows, rows.sample(lines // 40, random_state=seed).eval("units = -units")]).sort_values("period")
    return rows.assign(total=rows.eval("units * price").round(5), ticket=range(len(rows))).reset_index(drop=True)


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return buffer.getvalue()


HEAD = "period,product,units,price"


def lines_of(text, head=HEAD):
    return "\n".join([head, *text.split(" / ")])
