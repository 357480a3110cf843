"""What reading a shop's files found out, for the later stages and the reports."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from fairshelf._files import read_json, write_json


@dataclass(frozen=True)
class ShopFacts:
    period_unit: str
    """`day`, `week` or `month`."""
    last_period: str
    """The export's last period, as the tables label it."""
    priced_period: str
    """The period after it, which the list is for."""
    currency: str
    cpi: dict[str, float]
    """The whole index, by month as YYYY-MM."""
    cpi_now: float
    """The index in the priced period."""
    agency_cpi_to: str | None
    """The index's last month if it is Statistics Canada's, whose licence asks for a notice."""
    warnings: tuple[str, ...]
    former_names: dict[str, dict[str, str]] = field(default_factory=dict)
    """Under `store` and `product`, each name that the export used before, with the one that took its place."""
    revenue_has_tax: bool = False
    """Whether the sales' revenue has in it the tax that shelf prices include."""
    pledge: dict[str, Any] | None = None
    """With a price book: its `start`, which is None before the first approval, and the settings that are its terms."""

    def with_warnings(self, more: Iterable[str]) -> Self:
        return replace(self, warnings=(*self.warnings, *more))

    def write(self, path: Path) -> None:
        write_json(path, asdict(self))

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls.from_json(read_json(path))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        values = dict(stored)
        values["warnings"] = tuple(values["warnings"])
        return cls(**values)
