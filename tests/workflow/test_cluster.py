"""Runs on a real Slurm, which `make test-cluster` asks for, and what can be checked of the profile without one."""

import inspect
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass, fields

import pytest
import yaml
from snakemake_executor_plugin_slurm import Executor, ExecutorSettings

import chain
import slurm
from fairshelf._run.slurm import why_ended
from helpers import EGGS, ROOT, SMALL_STUDY, Run, assert_same_tables, bundled, command, snakemake

PROFILE = ROOT / "workflow" / "profiles" / "slurm"
# Python imports this in every process. It notes each script that really runs, whatever Snakemake and Slurm report.
COUNTER = """
import atexit, sys

def note():
    job = getattr(sys.modules["__main__"], "snakemake", None)
    if hasattr(job, "rule"):
        with open({file!r}, "a") as file:
            print(job.rule, "/".join(job.wildcards), file=file)

atexit.register(note)
"""


def on_cluster(test):
    asked_for = "FAIRSHELF_TEST_CLUSTER" in os.environ
    test = pytest.mark.skipif(not asked_for, reason="runs only through make test-cluster")(test)
    return pytest.mark.cluster(pytest.mark.usefixtures("cluster")(test))


@pytest.fixture(scope="module")
def cluster():
    if cause := slurm.obstacle():
        pytest.fail(f"The cluster test cannot run: {cause}.", pytrace=False)
    with slurm.cluster():
        yield
    assert not slurm.CONF.exists()


@dataclass
class Submission:
    id: str
    state: str
    memory: str
    comment: str

    @property
    def megabytes(self):
        return float(self.memory[:-1]) * {"M": 1, "G": 1024}[self.memory[-1]]


def submissions(states="all"):
    listing = slurm.slurm("squeue", "--noheader", f"--states={states}", "--format=%i %T %m %k")
    return [Submission(*line.split()) for line in listing.splitlines()]


class SlurmRun:
    """`fairshelf run --profile slurm`, as the docs give it for a cluster with no accounting."""

    def __init__(self, folder, *arguments, config=None, status=("--slurm-status-command", "squeue")):
        self.folder = folder
        self.executions = folder / "hook" / "executions.txt"
        self.executions.parent.mkdir(parents=True, exist_ok=True)
        self.executions.write_text("")
        (folder / "hook" / "sitecustomize.py").write_text(COUNTER.format(file=str(self.executions)))
        if config:
            (folder / "config.yaml").write_text(yaml.safe_dump(config))
        self.earlier = {job.id for job in submissions()}
        self.process = subprocess.Popen(
            [sys.executable, "-m", "fairshelf", "run", *arguments, "--profile", "slurm", *status],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": f"{ROOT / 'workflow' / 'scripts'}:{folder / 'hook'}"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )

    def finish(self, ok=True, seconds=1200):
        try:
            self.console = self.process.communicate(timeout=seconds)[1]
        finally:
            self.process.terminate()
        assert (self.process.returncode == 0) == ok, self.console
        assert "Traceback" not in self.console
        assert not submissions("PENDING,RUNNING")
        self.submitted = [job for job in submissions() if job.id not in self.earlier]
        self.executed = Counter(line.strip() for line in self.executions.read_text().splitlines())
        self.log = Run(self.folder, 0, (self.folder / "results" / "logs" / "run.log").read_text())
        return self

    def assert_each_job_ran_once(self):
        assert self.executed == Counter(self.log.jobs - {"all"})
        on_nodes = re.findall(r"^(?:rule|checkpoint) ", self.log.output, re.MULTILINE)
        assert len(self.submitted) == len({job.comment for job in self.submitted}) == len(on_nodes)
        assert {job.state for job in self.submitted} == {"COMPLETED"}


@on_cluster
def test_the_default_study_runs_each_job_once_and_a_revised_price_reruns_only_its_own(tmp_path, default_run):
    folder = tmp_path / "cluster"
    shutil.copytree(ROOT / "data", folder / "data")
    run = SlurmRun(folder).finish()
    run.assert_each_job_ran_once()
    assert run.log.jobs == default_run.jobs
    assert "warning" not in run.console
    assert_same_tables(run.log.tables(), default_run.tables())
    print(f"The default study: {len(run.executed)} jobs, of which {len(run.submitted)} were submitted to Slurm.")

    prices = bundled("prices")
    prices.loc[(prices["product"] == EGGS) & (prices["period"] == "2021-03"), "price"] += 0.25
    prices.to_csv(folder / "data" / "prices.csv", index=False)
    rerun = SlurmRun(folder).finish()
    rerun.assert_each_job_ran_once()
    touched = {job.comment for job in run.submitted if re.search("eggs|listed-products", job.comment)}
    assert {job.comment for job in rerun.submitted} == touched
    shutil.copytree(folder / "data", tmp_path / "local" / "data")
    assert_same_tables(rerun.log.tables(), snakemake(tmp_path / "local").tables())


@on_cluster
def test_a_chain_in_ranges_retries_a_cancelled_fit_with_more_memory_and_keeps_its_first_settings(
    tmp_path,
):
    _, shelf = chain.export(tmp_path, products=720, stores=8)
    config = {"shelf": shelf | {"batch_size": 3000, "book": str(tmp_path / "book")}}
    run = SlurmRun(tmp_path / "cluster", "price_list", config=config)
    victim = slurm.wait_for(
        lambda: [job for job in submissions("RUNNING") if "fit_months" in job.comment], "a fit", 400
    )[0]
    slurm.slurm("scancel", victim.id)
    edited = {"shelf": config["shelf"] | {"rules": {"max_change": 0.01}}}
    (run.folder / "config.yaml").write_text(yaml.safe_dump(edited))
    run.finish()

    first, retry = sorted((job for job in run.submitted if job.comment == victim.comment), key=lambda job: int(job.id))
    assert (first.state, retry.state) == ("CANCELLED", "COMPLETED")
    assert retry.megabytes == pytest.approx(2 * first.megabytes, rel=0.01)
    jobs = {"cut_export": 1, "read_export": 2, "fit_months": 3, "update_baselines": 1, "price_zones": 2}
    assert {rule: sum(rule in job.comment for job in run.submitted) for rule in jobs} == jobs
    whole = {"shelf": shelf | {"book": str(tmp_path / "book")}}
    assert_same_tables(run.log.tables(), snakemake(tmp_path / "local", "price_list", config=whole).tables(), rtol=0)


@on_cluster
@pytest.mark.parametrize(
    ("resources", "reason"),
    [
        (["slurm_partition=nowhere"], "Invalid partition name specified"),
        (["slurm_partition=private", "slurm_account=mine"], "use this partition (private allows others"),
    ],
)
def test_a_wrong_partition_or_account_ends_within_a_minute_with_slurms_reason(tmp_path, resources, reason):
    run = SlurmRun(tmp_path, "--default-resources", *resources, config=SMALL_STUDY).finish(ok=False, seconds=60)
    assert reason in run.console


@on_cluster
def test_a_cluster_with_no_accounting_is_told_the_flag(tmp_path):
    run = SlurmRun(tmp_path, config=SMALL_STUDY, status=()).finish(ok=False, seconds=60)
    assert "accounting storage is disabled. Add `--slurm-status-command squeue`" in run.console


@on_cluster
def test_a_job_that_slurm_kills_for_memory_says_so(tmp_path):
    limit = ["--set-resources", "baselines:mem_mb=60", "--retries", "0"]
    run = SlurmRun(tmp_path, "results/work/baselines/canada.parquet", *limit, config=SMALL_STUDY).finish(ok=False)
    (cause,) = [line for line in run.console.splitlines() if line.startswith("fairshelf: ")]
    assert re.search(r"memory limit.* It ran out of memory. .*baselines:mem_mb", cause)


@pytest.mark.slow
def test_a_dry_run_past_the_checkpoint_ends_and_lists_each_job_once(tmp_path):
    snakemake(tmp_path, "--until", "plan")
    released = ["--groups", "fit=pricing", "price_lp=pricing", "--group-components", "pricing=2"]
    for more in ([], released):
        words = command(tmp_path, "-n", "--profile", PROFILE, *more)
        output = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=60, check=True).stdout
        listed = re.findall(r"^ *(?:local)?rule (\w+):", output, re.MULTILINE)
        assert listed.count("fit") == 12
        assert len(listed) == len(Run(tmp_path, 0, output).jobs)


