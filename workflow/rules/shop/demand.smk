# Fits a grocer's demand.


rule compile_demand:
    """Compile the demand model's loops once, while the sales are read."""
    output:
        done=result("work", "shop", "compiled.txt"),
    log:
        log_of("compile_demand"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(500),
        runtime=2,
    params:
        settings=lambda wildcards: job_settings("shop/compile_demand"),
    script:
        "../../scripts/shop/compile_demand.py"


rule fit_demand:
    """Find a batch's regular prices, and fit its demand."""
    input:
        **with_book(approved=work("shop/book/approved")),
        sales=as_read("{batch}/sales.parquet"),
        catalogue=as_read("{batch}/catalogue.parquet"),
        availability=as_read("{batch}/availability.parquet"),
        layout=as_read("{batch}/layout.parquet"),
        calendar=as_read("calendar.parquet"),
        shared=as_read("shared.json"),
        compiled=result("work", "shop", "compiled.txt"),
    output:
        frames=expand(work("shop/fit/{{batch}}/{name}"), name=BATCH_FRAMES),
        history=work("shop/fit/{batch}/history"),
    log:
        log_of("fit_demand/{batch}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(700, 40),
        runtime=growing(10, 0.5),
    params:
        settings=lambda wildcards: job_settings("shop/fit_demand", **for_fitting()),
    script:
        "../../scripts/shop/fit_demand.py"


rule join_demand:
    """Shrink each product's elasticity towards its category's and the shop's."""
    input:
        frames=fitted(*BATCH_FRAMES),
        calendar=as_read("calendar.parquet"),
    output:
        assortment=ASSORTMENT,
        elasticities=ELASTICITIES,
        tables=with_twins(*TABLES["demand"]),
    log:
        log_of("join_demand"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(500, 90),
        runtime=growing(5, 0.1),
    params:
        settings=lambda wildcards: job_settings("shop/join_demand", **for_pooling()),
    script:
        "../../scripts/shop/join_demand.py"
