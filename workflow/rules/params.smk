# Each rule's share of the settings, and its resources.

from fairshelf._settings.shelf import Export
from fairshelf._wiring import job_settings, provenance


def read_settings(wildcards):
    role = wildcards.role
    return job_settings("read", sources=SOURCES[role], choice=CHOICE, checksums=CHECKSUMS[role])


def plan_settings():
    used = S.model_dump(include={"regions", "products", "baskets", "window", "scopes", "model", "batch_size", "glpsol"})
    used["ceiling"] = {"base_month": S.ceiling.base_month}
    return job_settings("plan", study=used | {"data": {"cpi_index": S.data.cpi_index}}, needs_glpk="lp" in S.solvers)


def pricing_settings(script, **more):
    return job_settings(script, ceiling=S.ceiling, band=S.sales_band, **more)


def testing_settings(script):
    used = dict(bases=S.bases, model=S.model, train_end=S.window.train_end, test=S.cointegration)
    return job_settings(script, cache=os.path.join(CACHE, "bounds"), **used)


def audit_selection():
    used = S.model_dump(mode="json", include={"regions", "products", "baskets", "audit"})
    return used | {"ceiling": {"anchor": S.ceiling.anchor, "base_month": S.ceiling.base_month or S.window.start}}


def audit_settings():
    return job_settings("audit_tables", settings=audit_selection() | {"data": {"cpi_index": S.data.cpi_index}})


def audit_record():
    data = S.data.model_dump(mode="json")
    used = S.model_dump(include={"version", "results"}) | audit_selection() | {"data": data | {"sales": []}}
    return provenance(used, {role: CHECKSUMS[role] for role in AUDITED}, SNAPSHOT)


def shop_settings(wildcards):
    export = S.shelf.model_dump(include=set(Export.model_fields))
    files = {role: list(SHOP_CHECKSUMS[role]) for role in ("data", "products")}
    checksums = [SHOP_CHECKSUMS[role] for role in SHOP_EXPORTS]
    used = dict(
        export=export, index=SHOP["cpi"][0], choice=SHOP_INDEX, checksums=checksums, batch_size=S.shelf.batch_size
    )
    return job_settings("read_shop", **files, **used)


def fitting_settings():
    return job_settings("fit_demand", settings=S.shelf.for_fitting().model_dump(include={"base_period", "demand"}))


def joining_settings():
    used = S.shelf.model_dump(include={"promotions", "instruments", "demand", "next_promotions"})
    return job_settings("join_demand", settings=used)


def planning_settings():
    names = {"objective", "rules", "pass_on_costs", "trial", "time_limit", "batch_size"}
    used = S.shelf.model_dump(mode="json", include=names)
    pledge = SHOP_CHECKSUMS.get("pledge", {})
    return job_settings("plan_prices", settings=used | {"pledge": next(iter(pledge), None)}, pledge_checksum=pledge)


def review_settings(wildcards):
    used = S.shelf.model_dump(include={"review", "objective", "decimal", "date_order"})
    return job_settings("review_list", earlier=next(iter(earlier_list())), checksum=earlier_list(), settings=used)


def review_record(wildcards):
    return job_settings("provenance", record=shop_record(list=earlier_list()))


def study_provenance():
    """Each wing records its own settings alone, so that another's rerun nothing of it."""
    return provenance(S.model_dump(mode="json", exclude={"shelf"}), CHECKSUMS, SNAPSHOT)


def shop_record(**more):
    used = S.model_dump(mode="json", include={"version", "results", "shelf", "glpsol"})
    return provenance(used | {"data": SHOP_INDEX}, SHOP_CHECKSUMS | more)


def memory(megabytes):
    """Ask for twice as much on each retry."""
    return lambda wildcards, attempt: megabytes * 2 ** (attempt - 1)


def growing(least, per_megabyte):
    """Ask for memory or time by the size of the job's input, and for twice as much on each retry."""
    return lambda wildcards, input, attempt: round(least + per_megabyte * input.size_mb) * 2 ** (attempt - 1)
