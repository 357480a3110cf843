# fairshelf: forecast retail sales, and recommend prices that do not outrun the consumer price index.

import os

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/run/setup.smk"


# Every setting has a default, so a folder needs no config.yaml of its own.
if os.path.exists("config.yaml"):
    check_syntax("config.yaml")

    configfile: "config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/params.smk"
include: "workflow/rules/run/records.smk"
include: "workflow/rules/run/slurm.smk"
include: "workflow/rules/run/processors.smk"
include: "workflow/rules/run/console.smk"
include: "workflow/rules/run/outdated.smk"
include: "workflow/rules/agency.smk"
include: "workflow/rules/study/common.smk"
include: "workflow/rules/study/plan.smk"
include: "workflow/rules/study/models.smk"
include: "workflow/rules/study/pricing.smk"
include: "workflow/rules/study/evaluation.smk"
include: "workflow/rules/study/tables.smk"
include: "workflow/rules/study/report.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/shop/common.smk"
include: "workflow/rules/shop/params.smk"
include: "workflow/rules/shop/reading.smk"
include: "workflow/rules/shop/demand.smk"
include: "workflow/rules/shop/price_list.smk"
include: "workflow/rules/shop/review.smk"
include: "workflow/rules/shop/pledge.smk"
include: "workflow/rules/overview.smk"


if IS_SMALL_SHOP:

    include: "workflow/rules/shop/small.smk"


rule all:
    """The whole study."""
    default_target: STANDALONE
    input:
        everything,


if workflow.is_main_process:
    before_planning(go_by_records)

if IS_MAIN:
    prepare_console()
    before_planning(ignore_groups)
    before_planning(limit_to_the_processors)

    onstart:
        put_outdated_files_away()
        watch_slurm()

    onsuccess:
        outdated.clear(Path(RESULTS))

    onerror:
        cancel_held_jobs()
        print_failures()
