"""Names as people retype them."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

_RESPELLED = str.maketrans({"œ": "oe", "’": "'", "‘": "'", "–": "-", "—": "-", "‑": "-", "‐": "-"})
_INVISIBLE = dict.fromkeys([0, 0x200B, 0xFEFF])


@lru_cache(maxsize=1 << 16)
def clean(text: str) -> str:
    """Compose accents, and reduce every run of white space to one space."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


@lru_cache(maxsize=1 << 16)
def fold(text: str) -> str:
    """Return a form in which case, Latin accents and spacing no longer tell names apart."""
    if "Ã" in text:  # UTF-8 that a spreadsheet opened as Windows-1252, and saved again
        with suppress(UnicodeError):
            text = text.encode("cp1252").decode("utf-8")
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", clean(text)))
    return " ".join(plain.casefold().translate(_RESPELLED).split())


def heading(text: str) -> str:
    """Fold a column's name further: no punctuation, and no footnote numbers."""
    words = " ".join(re.findall(r"[^\W_]+", fold(text.removeprefix("ï»¿"))))
    return re.sub(r"( \d{1,2})+$", "", words)
