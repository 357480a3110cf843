"""Write the findings in plain words, and their headlines for the console."""

from pathlib import Path

from fairshelf._audit.findings import view_in
from fairshelf._files import read_json, write_json, write_text
from fairshelf._job import run
from fairshelf._overview.summary import sections, summary_text
from fairshelf._study.report.results import StudyResults


def main(given: list[Path], plan: Path, audit: Path, provenance: Path, summary: Path, headlines: Path) -> None:
    results = StudyResults.load(given, plan, provenance)
    found = sections(results, view_in(read_json(audit)))
    write_text(summary, summary_text(results, found))
    titles = {title: [each.headline for each in findings if each.stands_alone] for title, findings in found.items()}
    write_json(headlines, {"warnings": results.facts["warnings"] + read_json(audit)["warnings"], "findings": titles})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
