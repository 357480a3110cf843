"""Matches an earlier list to a newer export, and refuses a pair that cannot be of one shop."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._shop.book.pledged_names import KEYS, PresentNames, every_name
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.catalogue.products import respelled
from fairshelf._shop.review.earlier import refuse_line
from fairshelf._shop.review.sums import Reviewed
from fairshelf._shop.spool import Frames, distinct, in_order, paired

LEAST_MATCHED = 0.5
"""The share of a list's revenue that its own shop's export must have. Few products end within a trial."""
ALIKE = (0.8, 1.25)
"""A price paid is like a listed one within these factors, which take in a usual deal."""
LEAST_ALIKE = 0.35
"""The share of prices that must be alike. Another shop's reach less by chance, and the same shop's far more."""
FEWEST_TO_JUDGE = 5
"""With fewer prices that sold, that share says nothing."""
_TRACE_OF_REVENUE = 1e-9
"""So that a list that expects no sales is matched by its count of rows."""
_EXAMPLES = 3
_OF_THE_CATALOGUE = [*SERIES, *KEYS, "name", "cost", "tax_rate"]


@dataclass(frozen=True)
class NewerExport:
    """What `read/` made of it."""

    sales: Iterable[pd.DataFrame]
    """`shelf_sales`, in parts and in its own order. They are gone through once."""
    catalogue: Iterable[pd.DataFrame]
    calendar: pd.DataFrame
    facts: ShopFacts
    scratch: Path | None = None
    """The folder for what memory cannot hold."""


def matched_list(parts: Sequence[pd.DataFrame], export: NewerExport, path: Path) -> Frames:
    """Return the parts of a copied list as `_by_product` does, with present names and `_with_todays_figures`."""
    renamed = {}
    spelled = {}
    for key in SERIES:
        names = distinct(parts, key)
        present = names.replace(export.facts.former_names.get(key, {}))
        renamed[key] = present.set_axis(names)
        present = present.drop_duplicates()
        spelled[key] = respelled(present, distinct(export.catalogue, key)).fillna(present).set_axis(present)

    matched = Frames(export.scratch)
    products = renamed["product"].map(spelled["product"])
    for number, (rows, catalogue) in enumerate(_by_product(parts, products, ["line"], export)):
        refuse_line(rows, rows.duplicated(SERIES), "its store and product are listed twice", path)
        present = pd.DataFrame({key: rows[key].map(renamed[key]) for key in SERIES})
        # A list that has both a former name and the present one keeps both, and the former then shows no sales.
        present = present.mask(present.duplicated(keep=False), rows[SERIES], axis=0)
        rows = rows.assign(**{key: present[key].map(spelled[key]).fillna(present[key]).astype("str") for key in SERIES})
        rows["size"] = (rows["units_now"] * rows["current_price"]).fillna(1)
        matched.add(number, _with_todays_figures(rows, catalogue))
    _refuse_other_products(matched, "size", path, "shelf.review.list")
    return matched


def matched_book(parts: Sequence[pd.DataFrame], export: NewerExport, folder: Path) -> Frames:
    """The same for a book's rows. Where the export now joins two booked names, the older row has the sales."""
    names = PresentNames.of(every_name(export.catalogue), every_name(parts), export.facts.former_names)
    matched = Frames(export.scratch)
    products = pd.Series(names.products, dtype="str")
    for number, (rows, catalogue) in enumerate(_by_product(parts, products, ["id"], export)):
        place = names.places(catalogue, rows)
        present = catalogue.loc[place >= 0, [*SERIES, "name"]].set_axis(place[place >= 0])
        named = rows.assign(**{key: present[key].reindex(rows.index).fillna(rows[key]) for key in present})
        is_superseded = named.duplicated(SERIES, keep=False) & ~rows.index.isin(present.index)
        matched.add(number, _with_todays_figures(named[~is_superseded].sort_values(SERIES), catalogue))
    _refuse_other_products(matched, "bill_now", folder, "shelf.book")
    return matched


def _by_product(
    parts: Iterable[pd.DataFrame], present_names: pd.Series, order: list[str], export: NewerExport
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Pair some whole products' rows at a time with their part of the catalogue, in the order of `present_product`."""
    named = (
        rows.assign(present_product=rows["product"].map(present_names).astype("str").fillna(rows["product"]))
        for rows in parts
    )
    listed = in_order(named, ["present_product"], order, export.scratch)
    catalogue = (part[_OF_THE_CATALOGUE] for part in export.catalogue)
    return paired(listed, "present_product", catalogue, export.scratch)


def _with_todays_figures(rows: pd.DataFrame, catalogue: pd.DataFrame) -> pd.DataFrame:
    """Add `is_in_export`, and the `cost_now` and `tax_rate_now` of a file of products or items."""
    now = catalogue[SERIES].assign(cost_now=catalogue["cost"], tax_rate_now=catalogue["tax_rate"])
    rows = rows.merge(now, how="left", on=SERIES, indicator="is_in_export")
    return rows.assign(is_in_export=rows["is_in_export"] == "both")


def _refuse_other_products(parts: Iterable[pd.DataFrame], revenue: str, path: Path, setting: str) -> None:
    """`revenue` is the column that weighs the rows. They came from the `path` that the `setting` names."""
    sums = pd.DataFrame(0.0, index=[False, True], columns=["size", "sum"])
    has_repeats = False
    examples: list[str] = []
    for rows in parts:
        weights = rows[revenue] + _TRACE_OF_REVENUE
        sums = sums.add(weights.groupby(rows["is_in_export"]).agg(["size", "sum"]), fill_value=0)
        has_repeats |= rows.duplicated(SERIES).any()
        unknown = rows[~rows["is_in_export"]].head(_EXAMPLES - len(examples)).itertuples()
        examples += [f"{row.product}, in store {row.store}" if row.store else row.product for row in unknown]
    known = sums.loc[True]
    if known["sum"] < LEAST_MATCHED * sums["sum"].sum() or has_repeats:
        raise InputError(
            f"{path}: the export has only {known['size']:,.0f} of its {sums['size'].sum():,.0f} prices, and lacks such "
            f"as {some(examples)}. Is it another shop's? Check `shelf.data` and `{setting}`."
        )


def refuse_other_prices(parts: Iterable[Reviewed], path: Path, setting: str) -> None:
    """Two shops may number their stores and products alike."""
    sold = alike = 0
    for part in parts:
        paid = part.observed["highest_paid"]
        like_new = (paid / part.shelves["listed_price"]).between(*ALIKE)
        like_old = (paid / part.shelves["old_price"]).between(*ALIKE)
        sold += (paid > 0).sum()
        alike += (like_new | like_old).sum()
    if sold >= FEWEST_TO_JUDGE and alike / sold < LEAST_ALIKE:
        raise InputError(
            f"{path}: only {alike / sold:.0%} of its products sell in the export at anything like their old or "
            f"listed price. Is it another shop's? Check `shelf.data` and `{setting}`."
        )
