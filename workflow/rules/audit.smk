# Actual prices against the index.


rule fairness_tables:
    """Set actual prices and baskets against their ceilings."""
    input:
        observed=planned("observed.parquet"),
        baskets=planned("baskets.parquet"),
        skipped=planned("skipped.parquet"),
        provenance=result("provenance.json"),
    output:
        tables=with_twins(*TABLES["fairness"]),
    log:
        log_of("fairness_tables"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000),
        runtime=5,
    params:
        settings=job_settings(
            "fairness_tables", anchor=S.ceiling.anchor, base_month=S.ceiling.base_month or S.window.start
        ),
    script:
        "../scripts/fairness_tables.py"
