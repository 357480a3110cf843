# A small shop's demand and prices, in one job each. Its wait is nearly all for jobs to start.


ruleorder: fit_small_shop > join_demand
ruleorder: price_small_shop > plan_prices
ruleorder: price_small_shop > price_shop


rule fit_small_shop:
    """Do the work of the rules from `fit_demand` to `join_demand`."""
    input:
        unpack(whole_months),
        **with_book(approved=as_booked("approved")),
        sales=as_read_in_batches("sales"),
        others=as_read_in_batches(*BESIDE_THE_SALES),
        calendar=as_read("calendar.parquet"),
        shared=as_read("shared.json"),
        compiled=COMPILED,
    output:
        history=work("shop/history"),
        assortment=ASSORTMENT,
        elasticities=ELASTICITIES,
        tables=with_twins(*TABLES["demand"]),
    log:
        log_of("fit_small_shop"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_with_sales(900, 20),
        runtime=growing(10, 0.5),
    params:
        settings=lambda wildcards: job_settings("shop/fit_small_shop", **for_fitting(), **for_pooling()),
    script:
        "../../scripts/shop/fit_small_shop.py"


rule price_small_shop:
    """Do the work of `plan_prices`, `price_zones` and `price_shop`."""
    input:
        **with_book(remembered=work("shop/book/remembered"), book_facts=BOOK_FACTS),
        assortment=ASSORTMENT,
        elasticities=ELASTICITIES,
        facts=SHOP_FACTS,
    output:
        **with_book(proposal=PROPOSAL),
        **without_book(pledge=result("price_pledge.json")),
        list_facts=LIST_FACTS,
        tables=with_twins(*PLANNED_TABLES, *LISTED_TABLES),
    log:
        log_of("price_small_shop"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(600, 80),
        runtime=growing(30, 1),
    params:
        settings=lambda wildcards: job_settings(
            "shop/price_small_shop", **for_planning(), **for_solving(), **for_listing()
        ),
    script:
        "../../scripts/shop/price_small_shop.py"
