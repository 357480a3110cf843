"""Wages and the farm's price, and the nine results on real files from four countries."""

import numpy as np
import pandas as pd
import pytest

from audits import CPI, audited, said
from fairshelf import _months
from fairshelf._errors import InputError
from helpers import EGGS, ROOT, sample, snakemake

CANADA = "statcan/prices_full_2025-07.zip"
BEEF = {"path": "us/APU0000703112_2026.csv", "region": "United States", "product": "Ground beef"}
# Each has its files, the row to find, and then the last month, the months used, the change and the excess.
PUBLISHED = {
    "US eggs": (
        {"prices": "us/APU0000708111.csv", "cpi": "us/CUUR0000SAF11.csv"},
        "base_year == 2019",
        ("2023-11", 12, 110.7, 68.4),
    ),
    "US chicken": (
        {"prices": "us/APU0000706111.csv", "cpi": "us/CPIAUCNS.csv"},
        "base_year == 2020",
        ("2023-11", 11, 21.7, 3.8),
    ),
    "US beef": ({"prices": BEEF, "cpi": "us/CPIAUCSL_2026.csv"}, "base_year == 2019", ("2026-07", 11, 75.5, 36.4)),
    "US bread": (
        {"prices": "us/APU0000702111.csv", "cpi": "us/CPIUFDNS.csv", "wages": "us/CES0500000003.csv"},
        "base_year == 2019 and `index` == 'Wages'",
        ("2023-11", 12, 50.1, 25.4),
    ),
    "US milk": (
        {"prices": "us/APU0000709112.csv", "cpi": "us/CPIUFDNS.csv", "producer_prices": "us/WPU01610102.csv"},
        "base_year == 2019",
        ("2023-11", 12, 33.2, 18.9),
    ),
    "UK olive oil": (
        {"prices": "uk/datadownload.xlsx.gz", "cpi": "uk/d7bu.csv"},
        "base_year == 2019 and product.str.startswith('Olive oil')",
        ("2025-01", 12, 136.2, 79.0),
    ),
    "Kitui's maize": (
        {"prices": "wfp/wfp_food_prices_ken.csv.gz", "cpi": "wfp/fao_cpi_ken.csv"},
        "base_year == 2015 and region == 'Kitui' and product.str.startswith('Maize (white)') and `index` == 'Food'",
        ("2020-12", 12, 1.8, -28.9),
    ),
    "Canada's eggs": (
        {"prices": CANADA, "cpi": "provinces/food_cpi.csv", "wages": "statcan/weekly_earnings.csv.gz"},
        "base_year == 2019 and region == 'Canada' and product == @EGGS and `index` == 'Wages'",
        ("2023-11", 12, 32.5, 13.4),
    ),
    "Ontario's eggs": (
        {"prices": CANADA, "cpi": "provinces/food_cpi.csv", "producer_prices": "statcan/farm_prices.zip"},
        "base_year == 2017 and region == 'Ontario' and product == @EGGS",
        ("2021-12", 12, 40.3, 19.9),
    ),
}


@pytest.mark.parametrize(
    "name", [name if name.startswith("US") else pytest.param(name, marks=pytest.mark.slow) for name in PUBLISHED]
)
def test_the_nine_results(name):
    files, row, (period, months, change, excess) = PUBLISHED[name]
    found = {
        role: file | {"path": sample(file["path"])} if file is BEEF else sample(file) for role, file in files.items()
    }
    tables, _ = audited(**found)
    (ours,) = (
        tables["audit_producers" if "producer_prices" in files else "audit"]
        .query(row, local_dict={"EGGS": EGGS})
        .itertuples()
    )
    assert (ours.period, ours.months) == (period, months)
    assert (ours.change_pct, ours.excess_pct) == pytest.approx((change, excess), abs=0.05)


def by_year(column, values, **names):
    months = _months.span("2020-01", "2022-12")
    return pd.DataFrame({"period": months, "region": "Ontario", **names, column: np.repeat(values, 12)})


PRICES = pd.concat(
    [
        by_year("price", [3, 3.5, 4.5], product=EGGS),
        by_year("price", [4, 4, 5], product="Milk, 2 litres"),
        by_year("price", [10, 11, 12], product="Ground beef, per kilogram"),
        by_year("price", [5, 5, 6], product="Soy milk, 1.89 litres"),
    ]
)
INDEXES = pd.concat([by_year("cpi", [100, 105, 120], index="Food"), by_year("cpi", [100, 104, 110], index="All-items")])
FARM = pd.concat(
    [
        by_year("price", [1.5, 1.6, 1.8], product="Eggs in shell", unit="dozen"),
        by_year("price", [800, 800, 900], product="Raw milk", unit="kilolitre"),
        by_year("price", [120, 130, 180], product="Cattle for slaughter", unit="hundredweight"),
        by_year("price", [400, 500, 600], product="Soybeans", unit="tonne"),
    ]
)


