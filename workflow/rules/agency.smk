# From published series to tidy tables.


rule read:
    """Read the files of one role, such as the prices."""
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
