"""A run that fails says why in a line or two, and leaves no price list that could pass for its own."""

import os
import shutil
import signal
import subprocess
import sys
import time

import openpyxl
import pandas as pd
import psutil
import pytest
import yaml

from fairshelf._read import xlsx_parts
from fairshelf._read.sheets import sheets
from fairshelf._run import failures, outdated
from fairshelf._settings.load import salvaged
from helpers import ROOT, SMALL_STUDY, fairshelf, snakemake
from shops import tables_of
from slurm import wait_for

COMMANDS = {
    "fairshelf": [sys.executable, "-m", "fairshelf", "run"],
    "snakemake": [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")],
}
SHELF = yaml.safe_load((ROOT / "examples" / "shelf.yaml").read_text())["shelf"]


def started(folder, command, *arguments, config=SMALL_STUDY):
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    return subprocess.Popen(
        [*COMMANDS[command], *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT / "workflow" / "scripts")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
    )


def causes_in(output):
    assert "Traceback" not in output
    return [line.removeprefix("fairshelf: ") for line in output.splitlines() if line.startswith("fairshelf: ")]


@pytest.fixture
def small_disk(tmp_path):
    mounting = ["mount", "-t", "tmpfs", "-o", "size=400k", "tmpfs", tmp_path]
    if not shutil.which("mount") or subprocess.run(mounting, capture_output=True).returncode:
        pytest.skip("needs the right to mount a small disk in memory")
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


def last_weeks_list(results):
    for name in outdated.PRICE_LIST:
        (results / name).parent.mkdir(parents=True, exist_ok=True)
        (results / name).write_text("last week")


def in_place(results):
    return [name for name in outdated.PRICE_LIST if (results / name).exists()]


@pytest.mark.parametrize(
    ("arguments", "shelf", "is_withdrawn"),
    [
        (["price_list"], {}, True),
        (["out/price_tags.csv"], {}, True),
        ([], {"data": "sales.csv"}, True),
        ([], "not even a mapping", False),
        (["audit"], {"data": "sales.csv"}, False),
        (["price_review"], {"data": "sales.csv"}, False),
        (["price_list", "-n"], {}, False),
        (["price_list", "-np"], {}, False),
        (["price_list", "--dry-run"], {}, False),
        (["--unlock"], {"data": "sales.csv"}, False),
        (["--list-rules"], {"data": "sales.csv"}, False),
    ],
)
def test_only_a_run_that_was_to_replace_the_list_withdraws_it(tmp_path, arguments, shelf, is_withdrawn):
    last_weeks_list(tmp_path)
    targets = [word for word in arguments if not word.startswith("-")]
    notice = outdated.after_refusal(arguments, targets, {"results": str(tmp_path), "shelf": shelf})
    assert ("out of date" in notice) == is_withdrawn
    assert in_place(tmp_path) == ([] if is_withdrawn else list(outdated.PRICE_LIST))
    assert sum(file.read_text() == "last week" for file in tmp_path.rglob("*.*")) == len(outdated.PRICE_LIST)


def test_the_list_that_is_named_for_a_review_stays(tmp_path):
    last_weeks_list(tmp_path)
    outdated.withdraw({"results": tmp_path, "shelf": {"review": {"list": tmp_path / "tables" / "price_list.parquet"}}})
    assert in_place(tmp_path) == ["tables/price_list.parquet"]


def test_files_for_the_till_are_withdrawn_but_never_the_users_own(tmp_path):
    last_weeks_list(tmp_path)
    (tmp_path / "till").mkdir()
    for name in ("items.csv", "items-2.csv", "named.csv", "other.csv"):
        (tmp_path / "till" / name).write_text("last week")
    items = ["a/items.csv", {"path": "b/items.csv"}, str(tmp_path / "till" / "named.csv"), 7]
    outdated.after_refusal([], ["results/till/items.csv"], {"results": tmp_path, "shelf": {"items": items}})
    assert sorted(file.name for file in (tmp_path / "till").iterdir()) == ["named.csv", "other.csv"]
    last_weeks_list(tmp_path)
    outdated.clear(tmp_path)
    assert not (tmp_path / "outdated").exists()


def test_settings_with_a_fault_of_syntax_still_say_where_the_results_are(write):
    file = write("shelf:\n  data: a.csv\n  rules: {endings: [9}\nregions: [\nresults: out\n", "config.yaml")
    assert salvaged([file], {"version": 1}) == {"shelf": {"data": "a.csv"}, "results": "out", "version": 1}


@pytest.mark.parametrize(
    ("command", "text"),
    [("fairshelf", "results: out\nshelf: {"), ("snakemake", "results: out\nshelf: {data: none.csv, cpi: none.csv}")],
)
def test_a_price_list_that_cannot_start_withdraws_the_last(tmp_path, command, text):
    last_weeks_list(tmp_path / "out")
    (tmp_path / "config.yaml").write_text(text)
    if command == "fairshelf":
        output = fairshelf(tmp_path, "run", "price_list").stderr
    else:
        output = snakemake(tmp_path, "price_list", ok=False).output
    assert causes_in(output)[-1].endswith("was moved to out/outdated.")
    assert not in_place(tmp_path / "out")


@pytest.mark.slow
def test_a_price_list_that_fails_midway_withdraws_the_last_until_one_is_made(tmp_path):
    sales, results = tmp_path / "sales.csv", tmp_path / "results"
    good = (ROOT / SHELF["data"]).read_text()
    exports = [tmp_path / "items.csv", tmp_path / "web" / "items.csv"]
    items = "Name,Price\r\n" + "".join(
        f'"{name}",99.00\r\n' for name in pd.read_csv(ROOT / SHELF["data"])["product"].unique()
    )
    for export in exports:
        export.parent.mkdir(exist_ok=True)
        export.write_bytes(items.encode())
    config = {"shelf": SHELF | {"data": str(sales), "items": list(map(str, exports))}}
    sales.write_text(good)
    first = snakemake(tmp_path, "price_list", config=config)
    tags = (results / "price_tags.csv").read_text()
    for name in ("items.csv", "items-2.csv"):
        written = pd.read_csv(results / "till" / name).set_index("Name")["Price"]
        listed = first.table("price_list")
        assert listed["product"].map(written).tolist() == listed["price"].tolist()

    sales.write_text(good.splitlines()[0] + "\n")
    failed = snakemake(tmp_path, "price_list", config=config, ok=False)
    assert "read_shop" in failed.rules
    assert "out of date" in causes_in(failed.output)[-1]
    assert not in_place(results)
    assert (results / "outdated" / "OUTDATED-price_tags.csv").read_text() == tags
    assert not list(results.glob("till/*"))

    sales.write_text(good)
    config["shelf"]["items"].pop()
    again = snakemake(tmp_path, "price_list", config=config)
    assert "fit_small_shop" in first.rules - again.rules
    assert (results / "price_tags.csv").read_text() == tags
    assert not (results / "outdated").exists()
    assert [file.name for file in (results / "till").iterdir()] == ["items.csv"]

    before = again.table("price_list")
    # With both checkpoints out of date, no job may run on what either of them left.
    exports[0].write_bytes(items.replace("99.00", "98.00").encode())
    shelf = config["shelf"] | {"base_period": {"start": pd.read_csv(sales).iloc[-1, 0]}}
    listed = snakemake(tmp_path, "price_list", config={"shelf": shelf}).table("price_list")
    clean = tables_of(shelf.pop("data"), **shelf)["price_list"]
    pd.testing.assert_frame_equal(listed, clean, check_dtype=False)
    assert not listed["ceiling"].equals(before["ceiling"])


@pytest.mark.slow
def test_an_input_that_is_replaced_during_a_run_stops_it(tmp_path):
    cpi = shutil.copy(ROOT / "data" / "cpi.csv", tmp_path / "cpi.csv")
    process = started(tmp_path, "snakemake", "audit", "-c1", config={"data": {"cpi": ["cpi.csv"]}})
    next(line for line in process.stdout if line.startswith("Building DAG"))
    process.send_signal(signal.SIGSTOP)
    cpi.write_text("".join(cpi.read_text().splitlines(keepends=True)[:-1]))
    process.send_signal(signal.SIGCONT)
    (cause,) = causes_in(process.stdout.read())
    assert process.wait() == 1
    assert cause.startswith("cpi.csv: the file was changed")
    assert not (tmp_path / "results" / "work" / "read" / "cpi.parquet").exists()


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_a_full_disk_takes_one_line(small_disk, command):
    process = started(small_disk, command, "-c2")
    output = process.communicate()[0]
    assert process.returncode == 1
    (cause,) = causes_in(output)
    assert cause.startswith("the disk is full at")
    assert command == "snakemake" or len(output.splitlines()) == 2


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_ctrl_c_takes_one_line_and_leaves_no_lock(tmp_path, command):
    process = started(tmp_path, command, "-c4")
    wait_for((tmp_path / "results" / "work" / "records" / "plan.json").exists, "the plan")
    time.sleep(1)  # Jobs are now amid their imports.
    os.killpg(process.pid, signal.SIGINT)
    output = process.communicate()[0]
    assert causes_in(output) == [failures.INTERRUPTED]
    assert "Error" not in output
    assert command == "snakemake" or (process.returncode, len(output.splitlines())) == (130, 2)
    assert not list(tmp_path.glob(".snakemake/locks/*"))


@pytest.mark.slow
def test_a_job_that_the_system_kills_is_put_down_to_memory_and_a_killed_run_says_how_to_unlock(tmp_path):
    def jobs(process):
        found = psutil.Process(process.pid).children(recursive=True)
        return [job for job in found if is_script(job)]

    process = started(tmp_path, "fairshelf", "audit", "-c1")
    wait_for(lambda: jobs(process), "a job")[-1].kill()
    assert "ran out of memory" in causes_in(process.communicate()[0])[0]

    process = started(tmp_path, "fairshelf", "audit", "-c1")
    wait_for(lambda: jobs(process), "a job")
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert causes_in(fairshelf(tmp_path, "run", "audit").stderr) == [failures.LOCKED]
    assert fairshelf(tmp_path, "run", "--unlock").returncode == 0
    assert fairshelf(tmp_path, "run", "audit").returncode == 0


def is_script(process):
    try:
        words = process.cmdline()
    except psutil.Error:
        return False
    return len(words) == 2 and words[1].endswith(("read.py", "audit_tables.py"))


def test_openpyxls_warnings_stay_off_the_console(tmp_path, recwarn, monkeypatch):
    monkeypatch.setattr(xlsx_parts, "MOST_CELLS", 0)  # Otherwise calamine would read the sheet.
    workbook = openpyxl.Workbook()
    workbook.active.append(["Year", 1e10])
    workbook.active["B1"].number_format = "yyyy-mm-dd"  # It warns of this date as it reads the row.
    workbook._named_styles.clear()  # It warns of no default style as it opens the file, as for the BLS's.
    workbook.save(tmp_path / "bls.xlsx")
    list(openpyxl.load_workbook(tmp_path / "bls.xlsx", read_only=True).active)
    assert len(recwarn) == 2
    recwarn.clear()
    with (tmp_path / "bls.xlsx").open("rb") as stream:
        assert [cells[0] for _, rows in sheets(stream, "bls.xlsx") for _, cells in rows] == ["Year"]
    assert not recwarn