def test_hourly_pay_gives_minutes_of_work_and_weekly_pay_does_not():
    baskets = [{"name": "Breakfast", "products": [EGGS, "Milk, 2 litres"]}]
    tables, _ = audited(PRICES, INDEXES, wages=by_year("hourly_wage", [20, 22, 25]), baskets=baskets)
    of_2020 = "`index` == 'Wages' and base_year == 2020"
    figures = ["excess_pct", "minutes_base", "minutes_now"]
    assert tables["audit"].query(of_2020).set_index("product").loc[EGGS, figures].tolist() == pytest.approx(
        [20, 9, 10.8]
    )
    assert tables["audit_baskets"].query(of_2020).iloc[0][figures[1:]].tolist() == pytest.approx([21, 22.8])
    assert "from 9.0 to 10.8 minutes of work" in said(tables)
    weekly, _ = audited(PRICES, INDEXES, wages=by_year("weekly earnings", [800, 880, 1000]))
    assert weekly["audit"]["minutes_now"].isna().all()
    assert (
        "no price could be set against data.wages"
        in audited(PRICES, INDEXES, wages=by_year("wage", [1, 1, 1], region="Quebec"))[1]
    )


def test_the_farms_share_and_the_real_spread_worked_by_hand():
    named = {"producers": [{"product": "soy milk, 1.89 litres", "producer": "Soybeans"}]}
    tables, _ = audited(PRICES, INDEXES, producer_prices=FARM, audit=named)
    rows = tables["audit_producers"].query("base_year == 2020").set_index("producer")
    assert rows["excess_pct"].to_dict() == pytest.approx(
        {"Eggs in shell": 25, "Raw milk": 100 / 9, "Cattle for slaughter": -20, "Soybeans": -20}
    )
    assert rows["farm_share_pct"].dropna().to_dict() == pytest.approx({"Eggs in shell": 40, "Raw milk": 36})
    spread = rows.loc["Eggs in shell", ["real_spread_base", "real_spread_now", "deflator"]].tolist()
    assert spread == [pytest.approx(1.5 * 1.1), pytest.approx(2.7), "the All-items CPI"]
    assert "pays for packing, transport and the shop, and is not anyone's profit" in said(tables)


@pytest.mark.parametrize(
    ("farm", "cause"),
    [(FARM, "no 'Soy beans' in data.producer_prices. Did you mean 'Soybeans'"), (None, "no farm prices")],
)
def test_a_pair_that_the_data_lack_is_refused(farm, cause):
    with pytest.raises(InputError, match=cause):
        audited(PRICES, CPI, producer_prices=farm, audit={"producers": [{"product": EGGS, "producer": "Soy beans"}]})


DOWNLOADS = {
    "us": {
        **{
            name: f"us/{name}"
            for name in ("APU0000708111.csv", "APU0000709112.csv", "CUUR0000SAF11.csv", "CPIAUCNS.csv")
        },
        **{name: f"us/{name}" for name in ("CES0500000003.csv", "WPU017107.csv", "WPU01610102.csv")},
    },
    "uk": {"datadownload.xlsx": "uk/datadownload.xlsx.gz", "d7bu.csv": "uk/d7bu.csv", "d7bt.csv": "uk/d7bt.csv"},
    "wfp": {
        "wfp_food_prices_ken.csv": "wfp/wfp_food_prices_ken.csv.gz",
        "consumer-price-indices_ken.csv": "wfp/fao_cpi_ken.csv",
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DOWNLOADS)
def test_each_example_runs_and_credits_no_one_else(tmp_path, name):
    (tmp_path / "downloads").mkdir()
    for file, of_samples in DOWNLOADS[name].items():
        (tmp_path / "downloads" / file).symlink_to(sample(of_samples))
    run = snakemake(tmp_path, "audit", "--configfile", ROOT / "examples" / f"audit-{name}.yaml")
    assert run.table("audit", f"results/audit-{name}")["is_food"].any()
    page = (tmp_path / "results" / f"audit-{name}" / "audit.html").read_text(encoding="utf-8")
    assert "Statistics Canada" not in page
