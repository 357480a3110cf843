"""The parts of the optimiser that make it fast, against plain twins."""

import itertools

import numpy as np
import pandas as pd
import pytest

from assortments import assortment, priced
from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.endings import PriceGrid
from fairshelf._shop.optimise import mixed_integer, solve
from fairshelf._shop.optimise.candidates import candidate_prices
from fairshelf._shop.pricing.intervals import Z_95, Intervals
from fairshelf._shop.pricing.problem import objective_of
from fairshelf._shop.rules.ranking import constraints_of
from shops import as_rows


def shelves(seed, products, stores=1, rough=False):
    random = np.random.default_rng(seed)
    price = np.tile(random.integers(15, 60, products) / 10 - 0.01, stores)
    price = (price + rough * random.choice([0, 0, 0.1, 0.03, 0.0317], len(price))).round(4)
    names = [f"p{number:04d}" for number in range(products)]
    columns = {
        "store": np.repeat([f"s{number}" for number in range(stores)], products),
        "product": names * stores,
        "current_price": price,
        "base_price": price,
        "ceiling": price * random.uniform(0.8 if rough else 1.0, 1.2, len(price)),
        "cost": price * random.uniform(0.4, 1.0 if rough else 0.7, len(price)),
        "lowest_seen": price * random.uniform(0.8, 1, len(price)),
        "highest_seen": price * random.uniform(1, 1.2, len(price)),
        "units": random.uniform(20, 200, len(price)),
        "held": pd.array(np.where(random.uniform(size=len(price)) < 0.1 * rough, "thin", None), dtype="str"),
    }
    own = as_rows(pd.DataFrame({"x": -random.uniform(1, 5, products)}, names))
    return assortment(columns), own.assign(price_of=names, source=names)


def plainly_allowed(constraints, row, endings):
    today = constraints.current[row]
    prices = {today, *(cents / 100 for cents in range(1, 1500))}
    for bounds in constraints.bounds:
        low, high = bounds.lower[row], bounds.upper[row]
        prices = {price for price in prices if low - 1e-9 <= price <= high + 1e-9} or prices
    return {price for price in prices if price == today or f"{price:.2f}".endswith(tuple(endings) or "")} or prices


