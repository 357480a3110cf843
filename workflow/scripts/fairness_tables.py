"""Set actual prices and baskets against their ceilings."""

from pathlib import Path

from fairshelf._evaluation import fairness
from fairshelf._job import run
from fairshelf._tables import in_order, publish_all, read


def main(observed: Path, baskets: Path, skipped: Path, anchor: str, base_month: str, tables: list[Path]) -> None:
    fair = fairness.fairness(read(observed), anchor, base_month)
    publish_all(
        tables,
        fairness=fair,
        outrun=fairness.outrun(fair),
        basket_cost=fairness.basket_cost(fair, read(baskets)),
        skipped=in_order(read(skipped)),
    )


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
