"""A results folder carries what made it, so that a run equals a clean run wherever the folder is."""

import hashlib
import os
import random
import shutil
from types import SimpleNamespace

import pytest

from fairshelf._errors import InputError
from fairshelf._files import checksum
from fairshelf._run import checksums
from fairshelf._run.records import Record
from fairshelf._wiring import HOME, fingerprinted
from helpers import ROOT, SMALL_STUDY, assert_same_tables, bundled, snakemake

FILES = ["work/in.parquet", "tables/out.csv", "work/folder/part-1/a.parquet", "work/folder/b.json"]


def job_in(results, fingerprint="same"):
    return SimpleNamespace(
        params=SimpleNamespace(settings={"results_folder": results, "fingerprint": fingerprint, "checksums": {}}),
        log=[results / "logs" / "fit" / "a.log"],
        input=[results / "work" / "in.parquet"],
        output=[results / "tables" / "out.csv", results / "work" / "folder"],
    )


@pytest.fixture
def recorded(tmp_path):
    for name in FILES:
        (tmp_path / "results" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "results" / name).write_text(name)
    Record.of(job_in(tmp_path / "results")).write()
    return tmp_path / "results"


def scramble_times(folder, seed):
    generator = random.Random(seed)
    for file in sorted(folder.rglob("*")):
        os.utime(file, (0, generator.uniform(1e9, 1.5e9)))


@pytest.mark.parametrize("seed", range(12))
def test_a_record_holds_in_any_copy_until_one_byte_of_any_file_differs(recorded, tmp_path, seed):
    copy = shutil.copytree(recorded, tmp_path / "else where")
    scramble_times(copy, seed)
    (copy / "work" / "folder" / ".snakemake_timestamp").touch()
    assert Record.of(job_in(copy)).change() is None
    assert "settings" in Record.of(job_in(copy, "other")).change()

    file = copy / FILES[seed % len(FILES)]
    before = file.stat()
    file.write_text(file.read_text()[:-1] + "!")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert ("inputs" if file.name == "in.parquet" else "outputs") in Record.of(job_in(copy)).change()


@pytest.mark.parametrize("text", ["", "[]", '{"format": 2}', '{"format": 1}', "\0\xff", None])
def test_a_record_that_is_damaged_missing_or_of_a_later_format_vouches_for_nothing(recorded, text):
    record = Record.of(job_in(recorded))
    record.file.unlink()
    if text is not None:
        record.file.write_text(text)
    assert record.change()
    assert record.expected_checksum(record.inputs[0]) is None


def test_a_batch_left_over_in_an_output_folder_is_seen(recorded):
    (recorded / "work" / "folder" / "part-2.parquet").touch()
    assert "outputs" in Record.of(job_in(recorded)).change()


def test_the_fingerprint_follows_settings_and_data_but_not_where_fairshelf_is_installed():
    def fingerprint(path, digest="a", **more):
        return fingerprinted("read", checksums={path: digest}, **more)["fingerprint"]

    plain = fingerprint("data/cpi.csv")
    assert fingerprint(str(HOME / "data" / "cpi.csv")) == plain
    assert len({plain, fingerprint("data/cpi.csv", "b"), fingerprint("cpi.csv"), fingerprint("data/cpi.csv", n=1)}) == 4


def test_a_remembered_checksum_sees_other_contents_under_the_same_time_stamp(tmp_path, monkeypatch):
    file, taken = tmp_path / "sales.csv", []
    monkeypatch.setenv(checksums.CACHE, str(tmp_path))
    monkeypatch.setattr(checksums, "_LARGE", 0)
    monkeypatch.setattr(checksums, "_SETTLED", -1)
    monkeypatch.setattr(checksums, "checksum", lambda path: taken.append(file.read_text()) or taken[-1])
    for text in ("old", "new"):
        (tmp_path / "next").write_text(text)
        os.utime(tmp_path / "next", (0, 0))
        (tmp_path / "next").replace(file)
        assert checksums.remembered(file) == text
        checksums._of_version.cache_clear()  # as in another process
        assert checksums.remembered(file) == text
    assert taken == ["old", "new"]


def test_a_streamed_file_has_its_checksum_unread_until_it_is_edited_and_a_failure_leaves_the_old(tmp_path, monkeypatch):
    file = tmp_path / "sales.csv"
    monkeypatch.setenv(checksums.CACHE, str(tmp_path))
    monkeypatch.setattr(checksums, "_LARGE", 0)
    monkeypatch.setattr(checksums, "_SETTLED", -1)
    with checksums.streamed(file) as write:
        write(b"one,")
        write(b"two")
    with monkeypatch.context() as patch:
        patch.setattr(checksums, "checksum", None)
        assert checksums.remembered(file) == hashlib.sha256(b"one,two").hexdigest()
    with pytest.raises(TypeError), checksums.streamed(file) as write:
        write("no bytes")
    assert file.read_bytes() == b"one,two"
    file.write_bytes(b"edited")
    assert checksums.remembered(file) == hashlib.sha256(b"edited").hexdigest()


