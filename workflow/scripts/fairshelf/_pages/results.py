"""A finished run, as its reports see it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import pandas as pd

from fairshelf._files import read_json
from fairshelf._tables import ByPart, read

_FEW_COLUMNS = 8
_WIDE_ROWS_AT_ONCE = 25_000
"""With more columns, so many rows are read at a time. A price list has some sixty, and a sentence in one of them."""


@dataclass(frozen=True)
class Results:
    """Tables are read when they are first asked for."""

    files: dict[str, Path]
    facts: dict[str, Any]
    """What the run found out about its data before it fitted anything."""
    provenance: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    worked_out: dict[str, Any] = field(default_factory=dict)
    """What a report has found from the tables, and needs again."""

    @classmethod
    def load(cls, tables: list[Path], facts: Path, provenance: Path) -> Self:
        return cls({path.stem: path for path in tables}, read_json(facts), read_json(provenance))

    def __contains__(self, name: str) -> bool:
        return name in self.files

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            self.tables[name] = read(self.files[name])
        return self.tables[name]

    def in_parts(self, name: str, columns: Collection[str] | None = None) -> Iterable[pd.DataFrame]:
        """Return a table that may be too large to hold, or those of some columns that it has."""
        if name not in self.tables:
            is_narrow = columns is not None and len(columns) <= _FEW_COLUMNS
            return ByPart(self.files[name], columns, None if is_narrow else _WIDE_ROWS_AT_ONCE)
        return [self.tables[name] if columns is None else self.tables[name].filter(list(columns))]

    def where(self, name: str, **values: object) -> pd.DataFrame:
        """Return the rows that have these values, without holding the rest of a large table."""
        return read(self.files[name], **values)
