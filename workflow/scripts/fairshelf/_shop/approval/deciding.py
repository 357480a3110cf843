"""Applies the owner's decisions to a list. See docs/book.md, "Decisions"."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from fairshelf._errors import InputError, some, suggest
from fairshelf._shop.approval.decisions import refuse
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.endings import is_on_a_step
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.bases import CORRECTED, completed
from fairshelf._shop.prices.cost_moves import SLIP_FACTOR
from fairshelf._shop.prices.standing import ACCEPT, KEEP, SET
from fairshelf._shop.prices.targets import with_targets
from fairshelf._shop.pricing.proposal import Proposal
from fairshelf._shop.read.catalogue.products import respelled
from fairshelf._shop.report.wording import labels, where_sold
from fairshelf._shop.spool import Sections, distinct, joined

CHOICE = ["choice", "chosen_price", "until", "note", "corrected_price", "corrected_cost"]
"""The columns that a decision adds to a row of the list. They are empty where it has none."""
_NAMED_IN_A_REFUSAL = 10


def decided(proposal: Proposal, decisions: pd.DataFrame | None, accept_all: bool) -> Sequence[pd.DataFrame]:
    """Return the list's parts with `CHOICE`, and with their prices, costs, bases and ceilings as they now stand."""
    named = None
    if decisions is not None and len(decisions):
        named = decisions.assign(
            store=_as_listed(decisions, proposal.stores),
            product=_as_listed(decisions, distinct(proposal.rows, "product")),
        )
    pass_on_costs = proposal.summary.pledging.settings["pass_on_costs"]
    chosen = (_with_choices(rows, named) for rows in proposal.rows)
    parts = Sections((_as_decided(rows, pass_on_costs) for rows in chosen), proposal.scratch)
    if not accept_all:
        _refuse_open_questions(parts, proposal.stores)
    if named is not None:
        _refuse_two_prices_at_the_till(parts, named["product"])
    return parts


def _with_choices(rows: pd.DataFrame, named: pd.DataFrame | None) -> pd.DataFrame:
    rows = rows.reindex(columns=[*rows, *CHOICE, "place"]) if named is None else rows.join(_by_row(rows, named))
    rows = rows.astype(dict.fromkeys(["choice", "until", "note"], "str"))
    _refuse_unlikely_prices(rows)
    return rows


def _as_decided(rows: pd.DataFrame, pass_on_costs: bool) -> pd.DataFrame:
    choice = rows["choice"]
    is_slip = rows["cost_is_a_slip"]
    # A corrected base cost may show that the slip was in the old cost. The new one is then no reason to move.
    base_cost = rows["corrected_cost"]
    old_was_wrong = _is_nearer(base_cost, rows["given_cost"], than=rows["believed_cost"])
    price = rows["price"].mask((choice == ACCEPT) & is_slip & ~old_was_wrong, rows["price_at_given_cost"])
    price = price.mask(choice == KEEP, rows["current_price"]).mask(choice == SET, rows["chosen_price"])
    # A price that is set says which of the two costs the owner believes.
    fits_new_cost = _is_nearer(price, rows["target_at_given_cost"], than=rows["target"])
    is_confirmed = is_slip & ((choice == ACCEPT) | ((choice == SET) & fits_new_cost) | old_was_wrong)
    rows = rows.assign(
        listed_price=rows["price"],
        price=price,
        believed_cost=rows["believed_cost"].mask(is_confirmed, rows["given_cost"]),
        cost=rows["cost"].mask(is_confirmed, rows["given_cost"]),
        cost_is_a_slip=is_slip & ~is_confirmed,
    )
    return with_targets(_with_corrected_bases(rows), pass_on_costs)


def _is_nearer(amount: pd.Series, to: pd.Series, than: pd.Series) -> pd.Series:
    return np.log(amount / to).abs() < np.log(amount / than).abs()


def _by_row(rows: pd.DataFrame, named: pd.DataFrame) -> pd.DataFrame:
    """Return each row's decision. One for its store wins over one for all stores."""
    listed = rows[SERIES].reset_index(names="row")
    is_for_all = named["store"] == ""
    for_one = named[~is_for_all & named["store"].isin(rows["store"].unique())].merge(listed, on=SERIES, how="left")
    refuse(for_one, for_one["row"].isna(), "the list has no '{product}' in store '{store}'.")
    for_all = named[is_for_all].drop(columns="store").merge(listed, on="product")

    said = ["decision", "price", "until", "base_price", "base_cost"]
    layers = [layer.drop_duplicates(["row", *said]) for layer in (for_all, for_one)]
    for layer in layers:
        earlier = layer.groupby("row")["line"].transform("first")
        cause = "'{product}' has another decision on line {earlier}. Keep one."
        refuse(layer.assign(earlier=earlier), layer.duplicated("row"), cause)
    chosen = pd.concat(layers).drop_duplicates("row", keep="last").astype({"row": int}).set_index("row")
    columns = ["decision", "price", "until", "note", "base_price", "base_cost", "place"]
    return chosen[columns].set_axis([*CHOICE, "place"], axis=1)


