"""What a run prints, through the command and through plain Snakemake."""

import os
import signal
import subprocess
import sys
import time

import pytest
import yaml

from helpers import ROOT, bundled, fairshelf, snakemake

TABLE = "out/tables/fairness.csv"


def saved(folder, **files):
    for name, config in files.items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(config))


def test_a_run_prints_a_bar_its_findings_and_the_file_to_open(default_run):
    lines = default_run.console.splitlines()
    assert len(lines) <= 40
    assert sum("%|" in line for line in lines) == 1
    assert "  Annealing's lower prices still meet the sales target: fails" in lines
    assert "Open results/report.html" in lines
    assert {"summary", "plan"} <= default_run.jobs


def test_with_nothing_to_do_the_findings_still_show(default_run):
    done = fairshelf(default_run.folder, "run")
    assert done.stdout.startswith("Nothing to be done")
    assert done.stdout.endswith("Open results/report.html\n")
    assert done.stderr == ""


@pytest.mark.parametrize(
    ("flag", "words"), [("-n", "rule read:"), ("--list-rules", "price_list"), ("--no-such-flag", "--no-such-flag")]
)
@pytest.mark.slow
def test_what_runs_no_job_keeps_snakemakes_own_output(tmp_path, flag, words):
    done = fairshelf(tmp_path, "run", flag)
    assert words in done.stdout + done.stderr
    assert "fairshelf-outputs" not in done.stderr
    assert not (tmp_path / "results").exists()


@pytest.mark.slow
def test_every_configfile_counts_and_verbose_shows_the_jobs(tmp_path):
    saved(tmp_path, a={"results": "lost", "products": ["Eggs, 1 dozen"]}, b={"results": "out"})
    done = fairshelf(tmp_path, "run", TABLE, "--configfile", "a.yaml", "--verbose", "--configfile=b.yaml")
    assert "localrule read:" in done.stderr
    assert (tmp_path / TABLE).read_text().count("\n") == 1 + len(bundled("cpi"))


@pytest.mark.slow
def test_plain_snakemake_is_warned_that_it_drops_a_configfile(tmp_path):
    saved(tmp_path, a={"results": "out"})
    assert "keeps only the last" in snakemake(tmp_path, "-n", "--configfile", "a.yaml", config={"version": 1}).output


@pytest.mark.slow
def test_a_warning_and_the_cause_of_a_failure_show(tmp_path):
    sales = (ROOT / "data" / "sales.csv").read_text()
    (tmp_path / "sales.csv").write_text(sales + sales.splitlines()[-1])
    saved(tmp_path, config={"data": {"sales": ["sales.csv"]}, "products": ["Egs"]})
    done = fairshelf(tmp_path, "run")
    warning, _bar, cause, log = done.stderr.splitlines()
    assert warning.startswith("warning: sales: 1 doubled rows")
    assert cause.startswith("fairshelf: products: there is no product 'Egs'")
    assert (done.returncode, done.stdout, log) == (1, "", "The full log is in results/logs/run.log.")


@pytest.mark.parametrize(
    ("text", "causes"), [("sovlers: []\nbasis: []", ["line 1: sovlers", "line 2: basis"]), ("a: [", ["cannot be read"])]
)
def test_bad_settings_print_their_causes_and_nothing_else(tmp_path, text, causes):
    (tmp_path / "mine.yaml").write_text(text)
    done = fairshelf(tmp_path, "run", "--configfile", "mine.yaml")
    assert done.returncode == 1
    assert done.stderr.startswith("fairshelf: ")
    assert all(cause in done.stderr for cause in causes)


@pytest.mark.slow
def test_a_run_that_is_told_to_stop_stops_snakemake_and_leaves_no_lock(tmp_path):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "workflow" / "scripts")}
    process = subprocess.Popen([sys.executable, "-m", "fairshelf", "run", "-c1"], cwd=tmp_path, env=environment)
    while process.poll() is None and not (tmp_path / "results" / "logs" / "plan.log").exists():
        time.sleep(0.05)
    process.send_signal(signal.SIGTERM)
    assert process.wait(120) != 0
    assert not (tmp_path / "results" / "report.html").exists()
    assert not list(tmp_path.glob(".snakemake/locks/*"))


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"sovlers": ["lp"]}, "study.yaml, line 1: sovlers: this is not a setting. Did you mean 'solvers'?"),
        ({"data": {"cpi": ["none.csv"]}}, "fairshelf: data.cpi: none.csv: there is no such file."),
        ({"glpsol": "nowhere"}, "fairshelf: glpsol: 'nowhere' does not run as GLPK, so there is no solver."),
    ],
)
@pytest.mark.slow
def test_the_console_shows_the_cause_once_and_nothing_is_fitted(tmp_path, config, message):
    run = snakemake(tmp_path, config=config, ok=False)
    assert run.output.count(message) == 1
    assert not any(job.startswith("fit") for job in run.jobs)
    assert not (tmp_path / "results" / "work" / "plan").exists()
