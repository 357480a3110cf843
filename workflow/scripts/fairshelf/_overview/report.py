"""Writes report.html."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._agency.members import canonical
from fairshelf._audit.findings import View, audit_findings
from fairshelf._audit.wording import year_to
from fairshelf._pages.page import as_json, records, write_page
from fairshelf._study.pricing.programme import STATUSES
from fairshelf._study.report import caveats
from fairshelf._study.report.claims import claims
from fairshelf._study.report.open_questions import open_questions
from fairshelf._study.report.results import StudyResults
from fairshelf._study.report.typeset import beside_the_paper

FORECASTERS = {
    "recommended": "Recommended",
    "naive": "Naive",
    "seasonal_naive": "Seasonal naive",
    "arima": "ARIMA",
    "sarima": "SARIMA",
    "ardl": "ARDL, given future prices",
    "ardl_held_prices": "ARDL, prices held",
}
_MODEL = ["scope", "basis", "basket", "product"]
_AUDITED = ["excess_pct", "price_base", "price_now", "change_pct"]
_ESTIMATES = ["elasticity", "std_error", "has_price_lags", "long_run_elasticity", "long_run_std_error"]


def write_report(results: StudyResults, view: View | None, path: Path) -> None:
    settings, parts = results.settings, _by_region(results)
    audit = view.rows(results["audit"], everywhere=True) if view else results["audit"]
    yardstick = view.rows(audit)["yardstick"].iloc[0] if view else "the index"
    audit = audit[["region", "product", "is_food", "yardstick", "currency", "period", *_AUDITED]]
    study = as_json(
        regions=list(parts),
        lead=results.lead_region,
        months=_months.span(_months.shift(settings.window.last_trained, 1), settings.window.end),
        bases=settings.bases,
        scopes=settings.scopes,
        forecasters=FORECASTERS,
        has_price_lags=results.has_price_lags,
        audit=records(audit.assign(period=audit["period"].map(year_to))),
        view=view and asdict(view) | {"yardstick": yardstick},
        currency=results.facts["currency"],
    )
    paper_text, paper = beside_the_paper(results)
    write_page(
        path,
        Path(__file__).with_name("templates") / "report.html.j2",
        results.provenance,
        extent=caveats.extent_of(results),
        audit=audit_findings(results["audit"], view),
        view=view,
        yardstick=yardstick,
        index=results.facts["index_title"] or f"the region's {canonical('index', settings.data.cpi_index)} CPI",
        claims=claims(results),
        questions=open_questions(results),
        anchor=results.anchor,
        solvers=settings.solvers if results.has_test_months else [],
        has_price_lags=results.has_price_lags,
        many_regions=len(parts) > 1,
        paper_text=paper_text,
        paper=paper,
        limits=caveats.limits(results),
        notices=caveats.notices(results),
        stored={"study": study} | {f"region-{place}": text for place, text in enumerate(parts.values())},
    )


def _by_region(results: StudyResults) -> dict[str, str]:
    """Return each region's numbers as JSON. The page parses only those that it shows."""
    shapes: dict[str, tuple[str, Callable[[pd.DataFrame], pd.DataFrame]]] = {
        "priced": ("recommendations", _priced),
        "elasticities": ("elasticities", lambda rows: rows[[*_MODEL, *_ESTIMATES, "verdict", "reason"]]),
        "forecasts": ("forecasts", lambda rows: _packed(rows[rows["model"] == "ardl"].round(0), _MODEL, ["forecast"])),
        "history": ("sales_history", lambda rows: rows[["period", "sales"]]),
        "outlook": ("outlook", lambda rows: rows.drop(columns=["region", "model"]).round(0)),
        "backtest": ("backtest_by_horizon", _backtest),
        "frontier": ("frontier", lambda rows: rows[["basis", "basket", "kind", "basket_cost", "sales"]]),
    }
    parts: dict[str, dict[str, object]] = defaultdict(lambda: dict.fromkeys([*shapes, "foods", "months"], ()))
    for part, (table, shape) in shapes.items():
        for region, rows in results.each_region(table):
            parts[region][part] = records(shape(rows))
    for region, rows in results.each_region("fairness"):
        months = _months.span(rows["period"].min(), rows["period"].max())
        grid = pd.MultiIndex.from_product([rows["product"].unique(), months], names=["product", "period"])
        whole = rows.set_index(["product", "period"]).reindex(grid).reset_index()
        parts[region] |= {"months": months, "foods": records(_packed(whole, ["product"], ["actual_price", "ceiling"]))}
    return {region: as_json(**parts[region]) for region in sorted(parts)}


def _packed(rows: pd.DataFrame, keys: list[str], columns: list[str]) -> pd.DataFrame:
    """Return a row for each key, with a list in each column. The rows come in order, as many for each key."""
    heads = rows[keys].drop_duplicates().reset_index(drop=True)
    values = rows[columns].round(2)
    if heads.empty:
        return heads
    return heads.assign(**{name: values[name].to_numpy().reshape(len(heads), -1).tolist() for name in columns})


def _priced(rows: pd.DataFrame) -> pd.DataFrame:
    keys = ["basis", "solver", "basket", "product"]
    rows = rows.assign(status=rows["status"].map(STATUSES.index))
    packed = _packed(rows, keys, ["price", "status", "price_low", "price_high"])
    for column in ("price_low", "price_high"):
        packed[column] = packed[column].where(packed["solver"] == "sa", np.nan)
    return packed.sort_values("basket", na_position="first", kind="stable")


def _backtest(rows: pd.DataFrame) -> pd.DataFrame:
    means = rows.groupby(["model", "basis", "horizon"], dropna=False, as_index=False)["mape"].mean()
    overall = means.groupby(["model", "basis"], dropna=False, as_index=False).agg(mean=("mape", "mean"))
    return _packed(means, ["model", "basis"], ["mape"]).merge(overall)
