"""Write the price list's page."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._pages.results import Results
from fairshelf._settings.shelf_pricing import PageSettings
from fairshelf._shop.report.page import write_shop_page
from fairshelf._tables import read


def main(
    given: list[Path],
    facts: Path,
    calendar: Path,
    history: list[Path],
    provenance: Path,
    settings: PageSettings,
    page: Path,
    configfiles: list[str],
    proposal: tuple[Path, Path] | None = None,
) -> None:
    """A shop with a price book has the last."""
    results = Results.load(given, facts, provenance)
    write_shop_page(results, read(calendar), history, settings, page, proposal, configfiles)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
