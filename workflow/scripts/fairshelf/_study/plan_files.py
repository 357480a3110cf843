"""Writes a planned study as the files that its jobs read."""

from collections import defaultdict
from pathlib import Path

from fairshelf import _tables
from fairshelf._agency.origin import last_from_the_agency, sources_in
from fairshelf._errors import some
from fairshelf._files import write_json
from fairshelf._settings.study import Model
from fairshelf._study import batches
from fairshelf._study.inputs import Inputs
from fairshelf._study.plan import Item, Plan

REGION_COST = 125
"""A region's baselines take about as long as this many price series."""


def warnings_of(inputs: Inputs, plan: Plan, model: Model) -> list[str]:
    filled = [
        f"{month} is missing, and is interpolated from the months beside it, for the {some(names)}"
        for month, names in _interpolated(inputs, plan).items()
    ]
    return filled + _unadjusted(inputs, plan, model)


def _interpolated(inputs: Inputs, plan: Plan) -> dict[str, list[str]]:
    """Return the study's series that were filled, by month. The backtest and the outlook go on past the window."""
    regions = sorted({(item.region,) for item in plan.every_item})
    products = sorted({(item.region, product) for item in plan.every_item for product in item.products})
    used = [(series, key) for series in (inputs.sales, inputs.cpi, *inputs.controls.values()) for key in regions]
    names = defaultdict(list)
    for series, key in [*used, *((inputs.prices, key) for key in products)]:
        for month in series.filled.get(key, []):
            if month >= plan.window.start or month == plan.base_month:
                names[month].append(series.named(key))
    return dict(sorted(names.items()))


def _unadjusted(inputs: Inputs, plan: Plan, model: Model) -> list[str]:
    sales = inputs.sales.table
    modelled = sales["region"].isin({item.region for item in plan.every_item})
    unadjusted = sales.loc[modelled & sales["series"].str.endswith("Unadjusted"), "region"].unique()
    if model.seasonal or not len(unadjusted):
        return []
    return [
        f"the sales of {', '.join(unadjusted)} are unadjusted and the model has no seasonal terms, so it will mistake "
        "the seasons for effects of price. Set `model.seasonal: true`"
    ]


def write_study(folder: Path, inputs: Inputs, plan: Plan, scopes: list[str], size: int, warnings: list[str]) -> None:
    regions = sorted({item.region for name in scopes for item in plan.items[name]})
    shares = {name: batches.share_out(plan.items[name], size) for name in scopes}
    shares["regions"] = batches.share_out(list(map(Item, regions)), max(1, size // REGION_COST))
    for kind, share in shares.items():
        series_of = batches.region_series if kind == "regions" else batches.model_series
        for batch, items in share.items():
            for span in ("window", "history"):
                rows = series_of(inputs, plan, items, to_the_end=span == "history")
                _tables.write(rows, folder / span / kind / f"{batch}.parquet")
    _tables.write(batches.baskets(plan), folder / "baskets.parquet")
    _tables.write(plan.skipped, folder / "skipped.parquet")
    roles = {"prices": inputs.prices, "sales": inputs.sales, "cpi": inputs.cpi}
    record = {
        "batches": {kind: list(share) for kind, share in shares.items()},
        "window": plan.window.model_dump(),
        "base_month": plan.base_month,
        "regions": regions,
        "agency_to": {name: end for name, role in roles.items() if (end := last_from_the_agency(role.table))},
        "sources": sorted({source for role in roles.values() for source in sources_in(role.table)}),
        "currency": inputs.prices.table.loc[inputs.prices.table["region"].isin(regions), "currency"]
        .astype("str")
        .max(),
        "index_title": inputs.cpi.table["title"].iloc[-1],
        "series": sorted({name for role in roles.values() for name in role.table["series"].unique() if name}),
        "interpolated": list(_interpolated(inputs, plan)),
        "warnings": warnings,
    }
    write_json(folder / "plan.json", record)
