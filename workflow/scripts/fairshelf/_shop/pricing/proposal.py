"""A list as it awaits approval: all that `approval/` needs of it, and what it was made from."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd
from pydantic import BaseModel

from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.prices.frames import PLEDGED
from fairshelf._shop.spool import Sections, distinct
from fairshelf._tables import ByPart, as_records

_OF_PRICED = [
    *("store", "product", "name", "category", "item_id", "code", "family", "pack_size"),
    *("current_price", "price_step", "tax_rate", "file_price", "shared_price"),
    *("family_is_given", "price_at_given_cost", "cost", "ceiling", "price", "own_elasticity", "held"),
    *PLEDGED.names,
]
_OF_THE_LIST = ["attention", "units_now", "units_change"]
_OF_A_TRIAL = ["arm", "list_price", "control_price", "units_at_list", "units_at_control"]


class Origin(BaseModel):
    """A list is approved only while these are as they were."""

    checksums: dict[str, list[str]]
    """Of the files that it read, by their role."""
    settings: dict[str, Any]
    """The user's, under `shelf`, and those of the index."""


class Pledging(BaseModel):
    """What `plan_prices` settles for the whole book."""

    book: BookFacts
    period: str
    period_unit: str
    currency: str
    settings: dict[str, Any]
    """`PledgeSettings`, as an entry records them."""
    dormant: list[dict[str, Any]]
    """The bases that a pledge file has for products that are not on sale."""
    former_names: dict[str, dict[str, str]]


class Summary(BaseModel):
    origin: Origin
    pledging: Pledging
    expected: list[dict[str, Any]]
    """`TOTALS`."""

    @classmethod
    def of(cls, totals: pd.DataFrame, pledging: Pledging, origin: Origin) -> Self:
        return cls(origin=origin, pledging=pledging, expected=as_records(totals))

    @property
    def list_id(self) -> str:
        return hashlib.sha256(self.origin.model_dump_json().encode()).hexdigest()

    @property
    def list_name(self) -> str:
        """What a file of decisions knows its list by. No spreadsheet takes it for a date or a number."""
        return f"{self.pledging.book.day}_{self.list_id[:8]}"


def proposed_rows(priced: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    """`listed` is what `price_list` made of `priced`."""
    return priced[_OF_PRICED].join(listed.reindex(columns=[*_OF_THE_LIST, *_OF_A_TRIAL]).astype({"arm": "str"}))


@dataclass(frozen=True)
class Proposal:
    rows: Sequence[pd.DataFrame]
    """Some whole stores to a part."""
    summary: Summary
    scratch: Path | None = None
    """The folder for what memory cannot hold."""

    @classmethod
    def read(cls, rows: Path, summary: Path, scratch: Path | None) -> Self:
        """The rows are copied, since a run may write over their file while they are being approved."""
        return cls(Sections(ByPart(rows), scratch), Summary.model_validate_json(summary.read_bytes()), scratch)

    @cached_property
    def stores(self) -> pd.Series:
        return distinct(self.rows, "store")
