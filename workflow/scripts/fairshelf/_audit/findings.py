"""What the audit finds, in sentences. Each names its index and its years."""

import calendar
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fairshelf._audit import sample_change
from fairshelf._errors import some
from fairshelf._pages.finding import Finding, counted, printable, share

LIMITS = [
    "The Food CPI is itself an average of food prices, so about half of all foods outrun it whatever happens. It shows "
    "which foods rose most. The All-items CPI shows which outran the general cost of living.",
    "A price that outran an index is no proof of unfair conduct. Harvests and suppliers' costs move it too.",
    "A base year that was dear or cheap for a food moves its result. Check that every base year gives one answer.",
]
AGENCY_LIMIT = (
    "Statistics Canada warns that average prices are not a pure measure of price change, since what people buy shifts, "
    f"and that more retailers joined its sample in {sample_change.MONTH}."
)


@dataclass(frozen=True)
class View:
    """The comparison to show where there is room for one."""

    region: str
    index: str
    base_year: int

    def rows(self, audit: pd.DataFrame, everywhere: bool = False) -> pd.DataFrame:
        rows = audit[(audit["index"] == self.index) & (audit["base_year"] == self.base_year)]
        return rows if everywhere else rows[rows["region"] == self.region]


def view_in(facts: dict[str, Any]) -> View | None:
    return View(**facts["view"]) if facts["view"] else None


def lead_view(audit: pd.DataFrame, index: str, base_year: int | None) -> View | None:
    """Take Canada, the index and the year that are asked for, as far as the table has them, or else its first."""
    for key, wish in (("index", index), ("region", "Canada"), ("base_year", base_year)):
        if audit.empty:
            return None
        audit = audit[audit[key] == (wish if (audit[key] == wish).any() else audit[key].min())]
    return View(audit["region"].iloc[0], audit["index"].iloc[0], int(audit["base_year"].iloc[0]))


def year_to(period: str) -> str:
    month = int(period[5:])
    return period[:4] if month == 12 else f"the year to {calendar.month_name[month]} {period[:4]}"


def audit_findings(audit: pd.DataFrame, view: View | None) -> list[Finding]:
    foods = audit[audit["is_food"]]
    if view is None or view.rows(foods).empty:
        text = "It takes a whole calendar year, and the latest twelve months, of both. The table audit_notes says more."
        return [Finding("No food's price could be set against an index", text)]
    others = sorted(set(foods["index"]) - {view.index})
    views = [view, *(View(view.region, index, view.base_year) for index in others)]
    found = [_against(each.rows(foods), each) for each in views if len(each.rows(foods))]
    found += _firmness(view.rows(foods), view)
    everywhere = view.rows(foods, everywhere=True)
    return [*found, _across_regions(everywhere, view)] if everywhere["region"].nunique() > 1 else found


def _years(rows: pd.DataFrame, view: View) -> str:
    return f"between {view.base_year} and {year_to(rows['period'].iloc[0])}"


def _against(rows: pd.DataFrame, view: View) -> Finding:
    above, below, years = rows[rows["excess_pct"] > 0], rows[rows["excess_pct"] < 0], _years(rows, view)
    change = rows["index_change_pct"].iloc[0]
    text = f"The {view.index} CPI {'fell' if change < 0 else 'rose'} {abs(change):.1f}% {years}."
    if len(above):
        text += f" Furthest above that index over those years: {_with_excess(above.head(4))}."
    if len(below):
        text += f" Furthest below it: {_with_excess(below.tail(1))}."
    if view.index == "Food":
        text += " That index is an average of foods, so about half of all foods outrun it by construction."
    return Finding(f"In {view.region}, {share(len(above), len(rows))} foods outran the {view.index} CPI {years}", text)


def _with_excess(foods: pd.DataFrame) -> str:
    return some(
        f"{food.product} ({food.excess_pct:+.1f}%, from ${food.price_base:,.2f} to ${food.price_now:,.2f})"
        for food in foods.itertuples()
    )


def _firmness(rows: pd.DataFrame, view: View) -> list[Finding]:
    if not len(judged := rows.dropna(subset="same_side")):
        return []
    firm, last = judged[judged["same_side"]], int(rows["first_period"].iloc[0][:4]) - 1
    above, now = firm[firm["base_years_above"] > 0], year_to(rows["period"].iloc[0])
    text = (
        f"Taking each whole year up to {last} as the base for {now}, {counted(len(firm) - len(above), 'food')} never "
        f"outran the {view.index} CPI, and {len(judged) - len(firm):,} changed sides with the year chosen."
    )
    if len(marked := rows[rows["sample_break"]]):
        steps = some(f"{row.product} ({row.sample_step_pct:+.0f}%)" for row in marked.itertuples())
        text += (
            f" These stepped far outside their other Januaries in {sample_change.MONTH}, when the sample grew: {steps}."
        )
    headline = f"{share(len(above), len(judged))} foods in {view.region} were ahead of the {view.index} CPI in {now}"
    return [Finding(f"{headline}, from every base year up to {last}", text)]


def _across_regions(foods: pd.DataFrame, view: View) -> Finding:
    counts = (foods["excess_pct"] > 0).groupby(foods["region"]).agg(["sum", "size"])
    top = foods.groupby("region").head(1).join(counts, on="region").sort_values("sum", ascending=False, kind="stable")
    top = top.assign(above=list(map(share, top["sum"], top["size"])), by=top["excess_pct"].map("{:+.1f}%".format))
    headings = {
        "region": "Region",
        "above": "Foods above",
        "product": "Furthest above",
        "by": "By",
        "period": "Year to",
    }
    leaders = top[top["sum"] == top["sum"].iloc[0]]
    headline = (
        f"{' and '.join(leaders['region'])} had the most foods that outran the {view.index} CPI {_years(top, view)}"
    )
    text = f"Each region's foods are set against its own {view.index} CPI and its own prices of {view.base_year}."
    return Finding(headline, text, printable(top, headings))
