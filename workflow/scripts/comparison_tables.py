"""Assemble the paper's comparison tables, with its published values beside ours."""

from pathlib import Path

from fairshelf._evaluation import metrics
from fairshelf._job import run
from fairshelf._reporting.published import paper_comparison
from fairshelf._reporting.results import Results
from fairshelf._tables import publish_all


def main(given: list[Path], plan: Path, provenance: Path, tables: list[Path]) -> None:
    results = Results.load(given, plan, provenance)
    made = {
        "price_metrics": metrics.price_metrics(results["recommendations"]),
        "sales_metrics": metrics.sales_metrics(results["recommendations"]),
    }
    results.tables.update(made)
    publish_all(tables, **made, paper_comparison=paper_comparison(results))


if __name__ == "__main__":
    run(main, snakemake)
