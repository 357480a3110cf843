"""What every layout yields, and the headings that they go by."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from fairshelf._read.grid import Grid
from fairshelf._read.text import heading

Observation = tuple[tuple[str, ...], str, str, int]
"""The labels of its series, its date, its value and its line, all as the file has them."""

_HEADINGS = {
    "period": "period|ref date|reference period|periode de reference|periode",
    "date": "date|month|mois|observation date",
    "region": "region|geo|geography|geographie",
    "product": "products?|produits?|producer",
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
    "wages": "(average )?((hourly|weekly|monthly) )?(wages?|earnings|pay)|salaire",
    "per": "unit|unite",
    "currency": "currency|devise",
    "is_food": "is food",
}
DIMENSIONS = ("region", "product", "index", "store_kind", "sales_kind", "adjustment")
DETAILS = ("publisher", "table", "code", "title", "per", "currency", "is_food")
"""What a file may say of a series besides its name. `code` is its publisher's id, `title` is what a sentence calls an
index or a wage, and `per` is the unit that a price or a wage is for."""
STATISTICS_CANADA = "Statistics Canada"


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
    """What a file that has just one index says that it is."""
    details: Mapping[str, str] = field(default_factory=dict)
    """Those of `DETAILS` that are the same for all its series. The others are among the `fields`."""
    is_named: bool = False
    """Whether its series come with the names that they are to keep. Otherwise they may be the agency's members."""
    other_dimension: str | None = None
    """In a table of the agency's, the heading of a column that stands where that of the role's names should."""


def field_of(cell: str) -> str | None:
    name = heading(cell[:200])
    return next((key for key, names in _HEADINGS.items() if re.fullmatch(names, name)), None)


def header_with(grid: Grid, *names: str) -> tuple[int, dict[str, int]] | None:
    """Return the place of the first row that has all these headings, and the place of each heading in it."""
    for index, (_, cells) in enumerate(grid.head[:20]):
        places = {heading(cell[:200]): place for place, cell in reversed(list(enumerate(cells[:100])))}
        if places.keys() >= set(names):
            return index, places
    return None


def title_of(grid: Grid, end: int) -> str:
    return "\n".join(" ".join(filter(None, cells)) for _, cells in grid.head[:end])
