# Actual prices against an index. It needs no sales, and fits no model.


rule audit_tables:
    """Set actual prices and baskets against each index, the farm's prices, and the paper's ceiling."""
    input:
        given=expand(work("read/{role}"), role=AUDITED),
        notes=expand(result("work", "read", "{role}.json"), role=AUDITED),
        provenance=result("audit_provenance.json"),
    output:
        monthly=work("audit/monthly"),
        indexes=work("audit/indexes"),
        farm_prices=work("audit/farm_prices"),
        facts=AUDIT_FACTS,
        tables=with_twins(*TABLES["audit"]),
    log:
        log_of("audit_tables"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000),
        runtime=5,
    params:
        settings=audit_settings(),
    script:
        "../scripts/audit/audit_tables.py"


rule audit_page:
    """Write the audit's page."""
    input:
        given=tables("audit"),
        monthly=work("audit/monthly"),
        indexes=work("audit/indexes"),
        farm_prices=work("audit/farm_prices"),
        facts=AUDIT_FACTS,
        provenance=result("audit_provenance.json"),
    output:
        page=captioned(result("audit.html"), "Report"),
        headlines=headlines("audit"),
    log:
        log_of("audit_page"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000),
        runtime=5,
    params:
        settings=job_settings("audit/audit_page"),
    script:
        "../scripts/audit/audit_page.py"


rule audit_provenance:
    """Record the audit's inputs, settings and package versions."""
    output:
        provenance=result("audit_provenance.json"),
    log:
        log_of("audit_provenance"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(100),
        runtime=5,
    params:
        settings=job_settings("provenance", record=audit_record()),
    script:
        "../scripts/provenance.py"


rule audit:
    """Which foods outran the CPI: the tables and the page."""
    input:
        audit_files(),
