"""What every layout yields, and the headings that they go by."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fairshelf._read.grid import Grid
from fairshelf._read.text import heading

Observation = tuple[tuple[str, ...], str, str, int]
"""The labels of its series, its date, its value and its line, all as the file has them."""

_HEADINGS = {
    "period": "period|ref date|reference period|periode de reference|periode",
    "date": "date|month|mois|observation date",
    "region": "region|geo|geography|geographie",
    "product": "products?|produits?",
    "index": "products and product groups|produits et groupes de produits",
    "store_kind": "north american industry classification.*|systeme de classification des industries.*|naics|scian",
    "sales_kind": "sales|ventes",
    "adjustment": "adjustments?|ajustements?",
    "unit": "uom|unite de mesure",
    "scale": "scalar factor|facteur scalaire",
    "scale_id": "scalar id|identificateur scalaire",
    "vector": "vector|vecteur",
    "coordinate": "coordinate|coordonnees?",
    "status": "status|statut",
    "decimals": "decimals|decimales",
    "value": "value|valeur",
    "prices": "price|prix",
    "cpi": "cpi|ipc",
}
DIMENSIONS = ("region", "product", "index", "store_kind", "sales_kind", "adjustment")


@dataclass(frozen=True)
class Layout:
    name: str
    fields: tuple[str, ...]
    """What each of an observation's labels is."""
    observations: Iterator[Observation]
    title: str
    """The text above the values."""
    agency: bool = False
    displayed: bool = False
    measure: str = "value"
    """The role that the file's own heading gives its values, if any."""
    region: str | None = None
    """What to call the region if the user does not."""
    index: str | None = None
    """What the id of a file's one series says that it is."""


def field_of(cell: str) -> str | None:
    name = heading(cell[:200])
    return next((field for field, names in _HEADINGS.items() if re.fullmatch(names, name)), None)


def title_of(grid: Grid, end: int) -> str:
    return "\n".join(" ".join(filter(None, cells)) for _, cells in grid.head[:end])
