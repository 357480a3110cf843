"""Measures what a small shop waits for, and what a workbook costs."""

import io
import shutil
import statistics
import subprocess
import tarfile
from pathlib import Path

import pandas as pd
import yaml

from chain import export
from measure import ROOT, Cost, jobs_by_rule, report, snakemake

RELEASE = "d0a40fb"
"""The last release that gave every shop ten jobs."""
REPEATS = 3
WORKBOOK_ROWS = 100_000


def small_shop(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        print(f"skipped: it needs a clone that has the commit {RELEASE}")
        return
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "release", filter="data")

    def wait(name: str, home: Path) -> float:
        shelf = yaml.safe_load((home / "examples" / "supermarket.yaml").read_text())["shelf"]
        shelf |= {role: str(home / shelf[role]) for role in ("data", "products", "cpi")}
        return _afresh(folder / name, shelf, "price_list", home).wall

    # The two take turns, so that a busy spell of the machine slows both.
    first, *later = [(wait("now", ROOT), wait("then", folder / "release")) for _ in range(1 + REPEATS)]
    now, then = map(statistics.median, zip(*later, strict=True))
    report(f"The example supermarket / {RELEASE}'s, wall time", now / then, "<= 1", f"{now:.1f} s against {then:.1f} s")
    detail = f"{first[0]:.1f} s against {first[1]:.1f} s"
    report("The same in a new folder, where loops are compiled", first[0] / first[1], "<= 1", detail)
    print(jobs_by_rule(folder / "now"))


def workbook(folder: Path) -> None:
    _, shelf = export(folder, products=300, stores=4)
    rows = pd.read_csv(shelf["data"], parse_dates=["period"], nrows=WORKBOOK_ROWS)
    rows.to_csv(folder / "rows.csv", index=False)
    rows.to_excel(folder / "rows.xlsx", index=False)

    def cpu(name: str) -> float:
        settings = shelf | {"data": str(folder / name)}
        return _afresh(folder / "run", settings, "results/tables/shelf_sales.parquet").cpu

    _, *later = [(cpu("rows.xlsx"), cpu("rows.csv")) for _ in range(1 + REPEATS)]
    sheet, text = map(statistics.median, zip(*later, strict=True))
    detail = f"{sheet:.1f} s against {text:.1f} s"
    report(f"A workbook of {len(rows):,} rows / the same as CSV, CPU", sheet / text, "<= 1.5", detail)


def _afresh(folder: Path, shelf: dict[str, object], target: str, home: Path = ROOT) -> Cost:
    """Make every result again. The loops that an earlier run compiled in this folder are kept."""
    shutil.rmtree(folder / "results", ignore_errors=True)
    return snakemake(folder, {"shelf": shelf}, target, home=home)