def _as_listed(decisions: pd.DataFrame, known: pd.Series) -> pd.Series:
    """`known` are the list's stores, or its products."""
    key = known.name
    found = respelled(decisions[key], known)
    if found.isna().any():
        row = decisions[found.isna()].iloc[0]
        raise InputError(f"{row['place']}: the list has no {key} '{row[key]}'.{suggest(row[key], known)}")
    return found


def _refuse_unlikely_prices(rows: pd.DataFrame) -> None:
    given = rows["chosen_price"]
    meant = rows["price"].where(rows["choice"] == ACCEPT, rows["current_price"])
    contradicts = rows["choice"].isin([ACCEPT, KEEP]) & ((given - meant).abs() > TOLERANCE)
    cause = (
        "to {choice} gives '{product}' the price {meant:g}, but the line has {chosen_price:g}. Write set, or no price."
    )
    refuse(rows.assign(meant=meant), contradicts, cause)

    is_set = rows["choice"] == SET
    is_off_its_steps = is_set & ~is_on_a_step(given.to_numpy(), np.minimum(rows["price_step"].to_numpy(), 1))
    cause = "'{product}' is priced in steps of {price_step:g}, and {chosen_price:g} is not."
    refuse(rows, is_off_its_steps & (given != rows["current_price"]), cause)
    near = [np.log(given / rows[name]).abs() < np.log(SLIP_FACTOR) for name in ("current_price", "price_at_given_cost")]
    cause = "'{product}' costs {current_price:g} today, so {chosen_price:g} may be a slip. If it is meant, add a note."
    refuse(rows, is_set & ~near[0] & ~near[1] & rows["note"].isna(), cause)


def _refuse_open_questions(parts: Iterable[pd.DataFrame], stores: pd.Series) -> None:
    count = 0
    first: list[str] = []
    for rows in parts:
        waiting = rows[rows["attention"].notna() & rows["choice"].isna()]
        count += len(waiting)
        shown = waiting.head(_NAMED_IN_A_REFUSAL - len(first))
        first += (labels(shown) + where_sold(shown, stores.to_frame())).tolist()
    if count:
        named = some(first, _NAMED_IN_A_REFUSAL, count)
        raise InputError(
            f"nothing was approved, since {count:,} of the prices need a decision: {named}. The list's "
            "`attention` says why. Decide each in a file with the columns product, decision, store and price, given "
            "as --decisions FILE, or take the list as it is with --all (in Python, accept_all=True)."
        )


def _refuse_two_prices_at_the_till(parts: Iterable[pd.DataFrame], decided_products: pd.Series) -> None:
    columns = ["product", "shared_price", "price", "choice", "place"]
    shared = (
        part.loc[part["shared_price"].notna() & part["product"].isin(decided_products), columns] for part in parts
    )
    rows = joined(part.drop_duplicates() for part in shared)
    differs = rows.groupby(["product", "shared_price"])["price"].transform("nunique") > 1
    cause = "the till has one price for '{product}' in several stores. Leave the store empty, to decide for them all."
    refuse(rows, differs & rows["choice"].notna(), cause)


def _with_corrected_bases(rows: pd.DataFrame) -> pd.DataFrame:
    """A correction gives the price or the cost as it should have stood on the day that the product joined."""
    is_corrected = rows[["corrected_price", "corrected_cost"]].notna().any(axis=1)
    price = rows["corrected_price"].fillna(rows["pledged_price"])
    # Where the cost came later, the base has the one that its margin implies.
    implied_cost = rows["pledged_price"] / (1 + rows["pledged_tax_rate"]) - rows["pledged_margin"]
    cost = rows["corrected_cost"].fillna(rows["pledged_cost"]).fillna(implied_cost)
    corrected = rows.assign(
        pledged_price=price,
        pledged_cost=cost.where(is_corrected, rows["pledged_cost"]),
        pledged_margin=rows["pledged_margin"].mask(is_corrected),
        cause=rows["cause"].mask(is_corrected, CORRECTED),
    )
    return completed(corrected)
