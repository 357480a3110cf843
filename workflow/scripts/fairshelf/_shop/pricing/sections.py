"""Divides the assortment into sections, so that no job holds all of it. See docs/optimiser.md, "Sections"."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop import spool
from fairshelf._shop.book.frames import REMEMBERED
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.lookup import looked_up, places_in
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.families import without_wide_families
from fairshelf._shop.pricing.components import joined as linked
from fairshelf._shop.pricing.former_names import with_present_names
from fairshelf._shop.rules.ranking import resolved, tied_products
from fairshelf._shop.spool import Frames, filled, joined


@dataclass(frozen=True)
class Assortment:
    sections: Frames
    """Each has some products in all their stores, with every product that a price or a rule ties to them.

    A row has `row`, which rises through the finished list.
    """
    products: pd.DataFrame
    """As `products_of` gives them."""
    stores: pd.Series


def in_sections(
    parts: Iterable[pd.DataFrame],
    facts: ShopFacts,
    rules: Rules,
    remembered: Iterable[pd.DataFrame] | None = None,
    scratch: Path | None = None,
) -> Assortment:
    """`parts` are `ASSORTMENT`, each of whole products. They, and a book's `REMEMBERED`, are gone through twice."""
    by_product = []
    labels = []
    every_store: set[str] = set()
    has_given_families = False
    for rows in parts:
        by_product.append(products_of(rows))
        every_store.update(rows["store"].unique())
        labels += [_labels(rows.fillna({"category": ""}), column, column) for column in ("category", "line", "family")]
        labels.append(_labels(rows, "refused_family", "family"))
        has_given_families |= bool(rows["family_is_given"].any())
    products = joined(by_product).sort_values("product", ignore_index=True)
    stores = pd.Series(sorted(every_store), name="store", dtype="str")
    product_names = pd.Index(products["product"])

    section = np.zeros(len(products), int)
    if products["rows"].sum() > spool.PRICES:
        labels += [_labels(rows, "book_family", "family") for rows in remembered or ()]
        ties = tied_products(resolved(products, with_present_names(rules, facts.former_names)))
        labels += [pd.DataFrame({"product": names, "label": f"rule {number}"}) for number, names in enumerate(ties)]
        section = _sections(products, joined(labels))

    sections = Frames(scratch, ["row"])
    for rows in parts:
        product = places_in(product_names, rows["product"])
        store = places_in(pd.Index(stores), rows["store"])
        sections.deal(section[product], rows.assign(row=store * len(products) + product))
    if has_given_families:  # Each panel has judged only its own part of a family.
        sections = sections.mapped(without_wide_families)
    if remembered is not None:
        sections = _with_memory(sections, remembered, pd.Series(section, product_names))
    return Assortment(sections, products, stores)


def products_of(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each `product`, with its `rows`, those of them `on_sale`, and a `competitor_price` if it has any."""
    by_product = rows.assign(on_sale=is_on_sale(rows)).groupby("product", as_index=False)
    return by_product.agg(
        rows=("store", "size"), on_sale=("on_sale", "sum"), competitor_price=("competitor_price", "first")
    )


def is_on_sale(rows: pd.DataFrame) -> pd.Series:
    return ~rows["discontinued"] & rows["unpriced"].isna()


def _labels(rows: pd.DataFrame, column: str, kind: str) -> pd.DataFrame:
    distinct = rows[["product", column]].dropna().drop_duplicates()
    return distinct[["product"]].assign(label=f"{kind} " + distinct[column])


def _sections(products: pd.DataFrame, labels: pd.DataFrame) -> np.ndarray:
    """Products that share a label are in one section."""
    members = pd.Index(products["product"]).get_indexer(labels["product"])
    component, _ = pd.factorize(linked(len(products), members, pd.factorize(labels["label"])[0]))
    return filled(np.bincount(component, products["rows"]))[component]


def _with_memory(sections: Frames, remembered: Iterable[pd.DataFrame], section_of: pd.Series) -> Frames:
    by_section = Frames(sections.folder)
    for rows in remembered:
        by_section.deal(looked_up(rows["product"], section_of), rows)
    both = Frames(sections.folder)
    for key, rows in sections.items():
        known = by_section.read(key) if key in by_section else REMEMBERED.empty()
        both.add(key, rows.merge(known, how="left", on=SERIES))
    return both
