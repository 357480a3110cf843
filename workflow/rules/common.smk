# Loads and checks the settings, and holds all path logic.

import os
import sys
from functools import cache
from pathlib import Path

# In a clone the library lies beside the scripts, and must win over any copy that is installed.
SCRIPTS = Path(str(workflow.current_basedir)).resolve().parent / "scripts"
if (SCRIPTS / "fairshelf").is_dir():
    sys.path.insert(0, str(SCRIPTS))

from fairshelf._agency import snapshots
from fairshelf._errors import InputError
from fairshelf._files import checksum, read_json
from fairshelf._read.locate import locate
from fairshelf._settings.load import check
from fairshelf._settings.data import ROLES, Choice
from fairshelf._shop.read.files import shop_sources
from fairshelf._shop.read.header import check_headers
from fairshelf._wiring import prepare_jobs, remembered


def stop(cause):
    sys.exit("\n".join(f"fairshelf: {line}" for line in str(cause).splitlines()))


CACHE = os.path.abspath(os.path.join(".snakemake", "fairshelf"))
try:
    # Snakemake lists the files of --configfile first, though they win.
    S = check(config, sorted(workflow.configfiles, key=lambda file: str(file) != "config.yaml"))
    SNAPSHOT = snapshots.chosen(S.data)
    SOURCES = {role: snapshots.sources(S.data, role, SNAPSHOT) for role in ROLES}
    # Time stamps miss a file that is replaced by an older one, so the contents are what count.
    CHECKSUMS = {role: {source.path: checksum(source.path) for source in SOURCES[role]} for role in ROLES}
    SHOP = shop_sources(S.shelf)
    SHOP_CHECKSUMS = {role: {file.path: remembered(file.path, CACHE) for file in files} for role, files in SHOP.items()}
except (InputError, OSError) as error:
    stop(error)

STANDALONE = Path(str(workflow.main_snakefile)).resolve().parent == SCRIPTS.parents[1]
ENVIRONMENT = str(SCRIPTS.parents[1] / "envs" / "environment.yaml")
RESULTS = os.path.normpath(os.path.expanduser(S.results))
AUDITED = ["prices", "cpi"]
SHOP_EXPORTS = ["data", "cpi", "products"]
SHOP_INDEX = S.data.model_dump(include={"cpi_index", "cpi_max_change"})
CHOICE = S.data.model_dump(include=set(Choice.model_fields))
prepare_jobs(CACHE)

TABLES = {
    "preliminary": ["summary_statistics", "correlations", "stationarity", "monthly_changes", "skipped"],
    "audit": ["audit", "audit_baskets", "audit_notes", "fairness", "outrun", "basket_cost"],
    "forecast": ["forecasts", "forecast_accuracy", "baseline_comparison"],
    "recommendation": ["elasticities", "coefficients", "diagnostics", "recommendations"],
    "cointegration": ["cointegration", "long_run", "error_correction"],
    "backtest": ["backtest", "backtest_by_horizon", "outlook", "sales_history"],
    "frontier": ["cheapest_prices", "frontier"],
    "comparison": ["price_metrics", "sales_metrics", "paper_comparison"],
    "shop": ["shelf_sales", "shelf_availability", "shelf_reconciliation", "shelf_notes"],
    "demand": ["shelf_elasticities", "shelf_accuracy", "shelf_backtest"],
    "zones": ["shelf_zones", "shelf_discontinued"],
    "prices": ["price_list", "shelf_totals", "shelf_solver"],
    "trial": ["shelf_trial"],
    "review": ["shelf_review", "shelf_review_prices"],
}
SHOP_STAGES = ["shop", "demand", "zones", "prices"] + (["trial"] if S.shelf.trial else [])
FITTED = ["standing", "whole", "earlier", "later", "accuracy", "rivals"]
FIGURES = ["cpi_and_sales", "prices_and_ceilings", "elasticities", "backtest", "frontier"]
TYPESET = ["summary_statistics", "correlations", "price_metrics", "sales_metrics", "baseline_comparison"]
TYPESET += ["elasticities", "paper_comparison"]

MODEL = "{scope}/{basis}/{batch}"
BATCH = "{scope}/{batch}"


wildcard_constraints:
    role="|".join(ROLES),
    scope="single|multi",
    basis="nominal|real",
    batch="[a-z0-9-]+",


def result(*parts):
    return os.path.join(RESULTS, *parts)


def work(name):
    return result("work", f"{name}.parquet")


AUDIT_FACTS = result("work", "audit", "facts.json")


def log_of(name):
    return result("logs", f"{name}.log")


def headlines(wing):
    return result("work", "headlines", f"{wing}.json")


def table(name):
    return result("tables", f"{name}.parquet")


def tables(*stages):
    return [table(name) for stage in stages for name in TABLES[stage]]


def with_twins(*names):
    return [result("tables", f"{name}.{suffix}") for name in names for suffix in ("parquet", "csv")]


def planned(name):
    """Return an input function for a file of the plan.

    When the data change the plan is written again, mostly with the same bytes. Snakemake compares those bytes only for
    a job that goes through the checkpoint itself, so every rule below it has at least one such input.
    """
    return lambda wildcards: os.path.join(checkpoints.plan.get().output.folder, name.format(**wildcards))


