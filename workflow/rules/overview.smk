# What shows the study and the audit together.


rule summary:
    """Write the findings in plain words."""
    input:
        given=study_tables(),
        plan=planned("plan.json"),
        audit=AUDIT_FACTS,
        provenance=result("provenance.json"),
    output:
        summary=captioned(result("summary.md"), "Report"),
        headlines=headlines("study"),
    log:
        log_of("summary"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000),
        runtime=5,
    params:
        settings=job_settings("summary"),
    script:
        "../scripts/summary.py"


rule report_page:
    """Write the study's report."""
    input:
        given=study_tables(),
        plan=planned("plan.json"),
        audit=AUDIT_FACTS,
        provenance=result("provenance.json"),
    output:
        page=captioned(result("report.html"), "Report"),
    log:
        log_of("report_page"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000),
        runtime=5,
    params:
        settings=job_settings("report"),
    script:
        "../scripts/report.py"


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
        settings=job_settings("provenance", record=study_provenance()),
    script:
        "../scripts/provenance.py"
