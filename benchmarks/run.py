"""Prints each measure of speed as a ratio taken in this one run. Name sections to run only those."""

import ast
import math
import os
import platform
import random
import re
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any

import pandas as pd

import fairshelf
import plain
import synthetic
from chain import chain, fitting, thousand_stores, weekly_files
from fairshelf._settings.data import ROLES
from fairshelf._settings.study import Annealing, Ceiling, Model, SalesBand
from fairshelf._study.models.estimates import estimate
from fairshelf._study.panel import Panel
from fairshelf._study.pricing.annealing import annealed_rows
from fairshelf._study.pricing.market import market_of
from fairshelf._tables import read
from measure import ROOT, SHARED, copy_of_project, jobs_by_rule, measure, report, snakemake
from small_shops import small_shop, workbook

SERIES = 1209
_COPY_OUTPUTS = """
import gc, shutil
gc.freeze()  # as the real jobs do, which shortens their exit
for output in map(str, snakemake.output):
    (shutil.copytree if output.endswith("plan") else shutil.copy)("../real/" + output, output)
"""


def default_sweep(folder: Path) -> None:
    real = snakemake(folder / "real", {})
    hollow = copy_of_project(folder / "project")
    for script in (hollow / "workflow" / "scripts").rglob("*.py"):
        if "fairshelf" in script.relative_to(hollow).parts:
            continue
        imports = [node for node in ast.parse(script.read_text()).body if isinstance(node, ast.Import | ast.ImportFrom)]
        script.write_text("\n".join(map(ast.unparse, imports)) + _COPY_OUTPUTS)
    idle = snakemake(folder / "hollow", {}, home=hollow)
    detail = (
        f"wall {real.wall:.1f} s against {idle.wall:.1f} s; CPU {real.cpu:.1f} s against {idle.cpu:.1f} s; caches cold"
    )
    report(
        "Default sweep / the same jobs with imports only",
        max(real.wall / idle.wall, real.cpu / idle.cpu),
        "<= 1.3",
        detail,
    )
    print(jobs_by_rule(folder / "real"))


def _catalogue_settings() -> dict[str, Any]:
    files = {
        "prices": "statcan/prices_full_2025-07.zip",
        "sales": "provinces/total_retail_sales.csv",
        "cpi": "provinces/food_cpi.csv",
    }
    return {
        "data": {role: [str(SHARED / "samples" / name)] for role, name in files.items()},
        "regions": "all",
        "products": "all",
    }


def _plain_seconds(data: dict[str, list[str]], count: int = 30) -> float:
    """Return the plain script's CPU time for a series, GLPK's included, over a few that are drawn at random."""
    prices, sales, cpi = (fairshelf.read(data[role][0], role) for role in ROLES)
    rows = prices.merge(sales).merge(cpi).query("period <= '2024-08'")
    drawn = random.Random(0).sample([series for _, series in rows.groupby(["region", "product"])], count)
    start = sum(os.times()[:4])
    for series in drawn:
        for real in (False, True):
            plain.priced(series["price"].to_numpy(), series["sales"].to_numpy(), series["cpi"].to_numpy(), real)
    return (sum(os.times()[:4]) - start) / count


def catalogue(folder: Path) -> None:
    config = _catalogue_settings()
    yardstick = SERIES * _plain_seconds(config["data"])
    single = snakemake(folder / "single", config | {"scopes": ["single"]}, "results/tables/recommendations.parquet")
    report(
        "Plain script / catalogue to `recommendations`, CPU",
        yardstick / single.cpu,
        ">= 5",
        f"{yardstick:.0f} s against {single.cpu:.1f} s",
    )
    print(jobs_by_rule(folder / "single"))

    whole = snakemake(folder / "whole", config)
    report(
        "Whole catalogue / plain script, CPU",
        whole.cpu / yardstick,
        "<= 0.5",
        f"{whole.cpu:.1f} s; wall {whole.wall:.1f} s",
    )
    report("Peak memory of any job, MB", whole.megabytes, "<= 1000", "the whole catalogue")
    print(jobs_by_rule(folder / "whole"))

    audit = snakemake(folder / "audit", config | {"data": config["data"] | {"sales": []}}, "audit")
    report("The audit / whole catalogue, CPU", audit.cpu / whole.cpu, "<= 0.05", f"{audit.cpu:.1f} s")

    (folder / "Snakefile").write_text("")
    empty, idle = (
        min(snakemake(folder / name, config, home=home).wall for _ in range(3))
        for name, home in (("empty", folder), ("whole", ROOT))
    )
    report("Nothing to do / an empty Snakefile, wall", idle / empty, "<= 3", f"{idle:.2f} s against {empty:.2f} s")

    with zipfile.ZipFile(config["data"]["prices"][0]) as archive:
        text = archive.read("18100245.csv").decode()
    with zipfile.ZipFile(folder / "revised.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "18100245.csv", re.sub(r'("2021-03","Ontario",.*"Eggs, 1 dozen",.*"6.20",)"[\d.]+"', r'\1"4.44"', text)
        )
    config["data"]["prices"] = [str(folder / "revised.zip")]
    revised = snakemake(folder / "whole", config)
    detail = (
        f"{revised.cpu:.1f} s, with {revised.output.count('rule fit:')} of {whole.output.count('rule fit:')} fits run "
        "again"
    )
    report("One price revised / whole catalogue, CPU", revised.cpu / whole.cpu, "<= 0.5", detail)


