"""Lays the elasticities between products out over the rows of a list."""

import numpy as np
import pandas as pd
from scipy import sparse

_NAMES = ["product", "price_of", "source", "category"]


def with_names_coded(elasticities: pd.DataFrame) -> pd.DataFrame:
    """Make the columns of names categorical. A chain's table is then quick to look through for each of its parts."""
    return elasticities.astype(dict.fromkeys(elasticities.filter(_NAMES), "category"))


def elasticities_among(products: pd.Index, elasticities: pd.DataFrame) -> pd.DataFrame:
    """Return the known elasticities between some products, with the place of each one's units and price."""
    placed = elasticities.assign(
        units_place=products.get_indexer(elasticities["product"]),
        price_place=products.get_indexer(elasticities["price_of"]),
    )
    return placed[(placed["units_place"] >= 0) & (placed["price_place"] >= 0) & placed["elasticity"].notna()]


def elasticity_matrix(rows: pd.DataFrame, elasticities: pd.DataFrame) -> sparse.csc_array:
    """Return the elasticity of each row's units to each row's price. Only the prices of its own store move a row.

    A product that is held neither responds to a price nor moves a rival, so the list claims no gain from it.
    """
    product, products = pd.factorize(rows["product"])
    known = elasticities_among(products, elasticities)
    is_trusted = rows["held"].isna().to_numpy()
    values = []
    units_rows = []
    price_rows = []
    for places in rows.groupby("store").indices.values():
        row_of_product = np.full(len(products), -1, np.int32)
        row_of_product[product[places]] = np.where(is_trusted[places], places, -1)
        units_row = row_of_product[known["units_place"]]
        price_row = row_of_product[known["price_place"]]
        has_both = (units_row >= 0) & (price_row >= 0)
        values.append(known["elasticity"].to_numpy()[has_both])
        units_rows.append(units_row[has_both])
        price_rows.append(price_row[has_both])
    coordinates = (np.concatenate(units_rows), np.concatenate(price_rows))
    return sparse.csc_array((np.concatenate(values), coordinates), shape=(len(rows), len(rows)))
