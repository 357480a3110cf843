"""Write the price list as a spreadsheet, and say what it comes to."""

import sys
from pathlib import Path

from fairshelf._job import run
from fairshelf._reporting.results import Results
from fairshelf._reporting.shelf_findings import findings
from fairshelf._reporting.workbook import write_workbook


def main(given: list[Path], period: Path, provenance: Path, workbook: Path) -> None:
    results = Results.load(given, period, provenance)
    write_workbook(results, workbook)
    for finding in findings(results):
        print(f"{finding.headline}. {finding.text}", file=sys.stderr)
    print(f"The price list is in {workbook}.", file=sys.stderr)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
