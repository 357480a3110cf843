"""Set actual prices and baskets against their ceilings."""

from pathlib import Path

from fairshelf._audit import comparison
from fairshelf._job import run
from fairshelf._tables import in_order, publish_all, read


def main(observed: Path, baskets: Path, skipped: Path, anchor: str, base_month: str, tables: list[Path]) -> None:
    fair = comparison.fairness(read(observed), anchor, base_month)
    publish_all(
        tables,
        fairness=fair,
        outrun=comparison.outrun(fair),
        basket_cost=comparison.basket_cost(fair, read(baskets)),
        skipped=in_order(read(skipped)),
    )


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
