# The settings of each of the shop's rules. A rule is given its stage's settings whole.
# These are functions, so that a run of the study does not digest the code of the shop.

from fairshelf._settings.shelf_fitting import FitSettings, PoolSettings, RegularPriceSettings
from fairshelf._settings.shelf_pricing import (
    CeilingSettings,
    PageSettings,
    PledgeSettings,
    PricingSettings,
    ReviewSettings,
    TrialLengthSettings,
)
from fairshelf._settings.shelf_reading import ReadSettings


def cutting_settings(wildcards):
    piece = CUT_FILES[wildcards.piece]
    (path,) = piece.checksums
    return job_settings("shop/cut_export", path=path, count=piece.ranges, checksums=piece.checksums)


def parsing_settings(wildcards):
    piece = PIECES[wildcards.piece]
    files = {"paths": list(piece.checksums), "number": piece.number, "checksums": piece.checksums}
    return job_settings("shop/read_export", **files, settings=for_parsing(S.shelf))


def parsing_minutes(wildcards, input, attempt):
    """A range takes its share of what the whole file would."""
    return growing(10, 0.05 / PIECES[wildcards.piece].ranges)(wildcards, input, attempt)


def reading_settings(wildcards):
    return job_settings(
        "shop/read_shop",
        data=list(SHOP_CHECKSUMS["data"]),
        index=SHOP["cpi"][0],
        checksums={path: digest for role in SHOP_EXPORTS for path, digest in SHOP_CHECKSUMS[role].items()},
        settings=ReadSettings.of(S.shelf, S.data),
        by_month=bool(S.shelf.book),
        batch_size=S.shelf.batch_size,
    )


def book_settings(wildcards):
    entries = list(BOOK_ENTRIES)
    seen = list(ITEM_EXPORTS.values())
    return job_settings("shop/read_book", book=S.shelf.book, entries=entries, item_exports=seen, checksums=BOOK_ENTRIES)


# A small shop's job takes several of the next five steps, and is given the settings of each.


def for_fitting():
    return {"price_settings": RegularPriceSettings.of(S.shelf), "fit_settings": FitSettings.of(S.shelf)}


def for_pooling():
    return {"settings": PoolSettings.of(S.shelf)}


def for_planning():
    pledge = SHOP_CHECKSUMS.get("pledge", {})
    shelf = S.shelf.model_copy(update={"pledge": next(iter(pledge), None)})
    limits = with_book(terms=PledgeSettings.of(shelf)) | without_book(ceilings=CeilingSettings.of(shelf))
    return limits | {"settings": PricingSettings.of(shelf), "checksums": pledge}


def for_solving():
    return {"glpsol": S.glpsol}


def for_listing():
    checksums = {role: [SHOP_CHECKSUMS[role][file.path] for file in files] for role, files in SHOP.items()}
    origin = {"checksums": checksums, "settings": deciding_settings(S.shelf, S.data)}
    return with_book(origin=origin)


def page_settings(wildcards):
    # The page shows the command that approves it. What the settings' files are called is no reason to make it again.
    named = [os.path.relpath(file) for file in workflow.overwrite_configfiles]
    return job_settings("shop/shop_page", settings=PageSettings.of(S.shelf)) | {"configfiles": named}


def till_settings(wildcards):
    return job_settings("shop/till_files", items=list(ITEM_EXPORTS), checksums=ITEM_EXPORTS)


def review_settings(wildcards):
    used = ReviewSettings.of(S.shelf)
    if copied := earlier_list():
        judged = {"earlier": next(iter(copied)), "book": None, "entries": [], "checksums": copied}
    else:
        judged = {"earlier": None, "book": S.shelf.book, "entries": list(BOOK_ENTRIES), "checksums": BOOK_ENTRIES}
    return job_settings("shop/review_list", **judged, settings=used)


def pledge_settings(wildcards):
    pledge_files(wildcards)  # One of its files may have been asked for by name.
    return job_settings("shop/check_pledge", folder=S.shelf.book, entries=list(BOOK_ENTRIES), checksums=BOOK_ENTRIES)


def review_record(wildcards):
    return job_settings("provenance", record=shop_record(list=earlier_list()))


def shop_record(**more):
    used = S.model_dump(mode="json", include={"version", "results", "shelf", "glpsol"})
    return provenance(used | {"data": SHOP_INDEX}, SHOP_CHECKSUMS | more)


def growing_with_sales(least, per_megabyte):
    """Ask for memory by the size of a job's own sales. Of its other inputs it holds little."""

    def megabytes(wildcards, input, attempt):
        files = [input.sales] if isinstance(input.sales, str) else input.sales
        size = sum(os.path.getsize(file) for file in files if os.path.exists(file)) / 1e6
        return round(with_overhead(least) + per_megabyte * size) * 2 ** (attempt - 1)

    return megabytes
