"""Actual prices against their ceilings."""

import pandas as pd
import pytest

from fairshelf._audit import comparison
from helpers import bundled


def test_fairness_covers_every_month_with_data(default_run):
    rows = default_run.table("fairness")
    assert len(rows) == len(bundled("prices"))
    last = rows.query("product.str.contains('coffee')").iloc[-1]
    assert last["ceiling"] == pytest.approx(4.59 * 201.3 / 141.5)
    assert last["excess_pct"] == pytest.approx(100 * (9.39 / last["ceiling"] - 1))
    basket = default_run.table("basket_cost").iloc[-1]
    assert basket["cost"] == pytest.approx(5.76 + 4.8 + 5.44 + 3.58 + 9.39)


@pytest.mark.parametrize(("anchor", "excess"), [("base_month", [0, 20, 10]), ("previous_month", [20, -100 / 12])])
def test_a_case_worked_by_hand(anchor, excess):
    months = {"period": ["2020-01", "2020-02", "2020-03"], "price": [2, 2.64, 2.64], "cpi": [100, 110, 120]}
    fair = comparison.fairness(pd.DataFrame(months).assign(region="A", product="Tea", is_food=True), anchor, "2020-01")
    assert fair["excess_pct"].tolist() == pytest.approx(excess)
    assert comparison.outrun(fair)["excess_pct"].tolist() == pytest.approx([sum(excess) / len(excess)])
