# A grocer's price list, from their own sales.


rule read_shop:
    """Read and clean the grocer's sales, and match the CPI to their periods."""
    input:
        shop_files,
    output:
        cleaned=CLEANED,
        facts=result("work", "shop", "facts.json"),
        tables=with_twins(*TABLES["shop"]),
    log:
        log_of("read_shop"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500),
        runtime=10,
    params:
        settings=shop_settings,
    script:
        "../scripts/read_shop.py"


rule fit_demand:
    """Fit each product's demand, and find where it stands in each store."""
    input:
        cleaned=CLEANED,
    output:
        standing=work("shop/standing"),
        effects=work("shop/effects"),
        history=work("shop/history"),
        tables=with_twins(*TABLES["demand"]),
    log:
        log_of("fit_demand"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500),
        runtime=10,
    params:
        settings=demand_settings(),
    script:
        "../scripts/fit_demand.py"


rule price_shop:
    """Choose the prices."""
    input:
        standing=work("shop/standing"),
        effects=work("shop/effects"),
        facts=result("work", "shop", "facts.json"),
        provenance=result("price_list_provenance.json"),
    output:
        tables=with_twins(*TABLES["prices"]),
        pledge=result("price_pledge.json"),
    log:
        log_of("price_shop"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500),
        runtime=30,
    params:
        settings=shop_pricing_settings(),
    script:
        "../scripts/price_shop.py"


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
        settings=job_settings("provenance", record=shop_record()),
    script:
        "../scripts/provenance.py"


rule shop_workbook:
    """Write the price list as a spreadsheet, and its changes for the till."""
    input:
        given=tables(*SHOP_STAGES),
        facts=result("work", "shop", "facts.json"),
        provenance=result("price_list_provenance.json"),
    output:
        workbook=captioned(result("price_list.xlsx"), "Price list"),
        tags=result("price_tags.csv"),
        headlines=headlines("shop"),
    log:
        log_of("shop_workbook"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000),
        runtime=5,
    params:
        settings=job_settings("shop_workbook"),
    script:
        "../scripts/shop_workbook.py"


rule shop_page:
    """Write the price list's page."""
    input:
        calendar=work("shop/calendar"),
        history=work("shop/history"),
        given=tables(*SHOP_STAGES),
        facts=result("work", "shop", "facts.json"),
        provenance=result("price_list_provenance.json"),
    output:
        page=captioned(result("price_list.html"), "Price list"),
    log:
        log_of("shop_page"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000),
        runtime=5,
    params:
        settings=job_settings("shop_page"),
    script:
        "../scripts/shop_page.py"


rule price_list:
    """The price list: its tables, its spreadsheet and its page."""
    input:
        price_list_files,
