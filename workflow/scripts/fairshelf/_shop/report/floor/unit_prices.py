"""Works out the unit price on a shelf label. See docs/deciding.md, "For the shop floor"."""

import re
from typing import NamedTuple

from fairshelf._pages.finding import money
from fairshelf._shop.names import decimals_of


class Measure(NamedTuple):
    per: str
    """What the unit price is for."""
    share: float
    """How much of that one unit of the size is."""


_MEASURES = {
    ("g", "gr", "gram", "grams", "gramme", "grammes"): Measure("kg", 0.001),
    ("kg", "kilo", "kilos", "kilogram", "kilograms"): Measure("kg", 1),
    ("ml", "millilitre", "millilitres", "milliliter", "milliliters"): Measure("L", 0.001),
    ("cl",): Measure("L", 0.01),
    ("l", "litre", "litres", "liter", "liters"): Measure("L", 1),
    ("oz", "ounce", "ounces"): Measure("oz", 1),
    ("fl oz", "fl. oz", "floz"): Measure("fl oz", 1),
    ("lb", "lbs", "pound", "pounds"): Measure("lb", 1),
    ("gal", "gallon", "gallons"): Measure("gal", 1),
    ("ct", "count", "each", "ea", "pc", "pcs", "piece", "pieces"): Measure("item", 1),
}
MEASURES = {word: measure for words, measure in _MEASURES.items() for word in words}
_NUMBER = r"\d+(?:[.,]\d+)?"
_SIZE = rf"(?:(?P<packs>\d+) ?[x×] ?)?(?P<number>{_NUMBER}) ?(?P<unit>{'|'.join(map(re.escape, MEASURES))})\.?"
_ENDS_A_NAME = re.compile(rf"(?P<rest>.*[\s(]){_SIZE}\)?")
_MAY_BE_SEVERAL = re.compile(r"\d(?![\d.,]* ?%)|pack|\b(pk|case|box|dozen|twin|x)\b")
"""A name with another number or such a word, as in "Cola 12 pack 355 ml", may give the size of one piece."""
_LEAST_PRICE_IN_STEPS = 100
"""A unit price gets another decimal while it is under this many of its last digit, so that it has three figures."""


def unit_price(price: float, step: float, currency: str, pack_size: str, name: str) -> str:
    """Word it, or return no text if the size is not known. `pack_size` is from a file of products, or else empty."""
    size = _size_of(pack_size.casefold().strip(), name.casefold().strip())
    if size is None:
        return ""
    amount, per = size
    digits = decimals_of(step)
    while price / amount * 10**digits < _LEAST_PRICE_IN_STEPS and digits < decimals_of(step) + 2:
        digits += 1
    return f"{money(price / amount, currency, digits=digits)} per {per}"


def _size_of(given: str, name: str) -> tuple[float, str] | None:
    """A file's size wins. One that is a bare number takes its unit from the name, if that has the same size."""
    ending = _ENDS_A_NAME.fullmatch(name)
    named = ending if ending and not _MAY_BE_SEVERAL.search(ending["rest"]) else None
    if not re.fullmatch(_NUMBER, given):
        found = re.fullmatch(_SIZE, given) if given else named
        return _measured(found) if found else None
    number = _number(given, has_thousands=True)
    if named and number == _number(named["number"], has_thousands=True) * int(named["packs"] or 1):
        return _measured(named)
    return (number, f"unit (size {given})") if number else None


def _measured(size: re.Match[str]) -> tuple[float, str] | None:
    measure = MEASURES[size["unit"]]
    amount = int(size["packs"] or 1) * _number(size["number"], has_thousands=measure.share < 1) * measure.share
    return (amount, measure.per) if amount else None


def _number(text: str, has_thousands: bool) -> float:
    """1,500 and 1.500 are fifteen hundred of a small unit such as grams, and one and a half of a large one."""
    if has_thousands and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        return float(re.sub("[.,]", "", text))
    return float(text.replace(",", "."))
