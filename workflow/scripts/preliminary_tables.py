"""Describe the series, and test them for unit roots."""

from pathlib import Path

from fairshelf._evaluation import preliminary
from fairshelf._job import run
from fairshelf._tables import publish_all, read


def main(series: list[Path], train_end: str, bases: list[str], tables: list[Path]) -> None:
    wide = preliminary.side_by_side(read(series))
    publish_all(
        tables,
        summary_statistics=preliminary.summary_statistics(wide),
        correlations=preliminary.correlations(wide),
        stationarity=preliminary.stationarity(wide, train_end, bases),
        monthly_changes=preliminary.monthly_changes(wide),
    )


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
