# The shop's files.

from fairshelf._read.locate import locate
from fairshelf._shop.inputs import check_headers, check_rewritable, deciding_settings, is_small, shop_sources
from fairshelf._shop.pieces import BYTES_OF_A_PRICE, for_parsing, pieces_of


def grocers_files():
    sources = shop_sources(S.shelf)
    return sources, checksums_of(sources)


def is_small_shop():
    """Say whether the rules of small.smk apply. A command or a parent workflow may name the steps that they join."""
    steps = {"fit_demand", "fit_months", "update_baselines", "join_demand", "plan_prices", "price_zones", "price_shop"}
    names_a_step = any(word.split("=")[-1] in steps for word in sys.argv)
    return STANDALONE and not names_a_step and is_small(SHOP_CHECKSUMS.get("data", {}), S.shelf.batch_size)


def export_pieces():
    """A small shop has none: its exports are parsed by the job that cleans them."""
    exports = SHOP_CHECKSUMS.get("data", {})
    if is_small(exports, S.shelf.batch_size):
        return {}
    method = job_settings("shop/read_export", settings=for_parsing(S.shelf))["fingerprint"]
    return pieces_of(exports, S.shelf, S.shelf.batch_size * BYTES_OF_A_PRICE, Path(PARSED), method)


SHOP, SHOP_CHECKSUMS = as_at_start(grocers_files)
IS_SMALL_SHOP = as_at_start(is_small_shop)
PARSED = result("work", "shop", "exports")
PIECES = as_at_start(export_pieces)
CUT_FILES = {piece.cut_as: piece for piece in PIECES.values() if piece.cut_as}
SHOP_INDEX = S.data.model_dump(include={"cpi_index", "cpi_max_change"})

TABLES |= {
    "shop": ["shelf_sales", "shelf_availability", "shelf_reconciliation", "shelf_notes"],
    "demand": ["shelf_elasticities", "shelf_accuracy", "shelf_backtest"],
    "zones": ["shelf_zones", "shelf_discontinued", "shelf_unpriced"],
    "prices": ["price_list", "shelf_totals", "shelf_solver"],
    "book": ["shelf_bills"],
    "events": ["shelf_events"],
    "trial": ["shelf_trial"],
    "review": ["shelf_review", "shelf_review_prices"],
    "pledge": ["shelf_pledge", "shelf_pledge_exceptions"],
}
SHOP_STAGES = ["shop", "demand", "zones", "prices"]
SHOP_STAGES += ["book", "events"] if S.shelf.book else []
SHOP_STAGES += ["trial"] if S.shelf.trial else []
PLANNED_TABLES = TABLES["zones"] + (TABLES["events"] if S.shelf.book else [])
LISTED_TABLES = TABLES["prices"] + (TABLES["book"] if S.shelf.book else [])
BATCH_FRAMES = ["estimates", "rival_estimates", "forecast_errors", "coefficients"]
TODAY_FRAMES = ["baselines", "history"]
BESIDE_THE_SALES = ["catalogue", "availability", "layout"]
# A batch is brought up to date in about a quarter of the time that it takes to fit.
BATCHES_IN_AN_UPDATE = 3
COMPILED = result("work", "shop", "compiled.txt")
SHOP_EXPORTS = ["data", "cpi", "items", "products"]
SHOP_FACTS = result("work", "shop", "facts.json")
# The same, with the warnings that arise once demand is fitted.
LIST_FACTS = result("work", "shop", "list_facts.json")
ASSORTMENT = work("shop/assortment")
ELASTICITIES = work("shop/elasticities")
ITEM_EXPORTS = SHOP_CHECKSUMS.get("items", {})
TILL_FILES = [result(name) for name in outdated.till_names(ITEM_EXPORTS)]
BOOK_ENTRIES = SHOP_CHECKSUMS.get("book", {})
BOOK_FACTS = result("work", "shop", "book", "facts.json")
PLEDGING = result("work", "shop", "book", "pledging.json")
PROPOSAL = [result(name) for name in outdated.PROPOSAL]


def with_book(**files):
    """Return these inputs or outputs of a rule, if the shop has a price book."""
    return files if S.shelf.book else {}


def without_book(**files):
    """With a book, it is `fairshelf approve` that keeps the pledge and writes for the till."""
    return {} if S.shelf.book else files


@cache
def check_shop():
    if not workflow.is_main_process:
        return
    if not SHOP:
        stop("the price list needs your sales. `fairshelf init --shop FILE` drafts the settings, under `shelf.data`.")
    if S.shelf.book and Path(S.shelf.book).expanduser().resolve().is_relative_to(Path(RESULTS).resolve()):
        stop(f"shelf.book: {RESULTS} can be deleted and made again, and a price book cannot. Keep the book outside it.")
    pledges = [Path(path).resolve() for path in SHOP_CHECKSUMS["pledge"]]
    if not S.shelf.book and Path(result("price_pledge.json")).resolve() in pledges:
        stop(f"shelf.pledge: each run writes over {S.shelf.pledge}. Copy it to a safe place, and name the copy.")
    for path in ITEM_EXPORTS:
        if is_written_by_runs(path):
            stop(f"shelf.items: runs write over {path}. Keep the till's own export outside {RESULTS}, and name that.")
    with stopping():
        check_rewritable(ITEM_EXPORTS)
        check_headers(S.shelf, list(SHOP_CHECKSUMS["data"]))


def is_written_by_runs(path):
    ours = ["till", "outdated", "tables", "work", *outdated.PRICE_LIST]
    return any(Path(path).resolve().is_relative_to(Path(result(name)).resolve()) for name in ours)


