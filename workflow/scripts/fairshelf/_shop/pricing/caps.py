"""Gathers a problem's constraints, whose caps span its sections and hold again for a trial's shop as drawn."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Cap, Constraints
from fairshelf._shop.optimise.whole import WholeConstraints, spans_of
from fairshelf._shop.rules.ranking import CAP_COLUMNS, RULES, caps_of, constraints_of
from fairshelf._shop.spool import Sections, in_order


def whole_constraints(sections: Sections[pd.DataFrame], whole: pd.DataFrame, rules: Rules) -> WholeConstraints:
    """`whole` has the `current_price` of all the sections' rows."""
    sizes = []

    def constraints_on(rows: pd.DataFrame) -> Constraints:
        sizes.append(len(rows))
        return constraints_of(rows, rules)

    constraints = Sections(map(constraints_on, sections), sections.folder)
    spans = spans_of(sizes)
    first = constraints[0]
    caps = first.caps
    if len(sections) > 1:  # A cap is on a whole store, so the rows are sorted that way too.
        narrow = (rows.filter([*CAP_COLUMNS, "row"]) for rows in sections)
        numbered = (rows.assign(place=rows.index + span.start) for rows, span in zip(narrow, spans, strict=True))
        caps = []
        for stores in in_order(numbered, ["store"], ["row"], sections.folder):
            place = stores["place"].to_numpy()
            caps += [replace(cap, indices=place[cap.indices]) for cap in caps_of(stores, rules)]
        caps.sort(key=lambda cap: RULES[cap.rule].rank)
    return WholeConstraints(constraints, spans, whole["current_price"].to_numpy(), caps, first.change_limit)


def with_caps_as_drawn(
    constraints: WholeConstraints, is_control: np.ndarray, control_prices: np.ndarray
) -> WholeConstraints:
    """Add each cap again, over the rows that take the list, with the slack that the control's prices leave them."""
    caps: list[Cap] = []
    for _, of_one_rule in groupby(constraints.caps, key=lambda cap: cap.rule):
        whole = list(of_one_rule)
        caps += whole
        for cap in whole:
            fixed = is_control[cap.indices]
            if fixed.any() and not fixed.all():
                limit = cap.limit - cap.weights[fixed] @ control_prices[cap.indices[fixed]]
                caps.append(replace(cap, indices=cap.indices[~fixed], weights=cap.weights[~fixed], limit=limit))
    return replace(constraints, caps=caps)
