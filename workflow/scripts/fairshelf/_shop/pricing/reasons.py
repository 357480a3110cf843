"""Says why each price is where it is."""

import numpy as np
import pandas as pd

from fairshelf._shop.pricing.curves import Curves
from fairshelf._shop.pricing.rules import LIMITS, ORDER, Rulebook

WORDS = {
    "ceiling": "the CPI ceiling",
    "locked": "the lock",
    "held": "the hold",
    "min_margin": "the least margin",
    "max_change": "the largest change",
    "prices_seen": "the range of prices seen",
    "endings": "the price ending",
    "zone": "the zone's one price",
    "pack": "the pack rule",
    "own_brand": "the own-brand rule",
    "basket_cap": "the basket cap",
}


def explain(curves: Curves, book: Rulebook, prices: np.ndarray, held: pd.Series, objective: str) -> pd.DataFrame:
    """Return binding_rule, gave_way and reason. A rule binds if it forbids the next step that would help."""
    broken = book.broken(prices)
    down, up = (_next_point(book, prices, way) for way in (-1, 1))
    gains = np.array([curves.gains(prices, down), curves.gains(prices, up)])
    wish = np.where(gains.max(axis=0) > 1e-9, 2 * gains.argmax(axis=0) - 1, 0)
    wish = np.where(broken["basket_cap"], -1, wish)
    for rule in LIMITS[::-1]:  # A limit that gave way outranks the objective.
        wish = np.where(broken[rule], -np.sign(book.outside(rule, prices)), wish)
    blocked = book.broken(np.select([wish < 0, wish > 0], [down, up], prices), prices) & ~broken
    binding = blocked.idxmax(axis=1).where(blocked.any(axis=1), "none")
    for rule in ("held", "locked"):
        fixed = np.isfinite(book.limits[rule][1])
        binding = binding.mask(fixed, pd.Series(np.where(broken[rule], "ceiling", rule)))
    gave_way = [
        [rule for rule, flag in zip(ORDER, flags, strict=True) if flag] for flags in broken[list(ORDER)].to_numpy()
    ]
    rows = zip(np.sign(np.round(prices - book.current, 9)), binding, wish, gave_way, held, strict=True)
    reasons = [_sentence(*row, objective) for row in rows]
    lists = pd.array([", ".join(rules) or None for rules in gave_way], dtype="str")
    return pd.DataFrame({"binding_rule": binding, "gave_way": lists, "reason": reasons})


def _next_point(book: Rulebook, prices: np.ndarray, way: int) -> np.ndarray:
    cents = np.floor(100 * prices + 1e-6) + 1 if way > 0 else np.ceil(100 * prices - 1e-6) - 1
    while (unfit := ~book.ends_well(cents / 100) & (cents > 0)).any():
        cents += way * unfit
    return np.where(cents > 0, cents / 100, prices)


def _sentence(change: float, binding: str, wish: float, gave_way: list[str], held: object, objective: str) -> str:
    verb = {1: "Raised", -1: "Lowered", 0: "Unchanged"}[int(change)]
    if binding == "locked":
        text = "Locked."
    elif binding == "held":
        text = f"Held: {held}."
    elif binding == "none":
        text = f"{verb}: the best price point for {objective}."
    else:
        text = f"{verb}: {WORDS[binding]} allows no {'higher' if wish > 0 else 'lower'} price."
    if isinstance(held, str) and binding != "held":
        text += f" Not optimised: {held}."
    return text + (f" Gave way: {', '.join(WORDS[rule] for rule in gave_way)}." if gave_way else "")
