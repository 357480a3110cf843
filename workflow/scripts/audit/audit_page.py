"""Write the audit's page, and its headlines for the console."""

from pathlib import Path

from fairshelf._audit.page import findings_of, write_audit_page
from fairshelf._files import write_json
from fairshelf._job import run
from fairshelf._pages.results import Results
from fairshelf._tables import read


def main(
    given: list[Path],
    monthly: Path,
    indexes: Path,
    farm_prices: Path,
    facts: Path,
    provenance: Path,
    page: Path,
    headlines: Path,
) -> None:
    results = Results.load(given, facts, provenance)
    write_audit_page(results, read(monthly), read(indexes), read(farm_prices), page)
    first, *others = findings_of(results)
    lines = [f"{first.headline}. {first.text}", *(finding.headline for finding in others)]
    write_json(headlines, {"warnings": results.facts["warnings"], "findings": {"Prices against the CPI": lines}})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
