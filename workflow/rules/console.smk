# What the workflow tells the console.

from snakemake.cli import get_argument_parser

from fairshelf import _console
from fairshelf._job import FAILURES


def mark_warning(record):
    if record.levelname == "WARNING":
        record.msg = f"warning: {record.msg}"
    return True


def prepare_console():
    """Tell `fairshelf run` which findings the targets lead to, and mark Snakemake's own warnings for it."""
    if sum(word.startswith("--configfile") for word in sys.argv) > 1:
        print("warning: Snakemake keeps only the last --configfile. Name all the files after one.", file=sys.stderr)
    if _console.QUIET in os.environ:
        logger.addFilter(mark_warning)
        # Snakemake tells the workflow its targets only after it has read this file.
        targets, pages = set(get_argument_parser().parse_known_args(sys.argv[1:])[0].targets or ["all"]), {}
        if "all" in targets:
            pages[headlines("study")] = result("report.html")
        elif "audit" in targets:
            pages[headlines("audit")] = result("audit.html")
        if SHOP and targets & {"all", "price_list"}:
            pages[headlines("shop")] = result("price_list.html")
        if "price_review" in targets:
            pages[headlines("review")] = result("price_review.html")
        _console.announce(log_of("run"), pages)


def gather_failures():
    os.makedirs(CACHE, exist_ok=True)
    os.environ[FAILURES] = os.path.join(CACHE, "failures")
    Path(os.environ[FAILURES]).write_text("")


def print_failures():
    """Print each cause once, after Snakemake's own account of the job."""
    for cause in dict.fromkeys(Path(os.environ[FAILURES]).read_text(encoding="utf-8").splitlines()):
        print(f"fairshelf: {cause}", file=sys.stderr)
