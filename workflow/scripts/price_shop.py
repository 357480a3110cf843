"""Choose the grocer's prices."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._settings.shelf import Rules, no_cost
from fairshelf._shop.pricing.price_list import price_list
from fairshelf._tables import publish_all, read


def main(
    standing: Path,
    effects: Path,
    objective: str,
    rules: Rules,
    needs_cost: str | None,
    glpsol: str | None,
    tables: list[Path],
) -> None:
    rows = read(standing)
    if needs_cost and rows["cost"].isna().all():
        raise no_cost("shelf.data", needs_cost)
    prices, totals = price_list(rows, read(effects), objective, rules, glpsol)
    publish_all(tables, price_list=prices, shelf_totals=totals)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
