"""Lays the rows of a file of products over the catalogue."""

from collections.abc import Mapping

import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.catalogue.matching import bare_code
from fairshelf._shop.read.catalogue.products import DTYPES, OF_THE_PRODUCT, respelled
from fairshelf._shop.read.ledger import Ledger

_CODES = ["item_id", "code", "sku", "barcode"]
"""What a supplier may know a product by, from the sales or from the item export."""


def known_rows(
    given: pd.DataFrame,
    products: pd.DataFrame,
    stores: pd.Series,
    former_names: Mapping[str, Mapping[str, str]],
    path: str,
    ledger: Ledger,
) -> pd.DataFrame:
    """Return the rows that name a product and store of the sales, spelled as those do.

    `products` are enough rows of the catalogue to show every code of each.
    """
    found = given.copy()
    for key, names in {"store": stores, "product": products["product"]}.items():
        sold = pd.Series(names.unique())
        aliases = [pd.DataFrame(former_names.get(key, {}).items(), columns=["alias", key], dtype="str")]
        if key == "product":
            aliases += [products[[code, key]].set_axis(["alias", key], axis=1).drop_duplicates() for code in _CODES]
        found[key] = respelled(given[key], sold).fillna(_by_alias(given[key], pd.concat(aliases), key))
    if (stores == "").all():
        found["store"] = ""
    is_known = found[SERIES].notna().all(axis=1)
    if not is_known.any():
        raise InputError(
            f"{path}: none of its rows names a product and store of the sales. It has "
            f"{some(given['product'], 3) or 'no rows'}, and the sales have {some(products['product'].unique(), 3)}."
        )
    action = f"Rows of {path} name no product and store of the sales: {some(given['product'][~is_known], 3)}."
    ledger.note("listed but never sold", int((~is_known).sum()), action)
    return found[is_known].astype(dict.fromkeys(SERIES, "str"))


def values_for(catalogue: pd.DataFrame, given: pd.DataFrame, path: str) -> pd.DataFrame:
    """Return what the rows give for each row of the catalogue. A later start wins, and then a row for one store."""
    values = pd.DataFrame(index=catalogue.index, columns=list(DTYPES)).astype(DTYPES)
    # A cost and a margin are two ways to say one thing, so only the later of them counts.
    costed = given[given[["cost", "margin"]].notna().any(axis=1)]
    superseded = costed.index[costed["start"] < costed.groupby(SERIES)["start"].transform("max")]
    given = given.assign(**{key: given[key].drop(superseded) for key in ("cost", "margin")})

    is_for_every_store = given["store"] == ""
    for rows, amount_keys in ((given[is_for_every_store], ["product"]), (given[~is_for_every_store], SERIES)):
        layer = {}
        for column in (column for column in DTYPES if rows[column].notna().any()):
            keys = ["product"] if column in OF_THE_PRODUCT else amount_keys
            layer[column] = catalogue[keys].merge(_one_value_each(rows, keys, column, path), how="left")[column]
        values = laid_over(values, pd.DataFrame(layer)) if layer else values
    return values


def laid_over(under: pd.DataFrame, over: pd.DataFrame) -> pd.DataFrame:
    """Take each value that `over` has. A cost or a margin there takes the place of both."""
    over = over.reindex(columns=list(DTYPES)).astype(DTYPES)
    over["margin"] = over["margin"].where(over["cost"].isna())
    has_cost = over[["cost", "margin"]].notna().any(axis=1)
    under = under.assign(cost=under["cost"].mask(has_cost), margin=under["margin"].mask(has_cost))
    return under.assign(**{column: over[column].fillna(under[column]) for column in DTYPES})


def _by_alias(names: pd.Series, aliases: pd.DataFrame, key: str) -> pd.Series:
    """An alias that two have in common names neither."""
    aliases = aliases.dropna()
    aliases = aliases.assign(alias=aliases["alias"].map(bare_code)).drop_duplicates()
    spelled = aliases.drop_duplicates("alias", keep=False).set_index("alias")[key].to_dict()
    return names.map(bare_code).map(spelled).astype("str")


def _one_value_each(given: pd.DataFrame, keys: list[str], column: str, path: str) -> pd.DataFrame:
    rows = given.dropna(subset=column)
    rows = rows[rows["start"] == rows.groupby(keys)["start"].transform("max")].drop_duplicates([*keys, column])
    if column == "pack_size":  # It only goes on a label, which can do without it.
        rows = rows.drop_duplicates(keys, keep=False)
    conflicts = rows[rows.duplicated(keys, keep=False)].sort_values(keys, kind="stable")
    if len(conflicts):
        first, second = conflicts.iloc[0], conflicts.iloc[1]
        raise InputError(
            f"{path}, line {second['file_line']}: the {column} of '{second['product']}' is {second[column]}, "
            f"and on line {first['file_line']} it is {first[column]}. "
            "Keep one, or give each the day on which it starts as `from`."
        )
    return rows[[*keys, column]]
