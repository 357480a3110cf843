"""Write the study's report."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._reporting.report import write_report
from fairshelf._reporting.results import Results


def main(given: list[Path], plan: Path, provenance: Path, page: Path) -> None:
    write_report(Results.load(given, plan, provenance), page)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
