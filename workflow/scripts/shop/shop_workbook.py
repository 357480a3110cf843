"""Write the price list as a spreadsheet and its changes for the till, and say what it comes to."""

import sys
from pathlib import Path

from fairshelf._files import write_json
from fairshelf._job import run
from fairshelf._pages.results import Results
from fairshelf._shop.names import SERIES
from fairshelf._shop.pricing.proposal import Summary
from fairshelf._shop.report.cautions import cautions
from fairshelf._shop.report.decisions import first_decisions
from fairshelf._shop.report.evidence import evidence
from fairshelf._shop.report.headlines import headlines_of
from fairshelf._shop.report.pledge import next_step, pledge_findings
from fairshelf._shop.report.tags import write_tags
from fairshelf._shop.report.trial import trial_findings
from fairshelf._shop.report.wording import facts_of
from fairshelf._shop.report.workbook import write_workbook


def main(
    given: list[Path],
    facts: Path,
    provenance: Path,
    workbook: Path,
    headlines: Path,
    tags: Path | None = None,
    summary: Path | None = None,
) -> None:
    """A shop with a price book has the `summary` of its proposal, and any other has `tags`."""
    results = Results.load(given, facts, provenance)
    write_workbook(results, workbook, Summary.model_validate_json(summary.read_bytes()).list_name if summary else None)
    if tags:
        write_tags(results.in_parts("price_list", [*SERIES, "current_price", "price", "price_step"]), tags)
    said = {
        "Needs a decision": first_decisions(results),
        "Against today": [str(headline) for headline in headlines_of(results)],
        "The pledge": [f"{finding.headline}. {finding.text}" for finding in pledge_findings(results)],
        "Take note": [f"{finding.headline}. {finding.text}" for finding in cautions(results)],
        "The trial": [f"{finding.headline}. {finding.text}" for finding in trial_findings(results)],
        "How far to trust it": [finding.headline for finding in evidence(results)[:2]],
        "Next": next_step(results),
    }
    write_json(headlines, {"warnings": facts_of(results).warnings, "findings": said})
    for lines in said.values():
        for line in lines:
            print(line, file=sys.stderr)
    print(f"The list is in {workbook}.", file=sys.stderr)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
