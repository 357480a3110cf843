"""Gather the elasticities and the prices, and give each its verdict."""

from pathlib import Path

from fairshelf._evaluation import verdicts
from fairshelf._job import run
from fairshelf._tables import KEYS, in_order, publish_all, read


def main(
    coefficients: list[Path], checks: list[Path], evidence: list[Path], prices: list[Path], tables: list[Path]
) -> None:
    estimates, diagnostics = read(coefficients), read(checks)
    elasticities = verdicts.elasticities(estimates, read(evidence), diagnostics)
    priced = read(prices).merge(elasticities[[*KEYS, "verdict"]], on=KEYS)
    ranges = [name for name in ("price_low", "price_high", "sales_low", "sales_high") if name not in priced]
    publish_all(
        tables,
        elasticities=elasticities,
        coefficients=in_order(estimates),
        diagnostics=in_order(diagnostics),
        recommendations=in_order(priced.assign(**dict.fromkeys(ranges, float("nan"))), "period"),
    )


if __name__ == "__main__":
    run(main, snakemake)
