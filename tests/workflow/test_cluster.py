"""A small study and a price list on a real Slurm. `make test-cluster` asks for it."""

import os
import re
import subprocess

import pytest

import chain
import slurm
from helpers import EGGS, MILK, ROOT, Run, assert_same_tables, command, snakemake

CONFIG = {"products": [EGGS, MILK], "batch_size": 9, "cointegration": {"replications": 500}}
ASKED_FOR = pytest.mark.skipif("FAIRSHELF_TEST_CLUSTER" not in os.environ, reason="runs only through make test-cluster")
NO_ACCOUNTING = [
    "--slurm-status-command",
    "squeue",
    "--slurm-no-account",
    "--slurm-init-seconds-before-status-checks",
    "3",
]


def on_slurm(folder, target, config, victim):
    """Run on the cluster, and cancel the first job whose name has `victim` in it. Return the run and Slurm's jobs."""
    if cause := slurm.obstacle():
        pytest.fail(f"The cluster test cannot run: {cause}.", pytrace=False)
    profile, log = ROOT / "workflow" / "profiles" / "slurm", folder.with_suffix(".log")
    words = command(folder, target, "--profile", profile, *NO_ACCOUNTING, config=config)[:-2]

    def running():
        return [job for job in slurm.slurm("squeue", "-h", "-t", "R", "-o", "%i %k").splitlines() if victim in job]

    with slurm.cluster(), log.open("w") as output:
        process = subprocess.Popen(words, cwd=folder, stdout=output, stderr=output)
        try:
            found = slurm.wait_for(lambda: running() or process.poll() is not None, "a job")
            assert process.poll() is None, log.read_text()[-3000:]
            cancelled, comment = found[0].split()[:2]
            slurm.slurm("scancel", cancelled)
            assert process.wait(900) == 0, log.read_text()[-5000:]
        finally:
            process.kill()
        jobs = [line.split() for line in slurm.slurm("squeue", "-h", "-t", "all", "-o", "%i %T %m %k").splitlines()]
    assert not slurm.CONF.exists()

    def megabytes(text):
        return float(text[:-1]) * {"M": 1, "G": 1024}[text[-1]]

    first = next(job for job in jobs if job[0] == cancelled)
    assert first[1] == "CANCELLED"
    retries = [job for job in jobs if job[3] == comment and job[1] == "COMPLETED" and int(job[0]) > int(cancelled)]
    assert any(megabytes(job[2]) == pytest.approx(2 * megabytes(first[2]), rel=0.01) for job in retries), jobs
    return Run(folder, 0, ""), jobs


@pytest.mark.cluster
@ASKED_FOR
def test_a_study_on_slurm_retries_a_cancelled_job_and_equals_a_local_run(tmp_path):
    run, jobs = on_slurm(tmp_path / "cluster", "all", CONFIG, victim="")
    local = snakemake(tmp_path / "local", config=CONFIG)
    assert len(jobs) < len([job for job in local.jobs if re.search(" .*part-|canada", job)]) / 2
    assert_same_tables(run.tables(), local.tables())


@pytest.mark.cluster
@ASKED_FOR
def test_a_price_list_on_slurm_retries_a_killed_fit_with_more_memory_and_equals_a_local_run(tmp_path):
    config = {"shelf": chain.export(tmp_path, products=240, stores=8)[1] | {"batch_size": 1000}}
    run, jobs = on_slurm(tmp_path / "cluster", "price_list", config, victim="fit_demand")
    assert [sum(rule in job[3] for job in jobs) for rule in ("fit_demand", "price_zones")] == [3, 2]
    assert_same_tables(run.tables(), snakemake(tmp_path / "local", "price_list", config=config).tables(), rtol=0)


def test_someone_elses_slurm_is_left_alone(tmp_path, monkeypatch):
    (tmp_path / "slurm.conf").write_text("ClusterName=theirs\n")
    monkeypatch.setattr(slurm, "CONF", tmp_path / "slurm.conf")
    monkeypatch.setattr(slurm.shutil, "which", str)
    monkeypatch.setattr(slurm.os, "geteuid", lambda: 0)
    assert "already configured" in slurm.obstacle()
    monkeypatch.setattr(slurm.os, "geteuid", lambda: 1000)
    assert "only as root" in slurm.obstacle()
