"""A finished run, as the reports see it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from fairshelf._evaluation.metrics import by_model
from fairshelf._files import read_json
from fairshelf._settings.root import Settings
from fairshelf._tables import read, read_by_region


@dataclass(frozen=True)
class Results:
    """Tables are read when they are first asked for."""

    files: dict[str, Path]
    plan: dict[str, Any]
    provenance: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def load(cls, tables: list[Path], plan: Path, provenance: Path) -> "Results":
        return cls({path.stem: path for path in tables}, read_json(plan), read_json(provenance))

    def __contains__(self, name: str) -> bool:
        return name in self.files

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            self.tables[name] = read(self.files[name])
        return self.tables[name]

    def where(self, name: str, **values: object) -> pd.DataFrame:
        """Return the rows that have these values, without holding the rest of a large table."""
        if name not in self.files:
            rows = self.tables[name]
            return rows[(rows[list(values)] == pd.Series(values)).all(axis=1)]
        return read(self.files[name], **values)

    def by_region(self, name: str) -> Iterator[pd.DataFrame]:
        return read_by_region(self.files[name])

    def each_region(self, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
        for part in self.by_region(name) if name in self else ():
            yield from part.groupby("region")

    @cached_property
    def model_months(self) -> pd.DataFrame:
        """The recommendations, with a row for each model and month."""
        names = ["region", "basket", "product", "period"]
        return pd.concat(by_model(part).drop(columns=names) for part in self.by_region("recommendations"))

    @cached_property
    def settings(self) -> Settings:
        return Settings.model_validate(self.provenance["settings"] | {"window": self.plan["window"]})

    @property
    def regions(self) -> list[str]:
        return self.plan["regions"]

    @property
    def lead_region(self) -> str:
        """The region to show where there is room for one."""
        return "Canada" if "Canada" in self.regions else self.regions[0]
