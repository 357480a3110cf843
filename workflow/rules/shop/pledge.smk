# The report on the pledge, for the shop to publish.


rule check_pledge:
    """Check every period since the pledge against it, and write the page for shoppers."""
    input:
        sales=as_read_in_batches("sales"),
        catalogue=as_read_in_batches("catalogue"),
        calendar=as_read("calendar.parquet"),
        shared=as_read("shared.json"),
        facts=SHOP_FACTS,
        remembered=work("shop/book/remembered"),
        approved=work("shop/book/approved"),
        book_facts=BOOK_FACTS,
    output:
        tables=with_twins(*TABLES["pledge"]),
        page=captioned(result("pledge.html"), "Price list"),
        headlines=headlines("pledge"),
    log:
        log_of("check_pledge"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(1100, 0.05),
        runtime=growing(10, 0.1),
    params:
        settings=pledge_settings,
    script:
        "../../scripts/shop/check_pledge.py"


rule pledge_report:
    """The pledge report: its tables and its page."""
    input:
        pledge_files,
