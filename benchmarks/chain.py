"""Measures the price list at the size of a chain, on the simulated supermarket."""

import shutil
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_reading import ReadSettings
from fairshelf._shop.fitting_steps import fitted
from fairshelf._shop.read.shop import read_shop
from measure import costs_of_jobs, jobs_by_rule, measure, report, snakemake
from score import score
from supermarket import YEAR, Supermarket, Traits


def export(folder: Path, products: int, stores: int = 20) -> tuple[Supermarket, dict[str, Any]]:
    """Write two years of sales, and return the market and the settings."""
    market = Supermarket(Traits(products=products, stores=stores))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "sales.csv").unlink(missing_ok=True)
    for _ in range(2 * YEAR):
        add_a_week(market, folder)
    return market, {"data": str(folder / "sales.csv"), "cpi": str(folder / "cpi.csv"), "promotions": ["flyer"]}


def add_a_week(market: Supermarket, folder: Path, name: str = "sales.csv") -> pd.DataFrame:
    rows = market.trade(1)
    table = pa.Table.from_pandas(rows)
    table = table.set_column(0, "period", table["period"].cast(pa.date32()))
    with (folder / name).open("ab") as file:
        if not file.tell():
            file.write(f"{','.join(rows.columns)}\n".encode())
        pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False, quoting_style="none"))
    market.cpi().to_csv(folder / "cpi.csv", index=False)
    return rows


def chain(folder: Path) -> None:
    _, tenth = export(folder / "tenth", 2000)
    market, shelf = export(folder, 20_000)
    reading = _read_by_pandas(folder, [Path(shelf["data"])])
    small = snakemake(folder / "tenth", {"shelf": tenth}, "price_list")
    whole = snakemake(folder, {"shelf": shelf}, "price_list")
    detail = f"{whole.cpu:.0f} s against {reading:.1f} s; wall {whole.wall:.0f} s"
    report("20,000 products in 20 stores / pandas.read_csv, CPU", whole.cpu / reading, "<= 20", detail)
    report("Peak memory of any job, MB", whole.megabytes, "<= 1200", "the chain")
    report("Ten times the products, CPU", whole.cpu / small.cpu, "<= 11", f"2,000 take {small.cpu:.0f} s")
    print(jobs_by_rule(folder))
    _score(market, folder / "results" / "tables")
    report("The chain's page is ready, seconds", _ready(folder / "results" / "price_list.html"), "<= 3", "in Chromium")

    shelf["rules"] = {"max_change": 0.08}
    ruled = snakemake(folder, {"shelf": shelf}, "price_list")
    add_a_week(market, folder)
    for name, cost in (("A changed rule", ruled), ("A new week", snakemake(folder, {"shelf": shelf}, "price_list"))):
        detail = f"{cost.cpu:.0f} s, wall {cost.wall:.0f} s, {cost.output.count('rule fit_demand:')} fits"
        print(f"{name} / the first run, CPU: {cost.cpu / whole.cpu:.2f}\n    {detail}", flush=True)


def weekly_files(folder: Path) -> None:
    """The same chain with a file for each week and a price book, before and after its first approval."""
    market = Supermarket(Traits(products=20_000, stores=20))
    folder.mkdir(parents=True)
    for week in range(2 * YEAR):
        add_a_week(market, folder, f"week-{week:03d}.csv")
    shelf = {"data": "week-*.csv", "cpi": "cpi.csv", "promotions": ["flyer"], "book": "book"}
    reading = _read_by_pandas(folder, sorted(folder.glob("week-*.csv")))
    first = snakemake(folder, {"shelf": shelf}, "price_list")
    detail = f"{first.cpu:.0f} s against {reading:.1f} s; wall {first.wall:.0f} s"
    report("The chain in weekly files, with a book / pandas.read_csv, CPU", first.cpu / reading, "<= 20", detail)
    print(jobs_by_rule(folder))

    measure(folder, sys.executable, "-m", "fairshelf", "approve", "--all")
    add_a_week(market, folder, f"week-{2 * YEAR}.csv")
    shutil.rmtree(folder / "results" / "logs")
    again = snakemake(folder, {"shelf": shelf}, "price_list")
    report(
        "One more week in the same month / the first run, CPU", again.cpu / first.cpu, "<= 0.55", f"{again.cpu:.0f} s"
    )
    report("Peak memory of any job, MB", max(first.megabytes, again.megabytes), "<= 1200", "in either run")
    print(jobs_by_rule(folder))


def thousand_stores(folder: Path) -> None:
    """Two weeks under a book, for 250 products and for 500."""
    fewer, more = (_two_weeks(folder / str(products), products) for products in (250, 500))
    report("Peak memory of any job, 500 products in 1,000 stores, MB", more.max(), "<= 1200", more.idxmax())
    growth = more / fewer
    report("The greatest rise in a job's peak, for twice the products", growth.max(), "<= 1.2", growth.idxmax())


