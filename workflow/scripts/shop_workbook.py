"""Write the price list as a spreadsheet, and say what it comes to."""

import sys
from pathlib import Path

from fairshelf._files import write_json
from fairshelf._job import run
from fairshelf._pages.results import Results
from fairshelf._shop.report.findings import findings
from fairshelf._shop.report.workbook import write_workbook


def main(given: list[Path], facts: Path, provenance: Path, workbook: Path, headlines: Path) -> None:
    results = Results.load(given, facts, provenance)
    write_workbook(results, workbook)
    found = findings(results)
    write_json(
        headlines,
        {
            "warnings": results.facts["warnings"],
            "findings": {"The price list": [finding.headline for finding in found]},
        },
    )
    for finding in found:
        print(f"{finding.headline}. {finding.text}", file=sys.stderr)
    print(f"The price list is in {workbook}.", file=sys.stderr)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
