"""Writes price_tags.csv: the list's changes, for the till."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from fairshelf._files import atomic
from fairshelf._shop.names import SERIES, price_text

_STARTS_A_FORMULA = r"\s*[=+\-@]"
_IS_ONLY_A_NUMBER = r"\s*[+\-][0-9.,]*%?\s*"
"""A spreadsheet reads a code such as -5 or +4412 as a number, and so runs nothing."""


def write_tags(parts: Iterable[pd.DataFrame], path: Path) -> None:
    """`parts` are those of the list."""
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        for number, changes in enumerate(map(changed_tags, parts)):
            # An apostrophe keeps a spreadsheet from running a name as a formula.
            texts = changes[SERIES].astype("str")
            names = {key: texts[key].mask(_could_run(texts[key]), "'" + texts[key]) for key in SERIES}
            prices = list(map(price_text, changes["price"], changes["price_step"]))
            file.write(texts.assign(**names, price=prices).to_csv(index=False, header=not number, lineterminator="\n"))


def to_type_in(listed: pd.DataFrame) -> pd.DataFrame:
    """Return the changes whose store or product the file must alter, so that no till would match them."""
    changes = changed_tags(listed)
    return changes[_could_run(changes["store"].astype("str")) | _could_run(changes["product"].astype("str"))]


def changed_tags(listed: pd.DataFrame) -> pd.DataFrame:
    return listed[listed["price"] != listed["current_price"]]


def _could_run(names: pd.Series) -> pd.Series:
    distinct = names.drop_duplicates()
    return names.isin(distinct[distinct.str.match(_STARTS_A_FORMULA) & ~distinct.str.fullmatch(_IS_ONLY_A_NUMBER)])
