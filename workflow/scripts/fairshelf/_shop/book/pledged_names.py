"""Finds a pledge's stores and products in an export, in which some may have other names by now."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from fairshelf._errors import some
from fairshelf._shop.lookup import looked_up
from fairshelf._shop.names import SERIES
from fairshelf._shop.same_names import are_alike, bare, share_a_word
from fairshelf._shop.spool import joined

KEYS = ["item_id", "code"]
MAX_NEW_SHARE = 0.1
"""A pledge that lacks more than this share of the prices on sale gets a warning."""


@dataclass(frozen=True)
class PresentNames:
    """The name that each pledged store and product has in the export, if it is found there."""

    stores: dict[str, str]
    products: dict[str, str]

    @classmethod
    def of(cls, rows: pd.DataFrame, pledged: pd.DataFrame, former_names: dict[str, dict[str, str]]) -> Self:
        """Both have store, product and `KEYS`, and show every one of their names."""
        stores = _present_names(pledged["store"], rows["store"], former_names.get("store", {}))
        stores |= _one_to_one(*_unmatched(stores, pledged["store"], rows["store"]), are_alike)
        products = _present_names(pledged["product"], rows["product"], former_names.get("product", {}))
        for key in KEYS:
            products |= _by_key(products, pledged, rows, key)
        return cls(stores, products)

    def places(self, rows: pd.DataFrame, pledged: pd.DataFrame) -> np.ndarray:
        """Return the place of each row among the pledged ones, or -1."""
        store = looked_up(pledged["store"], self.stores)
        product = looked_up(pledged["product"], self.products)
        # Where an old name and its new one were both pledged, the old one has the base that must hold.
        is_as_written = product.eq(pledged["product"]) & store.eq(pledged["store"])
        renamed = pd.DataFrame({"store": store, "product": product})
        renamed = renamed.loc[is_as_written.sort_values(kind="stable").index].dropna().drop_duplicates()
        place = pd.MultiIndex.from_frame(renamed).get_indexer(pd.MultiIndex.from_frame(rows[["store", "product"]]))
        return np.append(renamed.index, -1)[place]


def every_name(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Return enough rows to show every store, and every product with each of its keys."""
    found: list[pd.DataFrame] = []
    for part in parts:
        rows = joined([*found, part[[*SERIES, *KEYS]]])
        found = [rows[~rows.duplicated("store") | ~rows.duplicated(["product", *KEYS])]]
    return found[0]


def places_in_pledge(rows: pd.DataFrame, pledged: pd.DataFrame, former_names: dict[str, dict[str, str]]) -> np.ndarray:
    """Return the place of each of a whole shop's rows among the pledged ones, or -1."""
    return PresentNames.of(rows, pledged, former_names).places(rows, pledged)


def partly_matched(new: pd.DataFrame, on_sale: int, absent: pd.DataFrame, path: Path) -> list[str]:
    """A few `new` products are usual. Many, or any beside pledged ones that are gone, may be old ones renamed."""
    if new.empty or (absent.empty and len(new) <= MAX_NEW_SHARE * on_sale):
        return []
    gone = f" It has {len(absent):,} that the export lacks: {_examples(absent)}." if len(absent) else ""
    return [
        f"{path}: the pledge matches only {on_sale - len(new):,} of the {on_sale:,} prices on sale. The others start "
        f"with new ceilings: {_examples(new)}.{gone} If they were only renamed, give them their pledged names"
    ]


def _examples(rows: pd.DataFrame) -> str:
    return some((rows["product"] + " in " + rows["store"]).str.removesuffix(" in "), 3)


def _present_names(pledged: pd.Series, present: pd.Series, former: dict[str, str]) -> dict[str, str]:
    """Match by name, then by a former name, then whatever the punctuation and leading zeros."""
    known = {old.casefold(): new for old, new in former.items()} | {name.casefold(): name for name in present.unique()}
    found = {name: known[name.casefold()] for name in pledged.unique() if name.casefold() in known}
    lost, new = (pd.Series(names, map(bare, names), "str") for names in _unmatched(found, pledged, present))
    lost, new = (names[~names.index.duplicated(keep=False)] for names in (lost, new))
    shared = lost.index.intersection(new.index)
    return found | dict(zip(lost[shared], new[shared], strict=True))


def _unmatched(found: dict[str, str], pledged: pd.Series, present: pd.Series) -> tuple[list[str], list[str]]:
    taken = set(found.values())
    lost = [name for name in pledged.unique().tolist() if name not in found]
    new = [name for name in present.unique().tolist() if name not in taken]
    return lost, new


def _one_to_one(lost: list[str], new: list[str], may_be_one: Callable[[str, str], bool]) -> dict[str, str]:
    pairs = pd.DataFrame([(old, name) for old in lost for name in new if may_be_one(old, name)], columns=["old", "new"])
    is_ambiguous = pairs["old"].duplicated(keep=False) | pairs["new"].duplicated(keep=False)
    return dict(pairs[~is_ambiguous].itertuples(index=False))


def _by_key(found: dict[str, str], pledged: pd.DataFrame, rows: pd.DataFrame, key: str) -> dict[str, str]:
    """Match the products that are left by an id or code that only one has on each side."""
    sides = []
    for table, names in zip((pledged, rows), _unmatched(found, pledged["product"], rows["product"]), strict=True):
        keyed = table.loc[table["product"].isin(names), ["product", key]].dropna().drop_duplicates()
        sides.append(keyed.assign(**{key: keyed[key].str.lstrip("0")}).drop_duplicates(key, keep=False))
    pairs = sides[0].merge(sides[1], on=key).drop(columns=key).itertuples(index=False)
    # Shops give an old SKU to other goods.
    return {old: new for old, new in pairs if key == "item_id" or share_a_word(old, new)}
