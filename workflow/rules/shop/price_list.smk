# A grocer's price list, from the demand that was fitted to their sales.


checkpoint plan_prices:
    """Set the ceilings, find the zones, and cut the prices into batches."""
    input:
        **with_book(remembered=work("shop/book/remembered"), book_facts=BOOK_FACTS),
        assortment=ASSORTMENT,
        facts=SHOP_FACTS,
    output:
        **with_book(pledging=PLEDGING),
        **without_book(pledge=result("price_pledge.json")),
        folder=directory(result("work", "shop", "zones")),
        list_facts=LIST_FACTS,
        tables=with_twins(*PLANNED_TABLES),
    log:
        log_of("plan_prices"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(900, 0.5),
        runtime=growing(5, 0.2),
    params:
        settings=lambda wildcards: job_settings("shop/plan_prices", **for_planning()),
    script:
        "../../scripts/shop/plan_prices.py"


rule price_zones:
    """Choose the prices of a batch of zones."""
    input:
        rows=in_plan("{batch}.parquet"),
        planned=in_plan("settings.json"),
        # A file in a checkpoint's folder does not make a job wait for that checkpoint to run again.
        after=LIST_FACTS,
        elasticities=ELASTICITIES,
    output:
        priced=work("shop/priced/{batch}"),
        solved=work("shop/solved/{batch}"),
    log:
        log_of("price_zones/{batch}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(1100, 3),
        runtime=growing(30, 1),
        processors=1,
    params:
        settings=lambda wildcards: job_settings("shop/price_zones", **for_solving()),
    script:
        "../../scripts/shop/price_zones.py"


rule price_shop:
    """Join the zones' prices into the list, and work out what it is expected to do."""
    input:
        **with_book(pledging=PLEDGING),
        priced=of_each_batch("priced"),
        solved=of_each_batch("solved"),
        planned=in_plan("settings.json"),
        elasticities=ELASTICITIES,
        facts=SHOP_FACTS,
    output:
        **with_book(proposal=PROPOSAL),
        tables=with_twins(*LISTED_TABLES),
    log:
        log_of("price_shop"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(1000, 0.3),
        runtime=growing(5, 0.1),
    params:
        settings=lambda wildcards: job_settings("shop/price_shop", **for_listing()),
    script:
        "../../scripts/shop/price_shop.py"


rule shop_provenance:
    """Record the price list's inputs, settings and package versions."""
    output:
        provenance=result("price_list_provenance.json"),
    log:
        log_of("shop_provenance"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(100),
        runtime=1,
    params:
        settings=lambda wildcards: job_settings("provenance", record=shop_record()),
    script:
        "../../scripts/provenance.py"


rule shop_workbook:
    """Write the price list as a spreadsheet, and with no book its changes for the till."""
    input:
        **with_book(summary=PROPOSAL[1]),
        given=shown_tables(),
        facts=LIST_FACTS,
        provenance=result("price_list_provenance.json"),
    output:
        **without_book(tags=result("price_tags.csv")),
        workbook=captioned(result("price_list.xlsx"), "Price list"),
        headlines=headlines("shop"),
    log:
        log_of("shop_workbook"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(900, 0.1),
        runtime=growing(5, 0.1),
    params:
        settings=lambda wildcards: job_settings("shop/shop_workbook"),
    script:
        "../../scripts/shop/shop_workbook.py"


rule till_files:
    """Write the till's item exports again, with the new prices."""
    input:
        cells=as_read("till_cells.parquet"),
        listed=table("price_list"),
    output:
        **without_book(till=TILL_FILES),
    log:
        log_of("till_files"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(800, 0.5),
        runtime=growing(5, 0.1),
    params:
        settings=till_settings,
    script:
        "../../scripts/shop/till_files.py"


rule shop_page:
    """Write the price list's page."""
    input:
        **with_book(proposal=PROPOSAL),
        calendar=as_read("calendar.parquet"),
        history=[work("shop/history")] if IS_SMALL_SHOP else as_of_today("history"),
        given=tables(*SHOP_STAGES),
        facts=LIST_FACTS,
        provenance=result("price_list_provenance.json"),
    output:
        page=captioned(result("price_list.html"), "Price list"),
    log:
        log_of("shop_page"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(900, 0.02),
        runtime=growing(5, 0.02),
    params:
        settings=page_settings,
    script:
        "../../scripts/shop/shop_page.py"


rule price_list:
    """The price list: its tables, its spreadsheet and its page."""
    input:
        price_list_files,
