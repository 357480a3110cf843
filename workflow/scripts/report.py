"""Write the study's report."""

from pathlib import Path

from fairshelf._audit.findings import view_in
from fairshelf._files import read_json
from fairshelf._job import run
from fairshelf._overview.report import write_report
from fairshelf._study.report.results import StudyResults


def main(given: list[Path], plan: Path, audit: Path, provenance: Path, page: Path) -> None:
    write_report(StudyResults.load(given, plan, provenance), view_in(read_json(audit)), page)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
