"""Assemble the paper's comparison tables, with its published values beside ours."""

from pathlib import Path

import pandas as pd

from fairshelf._evaluation import metrics
from fairshelf._job import run
from fairshelf._reporting.published import paper_comparison
from fairshelf._reporting.results import Results
from fairshelf._tables import publish_all


def main(given: list[Path], plan: Path, provenance: Path, tables: list[Path]) -> None:
    results = Results.load(given, plan, provenance)
    parts = [
        (metrics.price_metrics(part), metrics.sales_metrics(part)) for part in results.by_region("recommendations")
    ]
    made = dict(zip(("price_metrics", "sales_metrics"), map(pd.concat, zip(*parts, strict=True)), strict=True))
    results.tables.update(made)
    publish_all(tables, **made, paper_comparison=paper_comparison(results))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