@pytest.mark.parametrize("when", ["before", "during", "during a failure"])
@pytest.mark.parametrize("change", [lambda file: file.write_text("new"), os.remove])
def test_a_file_that_changes_under_a_job_is_named(write, when, change):
    file = write("old")
    expected = {str(file): checksum(file)}
    if when == "before":
        change(file)
    with pytest.raises(InputError, match="sales.csv: the file was changed"), checksums.unchanged(expected):
        if when != "before":
            change(file)
        if when == "during a failure":
            raise InputError("cut short")


def test_a_file_that_is_saved_again_as_it_was_does_not_stop_a_job(write):
    file = write("old")
    with checksums.unchanged({str(file): checksum(file)}):
        file.unlink()
        assert write("old").read_text() == "old"


def test_the_default_study_copied_with_any_time_stamps_reruns_nothing(default_run, tmp_path):
    scramble_times(shutil.copytree(default_run.folder / "results", tmp_path / "results"), seed=0)
    assert "Nothing to be done" in snakemake(tmp_path, "-n").output
    changed = snakemake(tmp_path, "-n", config={"ceiling": {"floor_ratio": 0.8}})
    assert {"price_lp", "price_sa", "frontier", "summary"} <= changed.rules
    assert not {"read", "plan", "fit", "diagnose", "bounds_tests"} & changed.rules


def files_in(folder):
    """Return what a user is given: all but the logs and the work files."""
    names = {file.relative_to(folder) for file in folder.rglob("*") if file.is_file()}
    return {name for name in names if name.parts[0] not in ("logs", "work")}


@pytest.mark.slow
def test_a_moved_folder_under_other_settings_equals_a_clean_run(tmp_path):
    snakemake(tmp_path / "first", config=SMALL_STUDY)
    scramble_times(shutil.copytree(tmp_path / "first" / "results", tmp_path / "moved" / "results"), seed=1)
    (tmp_path / "moved" / "results" / "tables" / "audit.csv").write_text("edited by hand")
    config = SMALL_STUDY | {"ceiling": {"floor_ratio": 0.8}, "solvers": ["sa"]}
    moved = snakemake(tmp_path / "moved", config=config)
    clean = snakemake(tmp_path / "clean", config=config)
    assert "fit" not in moved.rules
    assert_same_tables(moved.tables(), clean.tables(), rtol=0)
    assert files_in(moved.folder / "results") == files_in(clean.folder / "results")
    for name in ("tables/audit.csv", "summary.md", "provenance.json"):
        assert (moved.folder / "results" / name).read_text() == (clean.folder / "results" / name).read_text()

    # Another run's results take the place of those that this folder's .snakemake knows, as after an rsync.
    shutil.copytree(moved.folder / "results", tmp_path / "first" / "results", dirs_exist_ok=True)
    assert "Nothing to be done" in snakemake(tmp_path / "first", "-n", config=config).output
    assert (
        "price_sa" in snakemake(tmp_path / "first", "-n", "results/summary.md", config=config | {"ceiling": {}}).rules
    )


@pytest.mark.slow
def test_a_folder_copied_halfway_through_a_refresh_finishes_it(tmp_path):
    prices = tmp_path / "prices.csv"
    config = {"products": SMALL_STUDY["products"], "data": {"prices": [str(prices)]}}
    shutil.copy(ROOT / "data" / "prices.csv", prices)
    before = snakemake(tmp_path / "first", "audit", config=config).table("fairness")
    bundled("prices").assign(price=lambda rows: 2 * rows["price"]).to_csv(prices, index=False)
    snakemake(tmp_path / "first", "results/work/read/prices.parquet", "results/audit_provenance.json", config=config)
    results = shutil.copytree(tmp_path / "first" / "results", tmp_path / "moved" / "results")
    for file in [*results.glob("work/read/*"), results / "audit_provenance.json"]:
        os.utime(file, (0, 1e9))  # The new prices now look older than the tables made from the old ones.
    moved = snakemake(tmp_path / "moved", "audit", config=config)
    assert moved.rules == {"audit_tables", "audit_page", "audit"}
    assert list(moved.table("fairness")["actual_price"]) == pytest.approx(list(2 * before["actual_price"]))
