# From files to checked batches of series.


rule read:
    """Read the prices, the sales or the CPI."""
    input:
        raw_files,
    output:
        table=work("read/{role}"),
        notes=result("work", "read", "{role}.json"),
    log:
        log_of("read/{role}"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(800),
        runtime=5,
    params:
        settings=read_settings,
    script:
        "../scripts/read.py"


checkpoint plan:
    """Check the data against the settings, and cut them into batches."""
    input:
        prices=work("read/prices"),
        sales=work("read/sales"),
        cpi=work("read/cpi"),
        notes=expand(result("work", "read", "{role}.json"), role=ROLES),
    output:
        folder=directory(result("work", "plan")),
    log:
        log_of("plan"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000),
        runtime=5,
    params:
        settings=plan_settings(),
    script:
        "../scripts/plan.py"


rule record_provenance:
    """Record the inputs' checksums, the settings and the package versions."""
    output:
        provenance=result("provenance.json"),
    log:
        log_of("provenance"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(100),
        runtime=1,
    params:
        settings=job_settings("provenance", record=provenance(S, CHECKSUMS, SNAPSHOT)),
    script:
        "../scripts/provenance.py"
