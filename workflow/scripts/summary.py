"""Write the findings in plain words."""

from pathlib import Path

from fairshelf._files import write_text
from fairshelf._job import run
from fairshelf._reporting.results import Results
from fairshelf._reporting.summary import summary_text


def main(given: list[Path], plan: Path, provenance: Path, summary: Path) -> None:
    write_text(summary, summary_text(Results.load(given, plan, provenance)))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
