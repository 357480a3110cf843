# fairshelf: forecast retail sales, and recommend prices that do not outrun the consumer price index.

import os

from snakemake.utils import min_version

min_version("9.27")

# Every setting has a default, so a folder needs no config.yaml of its own.
if os.path.exists("config.yaml"):

    configfile: "config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/sources.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/pricing.smk"
include: "workflow/rules/evaluation.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/reporting.smk"
include: "workflow/rules/shelf.smk"


rule all:
    """The whole study."""
    default_target: STANDALONE
    input:
        everything,


if STANDALONE:

    onstart:
        gather_failures()

    onerror:
        print_failures()
