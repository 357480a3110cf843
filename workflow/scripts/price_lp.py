"""Price a batch with the linear programme."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._pricing import lp
from fairshelf._pricing.market import market_of, path_rows, walk
from fairshelf._settings.study import Ceiling, SalesBand
from fairshelf._study.panel import Panel
from fairshelf._tables import read, write


def main(
    series: Path,
    coefficients: Path,
    forecasts: Path,
    basis: str,
    ceiling: Ceiling,
    band: SalesBand,
    glpsol: str | None,
    prices: Path,
) -> None:
    panel = Panel.of(read(series))
    market = market_of(panel, read(coefficients), read(forecasts), ceiling, band)
    path = walk(market, lambda programme, _: lp.most_sales(programme, glpsol))
    write(path_rows(panel, market, path, basis, "lp"), prices)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
