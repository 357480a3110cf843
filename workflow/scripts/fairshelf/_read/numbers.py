"""Reads a column of numbers, deciding once for all of it which mark is the decimal one."""

import math
import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache

from fairshelf._errors import InputError
from fairshelf._read.cells import Typed

NO_VALUE = {"..", "...", "…", "x", "f", "<lod"}
"""The agency's symbols for a figure that it does not publish."""
_EMPTY = NO_VALUE | {"", ".", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d."}
CURRENCY = re.compile(
    r"(?:US|CA|AU|NZ|HK|MX|NT|[CARS])?\$(?: ?(?:CA|US)\b)?|[£¥\u20a1-\u20c0฿元円원]"
    r"|(?<![A-Za-z])(?:CAD|USD|EUR|GBP|AUD|NZD|CHF|SEK|NOK|DKK|PLN|INR|JPY|CNY|KRW|MXN|BRL|ZAR|kr\.?|zł|Kč|Rs\.?)"
    r"(?![A-Za-z])"
)
_NUMBER = re.compile(r"([+-]?)([\d.,]*\d[.,]?)([eE][+-]?\d{1,3})?(?:[A-Eprt]|(?<=^0)s){0,3}")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_PLAIN_LINES = re.compile(r"(?:(?:-?[0-9]++(?:\.[0-9]++)?+)?+\n)*+")
_WRITTEN = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?"),
}


def is_empty(text: str) -> bool:
    return text.strip().casefold() in _EMPTY or text.strip() in ("..t", "...t")


@lru_cache(maxsize=1 << 16)
def is_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _parts(text))


def decimal_marks(lines: Mapping[str, int], where: str) -> set[str]:
    """Return the decimal marks that fit all of these numbers. `lines` has the line on which each first stands."""
    marks, settled_by = set(_WRITTEN), ""
    for text, line in lines.items():
        if isinstance(text, Typed) or is_empty(text):
            continue
        parts = _parts(text)
        fitting = {mark for mark, form in _WRITTEN.items() if parts and form.fullmatch(parts[1])}
        if not fitting:
            raise InputError(f"{where}, line {line}: '{text}' is not a number. Correct it, or leave the cell empty.")
        if not fitting & marks:
            raise InputError(
                f"{where}, line {line}: '{text}' and {settled_by} use different decimal marks. Use one throughout."
            )
        if not marks <= fitting:
            marks, settled_by = fitting, f"'{text}' on line {line}"
    return marks


def read_number(text: str, mark: str, power: int = 0) -> float:
    """Return the number times ten to `power`, or NaN where the cell has none."""
    if mark == "." and not power and _PLAIN.fullmatch(text):
        return float(text)
    parts = None if is_empty(text) else _parts(text)
    if parts is None:
        return math.nan
    sign, digits, exponent = parts
    if not isinstance(text, Typed):
        digits = digits.replace("," if mark == "." else ".", "").replace(",", ".")
    plain = sign + digits + exponent
    return float(Decimal(plain).scaleb(power)) if power else float(plain)


def plain_numbers(texts: list[str]) -> list[float] | None:
    """Do quickly as `read_number` does with a decimal point, if every text is empty or only digits and that point."""
    lines = "\n".join(texts)
    if lines.count("\n") != len(texts) - 1 or not _PLAIN_LINES.fullmatch(lines + "\n"):
        return None
    return [float(text) if text else math.nan for text in texts]


def _parts(text: str) -> tuple[str, str, str] | None:
    """Split off the sign, the digits and the exponent, dropping currency signs, spaces and the agency's marks."""
    text = CURRENCY.sub("", unicodedata.normalize("NFKC", text)).replace("−", "-").replace("\0", "").strip()
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))|(?<=\d) +(?=[A-Eprt]+$)|(?<=^[-(]) +|^'", "", text)
    text = re.sub(r"^\((.*?) *\)$|^(.*\d)-$", r"-\1\2", text)  # how accountants write a negative
    match = _NUMBER.fullmatch(text)
    return (match[1], match[2], match[3] or "") if match else None
