"""What a reader must know before quoting a run."""

from fairshelf import _months
from fairshelf._agency.layouts.layout import STATISTICS_CANADA
from fairshelf._agency.members import notice
from fairshelf._errors import some
from fairshelf._pages.finding import counted
from fairshelf._study.report.results import StudyResults

_MOST_SOURCES = 12


def extent_of(results: StudyResults) -> str:
    window, rows, regions = results.settings.window, results["elasticities"], results.facts["regions"]
    where = some(regions) if len(regions) < 4 else counted(len(regions), "region")
    text = f"{counted(rows['product'].nunique(), 'product')} in {where}. "
    text += f"Models are fitted on {window.start} to {window.last_trained}, "
    if window.has_test_months:
        text += f"and price {_months.shift(window.last_trained, 1)} to {window.end}."
    else:
        text += "the whole sample. With no test months, the solvers price nothing and no test forecast is made."
    if controls := results.settings.model.controls:
        text += f" The models control for {some(control.name for control in controls)}."
    if filled := results.facts["interpolated"]:
        text += f" Missing values are interpolated in {some(filled)}."
    return text


def limits(results: StudyResults) -> list[str]:
    found = [
        "These elasticities describe and do not show cause. They relate one food's price to a region's retail sales in "
        "money, with no quantities and no instrument.",
        "The solvers' prices show what the paper's method does, and are no advice on what to charge. Their ceiling "
        "grows one month's price, so the findings on what outran the CPI compare whole years instead.",
        "A price that outran the CPI is no proof of unfair conduct: harvests and suppliers' costs move it too.",
    ]
    if not results.has_test_months:
        found.append(
            "With no test months, the tables of test forecasts, of the solvers' prices, of the frontier and of their "
            "metrics have no rows. For those, set window.train_end to a month before window.end."
        )
    elif results.has_price_lags:
        found.append(
            "With price lags, the solvers set all the months' prices together, and the sales target is on each month's "
            "prices' whole effect, later months included. A month's own sales may fall short while that effect arrives."
        )
    if results.settings.model.controls:
        found.append(
            "The controls are taken as given: prices do not move them, the ARDL's forecasts know their actual values, "
            "and the bounds tests treat them as fixed regressors. The paper's specification, the baselines and the "
            "recommended forecast leave them out."
        )
    if "prices" in results.facts["agency_to"]:
        found.append(
            "Statistics Canada warns that average prices are not a pure measure of price change, since what people buy "
            "shifts, and that more retailers joined its sample in 2024-01."
        )
    if len(other := results.where("outrun", is_food=False)["product"].unique()):
        found.append(f"These are not foods, and are left out of the rankings: {some(other)}.")
    if len(skipped := results["skipped"]):
        causes = some(f"{count:,} {cause}" for cause, count in skipped["cause"].value_counts().items())
        found.append(f"The skipped table lists {counted(len(skipped), 'omission')}, each with its reason: {causes}.")
    if snapshot := results.provenance.get("snapshot"):
        found.append(f"The snapshot {snapshot} is laid over the listed files, and wins where they overlap.")
    return found + [f"Warning: {warning}." for warning in results.facts["warnings"]]


def notices(results: StudyResults) -> list[str]:
    others = [source for source in results.facts["sources"] if not source.startswith(STATISTICS_CANADA)]
    credits = [f"Figures from {some(others, _MOST_SOURCES)}."] if others else []
    return credits + [notice(role, end) for role, end in results.facts["agency_to"].items()]
