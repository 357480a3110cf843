"""Batches, and the whole catalogue."""

import numpy as np
import pandas as pd
import pytest

from fairshelf._agency import members
from fairshelf._study.batches import share_out
from fairshelf._study.plan import Item
from helpers import APPLES, EGGS, MILK, assert_same_tables, catalogue_data, snakemake


def items(regions, products):
    return [Item(f"region {r}", None, (f"product {p}",), (1.0,)) for r in range(regions) for p in range(products)]


@pytest.mark.parametrize("size", [1, 7, 100, 500])
def test_every_series_is_in_one_batch_of_at_most_the_size(size):
    batches = share_out(items(11, 30), size)
    assert sorted((item for batch in batches.values() for item in batch), key=repr) == sorted(items(11, 30), key=repr)
    assert max(map(len, batches.values())) <= size


@pytest.mark.parametrize("size", [7, 30, 100])
def test_a_new_series_changes_at_most_one_old_batch(size):
    before = share_out(items(11, 30), size)
    for extra in range(25):
        after = share_out([*items(11, 30), Item(f"region {extra % 13}", None, (f"new {extra}",), (1.0,))], size)
        assert sum(after.get(name) != batch for name, batch in before.items()) <= 1


def test_a_name_cannot_leave_the_results_folder():
    assert list(share_out([Item("Québec", None, ("../../{x} $(y)",), (1.0,))], 1)) == ["quebec-x-y"]


def test_food_groups_hold_each_of_the_110_products_once():
    groups = members.food_groups()
    assert sorted(product for group in groups.values() for product in group) == sorted(members.ids("prices", "product"))
    assert max(map(len, groups.values())) <= 8
    assert len(members.not_foods()) == 4


@pytest.mark.slow
def test_the_catalogue_prices_every_series_and_lists_the_one_that_is_absent(catalogue_run):
    elasticities = catalogue_run.table("elasticities").query("scope == 'single' and basis == 'real'")
    assert len(elasticities) == 1209
    absent = catalogue_run.table("skipped").query("cause == 'absent'")
    assert absent[["region", "product"]].drop_duplicates().to_numpy().tolist() == [
        ["Newfoundland and Labrador", "Milk, 4 litres"]
    ]
    assert absent["basket"].fillna("").tolist() == ["", "Dairy"]
    rows = catalogue_run.table("recommendations")
    assert rows["price"].between(rows["floor"], rows["ceiling"]).all()
    outrun = catalogue_run.table("outrun")
    assert outrun.loc[outrun["rank"].isna(), "product"].nunique() == 4
    assert "more retailers joined" in (catalogue_run.folder / "results" / "summary.md").read_text()


@pytest.mark.slow
def test_a_series_priced_alone_equals_the_same_series_in_the_catalogue(catalogue_run, tmp_path):
    config = {"data": catalogue_data(), "regions": ["Colombie-Britannique"], "products": [APPLES], "scopes": ["single"]}
    alone = snakemake(tmp_path, "results/tables/recommendations.parquet", config=config).table("recommendations")
    within = catalogue_run.table("recommendations").query(
        "region == 'British Columbia' and product == @APPLES and scope == 'single'"
    )
    # A verdict holds the false discovery rate over its own run, so it may differ.
    pd.testing.assert_frame_equal(
        *(t.drop(columns="verdict").reset_index(drop=True) for t in (alone, within)), rtol=1e-9
    )


@pytest.mark.slow
def test_two_batch_sizes_give_equal_tables(tmp_path):
    baskets = [
        {"name": "two", "products": [APPLES, EGGS], "weights": [2, 0.5]},
        {"name": "three", "products": [APPLES, EGGS, MILK]},
    ]
    config = {
        "data": catalogue_data(),
        "regions": ["Quebec", "Alberta"],
        "products": [EGGS, MILK],
        "baskets": baskets,
        "bases": ["real"],
    }
    small, large = (snakemake(tmp_path / str(size), config=config | {"batch_size": size}) for size in (3, 500))
    assert len(small.jobs) > len(large.jobs)
    assert_same_tables(small.tables(), large.tables())
    prices = (
        large.table("fairness")
        .query("region == 'Quebec'")
        .pivot(index="period", columns="product", values="actual_price")
    )
    cost = large.table("basket_cost").query("region == 'Quebec' and basket == 'two'")["cost"]
    np.testing.assert_allclose(cost, 2 * prices[APPLES] + 0.5 * prices[EGGS])