def series(span, kind="{scope}"):
    return planned(os.path.join(span, kind, "{batch}.parquet"))


def batches(kind):
    return read_json(Path(checkpoints.plan.get().output.folder, "plan.json"))["batches"][kind]


def swept(pattern, **more):
    """Return an input function for a work file of every scope, basis and batch that the pattern has."""

    def files(wildcards):
        found = [expand(work(pattern), scope=scope, basis=S.bases, batch=batches(scope), **more) for scope in S.scopes]
        return list(dict.fromkeys(file for part in found for file in part))

    return files


def by_region(pattern):
    return lambda wildcards: expand(work(pattern), batch=batches("regions"))


def by_basis(name):
    return expand(work(f"{name}/{MODEL}"), basis=S.bases, allow_missing=True)


def all_series(span, kinds):
    return lambda wildcards: [series(span, kind)({"batch": batch}) for kind in kinds for batch in batches(kind)]


def declared(paths):
    """Snakemake would read braces in a name as a wildcard. Such a file is followed by its checksum alone."""
    return [path for path in paths if not set(path) & set("{}")]


def raw_files(wildcards):
    return declared(CHECKSUMS[wildcards.role])


def warm_start(wildcards):
    return {"lp": work(f"lp/{MODEL}").format(**wildcards)} if S.annealing.start == "lp" else {}


def study_tables():
    """The frontier is the LP's work, so a sweep without the LP has none."""
    left_out = [*SHOP_STAGES, "trial", "review"] + ([] if "lp" in S.solvers else ["frontier"])
    return tables(*(stage for stage in TABLES if stage not in left_out))


def figure_files(suffix):
    drawn = [name for name in FIGURES if name != "frontier" or ("lp" in S.solvers and "multi" in S.scopes)]
    return [result("figures", f"{name}.{suffix}") for name in drawn]


def typeset_files():
    return expand(result("typeset", "{name}.{suffix}"), name=TYPESET, suffix=["md", "tex"])


def captioned(file, category, caption=None):
    """Mark an output for `snakemake --report`."""
    text = str(SCRIPTS.parent / "report" / f"{caption or Path(file).stem}.rst")
    return report(file, caption=text, category=category, labels={"item": Path(file).name})


def everything(wildcards):
    twins = with_twins(*(Path(file).stem for file in study_tables()))
    study = [
        result("summary.md"),
        result("report.html"),
        headlines("study"),
        *audit_files(),
        *typeset_files(),
        *twins,
        *figure_files("png"),
        *figure_files("pdf"),
    ]
    return study + (price_list_files(wildcards) if SHOP else [])


def audit_files():
    return [result("audit.html"), headlines("audit"), *with_twins(*TABLES["audit"])]


def price_list_files(wildcards):
    return [
        result("price_list.xlsx"),
        result("price_list.html"),
        result("price_tags.csv"),
        result("price_pledge.json"),
        headlines("shop"),
        *with_twins(*(name for stage in SHOP_STAGES for name in TABLES[stage])),
    ]


@cache
def check_shop():
    if not SHOP:
        stop("the price list needs your sales. `fairshelf init --shop FILE` drafts the settings, under `shelf.data`.")
    if any(Path(path).resolve() == Path(result("price_pledge.json")).resolve() for path in SHOP_CHECKSUMS["pledge"]):
        stop(f"shelf.pledge: each run writes over {S.shelf.pledge}. Copy it to a safe place, and name the copy.")
    try:
        check_headers(S.shelf, list(SHOP_CHECKSUMS["data"]), list(SHOP_CHECKSUMS["products"]))
    except InputError as error:
        stop(error)


def shop_files(wildcards):
    check_shop()
    # Their checksums are among the settings. Snakemake would go by the time stamp of a file of over a gigabyte.
    return [ancient(path) for path in declared(path for role in SHOP_EXPORTS for path in SHOP_CHECKSUMS[role])]


def as_read(name):
    return lambda wildcards: os.path.join(checkpoints.read_shop.get().output.folder, name.format(**wildcards))


def as_zoned(name):
    return lambda wildcards: os.path.join(checkpoints.plan_prices.get().output.folder, name.format(**wildcards))


def parts_of(checkpoint):
    return sorted(path.stem for path in Path(checkpoint.get().output.folder).glob("part-*"))


def fitted(*names):
    return lambda wildcards: expand(work("shop/fit/{batch}/{name}"), batch=parts_of(checkpoints.read_shop), name=names)


def zoned(name):
    return lambda wildcards: expand(work(f"shop/{name}/{{batch}}"), batch=parts_of(checkpoints.plan_prices))


def shown_tables():
    return [file for file in tables(*SHOP_STAGES) if file not in map(table, ["shelf_sales", "shelf_availability"])]


@cache
def earlier_list():
    """It is followed by its checksum. As an input, a list in the results folder would be made afresh."""
    if not S.shelf.review:
        stop("the review needs the list that it is to judge. Name a copy of its table as `shelf.review: {list: FILE}`.")
    try:
        path = locate(S.shelf.review.list, "shelf.review.list")
        return {path: checksum(path)}
    except (InputError, OSError) as error:
        stop(error)


def review_files(wildcards):
    check_shop()
    earlier_list()
    return [result("price_review.html"), headlines("review"), *with_twins(*TABLES["review"])]
