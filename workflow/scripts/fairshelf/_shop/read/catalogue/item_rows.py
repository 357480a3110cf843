"""Says what each row of an item export is of: its keys, its variant and its category, or that it is no item."""

import pandas as pd

from fairshelf._read.text import clean
from fairshelf._shop.read.catalogue.item_header import KEYS
from fairshelf._shop.read.catalogue.tills import CLOVER, SHOPIFY, SQUARE, Layout
from fairshelf._shop.read.catalogue.vocabulary import is_open_price

NO_ITEM = -1
_OTHER_TEXTS = ("category", "store", "handle", "price type", "part of a bundle")
_NO_OPTION = ("", "Default Title")
_ROUNDED_CODE = r"\d([.,]\d+)?E\+\d\d"
_SQUARES_SUFFIX = r" \([A-Z2-7]{24}\)"
"""Square tells categories of one name apart by their tokens."""


def described(cells: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Return each row's texts, its `options`, its `item` by number, and the `family` of rows that it belongs to."""
    texts = pd.DataFrame({key: _text(cells, layout.places.get(key)) for key in (*KEYS, *_OTHER_TEXTS)})
    for key in layout.places.keys() & set(KEYS) - {"name"}:
        # Shopify guards a code with an apostrophe. One that a spreadsheet has rounded is no key.
        texts[key] = texts[key].str.removeprefix("'").mask(texts[key].str.fullmatch(_ROUNDED_CODE), "")
    texts["category"] = _category(cells, texts["category"], layout)

    if layout.till == CLOVER:
        texts["family"] = ((texts["id"] != "") | (texts["name"] != "")).cumsum()
    else:
        texts["family"] = texts["handle"].mask(texts["handle"] == "", " " + cells.index.astype("str"))
    for key in ("name", "category"):  # A till may write these on only one of a family's rows.
        filled = texts[key].where(texts[key] != "")
        texts[key] = filled.fillna(filled.groupby(texts["family"]).transform("first")).fillna("")

    by_row = zip(cells.index, *(_text(cells, place) for place in layout.options), strict=True)
    texts["options"] = [tuple(value for value in values if value not in _NO_OPTION) for _, *values in by_row]
    if layout.till == CLOVER:
        texts[["name", "options"]] = pd.DataFrame(map(_as_variant, texts["name"], texts["options"]), texts.index)
    texts["item"] = _numbered(texts[_is_item(cells, texts, layout)]).reindex(texts.index, fill_value=NO_ITEM)
    return texts


def _text(cells: pd.DataFrame, place: int | None) -> pd.Series:
    return pd.Series("" if place is None else list(map(clean, cells[place])), cells.index, dtype="str")


def _category(cells: pd.DataFrame, own: pd.Series, layout: Layout) -> pd.Series:
    """Where its own cell is empty, take the first of Square's categories, or the last step of Shopify's path."""
    for place in layout.other_categories:
        beyond_it = ", .*" if layout.till == SQUARE else "^.* > "
        own = own.mask(own == "", _text(cells, place).str.replace(beyond_it, "", regex=True))
    return own.str.replace(_SQUARES_SUFFIX, "", regex=True)


def _as_variant(name: str, options: tuple[str, ...]) -> tuple[str, tuple[str, ...]]:
    """Clover's name for a variant already ends with its options."""
    group = name.removesuffix(" " + " ".join(options))
    return (name, ()) if group == name else (group, options)


def _is_item(cells: pd.DataFrame, texts: pd.DataFrame, layout: Layout) -> pd.Series:
    """Leave out the rows of images, of a bundle's parts, of a group of variants, and those that continue another."""
    has_price = cells[list(layout.prices.values())].map(str.strip).ne("").any(axis=1)
    is_first = ~texts["family"].duplicated()
    if layout.till == SHOPIFY:
        return has_price
    if layout.till == CLOVER:
        return is_first & (has_price | texts["price type"].map(is_open_price))
    has_open_price = (texts["part of a bundle"] == "") & (is_first | (texts["sku"] != ""))
    return texts[list(KEYS)].ne("").any(axis=1) & (has_price | has_open_price)


def _numbered(texts: pd.DataFrame) -> pd.Series:
    """Each row is an item, but for the rows that give one item's price in different stores."""
    codes = [key for key in KEYS if key != "name" and (texts[key] != "").any()]
    keys = [*(codes or ["name"]), "options"]
    repeat = texts.groupby([*keys, "store"], sort=False).cumcount()
    return texts.assign(repeat=repeat).groupby([*keys, "repeat"], sort=False).ngroup()
