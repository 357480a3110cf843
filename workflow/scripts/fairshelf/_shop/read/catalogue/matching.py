"""Matches the products of the sales to the items of an export. See docs/till.md, "Matching"."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice

import pandas as pd

from fairshelf._read.text import fold
from fairshelf._shop.read.catalogue.item_rows import NO_ITEM
from fairshelf._shop.read.catalogue.items import ItemExport

IDENTITY = ["product", "name", "item_id", "code"]
"""What the sales know a product by."""
BY_ID, BY_CODE, BY_NAME = WAYS = ("id", "code", "name")
_JOINTS = ((", ", " / "), (" - ", " / "), (" / ", " / "), (", ", ", "), (" ", " "))
"""How tills join an item's name to its options, and those to each other."""
_ONLY_VARIATION = "Regular"
"""Square's sales may give this for an item whose variation has no name."""

Keys = list[tuple[int, str]]
"""Texts to compare, each with the number of the row or item that has it."""


def matched(sold: pd.DataFrame, export: ItemExport, former_names: Mapping[str, str]) -> pd.DataFrame:
    """Return, for each row of `sold`, its `item` and the `way` that found it, or whether it `is_ambiguous`.

    A key counts only if it leads to one item, and if no other product has that item or is led to it at the same step.
    `other_name` is that of an item that has its code, but no word of its name. In a till's export that is no match,
    since shops give old codes to other goods.
    """
    items = export.items
    item_names = full_names(items).where(items["name"] != "", "").to_dict()
    names = sold["name"].dropna().to_dict()
    other_name: dict[int, str] = {}
    product = sold["product"].to_dict()
    item_of: dict[int, int] = {}
    way_of: dict[int, str] = {}
    owner: dict[int, str] = {}
    with_candidates: set[int] = set()
    for way, ours, theirs in _steps(sold, items, former_names):
        candidates = _candidates([(row, key) for row, key in ours if row not in item_of], theirs)
        if way == BY_CODE:
            for row, key in ours:
                name = names.get(row, "" if key in (product[row], bare_code(product[row])) else product[row])
                its_items = candidates.get(row, set())
                if len(its_items) == 1 and _are_unlike(name, item_name := item_names[min(its_items)]):
                    other_name[row] = item_name
                    if export.till:
                        del candidates[row]
        with_candidates.update(candidates)
        claims = defaultdict(set)
        for row, its_items in candidates.items():
            for item in its_items:
                claims[item].add(product[row])
        for row, (item, *others) in candidates.items():
            if not others and len(claims[item]) == 1 and owner.setdefault(item, product[row]) == product[row]:
                item_of[row] = item
                way_of[row] = way
        if len(item_of) == len(sold):
            break
    return pd.DataFrame(
        {
            "item": [item_of.get(row, NO_ITEM) for row in sold.index],
            "way": pd.Series(way_of, dtype="str").reindex(sold.index),
            "other_name": pd.Series(other_name, dtype="str").reindex(sold.index),
            "is_ambiguous": sold.index.isin(with_candidates - item_of.keys()),
        }
    )


def full_names(items: pd.DataFrame) -> pd.Series:
    """Name each item as the sales would."""
    names = [", ".join(filter(None, [name, " / ".join(options)])) for name, options in _named(items)]
    return pd.Series(names, items.index, dtype="str")


def bare_code(code: str) -> str:
    """Spell a code as it may come out of a spreadsheet."""
    folded = fold(code).removeprefix("'")
    return (folded.lstrip("0") or "0") if folded.isdigit() else folded


def _are_unlike(name: str, other: str) -> bool:
    return bool(_words(name) and _words(other)) and _words(name).isdisjoint(_words(other))


def _words(name: str) -> set[str]:
    """Return how its words begin, since tills shorten them. A name with no word is a code."""
    return {word[:3] for word in re.findall(r"\b[^\W\d_]{3,}\b(?!-?\d)", fold(name))}


def _steps(
    sold: pd.DataFrame, items: pd.DataFrame, former_names: Mapping[str, str]
) -> Iterator[tuple[str, Keys, Keys]]:
    """Yield the keys to compare, the surest first. An exact spelling goes before a loose one."""
    product = _keys(sold, "product")
    ids = _keys(items, "id")
    yield BY_ID, _keys(sold, "item_id"), ids
    yield BY_ID, product, ids

    names_before = defaultdict(list)
    for before, name in former_names.items():
        names_before[name].append(before)
    former = [(row, before) for row, name in product for before in names_before[name]]

    skus = _keys(items, "sku")
    codes = _keys(items, "product", "sku", "barcode", "other barcode")
    bare_codes = _respelled(codes, bare_code)
    # What the sales call an id is a code to a table that has no ids.
    for ours in (_keys(sold, "code"), product, [] if ids else _keys(sold, "item_id"), former):
        yield BY_CODE, ours, skus
        yield BY_CODE, ours, codes
        yield BY_CODE, _respelled(ours, bare_code), bare_codes

    spellings = _spellings(items)
    folded_spellings = _respelled(spellings, fold)
    names_alone = _respelled(_keys(items, "name", "product"), fold)
    for ours in (product, _keys(sold, "name"), former):
        yield BY_NAME, ours, spellings
        yield BY_NAME, _respelled(ours, fold), folded_spellings
        yield BY_NAME, _respelled(ours, fold), names_alone  # This serves for an item with only one variant.


def _keys(rows: pd.DataFrame, *columns: str) -> Keys:
    return [(number, key) for column in columns for number, key in rows[column].dropna().to_dict().items() if key]


def _named(items: pd.DataFrame) -> Iterable[tuple[str, tuple[str, ...]]]:
    return zip(items["name"].mask(items["name"] == "", items["product"]), items["options"], strict=True)


def _spellings(items: pd.DataFrame) -> Keys:
    keys = []
    for item, (name, options) in zip(items.index, _named(items), strict=True):
        if options:
            spellings = [name + first + between.join(options) for first, between in _JOINTS]
            spellings.append(f"{name} ({' / '.join(options)})")
        else:
            spellings = [name, f"{name}, {_ONLY_VARIATION}"] if name else []
        keys += [(item, spelling) for spelling in spellings]
    return keys


def _respelled(keys: Keys, spelling: Callable[[str], str]) -> Keys:
    return [(number, spelling(key)) for number, key in keys]


def _candidates(ours: Keys, theirs: Keys) -> dict[int, set[int]]:
    """Return, for each row of the sales, the items that have one of its keys, if any has."""
    holders = defaultdict(set)
    for item, key in theirs if ours else []:
        holders[key].add(item)
    candidates: dict[int, set[int]] = defaultdict(set)
    for row, key in ours:
        if key in holders:
            candidates[row].update(islice(holders[key], 2))  # Two are as ambiguous as thousands.
    return candidates
