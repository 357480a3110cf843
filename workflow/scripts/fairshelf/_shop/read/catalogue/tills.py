"""Knows each till's item export by its header, and finds its columns. It imports nothing heavy.

A column is found by its heading in any language of `vocabulary`, or else by where the till always puts it.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from fairshelf._shop.read.catalogue.vocabulary import first_places, means, option_values, places_of, words_of

SQUARE = "Square"
SHOPIFY = "Shopify"
LOYVERSE = "Loyverse"
CLOVER = "Clover"
X_SERIES = "Lightspeed X-Series"
EVERYWHERE = ""
"""As a location, it has the price wherever no location has its own."""

_COMMON = ("name", "sku", "barcode", "category", "price", "cost")
_SQUARES_TOKEN = re.compile("[A-Z2-7]{24}")
_OF_A_STORE = re.compile(r"([^\[\]]+?) ?\[(.+)\]")
_NO_LOCATION = re.compile(r"(?i)(de|di|en ligne|en línea|online|par|per|por|pro|point|type|unit\w*)\b")
"""What follows the word for price in a heading such as Precio de venta en línea."""

Rows = Sequence[Sequence[str]]


@dataclass
class Layout:
    till: str | None
    """None is a table of the shop's own."""
    places: dict[str, int]
    """The position of each column that it has. `price` is the price wherever no location has its own."""
    locations: dict[str, int] = field(default_factory=dict)
    """The position of each location's price."""
    options: list[int] = field(default_factory=list)
    """The columns that together name a variant."""
    other_categories: list[int] = field(default_factory=list)
    """These serve where the category's own cell is empty."""

    @property
    def prices(self) -> dict[str, int]:
        """The position of each column of prices, by its location."""
        return ({EVERYWHERE: self.places["price"]} if "price" in self.places else {}) | self.locations


def layout_of(cells: Sequence[str], rows: Rows) -> Layout | None:
    """Return the layout of a till's export that has this header. `rows` are the first few under it."""
    tills: list[Callable[[Sequence[str], Rows], Layout | None]] = [_clover, _x_series, _loyverse, _shopify, _square]
    return next((layout for till in tills if (layout := till(cells, rows))), None)


def _clover(cells: Sequence[str], rows: Rows) -> Layout | None:
    words = [words_of(cell).split() for cell in cells]
    ids = [place for place, each in enumerate(words) if "clover" in each and len(each) > 1 and len(cells) > 2]
    if not ids:
        return None
    places = first_places(cells, (*_COMMON, "price type", "takes default tax", "tax names"))
    return Layout(CLOVER, {"id": ids[0], "name": ids[0] + 1} | places, options=places_of(cells, "variant option"))


def _x_series(cells: Sequence[str], rows: Rows) -> Layout | None:
    words = [words_of(cell) for cell in cells]
    if not {"id", "handle"} <= set(words):
        return None
    places = first_places(cells, (*_COMMON, "handle", "part of a bundle"))
    return Layout(X_SERIES, places | {"id": words.index("id")}, options=option_values(cells))


def _loyverse(cells: Sequence[str], rows: Rows) -> Layout | None:
    by_store: dict[str, dict[int, str]] = {}
    for place, cell in enumerate(cells):
        if place > 2 and (match := _OF_A_STORE.fullmatch(cell)):
            by_store.setdefault(match[2], {})[place] = match[1]
    starts_alike = len(cells) > 2 and means(cells[0], "handle") and means(cells[1], "sku")
    locations = {}
    for store, headings in by_store.items():
        if prices := [place for place, heading in headings.items() if means(heading, "price")]:
            locations[store] = prices[0]
        elif len(headings) >= 4:  # They are: available for sale, price, in stock and low stock.
            locations[store] = list(headings)[1]
    if not (starts_alike or (locations and (means(cells[0], "handle") or min(map(len, by_store.values())) >= 4))):
        return None

    numbered = [[place for place, cell in enumerate(cells) if digit in words_of(cell).split()] for digit in "123"]
    options = option_values(cells) or [pair[1] for pair in numbered if pair[1:] and pair[1] == pair[0] + 1]
    places = {"handle": 0, "sku": 1, "name": 2} | _after_loyverses_options(options, rows)
    if "cost" in places:
        places["category"] = 3
    places |= first_places(cells, _COMMON)
    if default := places_of(cells, "default price"):
        places["price"] = default[0]
    return Layout(LOYVERSE, places, locations, options)


def _after_loyverses_options(options: list[int], rows: Rows) -> dict[str, int]:
    """There follow perhaps a default price, then the cost, the barcode, two columns for bundles, and a flag."""
    if len(options) != 3:
        return {}
    for cost, default in ((options[-1] + 1, {}), (options[-1] + 2, {"price": options[-1] + 1})):
        if any(row[cost + 4] in ("Y", "N") for row in rows if len(row) > cost + 4):
            return {"cost": cost, "barcode": cost + 1} | default
    return {}


def _shopify(cells: Sequence[str], rows: Rows) -> Layout | None:
    if len(cells) < 3 or not {0, 1} & set(places_of(cells, "handle")) or _token(cells, rows) is not None:
        return None
    places = first_places(cells, (*_COMMON, "handle", "pack", "taxable"))
    # The shop's own Type goes before Shopify's standard category.
    categories = sorted(places_of(cells, "category"), key=lambda place: "categor" in words_of(cells[place]))
    if categories:
        places["category"] = categories[0]
    return Layout(SHOPIFY, places, options=option_values(cells), other_categories=categories[1:])


def _square(cells: Sequence[str], rows: Rows) -> Layout | None:
    token = _token(cells, rows)
    if token is None:
        return None
    places = first_places(cells, (*_COMMON, "variation")) | {"id": token}
    places.setdefault("name", token + 1)
    is_translated = words_of(cells[places["name"]]) != "item name"
    if is_translated and places["name"] + 1 not in places.values():
        places.setdefault("variation", places["name"] + 1)
    options = [places.pop("variation")] if "variation" in places else []
    layout = Layout(SQUARE, places, options=options, other_categories=places_of(cells, "category")[1:])
    if "price" in places:
        layout.locations = squares_locations(cells, places["price"])
    return layout


def _token(cells: Sequence[str], rows: Rows) -> int | None:
    """Return the place of Square's token, which is first or follows a handle."""
    if len(cells) < 4 or any(map(_SQUARES_TOKEN.fullmatch, cells[:2])):
        return None
    for place in (0, 1):
        has_tokens = bool(rows) and all(len(row) > place and _SQUARES_TOKEN.fullmatch(row[place]) for row in rows[:3])
        if has_tokens or (means(cells[place], "token") and not means(cells[place], "handle")):
            return place
    return None


def squares_locations(cells: Sequence[str], price: int) -> dict[str, int]:
    """A location's heading is that of the price and then its name, which also ends the headings of its stock."""
    locations = {}
    for place, cell in enumerate(cells):
        if cell.casefold().startswith(f"{cells[price]} ".casefold()):
            name = cell[len(cells[price]) :].strip(" -:")
            ends_another = sum(other.endswith(f" {name}") for other in cells) > 1
            if ends_another or not _NO_LOCATION.match(name):
                locations[name] = place
    return locations
