"""Write the review's page, and its headlines for the console."""

from pathlib import Path

from fairshelf._files import write_json
from fairshelf._job import run
from fairshelf._pages.results import Results
from fairshelf._shop.report.review_page import method_of, next_steps, on_the_shelves, verdict_of, write_review_page
from fairshelf._shop.report.wording import facts_of


def main(given: list[Path], facts: Path, provenance: Path, page: Path, headlines: Path) -> None:
    results = Results.load(given, facts, provenance)
    write_review_page(results, page)
    verdict, why = verdict_of(results)
    said = {verdict: [why, method_of(results)], "On the shelves": list(map(str, on_the_shelves(results)))}
    said["Next"] = next_steps(results)
    write_json(headlines, {"warnings": facts_of(results).warnings, "findings": said})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
