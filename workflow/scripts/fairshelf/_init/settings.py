"""The settings that `init` has drafted so far."""

from dataclasses import dataclass, field
from typing import Any

MAIN_KEYS = (
    *("period", "store", "product", "variant", "name"),
    *("units", "price", "revenue", "cost", "line_cost", "category"),
)
KEYS = (*MAIN_KEYS, "order", "weight", "add_ons", "discount", "tax", "tax_rate", "margin")
"""Those of `shelf.columns` that it may write, in order."""


@dataclass
class Draft:
    source: str
    columns: dict[str, Any] = field(default_factory=dict)
    """By key: a heading, None, or for discounts a list of headings."""
    settings: dict[str, Any] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    """By setting, what the user must check or fill in."""
    unused: list[str] = field(default_factory=list)

    def used(self) -> set[str]:
        named = [name if isinstance(name, list) else [name] for name in self.columns.values() if name]
        return {name for names in named for name in names} | set(self.settings.get("promotions", []))
