"""A small study on a real Slurm. `make test-cluster` asks for it."""

import os
import re
import subprocess

import pytest

import slurm
from helpers import EGGS, MILK, ROOT, Run, assert_same_tables, command, snakemake

CONFIG = {"products": [EGGS, MILK], "batch_size": 9, "cointegration": {"replications": 500}}
NO_ACCOUNTING = [
    "--slurm-status-command",
    "squeue",
    "--slurm-no-account",
    "--slurm-init-seconds-before-status-checks",
    "3",
]


@pytest.mark.cluster
@pytest.mark.skipif("FAIRSHELF_TEST_CLUSTER" not in os.environ, reason="runs only through make test-cluster")
def test_a_study_on_slurm_retries_a_cancelled_job_and_equals_a_local_run(tmp_path):
    if cause := slurm.obstacle():
        pytest.fail(f"The cluster test cannot run: {cause}.", pytrace=False)
    folder, log = tmp_path / "cluster", tmp_path / "cluster.log"
    words = command(folder, "--profile", ROOT / "workflow" / "profiles" / "slurm", *NO_ACCOUNTING, config=CONFIG)[:-2]
    with slurm.cluster(), log.open("w") as output:
        process = subprocess.Popen(words, cwd=folder, stdout=output, stderr=output)
        try:
            running = slurm.wait_for(
                lambda: slurm.slurm("squeue", "-h", "-t", "R", "-o", "%i %k") or process.poll(), "a job"
            )
            assert process.poll() is None, log.read_text()[-3000:]
            cancelled, comment = running.split()[:2]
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
    assert any(megabytes(job[2]) == 2 * megabytes(first[2]) for job in retries), jobs
    local = snakemake(tmp_path / "local", config=CONFIG)
    assert len(jobs) < len([job for job in local.jobs if re.search(" .*part-|canada", job)]) / 2
    assert_same_tables(Run(folder, 0, "").tables(), local.tables())


def test_someone_elses_slurm_is_left_alone(tmp_path, monkeypatch):
    (tmp_path / "slurm.conf").write_text("ClusterName=theirs\n")
    monkeypatch.setattr(slurm, "CONF", tmp_path / "slurm.conf")
    monkeypatch.setattr(slurm.shutil, "which", str)
    monkeypatch.setattr(slurm.os, "geteuid", lambda: 0)
    assert "already configured" in slurm.obstacle()
    monkeypatch.setattr(slurm.os, "geteuid", lambda: 1000)
    assert "only as root" in slurm.obstacle()
