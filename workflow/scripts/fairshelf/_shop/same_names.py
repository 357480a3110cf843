"""Says when two names may be of one store or product. See "One product, one store" in docs/shop-data.md."""

import re
from difflib import SequenceMatcher

from fairshelf._read.text import fold

MIN_LIKENESS = 0.88
"""Two names are alike if difflib rates them so. One wrong letter in nine passes, and Northgate is not Southgate."""


def bare(name: str) -> str:
    """Return what is left without case, accents, punctuation, spaces and the leading zeros of numbers."""
    return "".join(_words(name)) or name


def are_alike(first: str, second: str) -> bool:
    """Say whether one name is the other mistyped, abbreviated, or with words added. Their numbers must be the same."""
    shorter, longer = sorted((_words(first), _words(second)), key=lambda words: (len(words), len("".join(words))))
    if not shorter or _numbers(shorter) != _numbers(longer):
        return False
    is_within = all(any(_abbreviates(word, other) or _abbreviates(other, word) for other in longer) for word in shorter)
    return is_within or SequenceMatcher(None, bare(first), bare(second)).ratio() >= MIN_LIKENESS


def share_a_word(first: str, second: str) -> bool:
    """Say whether two products' names have a word in common, apart from sizes and a variant that both have."""
    first_item, _, first_variant = first.rpartition(", ")
    second_item, _, second_variant = second.rpartition(", ")
    if first_item and second_item and first_variant == second_variant:
        first, second = first_item, second_item
    shared = set(_words(first)) & set(_words(second))
    return any(len(word) > 2 and word.isalpha() for word in shared) or are_alike(first, second)


def _words(name: str) -> list[str]:
    """A number is a word of its own, with its decimals, so that 1.5 L is not 15 L."""
    words = re.findall(r"\d+(?:[.,]\d+)?|[^\W\d_]+|[+%]", fold(name).replace("'", "").replace("&", " and "))
    return [re.sub(r"^0+(?=\d)", "", word) for word in words]


def _numbers(words: list[str]) -> list[str]:
    return [word for word in words if word[0].isdigit()]


def _abbreviates(short: str, word: str) -> bool:
    """An abbreviation is a word's start, as Ave is, or its first and last letters with some between, as Rd is."""
    letters = iter(word)
    is_contraction = short[0] == word[0] and short[-1] == word[-1] and all(letter in letters for letter in short)
    return short == word or (len(short) > 1 and (word.startswith(short) or is_contraction))
