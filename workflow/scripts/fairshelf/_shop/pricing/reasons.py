"""Says why each price is where it is, and which need a decision."""

from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from fairshelf._shop.names import money
from fairshelf._shop.pricing.curves import Curves
from fairshelf._shop.pricing.rules import CAPS, LIMITS, ORDER, PAIRS, SLACK, Rulebook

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
    "bill": "the shoppers' bill",
    "basket_cap": "the basket cap",
    "max_changes": "the limit on changes",
}
USUAL_CHANGE = 0.1
"""A cut beyond this is steep, where the rules set no `max_change`."""


def explain(curves: Curves, book: Rulebook, prices: np.ndarray, held: pd.Series, objective: str) -> pd.DataFrame:
    """Return binding_rule, gave_way and reason. A rule binds if it forbids the next step that would help."""
    together = pd.MultiIndex.from_arrays([book.price_groups, prices]).factorize()[0]
    broken = book.broken(prices)
    down, up = book.endings.next_to(prices, -1), book.endings.next_to(prices, 1)
    steps = np.empty((together.max() + 1, 2))
    steps[together] = np.column_stack([down, up])
    gains = curves.gains(prices, steps, together)[together].T
    wish = np.where(gains.max(axis=0) > 1e-9, 2 * gains.argmax(axis=0) - 1, 0)
    wish = np.where(broken[list(CAPS)].any(axis=1), -1, wish)
    for rule in LIMITS[::-1]:  # A limit that gave way outranks the objective.
        wish = np.where(broken[rule], -np.sign(book.outside(rule, prices)), wish)

    blocked = book.broken(np.select([wish < 0, wish > 0], [down, up], prices), prices) & ~broken
    # Rows that share a price move as one, so what stops one of them stops all.
    in_the_zone = blocked.groupby(together).transform("any")
    blocked["zone"] = in_the_zone[[*LIMITS, *PAIRS]].any(axis=1) & ~blocked[list(PAIRS)].any(axis=1)
    blocked[list(CAPS)] = in_the_zone[list(CAPS)]
    binding = pd.Series(
        pd.array([*ORDER, "none"], "str").take(blocked[list(ORDER)].assign(none=True).to_numpy().argmax(1))
    )
    for rule in ("held", "locked"):
        fixed = np.isfinite(book.limits[rule][1])
        binding = binding.mask(fixed, pd.Series(np.where(broken[rule], "ceiling", rule)))
    change, forced = np.sign(np.round(prices - book.current, 9)), book.outside("ceiling", book.current) > 0
    cases = broken[list(ORDER)].assign(change=change, forced=forced, binding=binding, wish=wish, why_held=held.array)
    case = cases.groupby(list(cases), dropna=False, sort=False).ngroup().to_numpy()
    texts = []
    for *flags, its_change, its_force, rule, its_wish, why in cases.drop_duplicates().itertuples(index=False):
        gave_way = list(compress(ORDER, flags))
        sentence = _sentence(its_change, its_force, rule, its_wish, gave_way, why, objective)
        texts.append((rule, ", ".join(gave_way) or None, sentence))
    return (
        pd.DataFrame(texts, columns=["binding_rule", "gave_way", "reason"], dtype="str")
        .take(case)
        .reset_index(drop=True)
    )


def with_control(reasons: pd.DataFrame, book: Rulebook, prices: np.ndarray, control: np.ndarray) -> pd.DataFrame:
    """Give a trial's control its own reason, and say which rules give way at the `prices` that go on the shelf."""
    cut, broken = prices != book.current, book.broken(prices)[list(ORDER)]
    kind = broken.groupby(list(ORDER), sort=False).ngroup()
    lists = [", ".join(compress(ORDER, flags)) or None for flags in broken.drop_duplicates().to_numpy()]
    text = np.where(
        cut, "In the trial's control: cut to the CPI ceiling, no more.", "In the trial's control: unchanged."
    )
    return reasons.assign(
        binding_rule=reasons["binding_rule"].mask(control, np.where(cut, "ceiling", "trial")),
        gave_way=pd.array(lists, "str").take(kind),
        reason=reasons["reason"].mask(control, text),
    )


def _sentence(
    change: float, forced: bool, binding: str, wish: float, gave_way: list[str], held: object, objective: str
) -> str:
    verb = {1: "Raised", -1: "Lowered", 0: "Unchanged"}[int(change)]
    if binding == "locked":
        text = "Locked."
    elif binding == "held":
        text = f"Held: {held}."
    elif binding == "max_changes":
        text = "Unchanged: the limit on changes went to others that are worth more."
    elif binding in CAPS and change < 0 < wish:
        text = f"Lowered: a cut here costs little, and makes room under {WORDS[binding]}."
    elif binding == "none" and wish and not change:
        text = "Unchanged: a change would gain next to nothing."
    elif binding == "none":
        text = f"{verb}: the best price point for {objective}."
    else:
        text = f"{verb}: {WORDS[binding]} allows no {'higher' if wish > 0 else 'lower'} price."
    if forced and binding != "ceiling":
        text += " Today's price is above the ceiling."
    if isinstance(held, str) and binding != "held":
        text += f" Not optimised: {held}."
    return text + (f" Gave way: {', '.join(WORDS[rule] for rule in gave_way)}." if gave_way else "")


def attention(standing: pd.DataFrame, prices: np.ndarray, max_change: float | None, currency: str) -> pd.Series:
    """Return a note, with its remedy, for each price that is below cost or that the ceiling cuts steeply."""
    rows = standing.assign(price=prices, cut=1 - prices / standing["current_price"])
    rows["losing"] = rows["price"] < rows["cost"] - SLACK
    rows["steep"] = (rows["current_price"] > rows["ceiling"]) & (rows["cut"] > (max_change or USUAL_CHANGE) + SLACK)
    alarming = rows[rows["losing"] | rows["steep"]]
    notes = [_note(row, currency) for row in alarming.itertuples()]
    return pd.Series(notes, alarming.index, dtype="str").reindex(rows.index)


def _note(row: Any, currency: str) -> str:
    ceiling, cost, price = (money(value, currency) for value in (row.ceiling, row.cost, row.price))
    parts = []
    if row.losing:
        what = f"The ceiling of {ceiling}" if row.ceiling < row.cost else f"The price of {price}"
        loss = money(row.cost - row.price, currency)
        parts.append(f"{what} is below the cost of {cost}, so each sale at {price} loses {loss}.")
    if row.steep:
        parts.append(f"The ceiling cuts the price by {row.cut:.0%}.")
    if not row.steep and row.ceiling >= row.cost:
        parts.append("Check the cost, or set rules.min_margin to lift the price.")
    elif row.ceiling_with_costs > row.ceiling * 1.01:
        higher = money(row.ceiling_with_costs, currency)
        parts.append(f"Its cost has outrun inflation: with pass_on_costs on, the ceiling would be {higher}.")
    else:
        base = money(row.base_price, currency)
        parts.append(
            f"Check that its base price of {base} was usual, and not a season's or a deal's, or change base_period."
        )
    if row.ceiling < row.cost:
        parts.append("Or else find another supplier, or stop selling it.")
    return " ".join(parts)
