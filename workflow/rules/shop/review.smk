# Whether a price list worked.


rule trial_length:
    """Find, from the shop's own past, how long the trial needs."""
    input:
        listed=table("price_list"),
        sales=table("shelf_sales"),
        calendar=as_read("calendar.parquet"),
        facts=SHOP_FACTS,
    output:
        tables=with_twins(*TABLES["trial"]),
    log:
        log_of("trial_length"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(1000, 0.1),
        runtime=growing(5, 0.05),
    params:
        settings=lambda wildcards: job_settings("shop/trial_length", settings=TrialLengthSettings.of(S.shelf)),
    script:
        "../../scripts/shop/trial_length.py"


rule review_list:
    """Set an earlier list, or the price book's last approvals, against the sales since."""
    input:
        sales=table("shelf_sales"),
        catalogue=as_read_in_batches("catalogue"),
        calendar=as_read("calendar.parquet"),
        facts=SHOP_FACTS,
    output:
        tables=with_twins(*TABLES["review"]),
    log:
        log_of("review_list"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(1000, 0.1),
        runtime=growing(5, 0.05),
    params:
        settings=review_settings,
    script:
        "../../scripts/shop/review_list.py"


rule review_provenance:
    """Record the review's inputs, settings and package versions."""
    output:
        provenance=result("price_review_provenance.json"),
    log:
        log_of("review_provenance"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(100),
        runtime=1,
    params:
        settings=review_record,
    script:
        "../../scripts/provenance.py"


rule review_page:
    """Write the review's page."""
    input:
        given=tables("review"),
        facts=SHOP_FACTS,
        provenance=result("price_review_provenance.json"),
    output:
        page=captioned(result("price_review.html"), "Price list"),
        headlines=headlines("review"),
    log:
        log_of("review_page"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(600, 0.1),
        runtime=growing(5, 0.01),
    params:
        settings=lambda wildcards: job_settings("shop/review_page"),
    script:
        "../../scripts/shop/review_page.py"


rule price_review:
    """Whether an earlier list worked: the tables and the page."""
    input:
        review_files,
