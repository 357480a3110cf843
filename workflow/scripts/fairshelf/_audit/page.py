"""Writes audit.html."""

from pathlib import Path

import pandas as pd

from fairshelf import _months
from fairshelf._agency import members
from fairshelf._audit import sample_change
from fairshelf._audit.findings import audit_findings, ended_findings, farm_findings, view_in
from fairshelf._audit.observed import WAGES
from fairshelf._audit.wording import COUNTRIES, PLACES, SPREAD
from fairshelf._pages.finding import Finding, printable
from fairshelf._pages.page import as_json, by_column, records, without_folders, write_page
from fairshelf._pages.results import Results

MOST_NOTES = 200
_HEADINGS = {"region": "Region", "index": "Index", "basket": "Basket", "product": "Food", "base_year": "Year"}
_LIMITS = [
    "A price that outran an index is no proof of unfair conduct. Harvests and suppliers' costs move it too.",
    "A base year that was dear or cheap for a food moves its result. Check that every base year gives one answer.",
]
_OF_INDEXES = {
    "Food": "An index of food is itself an average of food prices, so about half of all foods outrun it whatever "
    "happens. It shows which foods rose most. An index of all items shows which outran the general cost of living.",
    WAGES: "Average earnings are before tax, and also move when the mix of jobs does. They are no one worker's pay.",
}
_OF_PUBLISHERS = {
    "Office for National Statistics": "The ONS's shopping prices are one January's mean, moved by each item's index. "
    "Contains public sector information licensed under the Open Government Licence v3.0.",
    "World Food Programme": "The World Food Programme's prices are of single markets, and some are aggregates of its "
    "own. They are under the licence CC BY 3.0 IGO.",
}
_AGENCY_LIMIT = (
    "Statistics Canada warns that average prices are not a pure measure of price change, since what people buy shifts, "
    f"and that more retailers joined its sample in {sample_change.MONTH}."
)


def findings_of(results: Results) -> list[Finding]:
    view = view_in(results.facts)
    return [
        *audit_findings(results["audit"], view),
        *farm_findings(results["audit_producers"], view),
        *ended_findings(results["audit_ended"]),
    ]


def write_audit_page(
    results: Results, prices: pd.DataFrame, indexes: pd.DataFrame, farm_prices: pd.DataFrame, path: Path
) -> None:
    """`prices` has each month's price or cost, by region and by `product` or `basket`."""
    facts = results.facts
    notes = results["audit_notes"]
    months = _months.span(prices["period"].min(), prices["period"].max()) if len(prices) else []
    data = as_json(
        lead=facts["view"],
        publishers=facts["publishers"],
        places=PLACES,
        countries=COUNTRIES,
        spread=SPREAD,
        months=months,
        sampleChange=sample_change.MONTH,
        foods=by_column(results["audit"].rename(columns={"product": "name"})),
        baskets=by_column(results["audit_baskets"].rename(columns={"basket": "name"})),
        producers=by_column(results["audit_producers"]),
        prices=_series(prices, ["region", "product", "basket"], "price", months),
        indexes=_series(indexes, ["region", "index"], "cpi", months),
        farmPrices=_series(farm_prices, ["region", "product", "producer"], "price", months),
        contents=facts["baskets"],
    )
    years = notes["base_year"].astype("str").mask(notes["base_year"].isna(), "The latest")
    notes = notes.assign(base_year=years.where(notes["reason"].str.contains("is missing for"), ""))
    folders = {Path(file["path"]).parent for file in results.provenance["inputs"]}
    write_page(
        path,
        Path(__file__).with_name("templates") / "audit.html.j2",
        without_folders(results.provenance, folders),
        compared=facts["view"] is not None,
        findings=findings_of(results),
        warnings=without_folders(facts["warnings"], folders),
        notes=printable(notes.head(MOST_NOTES), _HEADINGS | {"reason": "Why"}),
        more_notes=max(len(notes) - MOST_NOTES, 0),
        limits=_limits(results),
        notices=[members.notice(role, end) for role, end in facts["agency_to"].items()],
        stored={"audit-data": data},
    )


def _limits(results: Results) -> list[str]:
    indexes = results["audit"]["index"].unique()
    return [
        *(limit for name, limit in _OF_INDEXES.items() if any(index.startswith(name) for index in indexes)),
        *_LIMITS,
        *([SPREAD] if len(results["audit_producers"]) else []),
        *([_AGENCY_LIMIT] if "prices" in results.facts["agency_to"] else []),
        *(limit for name, limit in _OF_PUBLISHERS.items() if name in results.facts["publishers"]),
    ]


def _series(rows: pd.DataFrame, keys: list[str], value: str, months: list[str]) -> str:
    """Return each series' keys, with its `values` in those months."""
    wide = (
        rows.fillna(dict.fromkeys(keys, "")).pivot(index=keys, columns="period", values=value).reindex(columns=months)
    )
    return records(wide.index.to_frame(index=False).assign(values=wide.round(4).to_numpy().tolist()))
