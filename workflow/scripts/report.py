"""Write the study's report."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._overview.report import write_report
from fairshelf._study.report.results import StudyResults


def main(given: list[Path], plan: Path, provenance: Path, page: Path) -> None:
    write_report(StudyResults.load(given, plan, provenance), page)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