@pytest.mark.parametrize("seed", range(8))
def test_candidate_prices_are_those_that_trying_every_cent_finds(seed):
    endings = [["9"], [], ["49", "99"], ["5", "00"]][seed % 4]
    rows = shelves(seed, 25, 4, rough=True)[0]
    rules = Rules(endings=endings, min_margin=[None, 0.2][seed // 4])
    constraints = constraints_of(rows.assign(price_group=pd.factorize(rows["product"])[0]), rules)
    variable, candidates = candidate_prices(constraints)
    allowed = [plainly_allowed(constraints, row, endings) for row in range(len(rows))]
    for places in rows.groupby("product").indices.values():
        groups = []
        for row in sorted(places, key=lambda row: max(allowed[row])):
            if groups and groups[-1][1] & allowed[row]:
                groups[-1] = [*groups[-1][0], row], groups[-1][1] & allowed[row]
            else:
                groups.append(([row], allowed[row]))
        assert len(set(variable[places])) == len(groups)
        for members, prices in groups:
            prices = np.array(sorted(prices))
            for bounds in constraints.bounds:
                low, high = bounds.lower[members, None], bounds.upper[members, None]
                miss = np.abs(prices - prices.clip(low, high)).sum(axis=0)
                prices = prices[miss <= miss.min() + 1e-8]
            assert np.unique(candidates[variable[members]]).tolist() == prices.tolist()


def test_a_price_of_under_a_cent_can_still_be_cut_to_its_ceiling():
    rows, effects = shelves(0, 1)
    rows = rows.assign(current_price=0.005, ceiling=0.004, cost=0.001, lowest_seen=0.005, highest_seen=0.005)
    assert priced(rows, effects)["price_list"]["price"].tolist() == [0.004]


def test_the_next_price_that_ends_well():
    prices = np.array([0.3, 0.49, 1.0, 1.495])
    assert PriceGrid(["49", "99"]).next_above(prices).tolist() == [0.49, 0.99, 1.49, 1.99]
    assert PriceGrid(["49", "99"]).next_below(prices).tolist() == [0.3, 0.49, 0.99, 1.49]


SEEDS = (0, 1, 14, 15)
"""In the last two shops the relaxation alone misses the best list, as it seldom does."""


def solved_and_best(seed):
    """Return the solver's account of five products under the bill, and the most profit that any list of them makes."""
    rows, effects = shelves(seed, 5)
    rows["year_units"] = 52 * rows["units"]
    tables = priced(rows, effects, rules={"min_gain": 0, "beyond_seen": 0.5})
    today, (solved,) = rows["current_price"].to_numpy(), tables["shelf_solver"].itertuples()
    steps = (today[:, None] + np.arange(-6, 7) / 10).round(2)
    points = [
        each[(abs(each / now - 1) <= 0.1) & (each <= top)]
        for each, now, top in zip(steps, today, rows["ceiling"], strict=True)
    ]
    lists = np.array(list(itertools.product(*points)))
    lists = lists[(lists - today) @ rows["units"] <= 1e-9]
    units = rows["units"].to_numpy() * (lists / today) ** effects["elasticity"].to_numpy()
    return solved, (units * (lists - rows["cost"].to_numpy())).sum(axis=1).max()


@pytest.mark.parametrize("left_out", ["MOST_FOR_CORE", "MOST_ANNEALED"])
def test_the_core_and_the_annealer_each_find_the_best_list_alone(monkeypatch, left_out):
    monkeypatch.setattr(solve, left_out, 0)
    for solved, best in map(solved_and_best, SEEDS):
        assert solved.value == pytest.approx(best)
        assert solved.gap < 0.01 * best


def test_no_list_gains_more_than_the_bound_where_the_relaxation_alone_falls_short(monkeypatch):
    monkeypatch.setattr(solve, "MOST_FOR_CORE", 0)
    monkeypatch.setattr(solve, "MOST_ANNEALED", 0)
    shortfalls = []
    for solved, best in map(solved_and_best, SEEDS):
        shortfalls.append(best - solved.value)
        assert shortfalls[-1] <= solved.gap + 1e-9
    assert max(shortfalls) > 0.1


def with_own_brands(pairs):
    """Each own brand costs ten cents less than its national brand today, and many would rather cost more."""
    rows, effects = shelves(1, 2 * pairs)
    rows["current_price"] = (np.repeat(rows["current_price"][::2], 2) + np.tile([0, 0.1], pairs)).round(2).to_numpy()
    rows = rows.assign(ceiling=9.0, lowest_seen=1.0, highest_seen=9.0, cost=0.6 * rows["current_price"])
    names = rows["product"].to_numpy().reshape(-1, 2)
    return rows, effects, {"own_brands": [{"own": own, "national": national} for own, national in names], "min_gain": 0}


def test_hundreds_of_pairs_get_the_prices_that_each_would_alone():
    rows, effects, rules = with_own_brands(300)
    tables = priced(rows, effects, rules=rules | {"max_bill_rise": None})
    today = rows["current_price"].to_numpy()[:, None]
    points = (today + np.arange(-6, 7) / 10).round(2)
    units = rows[["units"]].to_numpy() * (points / today) ** effects[["elasticity"]].to_numpy()
    profit = np.where(abs(points / today - 1) <= 0.1 + 1e-9, units * (points - rows[["cost"]].to_numpy()), -np.inf)
    both = np.where(points[::2, :, None] < points[1::2, None], profit[::2, :, None] + profit[1::2, None], -np.inf)
    (solved,) = tables["shelf_solver"].itertuples()
    assert profit.max(axis=1).sum() > solved.value + 100
    assert (solved.value, solved.gap, solved.glpk) == (
        pytest.approx(both.max(axis=(1, 2)).sum()),
        pytest.approx(0, abs=1e-6),
        "used",
    )


def test_when_glpk_runs_out_of_time_every_rule_still_holds_and_the_gap_shows_the_cost(monkeypatch):
    rows, effects, rules = with_own_brands(100)
    exact = priced(rows, effects, rules=rules)
    monkeypatch.setattr(mixed_integer.glpk, "solve", lambda *_, **__: "feasible")
    monkeypatch.setattr(mixed_integer, "monotonic", itertools.count(0, 60).__next__)
    late = priced(rows, effects, rules=rules)
    for tables in (exact, late):
        prices = tables["price_list"]["price"].to_numpy()
        assert (prices[::2] < prices[1::2]).all()
        assert tables["price_list"]["bill_change"].sum() <= 1e-6
    exact, late = (tables["shelf_solver"].iloc[0] for tables in (exact, late))
    assert (exact["glpk"], late["glpk"]) == ("used", "timed out")
    assert exact["gap"] < 0.01 * exact["gain"]
    assert 0.5 * exact["gain"] < late["gain"] < exact["gain"] <= late["gain"] + late["gap"]


def test_ranges_equal_those_of_drawing_the_errors():
    random, (rows, _) = np.random.default_rng(0), shelves(0, 6, 3, rough=True)
    names, same = rows["product"].unique(), np.kron(np.eye(2), np.ones((3, 3)))
    effects = as_rows(pd.DataFrame(np.where(same, 0.3 - 2.3 * np.eye(6), np.nan), names, names)).dropna()
    effects["category"] = np.where(effects["price_of"] < names[3], "one", "other")
    shared_by = {"own_error": effects["source"], "category_error": effects["category"], "shop_error": ""}
    effects[list(shared_by)] = random.normal(0, 0.1, (len(effects), 3))
    prices = rows["current_price"].to_numpy() * random.uniform(0.9, 1.1, len(rows))
    units, moves = objective_of(rows, effects, "units").units(prices), []
    for error, keys in shared_by.items():
        for _, its in effects.assign(key=keys).groupby("key"):
            shifted = effects.assign(elasticity=effects["elasticity"].add(its[error], fill_value=0))
            moves.append(np.log(objective_of(rows, shifted, "units").units(prices) / units))
    ranges = Intervals(rows, effects, prices)
    np.testing.assert_allclose(ranges.of_rows(units)[1], units * np.exp(Z_95 * np.linalg.norm(moves, axis=0)))
    _, high = ranges.of_total_change(units, units, 0 * units).ends(effects)
    assert high == pytest.approx(Z_95 * np.linalg.norm(moves @ units))
