"""Each short cut that a chain needs is held equal to a plain twin, or to a library."""

from itertools import groupby

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from scipy.ndimage import grey_closing

from fairshelf import _spelled, _tables
from fairshelf._shop import long_frames
from fairshelf._shop.demand.terms import Terms
from fairshelf._shop.lookup import looked_up, places_in
from fairshelf._shop.prices.dips import dip_depth
from fairshelf._shop.read import months
from fairshelf._shop.read.sales import availability, cleaning
from fairshelf._shop.read.sales.calendar import daily_takings
from fairshelf._shop.spool import Spool

SEEDS = range(8)


@pytest.mark.parametrize("seed", SEEDS)
def test_numbers_come_back_from_disk_to_the_last_bit(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(long_frames, "SHORTEST_SCALED", 1)
    random = np.random.default_rng(seed)

    def piece():
        columns = {str(decimals): random.normal(0, 10 ** random.integers(0, 9), 900) for decimals in (0, 2, 4, 7)}
        rows = pd.DataFrame({name: values.round(int(name)) + 0.0 for name, values in columns.items()})
        for name in random.choice(list(columns), 2):
            rows.loc[random.integers(900), name] = random.choice([np.nan, np.inf, -0.0, 2.0**31, 0.1 + 0.2, 128])
        seconds = random.integers(-9000, 50_000, 900) * random.choice([0, 1, 86_400])
        dates = seconds.astype("datetime64[s]")
        dates[random.integers(900)] = random.choice([dates[0], np.datetime64("NaT", "s")])
        whole = random.integers(-2, 2, 900) + random.choice([0, 127, -127, 2**31])
        return rows.assign(date=dates, whole=whole, same=random.integers(9), flag=True, key=random.integers(0, 3, 900))

    pieces = [piece() for _ in range(3)]
    parts = long_frames.Parts(tmp_path)
    for rows in pieces:
        parts.deal(rows["key"].to_numpy(), rows)
    expected = pd.concat(pieces).sort_values("key", kind="stable")
    for name, values in pd.concat(parts).items():
        assert values.dtype == expected[name].dtype
        assert values.to_numpy().tobytes() == expected[name].to_numpy().tobytes()


def test_cents_are_stored_as_small_integers():
    stored = long_frames._scaled(np.resize([0.07, 19.99, -327.67], long_frames.SHORTEST_SCALED))
    assert (stored.values.dtype, stored.scale) == (np.int16, 100)


def test_an_array_comes_back_from_disk_with_numpys_own_type(tmp_path):
    spool = Spool(tmp_path)
    spool.add(0, [np.ones(3), np.arange(3).astype("datetime64[D]")])
    ((numbers, dates),) = spool.each(0)
    assert numbers.dtype is np.dtype(float)
    assert dates.dtype == "datetime64[D]"


@pytest.mark.parametrize("seed", SEEDS)
def test_rows_have_one_hash_only_if_they_are_equal_whatever_their_categories(seed):
    random = np.random.default_rng(seed)
    choices = {"name": ["a", "b", None], "text": ["a", "", None], "units": [1.0, -1.0, 0.5], "money": [1.0, -1.0, 0.5]}
    choices |= {"line": np.array([0, -1, 256], np.int32), "flag": [True, False]}
    rows = pd.DataFrame({name: random.choice(values, 2000) for name, values in choices.items()})
    hashes = months._hashes(rows.astype({"name": "category"}))
    assert pd.factorize(hashes)[0].tolist() == rows.groupby(list(rows), dropna=False, sort=False).ngroup().tolist()
    assert months._hashes(rows.astype({"name": pd.CategoricalDtype(["new", "b", "a"])})).tolist() == hashes.tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_gram_matrix_is_numpys_product(seed):
    random = np.random.default_rng(seed)
    values = random.normal(size=random.integers(2, 12, 4))
    terms = Terms(tuple(map(str, range(values.shape[1]))), values).without("0")
    np.testing.assert_allclose(terms.gram(), np.einsum("pist,pjst->pij", terms.values, terms.values), atol=1e-12)


def plain_states(has_row, purchases, is_open, days):
    """Go through one series as the manual words it."""
    sold = np.flatnonzero(has_row)
    rate = max(purchases.sum() - 5, 0) / max(is_open[sold[0] : sold[-1] + 1].sum(), 1)
    states = []
    for has_rows, run in groupby(range(len(has_row)), has_row.__getitem__):
        steps = list(run)
        trading = 0 if has_rows else is_open[steps].sum()
        state = "on sale"
        if steps[0] == 0 and round(trading * rate, 9) >= 3:
            state = "not launched"
        elif round(trading * rate, 9) >= 12 and trading * days >= 28:
            state = "withdrawn" if steps[-1] == len(has_row) - 1 else "off the shelf"
        states += [state] * len(steps)
    return states


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("days", "periods"), [(1, 150), (7, 30), (30, 12)])
def test_spells_are_those_found_period_by_period(seed, days, periods):
    random = np.random.default_rng(seed)
    shape = (15, 3, periods)
    is_stocked = (random.random(shape) < 3 / periods).cumsum(axis=2) % 2 == random.integers(0, 2, (15, 3, 1))
    units = random.poisson(random.choice([0.2, 1, 9], (15, 1, 1)), shape) * is_stocked
    units *= random.random(shape[1:]) > 0.1  # The store is shut.
    product, store, step = np.nonzero(units)
    sales = pd.DataFrame({"store": store, "product": product}).astype("str").astype("category")
    sales = sales.assign(step=step, units=units[product, store, step].astype(float), price=1.0)
    is_later = sales.duplicated(["store", "product"])
    sales.loc[is_later & (random.random(len(sales)) < 0.05), "price"] = np.nan  # These periods have only returns.
    trading = availability.Trading(sales["store"].cat.categories, periods)
    trading.see(sales)
    calendar = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=periods + 1, freq=f"{days}D")})

    spells = availability.availability(sales, calendar, trading).groupby(["store", "product"])
    assert spells.ngroups == sales.groupby(["store", "product"]).ngroups
    for (store, product), rows in sales.groupby(["store", "product"]):
        has_row = np.isin(np.arange(periods), rows.dropna()["step"])
        own = spells.get_group((store, product))
        found = own["state"].repeat(own["last"] - own["first"] + 1).tolist()
        assert found == plain_states(has_row, rows["units"], trading.is_open[int(store)], days)
        assert (own["state"] != own["state"].shift()).all()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("open_ended", [False, True])
