"""A book's entries, added up."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import pandas as pd

from fairshelf._files import checksum
from fairshelf._shop.book.entry import Header, has_table, read_tables, read_tables_in_parts
from fairshelf._shop.book.folder import header_of
from fairshelf._shop.book.frames import NAMES
from fairshelf._shop.schema import Schema


@dataclass(frozen=True)
class Book:
    """An approval that was undone counts for nothing, but for the fact that its prices were on the shelf."""

    files: dict[int, Path]
    headers: dict[int, Header]
    """Both are by the entry's number, oldest first."""

    @classmethod
    def of(cls, files: Sequence[Path]) -> Self:
        """`files` are what `checked_entries` returned."""
        headers = [Header.model_validate(header_of(file)) for file in files]
        numbers = [header.number for header in headers]
        return cls(dict(zip(numbers, files, strict=True)), dict(zip(numbers, headers, strict=True)))

    @cached_property
    def approvals(self) -> list[Header]:
        """Those that stand, oldest first."""
        undone = {header.undoes for header in self.headers.values()}
        return [header for header in self.headers.values() if not header.undoes and header.number not in undone]

    @property
    def newest(self) -> Header | None:
        return self.headers.get(len(self.headers))

    @property
    def cpi(self) -> dict[str, float]:
        """The book's own index, by month. A figure that it has once taken is never revised."""
        return {month: value for header in self.approvals for month, value in header.cpi.items()}

    @property
    def item_exports(self) -> set[str]:
        """The checksums of those that it has seen."""
        return {digest for header in self.headers.values() for digest in header.item_exports}

    @property
    def trial_start(self) -> Header | None:
        """The approval that began the trial, if one is running."""
        if not self.approvals or not self.approvals[-1].trial:
            return None
        return [header for header in self.approvals if header.trial == "begins"][-1]

    @cached_property
    def last_id(self) -> int:
        """The highest that it has given out, or 0."""
        return max(int(rows["id"].to_numpy().max(initial=0)) for rows in read_tables_in_parts(self.files, NAMES))

    def place_of_next(self) -> dict:
        """Return the fields of a new entry's header that chain it to this book."""
        if not self.files:
            return {"number": 1, "previous": None}
        newest = self.files[len(self.files)]
        return {"number": len(self.files) + 1, "previous": {"name": newest.name, "sha256": checksum(newest)}}

    def everything(self, table: Schema) -> pd.DataFrame:
        """Return a table's rows from every entry, oldest first, each with its `entry`."""
        return read_tables(self.files, table)

    def standing(self, table: Schema) -> pd.DataFrame:
        """The same, from the approvals that stand."""
        rows = self.everything(table)
        return rows[rows["entry"].isin([header.number for header in self.approvals])].reset_index(drop=True)

    def approvals_with(self, table: Schema) -> list[int]:
        """Return the numbers of the approvals that stand and that added rows to a table."""
        return [header.number for header in self.approvals if has_table(self.files[header.number], table)]

    def of_entries(self, numbers: pd.Series, field: str) -> pd.Series:
        """Return a field of text, such as `day`, from the header of each of these entries."""
        return numbers.map({number: getattr(header, field) for number, header in self.headers.items()}).astype("str")


def latest(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the newest row of each id, indexed by it."""
    return rows.drop_duplicates("id", keep="last").set_index("id")
