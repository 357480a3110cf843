"""Says why each price is where it is. See docs/optimiser.md, "The binding rule"."""

import numpy as np
import pandas as pd

from fairshelf._shop.constraints import TOLERANCE, Constraints
from fairshelf._shop.optimise.objective import Objective
from fairshelf._shop.prices.standing import BY_HAND, NOT_AT_THE_TILL
from fairshelf._shop.pricing.violations import as_names, violations, violations_after_move
from fairshelf._shop.rules.ceiling import Ceiling
from fairshelf._shop.rules.decision import Decision
from fairshelf._shop.rules.held import Held
from fairshelf._shop.rules.locked import Locked
from fairshelf._shop.rules.ranking import RULES
from fairshelf._shop.rules.rule import Outcome, has_book
from fairshelf._shop.rules.target import Target

NO_RULE = "none"
_DIFFERENCES = {
    NOT_AT_THE_TILL: "The last approved change did not reach the till.",
    BY_HAND: "Today's price is not the approved one: it was changed by hand.",
}


def reasons_for(
    prices: np.ndarray, objective: Objective, constraints: Constraints, rows: pd.DataFrame, measure: str
) -> pd.DataFrame:
    """Return binding_rule, gave_way and reason. `rows` are `PLANNED`, and `measure` names the objective."""
    broken = violations(constraints, prices)
    # The rows of a group that still share a price would take a step together.
    together, _ = pd.MultiIndex.from_arrays([constraints.equal_prices.group, prices]).factorize()
    down = constraints.on_grid.grid.next_below(prices)
    up = constraints.on_grid.grid.next_above(prices)
    if has_book(rows):  # Few prices move each week, so what matters is why one did not stay where it was.
        today = constraints.current
        up = np.where((prices < today) & (today < up), today, up)

    direction = _gaining_direction(prices, down, up, together, objective)
    direction = _towards_broken_rules(direction, prices, broken, constraints)
    stepped = np.select([direction < 0, direction > 0], [down, up], prices)
    blocking = violations_after_move(constraints, prices, stepped) & ~broken

    change = np.sign(np.round(prices - constraints.current, 9)).astype(int)
    of_book = rows.reindex(columns=["decided_why", "difference", "cost_change"])
    cases = pd.DataFrame(
        {
            "binding_rule": _binding_rule(_shared_by_zone(blocking, together, constraints), broken, constraints),
            "gave_way": as_names(broken),
            "change": change,
            "better_direction": direction.astype(int),
            "held": rows.get("follows", rows["held"]).array,
            "decided": of_book["decided_why"].array,
            "difference": of_book["difference"].array,
            "follows_its_cost": (change * of_book["cost_change"] > 0).array,
            "was_above_ceiling": _was_above_ceiling(constraints),
        }
    )
    return cases[["binding_rule", "gave_way"]].assign(reason=_sentences(cases, measure))


def with_control(
    reasons: pd.DataFrame, prices: np.ndarray, constraints: Constraints, is_control: np.ndarray, rows: pd.DataFrame
) -> pd.DataFrame:
    """Give a trial's control its own reason, and say which rules give way at the `prices` that go on the shelf."""
    is_cut = prices != constraints.current
    sentence = np.where(
        is_cut, "In the trial's control: cut to the CPI ceiling, no more.", "In the trial's control: unchanged."
    )
    binding_rule = np.where(is_cut, Ceiling.name, "trial")
    if has_book(rows):
        is_control = is_control & ~reasons["binding_rule"].isin([Decision.name, Locked.name]).to_numpy()
        sentence = np.full(len(rows), "In the trial's control: it follows its target.")
        binding_rule = np.full(len(rows), "trial")
    return reasons.assign(
        binding_rule=reasons["binding_rule"].mask(is_control, binding_rule),
        gave_way=as_names(violations(constraints, prices)),
        reason=reasons["reason"].mask(is_control, sentence),
    )


def _gaining_direction(
    prices: np.ndarray, down: np.ndarray, up: np.ndarray, together: np.ndarray, objective: Objective
) -> np.ndarray:
    """Return the way in which one step gains more: up (1), down (-1), or neither gains (0)."""
    steps = np.empty((together.max() + 1, 2))
    steps[together] = np.column_stack([down, up])
    gain_down, gain_up = objective.gains(prices, steps, together)[together].T
    return np.where(np.maximum(gain_down, gain_up) > TOLERANCE, np.where(gain_up > gain_down, 1, -1), 0)