def parts_of(checkpoint, within=""):
    return sorted(path.stem for path in Path(checkpoint.get().output.folder, within).glob("part-*"))


def users_files(paths):
    check_shop()
    # Their checksums are among the settings. Snakemake would go by the time stamp of a file of over a gigabyte.
    return [ancient(path) for path in declared(paths)]


def shop_files(wildcards):
    return users_files(path for role in SHOP_EXPORTS for path in SHOP_CHECKSUMS.get(role, {}))


def files_of_a_piece(wildcards):
    piece = PIECES[wildcards.piece]
    ranges = {"ranges": result("work", "shop", "ranges", f"{piece.cut_as}.json")} if piece.cut_as else {}
    return {"exports": users_files(piece.checksums), **ranges}


def as_read(name):
    return lambda wildcards: os.path.join(checkpoints.read_shop.get().output.folder, name.format(**wildcards))


def beside_the_sales(batch):
    return lambda wildcards: [as_read(f"{batch}/{name}.parquet")(wildcards) for name in BESIDE_THE_SALES]


def as_booked(name):
    return lambda wildcards: getattr(checkpoints.read_book.get().output, name)


def months_parts():
    """Return the batches of the shop's whole months. There are none if its demand is fitted to all its sales."""
    return parts_of(checkpoints.read_shop, "months")


def fitted_calendar(wildcards):
    return as_read("months/calendar.parquet" if months_parts() else "calendar.parquet")(wildcards)


def fitted(*names):
    def files(wildcards):
        if not months_parts():
            return expand(work("shop/fit/{batch}/{name}"), batch=parts_of(checkpoints.read_shop), name=names)
        checkpoints.read_book.get()  # Only once that has run can Snakemake tell which fits are up to date.
        return expand(work("shop/months/{batch}/{name}"), batch=months_parts(), name=names)

    return files


def as_of_today(name):
    def files(wildcards):
        parts = parts_of(checkpoints.read_shop)
        if months_parts():
            return expand(work(f"shop/updated/{{batch}}/{name}"), batch=parts[::BATCHES_IN_AN_UPDATE])
        return expand(work(f"shop/fit/{{batch}}/{name}"), batch=parts)

    return files


def updated_together(*names):
    """Return the files of a batch and of the next few."""

    def files(wildcards):
        parts = parts_of(checkpoints.read_shop)
        together = parts[parts.index(wildcards.batch) :][:BATCHES_IN_AN_UPDATE]
        return [as_read(f"{part}/{name}.parquet")(wildcards) for part in together for name in names]

    return files


def price_list_files(wildcards):
    for_the_till = [result("price_tags.csv"), result("price_pledge.json"), *TILL_FILES]
    return [
        result("price_list.xlsx"),
        result("price_list.html"),
        *(PROPOSAL if S.shelf.book else for_the_till),
        headlines("shop"),
        *with_twins(*(name for stage in SHOP_STAGES for name in TABLES[stage])),
    ]


def in_plan(name):
    return lambda wildcards: os.path.join(checkpoints.plan_prices.get().output.folder, name.format(**wildcards))


def of_each_batch(name):
    return lambda wildcards: expand(work(f"shop/{name}/{{batch}}"), batch=parts_of(checkpoints.plan_prices))


def shown_tables():
    return [file for file in tables(*SHOP_STAGES) if file not in map(table, ["shelf_sales", "shelf_availability"])]


@cache
def earlier_list():
    """It is followed by its checksum. As an input, a list in the results folder would be made afresh."""
    if S.shelf.review:
        return as_at_start(list_to_review)
    if not S.shelf.book:
        stop(
            "the review needs the list that it is to judge. Name your price book as `shelf.book`, or a copy of the "
            "list's table as `shelf.review: {list: FILE}`."
        )
    if not BOOK_ENTRIES:
        stop(
            f"{S.shelf.book}: the price book has no approval to review. Approve a list first, with `fairshelf approve`."
        )
    return {}


def list_to_review():
    path = locate(S.shelf.review.list, "shelf.review.list")
    return {path: remembered(path)}


def review_files(wildcards):
    check_shop()
    earlier_list()
    return [result("price_review.html"), headlines("review"), *with_twins(*TABLES["review"])]


def pledge_files(wildcards):
    check_shop()
    if not S.shelf.book:
        stop("the pledge report is made from a price book. Name yours as `shelf.book`: see docs/weekly.md.")
    if not BOOK_ENTRIES:
        stop(f"{S.shelf.book}: the pledge begins with the first approved list. Approve one with `fairshelf approve`.")
    return [result("pledge.html"), headlines("pledge"), *with_twins(*TABLES["pledge"])]


def as_read_in_batches(*names, within=""):
    def files(wildcards):
        folder = os.path.join(checkpoints.read_shop.get().output.folder, within)
        parts = parts_of(checkpoints.read_shop, within)
        return [os.path.join(folder, batch, f"{name}.parquet") for batch in parts for name in names]

    return files


def whole_months(wildcards):
    """Return the further inputs of a small shop's fit, if that is to whole months."""
    if not months_parts():
        return {}
    return {
        "approved_earlier": as_booked("approved_earlier")(wildcards),
        "months_sales": as_read_in_batches("sales", within="months")(wildcards),
        "months_others": as_read_in_batches(*BESIDE_THE_SALES, within="months")(wildcards),
        "months_calendar": as_read("months/calendar.parquet")(wildcards),
        "months_shared": as_read("months/shared.json")(wildcards),
    }