def test_each_documented_flag_of_slurm_is_one_that_the_plugin_acts_on():
    text = (ROOT / "docs" / "cluster.md").read_text() + (PROFILE / "config.yaml").read_text()
    flags = {flag.replace("-", "_") for flag in re.findall(r"(?:--|\n)slurm-([a-z-]+)", text)}
    executor = inspect.getsource(Executor)
    assert len(flags) >= 2
    assert flags <= {field.name for field in fields(ExecutorSettings)}
    assert [flag for flag in flags if not re.search(rf'[."]{flag}\b', executor)] == []


@pytest.mark.parametrize(
    ("state", "log", "words"),
    [
        ("OUT_OF_MEMORY", "", "(OUT_OF_MEMORY). It ran out of memory"),
        (
            "FAILED",
            "slurmstepd: error: Detected 1 oom_kill event in StepId=7.0.",
            "oom_kill event in StepId=7.0). It ran",
        ),
        ("FAILED", "[2026-01-05T10:00:00.000] error: Detected 1 oom_kill event in StepId=7.0.", "It ran out of memory"),
        ("TIMEOUT", "slurmstepd-n1: error: *** JOB 7 ON n1 CANCELLED DUE TO TIME LIMIT ***", "fit:runtime=MINUTES"),
        ("NODE_FAIL", "", "(NODE_FAIL)."),
        ("FAILED", "Error in rule fit: MemoryError", None),
    ],
)
def test_slurms_reason_is_taken_from_the_state_and_the_log(write, state, log, words):
    cause = why_ended("fit", "7", f"SLURM-job '7' failed, SLURM status is: '{state}'. ", str(write(log, "7.log")))
    assert cause is None if words is None else words in cause


def test_someone_elses_slurm_is_left_alone(tmp_path, monkeypatch):
    (tmp_path / "slurm.conf").write_text("ClusterName=theirs\n")
    monkeypatch.setattr(slurm, "CONF", tmp_path / "slurm.conf")
    monkeypatch.setattr(slurm.shutil, "which", str)
    monkeypatch.setattr(slurm.os, "geteuid", lambda: 0)
    assert "already configured" in slurm.obstacle()
    monkeypatch.setattr(slurm.os, "geteuid", lambda: 1000)
    assert "only as root" in slurm.obstacle()
