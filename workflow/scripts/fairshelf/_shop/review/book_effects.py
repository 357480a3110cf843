"""What a book's approvals promised, and with no trial what their changes did. See docs/trial.md, "The review"."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fairshelf._shop.book.entry import Header
from fairshelf._shop.pricing.intervals import Z_95
from fairshelf._shop.pricing.trial import LIST
from fairshelf._shop.review.effects import against_the_model, expected_by_arm, sums_by_product
from fairshelf._shop.review.history import steps_of
from fairshelf._shop.review.judged import Judged
from fairshelf._shop.review.sums import Reviewed, promise, promised_pct, sums_by

FEWEST_PRODUCTS = 5
"""With no trial, the error comes from the scatter between the changed products. Fewer do not show it."""
_IN_PERCENT = ["promised_pct", "found_pct", "low_pct", "high_pct", "found_without_deals_pct"]


def promised_in_a_trial(judged: Judged, parts: Iterable[Reviewed], periods: pd.Index) -> pd.Series:
    """Return, by measure, the mean of the lists' promises over the periods in which each stood."""
    founders = (part.listed[part.listed["joined"] == judged.first.number] for part in parts)
    by_arm = sums_by(["arm"], ((rows, promise(*expected_by_arm(rows))) for rows in founders))
    at_control = by_arm["before"]
    share_of_list = at_control[at_control.index == LIST].sum() / at_control.sum()
    promises = {judged.first.day: promised_pct(by_arm)}
    # A list that is made again for its own period holds every price, in both arms, and so promises nothing new.
    for header in judged.approvals:
        promises.setdefault(header.day, _promised_for_its_arm(header, share_of_list))
    by_day = pd.DataFrame(promises).T

    lengths = np.diff(steps_of(by_day.index.to_series(), periods), append=len(periods))
    if not lengths.any():
        return by_day.iloc[-1]
    promised = by_day.mul(lengths, axis=0).sum(min_count=1) / lengths.sum()
    promised["bill"] = by_day["bill"].iloc[-1]  # The bill is found from the latest shelf prices.
    return promised


def _promised_for_its_arm(header: Header, share_of_list: pd.Series) -> pd.Series:
    """Only the list's arm has had the earlier lists, and all of the gain over the plain rule is made there."""
    totals = _totals(header)
    gain = totals["gain_over_plain_rule"]
    under_plain_rule = totals["now"] + totals["change"] - gain
    return 100 * gain / (share_of_list * under_plain_rule).abs()


def _totals(header: Header) -> pd.DataFrame:
    return pd.DataFrame(header.expected).set_index("measure").astype(float)


def of_the_changes(judged: Judged, parts: Sequence[Reviewed], takings: np.ndarray, first: int) -> pd.DataFrame:
    """Set the prices that changed against the model, in percent of the whole shop.

    A week's list changes few prices, and the luck of all the others would hide what those did.
    """
    by_product = sums_by_product(map(_changed, parts))
    table = against_the_model(by_product, takings, first)
    widening = _small_sample_factor(by_product["expected", "revenue"])
    for end in ("low_pct", "high_pct"):
        table[end] = table["found_pct"] + widening * (table[end] - table["found_pct"])

    whole_shop = _totals(judged.first)["now"]
    whole_shop["bill"] = sum(part.listed["bill_now"].sum() for part in parts)
    share = (by_product["before"].sum() / whole_shop).abs()
    table[_IN_PERCENT] = table[_IN_PERCENT].mul(table["measure"].map(share), axis=0)
    return table


def _changed(part: Reviewed) -> Reviewed:
    listed = part.listed
    is_changed = (listed["price"] != listed["current_price"]) & listed["units_now"].notna()
    return Reviewed(*(frame[is_changed] for frame in part))


def _small_sample_factor(revenue: pd.Series) -> float:
    """Return Student's interval over the normal one, with Bessel's correction. It is NaN for too few products.

    They are counted by Kish's effective sample size, from the `revenue` expected of each, since a few large ones show
    no more scatter than their number.
    """
    products = revenue.sum() ** 2 / ((revenue**2).sum() or 1)
    if products < FEWEST_PRODUCTS:
        return np.nan
    return stdtrit(products - 1, 0.975) / Z_95 * np.sqrt(products / (products - 1))
