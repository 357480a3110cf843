"""A results folder that a release made is brought up to date by a rerun."""

import io
import subprocess
import tarfile

import pandas as pd
import pytest
import yaml

from helpers import EGGS, MILK, ROOT, assert_same_tables, snakemake

FORMAT_1 = "a48f91f"
STUDY = {"products": [EGGS, MILK], "batch_size": 9, "cointegration": {"replications": 500}}


@pytest.mark.slow
def test_results_of_format_1_are_brought_up_to_date_and_keep_their_columns(tmp_path):
    archive = subprocess.run(["git", "archive", FORMAT_1], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"needs a clone with the commit {FORMAT_1}")
    release, folder = tmp_path / "release", tmp_path / "study"
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(release, filter="tar")
    config = STUDY | {"shelf": yaml.safe_load((release / "examples" / "shelf.yaml").read_text())["shelf"]}
    old = snakemake(folder, config=config, home=release)
    before = old.tables()

    new = snakemake(folder, config=config)
    after = new.tables()
    assert {"plan", "summary", "read_shop", "shop_page"} <= new.jobs
    for name, table in before.items():
        assert set(table) <= set(after[name])
        if not name.startswith(("shelf_", "price_list")):  # The shop's estimates are better than the release's.
            pd.testing.assert_frame_equal(after[name][list(table)], table, rtol=1e-9, obj=name)
    assert_same_tables(after, snakemake(tmp_path / "clean", config=config).tables())
