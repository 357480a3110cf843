# Fits a grocer's demand.


rule compile_demand:
    """Compile the demand model's loops once, while the sales are read."""
    output:
        done=COMPILED,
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
        **with_book(approved=as_booked("approved")),
        sales=as_read("{batch}/sales.parquet"),
        others=beside_the_sales("{batch}"),
        calendar=as_read("calendar.parquet"),
        shared=as_read("shared.json"),
        compiled=COMPILED,
    output:
        frames=expand(work("shop/fit/{{batch}}/{name}"), name=BATCH_FRAMES),
        today=expand(work("shop/fit/{{batch}}/{name}"), name=TODAY_FRAMES),
    log:
        log_of("fit_demand/{batch}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_with_sales(900, 20),
        runtime=growing(10, 0.5),
        processors=1,
    params:
        settings=lambda wildcards: job_settings("shop/fit_demand", **for_fitting()),
    script:
        "../../scripts/shop/fit_demand.py"


rule fit_months:
    """With a book and a year of sales: fit a batch's demand to whole months, which a new week leaves as they were."""
    input:
        approved=as_booked("approved_earlier"),
        sales=as_read("months/{batch}/sales.parquet"),
        others=beside_the_sales("months/{batch}"),
        calendar=as_read("months/calendar.parquet"),
        shared=as_read("months/shared.json"),
        compiled=COMPILED,
    output:
        frames=expand(work("shop/months/{{batch}}/{name}"), name=BATCH_FRAMES),
    log:
        log_of("fit_months/{batch}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_with_sales(900, 20),
        runtime=growing(10, 0.5),
        processors=1,
    params:
        settings=lambda wildcards: job_settings("shop/fit_demand", fit_settings=FitSettings.of(S.shelf)),
    script:
        "../../scripts/shop/fit_demand.py"


rule update_baselines:
    """After `fit_months`: find some batches' regular prices and baseline units, from all their sales."""
    input:
        approved=as_booked("approved"),
        sales=updated_together("sales"),
        others=updated_together(*BESIDE_THE_SALES),
        calendar=as_read("calendar.parquet"),
        shared=as_read("shared.json"),
        coefficients=fitted("coefficients"),
    output:
        today=expand(work("shop/updated/{{batch}}/{name}"), name=TODAY_FRAMES),
    log:
        log_of("update_baselines/{batch}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_with_sales(900, 20 / BATCHES_IN_AN_UPDATE),
        runtime=growing(10, 0.1),
        processors=1,
    params:
        settings=lambda wildcards: job_settings("shop/update_baselines", **for_fitting()),
    script:
        "../../scripts/shop/update_baselines.py"


rule join_demand:
    """Shrink each product's elasticity towards its category's and the shop's."""
    input:
        frames=fitted(*BATCH_FRAMES),
        baselines=as_of_today("baselines"),
        calendar=fitted_calendar,
    output:
        assortment=ASSORTMENT,
        elasticities=ELASTICITIES,
        tables=with_twins(*TABLES["demand"]),
    log:
        log_of("join_demand"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(1000, 0.3),
        runtime=growing(5, 0.1),
    params:
        settings=lambda wildcards: job_settings("shop/join_demand", **for_pooling()),
    script:
        "../../scripts/shop/join_demand.py"
