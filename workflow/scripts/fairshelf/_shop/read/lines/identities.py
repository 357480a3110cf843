"""Tallies when each store and product was in use under each name, and then gives every line the name that stays."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._errors import some
from fairshelf._numerics.runs import starts_a_run
from fairshelf._shop.read.lines.renames import Changes, Use, product_changes, store_changes
from fairshelf._shop.same_names import bare

KEYS = ["item_id", "code"]
MOST_USES = 250_000
"""A block with more ids or codes than a shop may have products has a column that numbers its lines. It is ignored."""
_MEANT = "If that is wrong, correct the names in the export"


@dataclass(frozen=True)
class Renaming:
    """The new names of the stores, or of the products."""

    column: str
    kind: pd.CategoricalDtype
    changes: Changes
    uses: pd.MultiIndex
    """The table, name, id and code of each use of a name that was split."""
    code_of_use: np.ndarray
    code_of_name: np.ndarray
    """For each old name, the place of the new."""

    def applied(self, rows: pd.DataFrame) -> pd.Categorical:
        narrow = self.code_of_name.astype(np.min_scalar_type(-len(self.kind.categories) - 1))
        codes = narrow.take(rows[self.column].array.codes)
        if len(self.uses):
            place = self.uses.get_indexer(pd.MultiIndex.from_frame(_with_keys(rows)[["table", self.column, *KEYS]]))
            codes = np.where(place >= 0, self.code_of_use[place], codes)
        return pd.Categorical.from_codes(codes, dtype=self.kind, validate=False)

    def keys(self) -> pd.DataFrame:
        """Return, by product, the latest id and code that it had."""
        latest: dict[str, dict[str, str]] = {key: {} for key in KEYS}
        for use, name in sorted(self.changes.names.items(), key=lambda each: (each[0].last, each[0].first)):
            for key in KEYS:
                if value := getattr(use, key):
                    latest[key][name] = value
        for code, older, _ in self.changes.reused:
            if latest["code"].get(older, "").lstrip("0") == code.lstrip("0"):
                del latest["code"][older]  # It would match the item that has the code now.
        return pd.DataFrame(latest, dtype="str")

    def warnings(self) -> list[str]:
        changes = self.changes
        found = []
        lost_zeros = {old: new for old, new in changes.renamed.items() if old.lstrip("0") == new.lstrip("0")}
        if lost_zeros:
            pairs = some((f"{old} is {new}" for old, new in lost_zeros.items()), 3)
            found.append(f"leading zeros: some {self.column} codes have lost theirs, so {pairs}. Export codes as text")
        if renamed := [f"'{old}' is now '{new}'" for old, new in changes.renamed.items() if old not in lost_zeros]:
            found.append(f"renamed {self.column}s: {some(renamed, 3)}. Each keeps its history and its base prices")
        if changes.reused:
            codes = some((f"{code} was '{older}' and is now '{newer}'" for code, older, newer in changes.reused), 3)
            found.append(f"reused codes: {codes}. These count as other goods, with ceilings of their own. {_MEANT}")
        if changes.split:
            found.append(f"one name for several items: {some(changes.split, 3)}. Each has its code added to its name")
        return found


def may_be_respelled(names: pd.Index) -> bool:
    return len(set(map(bare, names))) < len(names)


def uses_in(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each product's name with each id and code that a block's sales give it."""
    return _with_keys(rows.loc[rows["kind"] == "sale"])[["product", *KEYS]].drop_duplicates().astype("str")


def is_plain(uses: pd.DataFrame) -> pd.Series:
    """Mark the `uses_in` a whole export that share no spelling of a name, id or code with any other."""
    is_shared = uses["product"].map(bare).duplicated(keep=False)
    for key in KEYS:
        is_shared |= uses[key].str.lstrip("0").duplicated(keep=False) & (uses[key] != "")
    return ~is_shared


def spans_of(rows: pd.DataFrame, column: str, keyed: bool) -> pd.DataFrame:
    """Return the first and last day of each use in a block of lines. Only `keyed` uses have ids, codes and prices."""
    is_sale = (rows["kind"] == "sale").to_numpy()
    if keyed:
        is_sale = is_sale & ~(rows["returned"] | (rows["units"] < 0)).to_numpy()  # A refund may bear a former name.
        lines = _with_keys(rows[is_sale])
        day = _days(lines["date"].to_numpy())
        price = lines["revenue"] / lines["units"] if "revenue" in lines else lines["price"]
        by_use = lines.assign(day=day, price=price.abs()).groupby(["table", column, *KEYS])
        spans = by_use.agg(first=("day", "min"), last=("day", "max"), price=("price", "median")).reset_index()
        return spans.astype(dict.fromkeys([column, *KEYS], "str"))
    # This is on the path of a chain's millions of lines, where it is several times as fast as a groupby.
    names = rows[column].cat
    codes = names.codes.to_numpy()
    dates = rows["date"].to_numpy()
    telling = np.flatnonzero(is_sale & starts_a_run(is_sale, codes, dates.view(np.int64)))
    codes = codes[telling]
    day = _days(dates[telling])
    first = np.full(len(names.categories), np.iinfo(np.int32).max, np.int32)
    last = np.full(len(names.categories), np.iinfo(np.int32).min, np.int32)
    np.minimum.at(first, codes, day)
    np.maximum.at(last, codes, day)
    spans = pd.DataFrame({column: names.categories, "first": first, "last": last})[first <= last]
    return spans.assign(table=rows["table"].iloc[0], item_id="", code="", price=np.nan)


def _days(dates: np.ndarray) -> np.ndarray:
    return dates.astype("datetime64[D]").astype(np.int32)


def renaming(column: str, names: pd.Index, spans: Iterable[pd.DataFrame]) -> Renaming:
    """`names` are all that the column has, and `spans` are from `spans_of`."""
    by_use = pd.concat(spans).groupby(["table", column, *KEYS])
    tallies = by_use.agg(first=("first", "min"), last=("last", "max"), price=("price", "median"))
    uses = [Use(*row) for row in tallies.reset_index().itertuples(index=False, name=None)]
    decide: Callable[[list[Use]], Changes] = store_changes if column == "store" else product_changes
    changes = decide(uses) if any(use.name for use in uses) else Changes({}, {}, [], [])

    new_names = [changes.renamed.get(name, name) for name in names]
    kind = pd.CategoricalDtype(pd.Index(sorted({*new_names, *changes.names.values()}), dtype="str"))
    is_split = tallies.index.get_level_values(column).isin(changes.split)
    split_names = [changes.names[use] for use, split in zip(uses, is_split, strict=True) if split]
    return Renaming(
        column=column,
        kind=kind,
        changes=changes,
        uses=tallies.index[is_split],
        code_of_use=kind.categories.get_indexer(split_names),
        code_of_name=kind.categories.get_indexer(new_names),
    )


def _with_keys(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(**{key: "" for key in KEYS if key not in rows})
