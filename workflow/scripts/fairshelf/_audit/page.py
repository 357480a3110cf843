"""Writes audit.html."""

from pathlib import Path

import pandas as pd

from fairshelf import _months
from fairshelf._agency import members
from fairshelf._audit import sample_change
from fairshelf._audit.findings import AGENCY_LIMIT, LIMITS, audit_findings, view_in
from fairshelf._errors import some
from fairshelf._pages.finding import printable
from fairshelf._pages.page import as_json, by_column, records, without_folders, write_page
from fairshelf._pages.results import Results

MOST_NOTES = 200
_HEADINGS = {"region": "Region", "index": "Index", "basket": "Basket", "product": "Food", "base_year": "Year"}


def write_audit_page(results: Results, prices: pd.DataFrame, indexes: pd.DataFrame, path: Path) -> None:
    """`prices` has each month's price or cost, by region and by `product` or `basket`."""
    inputs, notes, view = results.provenance["inputs"], results["audit_notes"], view_in(results.facts)
    regions, products = (prices[key].dropna().unique() for key in ("region", "product"))
    the_agencys = all(members.known("region", name) for name in regions)
    the_agencys &= sum(bool(members.known("product", name)) for name in products) > len(products) / 2
    source = "Statistics Canada, tables 18-10-0245 and 18-10-0004"
    months = _months.span(prices["period"].min(), prices["period"].max()) if len(prices) else []
    data = as_json(
        lead=results.facts["view"],
        source=source if the_agencys else some(dict.fromkeys(Path(file["path"]).name for file in inputs)),
        months=months,
        sampleChange=sample_change.MONTH,
        foods=by_column(results["audit"].rename(columns={"product": "name"})),
        baskets=by_column(results["audit_baskets"].rename(columns={"basket": "name"})),
        prices=_series(prices, ["region", "product", "basket"], "price", months),
        indexes=_series(indexes, ["region", "index"], "cpi", months),
        contents=results.facts["baskets"],
    )
    years = notes["base_year"].astype("str").mask(notes["base_year"].isna(), "The latest")
    notes = notes.assign(base_year=years.where(notes["reason"].str.contains("is missing for"), ""))
    ends = {"prices": prices["period"].max(), "cpi": indexes["period"].max()} if the_agencys and view else {}
    folders = {Path(file["path"]).parent for file in inputs}
    write_page(
        path,
        Path(__file__).with_name("templates") / "audit.html.j2",
        without_folders(results.provenance, folders),
        compared=view is not None,
        findings=audit_findings(results["audit"], view),
        warnings=without_folders(results.facts["warnings"], folders),
        notes=printable(notes.head(MOST_NOTES), _HEADINGS | {"reason": "Why"}),
        more_notes=max(len(notes) - MOST_NOTES, 0),
        limits=[*LIMITS, AGENCY_LIMIT] if the_agencys else LIMITS,
        notices=[members.notice(role, end) for role, end in ends.items()],  # type: ignore[arg-type]
        stored={"audit-data": data},
    )


def _series(rows: pd.DataFrame, keys: list[str], value: str, months: list[str]) -> str:
    """Return each series' keys, with its `values` in those months."""
    wide = (
        rows.fillna(dict.fromkeys(keys, "")).pivot(index=keys, columns="period", values=value).reindex(columns=months)
    )
    return records(wide.index.to_frame(index=False).assign(values=wide.round(4).to_numpy().tolist()))
