"""What people read."""


rule summary:
    """Write the findings in plain words."""
    input:
        given=study_tables(),
        plan=planned("plan.json"),
        provenance=result("provenance.json"),
    output:
        summary=result("summary.md"),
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


rule exhibits:
    """Draw the figures, and set the comparison tables in Markdown and LaTeX."""
    input:
        given=study_tables(),
        plan=planned("plan.json"),
        provenance=result("provenance.json"),
    output:
        figures=figure_files("png") + figure_files("pdf"),
        typeset_tables=expand(result("typeset", "{name}.{suffix}"), name=TYPESET, suffix=["md", "tex"]),
    log:
        log_of("exhibits"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000),
        runtime=5,
    params:
        settings=job_settings("exhibits"),
    script:
        "../scripts/exhibits.py"