def _two_weeks(folder: Path, products: int) -> pd.Series:
    """Return the peak of each step. The second week begins a trial, and has the review and the pledge report."""
    folder.mkdir(parents=True)
    market = Supermarket(Traits(products=products, stores=1000))
    for week in range(2 * YEAR - 1):
        add_a_week(market, folder, f"week-{week:03d}.csv")
    shelf = {"data": "week-*.csv", "cpi": "cpi.csv", "promotions": ["flyer"], "book": "book"}
    weeks: list[tuple[dict[str, Any], list[str]]] = [
        (shelf, ["price_list"]),
        (shelf | {"trial": {"seed": 0}}, ["price_list", "price_review", "pledge_report"]),
    ]
    peaks = {}
    for week, (settings, targets) in enumerate(weeks, 1):
        add_a_week(market, folder, f"week-{2 * YEAR - 2 + week}.csv")
        shutil.rmtree(folder / "results" / "logs", ignore_errors=True)
        cost = snakemake(folder, {"shelf": settings}, *targets)
        print(f"{products} products, week {week}: {cost.cpu:.0f} CPU s, wall {cost.wall:.0f} s")
        print(jobs_by_rule(folder))
        for rule, jobs in costs_of_jobs(folder).items():
            peaks[f"{rule}, week {week}"] = max(peak for _, peak in jobs)
        for flag in ["--all"] if week == 1 else ["--all", "--undo"]:
            cost = measure(folder, sys.executable, "-m", "fairshelf", "approve", flag)
            print(f"    approve {flag}: {cost.cpu:.1f} CPU s, {cost.megabytes:.0f} MB", flush=True)
            peaks[f"approve {flag}, week {week}"] = cost.megabytes
    return pd.Series(peaks)


def _read_by_pandas(folder: Path, files: list[Path]) -> float:
    """Return the CPU seconds of the better of two tries, without the imports."""
    timed = "import sys, time, pandas; start = time.process_time(); [len(pandas.read_csv(f)) for f in sys.argv[1:]]; "
    timed += "print(time.process_time() - start)"
    return min(float(measure(folder, sys.executable, "-c", timed, *files).output) for _ in range(2))


def _score(market: Supermarket, folder: Path) -> None:
    names = ("price_list", "shelf_elasticities", "shelf_totals", "shelf_solver")
    tables = {name: pd.read_parquet(folder / f"{name}.parquet") for name in names}
    sales = pd.read_parquet(folder / "shelf_sales.parquet", columns=["period", "store", "product", "units"])
    share = score(market, sales.astype({"period": "datetime64[s]"}), tables)["share of the best gain, %"]
    gap, gain = tables["shelf_solver"][["gap", "gain"]].sum()
    report("Share of the best gain, %", share, ">= 90", f"the gap to the bound is {gap / gain:.2%} of the list's gain")


def _ready(page: Path) -> float:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(offline=True)
        start = time.perf_counter()
        tab.goto(page.as_uri())
        tab.wait_for_selector("body[data-ready]")
        return time.perf_counter() - start


def fitting(folder: Path) -> None:
    """pyfixest is handed the true regular prices. Ours finds them, and fits thrice to test itself."""
    import pyfixest

    market, given = export(folder, 400, stores=8)
    shelf = Shelf(**given)
    shop, _ = read_shop([Path(given["data"])], Source(path=given["cpi"]), ReadSettings.of(shelf, Choice()))
    fitted(shop, shelf)  # compiles
    start = time.process_time()
    fitted(shop, shelf)
    ours = time.process_time() - start

    rows = pd.read_csv(given["data"], dtype={"store": str})
    week, store, product = (pd.factorize(rows[key], sort=True)[0] for key in ("period", "store", "product"))
    regular = np.array(market.regular_history)[week, store, product]
    rows = rows.assign(regular=np.log(regular), deal=np.log(rows["price"] / regular))
    rows["dip"] = rows.groupby(["store", "product"])["deal"].shift(fill_value=0)
    products = [its for _, its in rows.groupby("product")]
    with warnings.catch_warnings(action="ignore"):
        for some in (products[:2], products):  # The first two warm it up.
            start = time.process_time()
            for its in some:
                pyfixest.fepois("units ~ regular + deal + dip + flyer | store", its)
    theirs = time.process_time() - start
    detail = f"{ours / 0.4:.1f} ms against {theirs / 0.4:.1f} ms a product"
    report("Fitting 400 products / pyfixest's fepois, CPU", ours / theirs, "<= 0.5", detail)