def frozen_annealing(folder: Path) -> None:
    """Time one month's run where the band is in reach, since neither side anneals where it is not."""
    snakemake(folder, {"scopes": ["single"], "batch_size": 9}, "results/tables/skipped.csv")
    panel = Panel.of(read(folder.glob("results/work/plan/window/single/*.parquet")))
    market = market_of(panel, *estimate(panel, "real", Model(), "2023-02"), Ceiling(), SalesBand(min=None))
    annealed_rows(panel, market, "real", Annealing(repeats=1), None)  # compiles
    start = time.process_time()
    rows = annealed_rows(panel, market, "real", Annealing(stop="frozen"), None)
    ours = (time.process_time() - start) / (16 * len(rows))
    assert (rows["status"] == "ok").all()

    start, floor = time.process_time(), math.log(0.65)
    for slope in market.price_lags[:, 0, 0].tolist() * 4:
        month = plain.Month(-max(slope * floor, 0), slope, floor, 0.0, -math.inf, math.log(1.15))
        plain.by_annealing(month, random.Random(0), frozen=True)
    yardstick = (time.process_time() - start) / 20
    report(
        "Plain script / frozen annealing, per run",
        yardstick / ours,
        ">= 30",
        f"{1e3 * yardstick:.0f} ms against {1e3 * ours:.2f} ms a month",
    )


def ten_times_the_series(folder: Path) -> None:
    costs = []
    for regions in (11, 110):
        config = {"data": synthetic.catalogue(folder / str(regions), regions), "regions": "all", "products": "all"}
        costs.append(snakemake(folder / str(regions), config))
    small, large = costs
    detail = f"12,100 series in {large.cpu:.0f} s, 1,210 in {small.cpu:.0f} s; the whole study"
    report("Ten times the series, CPU", large.cpu / small.cpu, "<= 11", detail)
    report(
        "Peak memory of any job, MB", large.megabytes, "<= 1000", f"at 12,100 series; {small.megabytes:.0f} MB at 1,210"
    )
    print(jobs_by_rule(folder / "110"))


def large_table(folder: Path) -> None:
    folder.mkdir()
    files = [synthetic.cpi_table(folder / f"{months}.csv", months) for months in (50, 500)]
    small, large = (measure(folder, sys.executable, "-m", "fairshelf", "read", "cpi", file) for file in files)
    size = f"{files[1].stat().st_size / 1e6:.0f} MB of CPI"
    report("Reading a large table, seconds", large.wall, "<= 20", size)
    report("Reading a large table, MB", large.megabytes, "<= 500", size)
    report("Ten times the rows, CPU", large.cpu / small.cpu, "<= 11", f"{large.cpu:.1f} s against {small.cpu:.1f} s")


def orange_juice(folder: Path) -> None:
    juice = SHARED / "samples" / "retail" / "orange_juice.csv.gz"
    folder.mkdir()
    rows = pd.read_csv(juice)
    pd.concat(rows.assign(store=rows["store"] + 1000 * copy) for copy in range(10)).to_csv(
        folder / "more.csv", index=False
    )
    shelf = {"cpi": str(juice.with_name("us_food_cpi.csv")), "promotions": ["coupon", "feature"]}
    one, ten = (
        snakemake(folder / file.stem, {"shelf": shelf | {"data": str(file)}}, "price_list")
        for file in (juice, folder / "more.csv")
    )
    report("Orange juice price list, seconds", one.wall, "<= 120", "83 stores")
    report("Orange juice price list, MB", one.megabytes, "<= 2000", f"{ten.megabytes:.0f} MB with 830 stores")
    report("Ten times the stores, CPU", ten.cpu / one.cpu, "<= 11", f"{ten.cpu:.1f} s against {one.cpu:.1f} s")


SECTIONS = [
    default_sweep,
    catalogue,
    frozen_annealing,
    large_table,
    orange_juice,
    small_shop,
    workbook,
    chain,
    weekly_files,
    thousand_stores,
    fitting,
    ten_times_the_series,
]
NEED_SAMPLES = (catalogue, orange_juice)

if __name__ == "__main__":
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for section in (section for section in SECTIONS if section.__name__ in (sys.argv[1:] or [section.__name__])):
        print(f"\n== {section.__name__}", flush=True)
        if section in NEED_SAMPLES and not SHARED.is_dir():
            print(f"skipped: it needs the files of docs/samples.md in {SHARED / 'samples'}")
            continue
        with tempfile.TemporaryDirectory() as scratch:
            section(Path(scratch) / "run")
