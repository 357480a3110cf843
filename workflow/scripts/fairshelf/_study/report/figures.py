"""Figures for papers. Each shows the lead region, and tells its lines apart by more than colour."""

from itertools import groupby
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from fairshelf._files import atomic
from fairshelf._study.report.results import StudyResults

NO_ADVICE = "The solvers' prices show what the paper's method does, and are no advice."
NO_TEST_MONTHS = "There are no test months, so the solvers priced nothing."
_STYLE: Any = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=["#0072B2", "#D55E00", "#009E73", "#AA4499", "#555555", "#B8860B", "#000000"])
    + cycler(linestyle=["-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3))]),
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "legend.frameon": False,
    "text.parse_math": False,  # A product's name may hold a dollar sign.
}


def draw(results: StudyResults, files: list[Path]) -> None:
    drawings = cpi_and_sales, prices_and_ceilings, elasticities, multipliers, backtest, frontier
    painters = {each.__name__: each for each in drawings}
    with mpl.rc_context(_STYLE):
        for name, formats in groupby(sorted(files), lambda file: file.stem):
            figure = painters[name](results, results.lead_region)
            figure.draw_without_rendering()
            figure.set_layout_engine("none")  # or each format would lay it out again
            for file in formats:
                with atomic(file) as scratch:
                    figure.savefig(scratch, dpi=150, metadata={"CreationDate": None} if file.suffix == ".pdf" else None)


def _months(rows: pd.DataFrame) -> np.ndarray:
    return rows["period"].to_numpy().astype("datetime64[M]")


def _leading_products(results: StudyResults, region: str, most: int) -> list[str]:
    ranked = results.where("outrun", region=region)["product"]
    modelled = results.where("elasticities", region=region)["product"]
    return pd.concat([ranked[ranked.isin(modelled)], modelled]).drop_duplicates().head(most).tolist()


def _on_solvers(results: StudyResults) -> str:
    return NO_ADVICE if results.has_test_months else NO_TEST_MONTHS


def cpi_and_sales(results: StudyResults, region: str) -> Figure:
    rows, figure = results.where("monthly_changes", region=region), Figure((7, 3.2))
    axes = figure.subplots()
    axes.plot(_months(rows), rows["sales_pct"], label="Retail sales")
    axes.plot(_months(rows), rows["cpi_pct"], label="CPI")
    axes.set(title=f"Monthly change in retail sales and the CPI, {region}", ylabel="Change on the month before (%)")
    axes.legend()
    return figure


def prices_and_ceilings(results: StudyResults, region: str) -> Figure:
    products, settings = _leading_products(results, region, 6), results.settings
    figure = Figure((7, 0.8 + 1.9 * ((len(products) + 1) // 2)))
    priced = results.where("recommendations", region=region, scope=settings.scopes[0], basis=settings.bases[0])
    for place, product in enumerate(products, 1):
        axes = figure.add_subplot((len(products) + 1) // 2, min(2, len(products)), place)
        rows = results.where("fairness", region=region, product=product)
        axes.plot(_months(rows), rows["actual_price"], label="Actual", linewidth=1)
        axes.plot(_months(rows), rows["ceiling"], label="Ceiling", linewidth=1)
        for (solver, chosen), marker in zip(priced[priced["product"] == product].groupby("solver"), "ox", strict=False):
            chosen = chosen.drop_duplicates("period")
            axes.plot(
                _months(chosen), chosen["price"], marker=marker, markersize=2.5, linestyle="none", label=solver.upper()
            )
        axes.set(title=product, ylabel=f"Price ({_money(results)})")
        axes.xaxis.set_major_locator(locator := AutoDateLocator(maxticks=7))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        if place == 1:
            figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    title = f"Prices against their ceilings, {region} ({settings.scopes[0]}, {settings.bases[0]})"
    figure.suptitle(f"{title}\n{_on_solvers(results)}")
    return figure


def elasticities(results: StudyResults, region: str) -> Figure:
    products, scope = _leading_products(results, region, 20), results.settings.scopes[0]
    figure = Figure((7, 1.3 + 0.35 * len(products)))
    axes = figure.subplots()
    for place, (basis, rows) in enumerate(results.judged(region=region, scope=scope).groupby("basis")):
        rows = rows.drop_duplicates("product").set_index("product").reindex(products)
        heights = np.arange(len(products)) + 0.3 * place - 0.15
        style = {"marker": "os"[place], "linestyle": "none", "label": basis}
        axes.errorbar(rows["elasticity"], heights, xerr=1.96 * rows["std_error"], **style)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.set_yticks(range(len(products)), products)
    axes.invert_yaxis()
    which = "Elasticity (long-run where there are price lags)" if results.has_price_lags else "Elasticity"
    axes.set(title=f"Elasticities of sales, {region} ({scope})", xlabel=f"{which}, with 1.96 standard errors")
    axes.legend()
    return figure


def multipliers(results: StudyResults, region: str) -> Figure:
    scope = results.settings.scopes[0]
    rows = results.where("multipliers", region=region, scope=scope).drop_duplicates(["basis", "product", "horizon"])
    products = [name for name in _leading_products(results, region, len(rows)) if name in set(rows["product"])][:6]
    figure = Figure((7, 1.2 + 1.9 * ((len(products) + 1) // 2)))
    for place, product in enumerate(products, 1):
        axes = figure.add_subplot((len(products) + 1) // 2, min(2, len(products)), place)
        for basis, path in rows[rows["product"] == product].groupby("basis"):
            (line,) = axes.plot(path["horizon"], path["cumulative_multiplier"], label=basis)
            axes.fill_between(path["horizon"], path["low_95"], path["high_95"], color=line.get_color(), alpha=0.15)
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(title=product, xlabel="Months after the rise", ylabel="Change in sales (%)")
        if place == 1:
            figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.suptitle(
        f"Cumulative multipliers, {region} ({scope})\nSales after a lasting 1% rise in price, with 95% intervals"
    )
    return figure


def backtest(results: StudyResults, region: str) -> Figure:
    rows, figure = results.where("backtest_by_horizon", region=region), Figure((7, 3.6))
    axes = figure.subplots()
    rows = rows[rows["basis"].isna() | (rows["basis"] == results.settings.bases[0])]
    for model, scores in rows.groupby("model"):
        label = f"{model} (given future prices)" if scores["given_future_prices"].any() else model
        axes.plot(
            scores.groupby("horizon")["mape"].mean(), label=label, linewidth=2.5 if model == "recommended" else 1.2
        )
    axes.set(title=f"Backtest, {region}" + (": no origin has a whole horizon" if rows.empty else ""))
    axes.set(xlabel="Months ahead", ylabel="MAPE (%)", ylim=(0, None))
    axes.locator_params(axis="x", integer=True)
    if len(rows):
        figure.legend(loc="outside right center")
    return figure


def frontier(results: StudyResults, region: str) -> Figure:
    rows, figure = results.where("frontier", region=region), Figure((7, 3.4))
    basket = rows["basket"].iloc[0] if len(rows) else "no basket"
    unit = _money(results)
    markers = {"actual": "s", "cheapest": "v", "frontier": ".", "lp": "o", "sa": "x"}
    for place, (basis, points) in enumerate(rows[rows["basket"] == basket].groupby("basis"), 1):
        axes = figure.add_subplot(1, rows["basis"].nunique(), place)
        for kind, part in points.groupby("kind"):
            line = "-" if kind == "frontier" else "none"
            axes.plot(part["basket_cost"], part["sales"] / 1e9, marker=markers[kind], linestyle=line, label=kind)
        axes.set(title=basis, xlabel=f"Cost of the basket ({unit})", ylabel=f"Monthly sales (billions of {unit})")
        if place == 1:
            figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.suptitle(f"The price of fairness: {basket}, {region}\n{_on_solvers(results)}")
    return figure


def _money(results: StudyResults) -> str:
    currency = results.facts["currency"]
    return {"$": "dollars", "": "the file's currency"}.get(currency, currency)
