"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Settings or data that cannot be used. The message names the place, the cause and the mend."""


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or nothing if none is near."""
    by_folded = {option.casefold(): option for option in known}
    folded = name.casefold()
    starts = sorted(option for option in by_folded if folded and option.startswith(folded))
    nearest = starts or get_close_matches(folded, by_folded, n=1, cutoff=0.5)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""


def some(items: Iterable[object], most: int = 6, count: int = 0) -> str:
    """List the first few items, and count the rest. Give their `count` if only the first are at hand."""
    texts = [str(item) for item in items]
    count = max(count, len(texts))
    return "; ".join(texts[:most]) + (f"; and {count - most} more" if count > most else "")
