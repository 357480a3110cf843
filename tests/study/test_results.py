"""The default run, against the paper and against the values in expected/."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import APPLES, BREAD, COFFEE, EGGS, MILK, ROOT, assert_same_tables, snakemake

EXPECTED = Path(__file__).with_name("expected")
PROMISED = {
    "elasticities": "region scope basis basket product elasticity std_error verdict reason",
    "recommendations": (
        "region scope basis solver basket product period actual_price floor ceiling price forecast sales status verdict"
    ),
    "forecast_accuracy": "region model scope basis basket product mae rmse mape pct_change",
    "fairness": "region product period actual_price ceiling excess_pct",
    "cointegration": "region scope basis basket product specification f_statistic t_statistic f_lower f_upper verdict",
    "backtest": "region model scope basis basket product mape",
}


def test_tables_have_their_columns_and_a_csv_twin(default_run):
    tables = default_run.tables()
    for name, columns in PROMISED.items():
        assert set(columns.split()) <= set(tables[name])
    for name, table in tables.items():
        twin = pd.read_csv(default_run.folder / "results" / "tables" / f"{name}.csv")
        assert list(twin) == list(table)
        assert len(twin) == len(table)
        for column in table.select_dtypes("float"):
            np.testing.assert_allclose(twin[column].astype(float), table[column])


def test_keys_that_do_not_apply_are_null(default_run):
    rows = default_run.table("forecast_accuracy")
    assert (rows["basket"].notna() == (rows["scope"] == "multi")).all()
    assert (rows["product"].notna() == (rows["scope"] == "single")).all()
    assert (rows["scope"].isna() == (rows["model"] != "ardl")).all()


def test_elasticities_equal_the_expected_ones(default_run):
    expected = pd.read_csv(EXPECTED / "elasticities.csv")
    rows = expected.merge(default_run.table("elasticities"), on=["scope", "basis", "product"])
    assert len(rows) == 20
    np.testing.assert_allclose(rows["elasticity_y"], rows["elasticity_x"], atol=1e-5, rtol=0)


def test_lp_prices_sales_and_statuses_equal_the_expected_ones(default_run):
    expected = pd.read_csv(EXPECTED / "lp.csv")
    ours = default_run.table("recommendations").query("solver == 'lp'")
    rows = expected.merge(ours, on=["scope", "basis", "product", "period"])
    assert len(rows) == len(ours) == 360
    for column in ("price", "ceiling", "sales", "forecast"):
        np.testing.assert_allclose(rows[f"{column}_y"], rows[f"{column}_x"], rtol=1e-5)
    assert (rows["status_x"] == rows["status_y"]).all()


def test_preliminary_analysis_matches_the_reference_values(default_run):
    correlations = default_run.table("correlations").set_index("product")["correlation"]
    assert correlations[[APPLES, EGGS, MILK, BREAD, COFFEE]].round(3).tolist() == [0.781, 0.940, 0.991, 0.945, 0.964]
    adf = default_run.table("stationarity").query("series == 'sales' and basis == 'nominal'")
    assert adf["statistic"].round(3).tolist() == [-1.300, -9.342]
    table_1 = default_run.table("paper_comparison").query("paper_table == '1' and subject not in ('CPI', 'Sales')")
    assert len(table_1) == 20
    assert table_1["difference"].abs().max() < 0.00051


def test_forecast_errors_match_the_reference_values(default_run):
    rows = default_run.table("baseline_comparison").query("basis != 'real'")
    mape = dict(zip(rows["scope"].fillna(rows["model"]), rows["mape"].round(3), strict=True))
    assert mape == {
        "naive": 1.736,
        "seasonal_naive": 2.155,
        "arima": 2.239,
        "sarima": 2.170,
        "single": 3.647,
        "multi": 3.832,
    }
    lp = default_run.table("sales_metrics").query("scope == 'multi' and basis == 'nominal' and solver == 'lp'")
    assert lp[["pct_change", "pct_vs_forecast"]].round(1).to_numpy().tolist() == [[19.2, 14.8]]


def test_backtest_matches_the_reference_values_and_recommended_beats_naive(default_run):
    rows = default_run.table("backtest").query("basis != 'real' and model in ('naive', 'ardl', 'recommended')")
    mape = rows.groupby(rows["scope"].fillna(rows["model"]))["mape"].mean()
    assert mape[["naive", "single", "multi"]].round(2).tolist() == [2.55, 4.76, 4.43]
    assert mape["recommended"] <= 0.65 * mape["naive"]
    assert set(rows["origins"]) == {35}
    assert (rows["given_future_prices"] == (rows["model"] == "ardl")).all()
    outlook = default_run.table("outlook")
    assert outlook["period"].iloc[[0, -1]].tolist() == ["2026-05", "2027-10"]
    assert (np.diff(outlook[["low_95", "low_80", "forecast", "high_80", "high_95"]], axis=1) > 0).all()


def test_annealed_prices_stay_in_the_box_and_have_a_range(default_run):
    rows = default_run.table("recommendations").query("solver == 'sa'")
    assert rows["price"].between(rows["floor"], rows["ceiling"]).all()
    free = rows.query("scope == 'multi'")
    assert (free["price_low"] < free["price_high"]).all()


def test_the_frontier_rises_to_the_lp_and_cheapest_prices_meet_the_target(default_run):
    for _, rows in default_run.table("frontier").groupby("basis"):
        line, points = rows.query("kind == 'frontier'"), rows.drop_duplicates("kind").set_index("kind")
        assert line["sales"].is_monotonic_increasing
        assert line["basket_cost"].is_monotonic_increasing
        assert line["sales"].iloc[-1] == pytest.approx(points.loc["lp", "sales"], rel=1e-4)
        assert points.loc["cheapest", "basket_cost"] < points.loc[["lp", "sa", "actual"], "basket_cost"].min()
    met = default_run.table("cheapest_prices").query("status == 'ok'")
    assert len(met) and (met["sales"] >= met["forecast"] * (1 - 1e-9)).all()


def test_summary_rules_on_each_claim(default_run):
    text = (default_run.folder / "results" / "summary.md").read_text()
    for words in (
        "Nominal elasticities are positive: holds",
        "The LP prices at the ceiling: holds",
        "Naive beats the ARDL: holds",
        "still meet the sales target: fails",
        "58 of 90 nominal single, 34 of 90 real single",
        "describe and do not show cause",
        "Published (paper)",
        "This does not constitute an endorsement by Statistics Canada",
    ):
        assert words in text


def test_provenance_has_checksums_settings_and_versions(default_run):
    record = json.loads((default_run.folder / "results" / "provenance.json").read_text())
    digests = {item["path"]: item["sha256"] for item in record["inputs"]}
    assert digests["data/cpi.csv"] == hashlib.sha256((ROOT / "data" / "cpi.csv").read_bytes()).hexdigest()
    assert record["settings"]["ceiling"]["floor_ratio"] == 0.65
    assert record["versions"]["pandas"] == pd.__version__


def test_a_second_run_has_nothing_to_do(default_run):
    assert "Nothing to be done" in snakemake(default_run.folder, "--configfile", ROOT / "config.yaml").output


@pytest.mark.slow
def test_one_core_and_eight_give_equal_tables(default_run, tmp_path):
    assert_same_tables(snakemake(tmp_path, cores=1).tables(), default_run.tables())


@pytest.mark.slow
def test_the_2024_release_gives_the_papers_elasticities_and_adf(tmp_path):
    run = snakemake(tmp_path, "--configfile", ROOT / "examples" / "release-2024.yaml")
    rows = run.table("paper_comparison", "results/release-2024")
    assert set(rows["paper_table"]) == {"text", "6", "7"}
    elasticities = rows.query("measure == 'elasticity'")
    assert len(elasticities) == 20
    assert elasticities["difference"].abs().max() <= 0.001
    assert rows.query("measure == 'statistic'")["computed"].round(2).tolist() == [-1.25, -9.37]


@pytest.mark.slow
def test_as_published_prices_are_near_random_and_miss_the_target(tmp_path):
    run = snakemake(tmp_path, "--configfile", ROOT / "examples" / "as-published.yaml")
    prices = run.table("price_metrics", "results/as-published").query("solver == 'sa' and basis == 'nominal'")
    assert 16 < prices["mape"].mean() < 22
    sales = run.table("sales_metrics", "results/as-published").query("solver == 'sa' and basis == 'nominal'")
    assert (sales["pct_vs_forecast"] < -5).all()
    assert "still meet the sales target: fails" in (tmp_path / "results/as-published/summary.md").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    "config",
    [
        {"scopes": ["multi"], "bases": ["real"], "solvers": ["sa"], "backtest": {"first_origin": "2026-01"}},
        {
            "scopes": ["single"],
            "bases": ["nominal"],
            "window": {"start": "2018-01", "end": "latest"},
            "annealing": {"start": "lp", "repeats": 1},
            "sales_band": {"min": None, "max": None},
            "model": {"sales_lags": "auto", "price_lags": 1, "trend": True, "seasonal": True, "errors": "hac"},
        },
    ],
)
def test_other_settings_get_a_summary_without_the_papers_values(tmp_path, config):
    run = snakemake(
        tmp_path, config=config | {"products": [EGGS, "lait, 2 litres"], "batch_size": 9, "results": "my results"}
    )
    text = (tmp_path / "my results" / "summary.md").read_text()
    assert "not tested" in text.lower() or "No sales target" in text
    assert "nan" not in text.replace("%", " ").split()
    assert set(run.table("recommendations", "my results")["product"]) == {EGGS, MILK}
    assert not {"3", "4", "6", "7"} & set(run.table("paper_comparison", "my results")["paper_table"])
