"""Each kind of change reruns just its jobs, and leaves the tables that a clean run gives."""

import os
import shutil
import signal
import subprocess
import time

import pandas as pd
import pytest

from fairshelf._wiring import HOME, _reached
from helpers import APPLES, EGGS, MILK, ROOT, assert_same_tables, bundled, command, snakemake

CONFIG = {
    "products": [APPLES, EGGS],
    "baskets": [{"name": "With eggs", "products": [EGGS, MILK]}, {"name": "Without", "products": [APPLES, MILK]}],
    "bases": ["nominal"],
    "cointegration": {"replications": 500},
    "backtest": {"first_origin": "2024-06"},
    "frontier": {"points": 2},
}
FINAL = ("read", "plan", "record_provenance", "summary", "exhibits", "report_page", "all")
FINAL += ("audit_page", "audit_provenance")
PER_BATCH, PER_MODEL = ("diagnose", "bounds_tests", "backtest_ardl", "frontier"), ("fit", "price_lp", "price_sa")
BATCHES = (
    "single/canada-apples-per-kilogram",
    "single/canada-eggs-1-dozen",
    "multi/canada-with-eggs",
    "multi/canada-without",
)


def jobs_of(batches, rules=PER_BATCH + PER_MODEL):
    return {
        f"{rule} {batch.replace('/', '/nominal/') if rule in PER_MODEL else batch}"
        for rule in rules
        for batch in batches
    }


def models_run(run):
    return {job for job in run.jobs if job.split()[0] not in FINAL and not job.endswith("_tables")}


class Study:
    """A copy of the project, with its own data and library."""

    def __init__(self, folder):
        self.folder, self.config = folder, dict(CONFIG)
        for name in ("workflow", "data", "envs"):
            shutil.copytree(ROOT / name, folder / name)
        shutil.copy(ROOT / "Snakefile", folder)
        (folder / "profiles").symlink_to("workflow/profiles")

    def run(self, *arguments):
        return snakemake(self.folder, *arguments, config=self.config, home=self.folder)

    def rerun(self, expected):
        run = self.run()
        assert models_run(run) == expected
        return run

    def assert_as_clean(self, run):
        clean = snakemake(self.folder, config=self.config | {"results": "clean", "batch_size": 9}, home=self.folder)
        assert_same_tables(run.tables(), clean.tables("clean"))
        shutil.rmtree(self.folder / "clean")

    def edit(self, role, change):
        file = self.folder / "data" / f"{role}.csv"
        change(pd.read_csv(file)).to_csv(file, index=False)
        return file


def revise(product):
    return lambda rows: rows.assign(
        price=rows["price"] + 0.25 * ((rows["product"] == product) & (rows["period"] == "2021-03"))
    )


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The tests change one study in turn, as a user would."""
    study = Study(tmp_path_factory.mktemp("reruns"))
    assert models_run(study.run()) == jobs_of(BATCHES) | {
        "baselines canada",
        "backtest_univariate canada",
        "compile_annealer",
    }
    return study


def rerun_test(test):
    return pytest.mark.slow(pytest.mark.xdist_group("reruns")(test))


@rerun_test
def test_one_price_revised(study):
    study.edit("prices", revise(EGGS))
    study.assert_as_clean(study.rerun(jobs_of(BATCHES[1:3])))


@rerun_test
def test_a_file_touched_or_saved_again(study):
    before = study.run().tables()
    (study.folder / "data" / "sales.csv").touch()
    study.edit("prices", lambda rows: rows[::-1][["price", "product", "period", "region"]])
    assert_same_tables(study.rerun(set()).tables(), before)


@rerun_test
def test_new_months_after_the_window_rerun_only_the_backtests(study):
    for role in ("prices", "sales", "cpi"):
        added = bundled(role).query("period == '2026-04'").assign(period="2026-05")
        study.edit(role, lambda rows, added=added: pd.concat([rows, added]))
    run = study.rerun(jobs_of(BATCHES, ["backtest_ardl"]) | {"backtest_univariate canada"})
    assert run.table("fairness")["period"].max() == "2026-05"
    study.assert_as_clean(run)


@rerun_test
def test_other_data_with_an_older_time_stamp(study):
    os.utime(study.edit("prices", revise(APPLES)), (1e9, 1e9))
    study.assert_as_clean(study.rerun(jobs_of(BATCHES[::3])))


@rerun_test
def test_an_annealing_setting(study):
    study.config["annealing"] = {"seed": 7}
    study.assert_as_clean(study.rerun(jobs_of(BATCHES, ["price_sa"])))


@rerun_test
def test_a_shops_setting_reruns_nothing_of_the_study(study):
    study.run()
    study.config["shelf"] = {"objective": "revenue"}
    assert "Nothing to be done" in study.run().output


@rerun_test
def test_a_library_module_edited(study):
    module = study.folder / "workflow/scripts/fairshelf/_study/models/diagnostics.py"
    before = study.run().table("diagnostics")["serial_correlation_p"]
    module.write_text(module.read_text().replace("SERIAL_LAGS = 4", "SERIAL_LAGS = 2"))
    run = study.rerun(jobs_of(BATCHES, ["diagnose", "bounds_tests"]))
    assert (run.table("diagnostics")["serial_correlation_p"] != before).all()
    study.assert_as_clean(run)


@pytest.mark.slow
def test_a_run_killed_midway(tmp_path):
    study = Study(tmp_path)
    words = command(tmp_path, config=study.config, home=tmp_path, cores=2)
    process = subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.DEVNULL, start_new_session=True)
    while process.poll() is None and len(list(tmp_path.glob("results/work/lp/*/*/[!.]*.parquet"))) < 2:
        time.sleep(0.02)
    os.killpg(process.pid, signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL
    assert all(len(pd.read_parquet(file).columns) for file in tmp_path.glob("results/work/[cl][op]*/**/[!.]*.parquet"))
    study.run("--unlock")
    run = study.run()
    assert "summary" in run.jobs and "plan" not in run.jobs
    assert sum(job.startswith("fit") for job in run.jobs) <= 2
    study.assert_as_clean(run)


def test_the_code_digest_follows_imports_and_data_files():
    def reached(script):
        return {file.name for file in _reached(HOME / "workflow" / "scripts" / f"{script}.py")}

    assert {"annealer.py", "metropolis.py", "market.py", "ceiling.py"} <= reached("study/price_sa")
    assert not {"lp.py", "baselines.py", "reader.py"} & reached("study/price_sa")
    assert {"report.js", "page.css"} <= reached("report")
    assert not {"report.js", "panel.py"} & reached("shop/shop_page")
    assert reached("shop/price_zones") | reached("shop/plan_prices") <= reached("shop/price_small_shop")
    assert "members.csv" in reached("read")
    assert "published.csv" in reached("study/comparison_tables")
