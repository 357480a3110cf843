# Reads a grocer's sales, and their price book.


rule cut_export:
    """Find where a large export can be cut into ranges of whole rows."""
    input:
        lambda wildcards: users_files(CUT_FILES[wildcards.piece].checksums),
    output:
        ranges=result("work", "shop", "ranges", "{piece}.json"),
    log:
        log_of("cut_export/{piece}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(300),
        runtime=growing(5, 0.0005),
    params:
        settings=cutting_settings,
    script:
        "../../scripts/shop/cut_export.py"


rule read_export:
    """Parse a bundle of exports, or a range of a large one."""
    input:
        unpack(files_of_a_piece),
    output:
        lines=os.path.join(PARSED, "{piece}.arrows"),
        contents=os.path.join(PARSED, "{piece}.json"),
    log:
        log_of("read_export/{piece}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(900),
        runtime=parsing_minutes,
        processors=1,
    params:
        settings=parsing_settings,
    script:
        "../../scripts/shop/read_export.py"


checkpoint read_shop:
    """Clean the grocer's sales, and cut them into batches of categories."""
    input:
        shop_files,
        lines=expand(os.path.join(PARSED, "{piece}.arrows"), piece=PIECES),
        contents=expand(os.path.join(PARSED, "{piece}.json"), piece=PIECES),
    output:
        folder=directory(result("work", "shop", "batches")),
        facts=SHOP_FACTS,
        tables=with_twins(*TABLES["shop"]),
    log:
        log_of("read_shop"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(1300, 0.005),
        runtime=growing(10, 0.003),
    params:
        settings=reading_settings,
    script:
        "../../scripts/shop/read_shop.py"


checkpoint read_book:
    """Set the price book against the products that were read. No job writes to the book.

    As a checkpoint, it lets Snakemake see that an approval has left the prices of whole months as they were.
    """
    input:
        catalogue=as_read_in_batches("catalogue"),
        calendar=as_read("calendar.parquet"),
        fitted_calendar=fitted_calendar,
        facts=SHOP_FACTS,
    output:
        remembered=work("shop/book/remembered"),
        approved=work("shop/book/approved"),
        approved_earlier=work("shop/book/approved_earlier"),
        book_facts=BOOK_FACTS,
    log:
        log_of("read_book"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing_memory(700, 2),
        runtime=growing(5, 0.2),
    params:
        settings=book_settings,
    script:
        "../../scripts/shop/read_book.py"
