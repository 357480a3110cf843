# Loads and checks the settings, and holds the path logic that the wings share.

from fairshelf._agency import snapshots
from fairshelf._files import read_json
from fairshelf._run.checksums import remembered
from fairshelf._settings.data import OPTIONAL_ROLES, ROLES, Choice
from fairshelf._settings.load import check


def checked_settings():
    # Snakemake lists the files of --configfile first, though they win.
    return check(config, sorted(workflow.configfiles, key=lambda file: str(file) != "config.yaml"))


def checksums_of(sources):
    """Time stamps miss a file that is replaced by an older one, so the contents are what count."""
    return {role: {file.path: remembered(file.path) for file in files} for role, files in sources.items()}


def published_files():
    snapshot = snapshots.chosen(S.data)
    sources = {role: snapshots.sources(S.data, role, snapshot) for role in ROLES}
    sources |= {role: snapshots.sources(S.data, role, None) for role in OPTIONAL_ROLES if getattr(S.data, role)}
    return snapshot, sources, checksums_of(sources)


S = as_at_start(checked_settings)
SNAPSHOT, SOURCES, CHECKSUMS = as_at_start(published_files)
ENVIRONMENT = str(SCRIPTS.parents[1] / "envs" / "environment.yaml")
RESULTS = os.path.normpath(os.path.expanduser(S.results))
AUDITED = [role for role in SOURCES if role != "sales"]
CHOICE = S.data.model_dump(include=set(Choice.model_fields))

TABLES = {
    "audit": [
        "audit",
        "audit_baskets",
        "audit_producers",
        "audit_ended",
        "audit_notes",
        "fairness",
        "outrun",
        "basket_cost",
    ],
}


wildcard_constraints:
    role="|".join(SOURCES),
    scope="single|multi",
    basis="nominal|real",
    batch="[a-z0-9-]+",
    piece="[a-z0-9-]+",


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


def declared(paths):
    """Snakemake would read braces in a name as a wildcard. Such a file is followed by its checksum alone."""
    return [path for path in paths if not set(path) & set("{}")]


def raw_files(wildcards):
    return declared(CHECKSUMS[wildcards.role])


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