def test_a_dips_rim_is_scipys_closing(seed, open_ended):
    random = np.random.default_rng(seed)
    longest, length = random.integers(1, 45), random.integers(1, 80)
    prices = random.choice([1.0, 2.0, 2.5, 3.0], (4, 3, length))
    prices[np.arange(length) >= random.integers(0, length + 1, (4, 3, 1))] = np.nan
    beyond = np.nan_to_num(np.fmax.reduce(prices, axis=2, keepdims=True)) * open_ended
    padded = np.pad(prices, ((0, 0), (0, 0), (50, 50)), constant_values=np.nan)
    rim = grey_closing(np.where(np.isnan(padded), beyond, padded), (1, 1, longest + 1))[..., 50:-50]
    np.testing.assert_array_equal(dip_depth(prices, longest, open_ended), 1 - prices / rim)


@pytest.mark.parametrize("seed", SEEDS)
def test_odd_costs_are_those_far_from_every_products_own_median(seed):
    random = np.random.default_rng(seed)
    product = random.integers(0, 40, 300)
    costs = pd.Series(random.choice([1, 1.2, 5, 6, 0.1, 0, -1, np.nan], 300, p=[0.5, 0.2, *[0.05] * 6]), range(5, 305))
    ratio = costs / costs.where(costs > 0).groupby(product).transform("median")
    assert cleaning._is_odd_cost(costs, product).tolist() == (~ratio.between(1 / 5, 5)).tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_takings_are_what_pandas_adds_up(seed):
    random = np.random.default_rng(seed)
    table, store, day = random.integers(0, 3, (3, 40)).repeat(random.integers(1, 9, 40), axis=1)
    rows = pd.DataFrame({"table": table, "store": pd.Categorical(store), "date": day.astype("datetime64[D]")})
    rows = rows.assign(line=random.permutation(len(rows)), revenue=random.choice([1.5, 4, np.nan], len(rows)))
    by_day = rows.groupby(["table", "store", "date"], sort=False, as_index=False)
    sums = {"lines": ("line", "size"), "first": ("line", "min"), "last": ("line", "max"), "revenue": ("revenue", "sum")}
    pd.testing.assert_frame_equal(daily_takings(rows), by_day.agg(**sums))


@pytest.mark.parametrize("names", [["b", None, "z", "a", "b"], []])
def test_names_are_looked_up_as_pandas_would(names):
    names = pd.Series(names, range(3, 3 + len(names)), "str", "product")
    values = pd.Series({"a": 1.5, "b": 2.0})
    pd.testing.assert_series_equal(looked_up(names, values), names.map(values))
    assert places_in(values.index, names).tolist() == values.index.get_indexer(names).tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_long_table_of_categories_is_published_as_plain_text(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(_tables, "_MANY_ROWS", 100)
    monkeypatch.setattr(_spelled, "_CELLS_AT_ONCE", 700)
    random = np.random.default_rng(seed)

    def part(size):
        names = {key: random.choice(['a "b"', "c,d", None, f"{key} {size}"], size) for key in ("store", "product")}
        numbers = {"units": random.choice([1, 2.5, np.nan], size), "flag": random.random(size) < 0.5}
        return pd.DataFrame(names, dtype="str").astype("category").assign(**numbers, price=random.random(size))

    parts = [part(size) for size in (3000, 0, 50, 900)]
    _tables.publish_all([tmp_path / "t.parquet"], t=parts)
    table = pq.read_table(tmp_path / "t.parquet")
    assert table.schema.metadata[b"fairshelf.format"] == b"1"
    assert table.schema.types[:2] == [pa.string()] * 2
    plain = pd.concat([rows.astype({"store": "str", "product": "str"}) for rows in parts], ignore_index=True)
    pd.testing.assert_frame_equal(table.to_pandas(), plain)
    pyarrow.csv.write_csv(table, tmp_path / "arrow.csv", pyarrow.csv.WriteOptions(quoting_header="none"))
    assert (tmp_path / "t.csv").read_bytes() == (tmp_path / "arrow.csv").read_bytes()