def _towards_broken_rules(
    direction: np.ndarray, prices: np.ndarray, broken: pd.DataFrame, constraints: Constraints
) -> np.ndarray:
    """A cap or a bound that gave way outranks the objective, so a step towards the highest of them is what helps."""
    caps = sorted({cap.rule for cap in constraints.caps})
    direction = np.where(broken[caps].any(axis=1), -1, direction)
    for bounds in reversed(constraints.bounds):
        excess = bounds.excess(prices)
        direction = np.where(excess != 0, -np.sign(excess), direction)
    return direction


def _shared_by_zone(blocking: pd.DataFrame, together: np.ndarray, constraints: Constraints) -> pd.DataFrame:
    """What stops one of the rows that step together stops all: a cap as itself, and a bound or a pair as the zone."""
    bounds = sorted({each.rule for each in constraints.bounds})
    pairs = sorted({each.rule for each in constraints.pairs})
    caps = sorted({each.rule for each in constraints.caps})
    blocks_any = blocking.groupby(together).transform("any")
    by_zone = blocks_any[bounds + pairs].any(axis=1) & ~blocking[pairs].any(axis=1)
    shared = blocking.assign(**blocks_any[caps], **{constraints.equal_prices.rule: by_zone})
    if family := constraints.inseparable:
        is_blocked = blocking[bounds + pairs].any(axis=1)
        shared[family.rule] = is_blocked.groupby(family.group).transform("any") & ~is_blocked
    return shared


def _binding_rule(blocking: pd.DataFrame, broken: pd.DataFrame, constraints: Constraints) -> pd.Series:
    """Return the first rule that blocks the step. A price that a rule fixes has that rule, or the ceiling over it."""
    with_none = blocking.assign(**{NO_RULE: True})
    binding = pd.Series(pd.array(list(with_none), "str").take(with_none.to_numpy().argmax(axis=1)))
    for bounds in reversed(constraints.bounds):
        if RULES[bounds.rule].fixes_price:
            is_fixed = np.isfinite(bounds.upper)
            # More rules than the ceiling rank above the target, so there the one that blocks is left.
            overruled_by = binding if bounds.rule == Target.name else Ceiling.name
            binding = binding.mask(is_fixed & broken[bounds.rule], overruled_by)
            binding = binding.mask(is_fixed & ~broken[bounds.rule], bounds.rule)
    return binding


def _was_above_ceiling(constraints: Constraints) -> np.ndarray:
    return constraints.bounds_of(Ceiling.name).excess(constraints.current) > 0


def _sentences(cases: pd.DataFrame, measure: str) -> pd.Series:
    """A chain has hundreds of thousands of prices and few distinct cases, so each case is worded once."""
    number = cases.groupby(list(cases), dropna=False, sort=False).ngroup().to_numpy()
    sentences = []
    for case in cases.drop_duplicates().itertuples():
        held, decided = (text if pd.notna(text) else None for text in (case.held, case.decided))
        outcome = Outcome(case.change, case.better_direction, held, decided)
        rule = RULES.get(case.binding_rule)
        parts = [rule.reason(outcome) if rule else _unbound_reason(outcome, measure)]
        if case.follows_its_cost:
            parts.append(f"Its cost has {'risen' if case.change > 0 else 'fallen'}.")
        if pd.notna(case.difference):
            parts.append(_DIFFERENCES[case.difference])
        if case.was_above_ceiling and case.binding_rule != Ceiling.name:
            parts.append("Today's price is above the ceiling.")
        if outcome.held is not None and case.binding_rule not in (Held.name, Target.name, Decision.name):
            parts.append(f"Not optimised: {outcome.held}.")
        if pd.notna(case.gave_way):
            parts.append(f"Gave way: {', '.join(RULES[name].words for name in case.gave_way.split(', '))}.")
        sentences.append(" ".join(parts))
    return pd.Series(pd.array(sentences, "str").take(number))


def _unbound_reason(outcome: Outcome, measure: str) -> str:
    if outcome.better_direction and not outcome.change:
        return "Unchanged: a change would gain next to nothing."
    return f"{outcome.verb}: the best price point for {measure}."
