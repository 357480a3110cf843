"""What the audit finds. Each sentence names its place, its index and its years, so that it can be quoted alone."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from fairshelf._audit import sample_change
from fairshelf._audit.wording import COUNTRIES, SPREAD, month_named, moved, on_months, place, prices, year_to, years
from fairshelf._errors import some
from fairshelf._pages.finding import Finding, counted, money, printable, relative, share

_MOST_ENDED_SHOWN = 200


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
    """Take the whole country, the index and the year that are asked for, as far as the table has them.

    Otherwise take the region with the most foods, and the first whole year in which half of them have a price.
    """

    def preferring(rows: pd.DataFrame, is_better: pd.Series) -> pd.DataFrame:
        return rows[is_better] if is_better.any() else rows

    if audit.empty:
        return None
    rows = preferring(audit, audit["is_food"])
    rows = preferring(rows, rows["index"] == index)
    rows = rows[rows["index"] == rows["index"].min()]
    rows = preferring(rows, rows["region"].isin(COUNTRIES))
    rows = preferring(rows, rows["base_year"] == base_year)
    rows = preferring(rows, ~rows["overlaps"])
    rows = rows[rows["region"] == rows.groupby("region")["product"].nunique().idxmax()]
    by_year = rows.groupby("base_year").agg(foods=("product", "size"), months=("months", "max"))
    by_year = by_year[by_year["foods"] >= by_year["foods"].max() / 2]
    return View(rows["region"].iloc[0], rows["index"].iloc[0], int(by_year["months"].idxmax()))


def audit_findings(audit: pd.DataFrame, view: View | None) -> list[Finding]:
    foods = audit[audit["is_food"]]
    if view is None or view.rows(foods).empty:
        text = (
            "It takes ten months of a calendar year, and the same ten of the latest twelve. See the table audit_notes."
        )
        if len(audit) and foods.empty:
            text = f"Only products that are no food could be: {some(audit['product'].unique(), 3)}."
        return [Finding("No food's price could be set against an index", text)]
    others = sorted(set(foods["index"]) - {view.index})
    views = [view, *(View(view.region, index, view.base_year) for index in others)]
    found = [_against(each.rows(foods)) for each in views if len(each.rows(foods))]
    found += _firmness(view.rows(foods))
    everywhere = view.rows(foods, everywhere=True)
    return [*found, _across_regions(everywhere, view)] if everywhere["region"].nunique() > 1 else found


def _against(rows: pd.DataFrame) -> Finding:
    above = rows[rows["excess_pct"] > 0]
    below = rows[rows["excess_pct"] < 0]
    fullest = next(rows.nlargest(1, "months").itertuples())
    where = place(fullest.region)
    sentences = [
        f"For {where}, {fullest.yardstick} {moved(fullest.index_change_pct)} {years(fullest)}{on_months(fullest)}.",
        *(_of_a_food(food) for food in pd.concat([above.head(4), below.tail(1)]).itertuples()),
    ]
    if rows["index"].iloc[0].startswith("Food"):
        sentences.append(f"{_capital(fullest.yardstick)} is an average of foods, so about half of all foods outrun it.")
    headline = f"In {where}, {share(len(above), len(rows))} foods outran {fullest.yardstick} {years(fullest)}"
    return Finding(headline, " ".join(sentences))


def _of_a_food(food: Any) -> str:
    work = ""
    if pd.notna(food.minutes_now):
        work = f", or from {food.minutes_base:.1f} to {food.minutes_now:.1f} minutes of work"
    return (
        f"In {place(food.region)} the price of {food.product} {moved(food.change_pct)} {years(food)}{on_months(food)}, "
        f"{prices(food)}{work}, which is {relative(food.excess_pct)} the {money(food.price_at_index, food.currency)} "
        f"that keeping pace with {food.yardstick} would give."
    )


def _firmness(rows: pd.DataFrame) -> list[Finding]:
    if not len(judged := rows.dropna(subset="same_side")):
        return []
    row = next(rows.itertuples())
    firm = judged[judged["same_side"]]
    above = firm[firm["base_years_above"] > 0]
    last = int(row.first_period[:4]) - 1
    now = year_to(row.period)
    text = (
        f"In {place(row.region)}, taking each year up to {last} as the base for {now}, "
        f"{counted(len(firm) - len(above), 'food')} never outran {row.yardstick}, and {len(judged) - len(firm):,} "
        "changed sides with the year chosen."
    )
    if len(marked := rows[rows["sample_break"]]):
        steps = some(f"{food.product} ({food.sample_step_pct:+.0f}% on December)" for food in marked.itertuples())
        text += (
            f" These stepped far outside their other Januaries in {sample_change.MONTH}, when the sample grew: {steps}."
        )
    headline = f"{share(len(above), len(judged))} foods in {place(row.region)} were ahead of {row.yardstick} in {now}"
    return [Finding(f"{headline}, from every base year up to {last}", text)]


def _across_regions(foods: pd.DataFrame, view: View) -> Finding:
    counts = (foods["excess_pct"] > 0).groupby(foods["region"]).agg(["sum", "size"])
    top = foods.groupby("region").head(1).join(counts, on="region").sort_values("sum", ascending=False, kind="stable")
    top = top.assign(above=list(map(share, top["sum"], top["size"])), by=top["excess_pct"].map("{:+.1f}%".format))
    headings = {
        "region": "Region",
        "above": "Foods above",
        "product": "Furthest above",
        "by": "Above the index by",
        "period": "Year to",
    }
    is_alike = top["period"] == top["period"].mode().max()
    alike = top[is_alike]
    first = next(alike.itertuples())
    leaders = [place(region) for region in alike.loc[alike["sum"] == first.sum, "region"]]
    who = " and ".join(leaders) if len(leaders) <= 3 else counted(len(leaders), "region")
    yardstick = first.yardstick if top["yardstick"].nunique() == 1 else f"their {view.index} index"
    among = "" if is_alike.all() else f"Of the {counted(len(alike), 'region')} whose figures end then, "
    unequal = ", though not every region prices as many" if alike["size"].nunique() > 1 else ""
    headline = _capital(f"{among}{who} had the most foods that outran {yardstick} {years(first)}{unequal}")
    if not first.sum or len(alike) < 2:
        headline = f"Each region's foods against {yardstick}, from {view.base_year} to its latest twelve months"
    text = f"Each region's foods are set against its own prices of {view.base_year}."
    if not is_alike.all():
        apart = some(f"{row.region} (to {month_named(row.period)})" for row in top[~is_alike].itertuples())
        text += f" These end in another month, so their figures are not for the same time: {apart}."
    return Finding(headline, text, printable(top, headings))


def ended_findings(ended: pd.DataFrame) -> list[Finding]:
    if ended.empty:
        return []
    products = ended["product"].unique()
    headline = f"The prices of {counted(len(products), 'product')} stop too early to be compared"
    where = " in some regions" if ended["region"].nunique() > 1 else f" in {place(ended['region'].iloc[0])}"
    headings = {"region": "Region", "product": "Product", "last_period": "Last price"}
    text = "Such a series has ended, or its file is older than the others. The table audit_ended lists each."
    return [
        Finding(f"{headline}{where}: {some(products, 3)}", text, printable(ended.head(_MOST_ENDED_SHOWN), headings))
    ]


def farm_findings(producers: pd.DataFrame, view: View | None) -> list[Finding]:
    """Take the lead region and year where they have farm prices. Statistics Canada has none for the whole country."""
    if producers.empty:
        return []
    regions = producers.groupby("region")["product"].nunique()
    region = view.region if view and view.region in regions else regions.idxmax()
    rows = producers[producers["region"] == region]
    has_the_year = view is not None and (rows["base_year"] == view.base_year).any()
    rows = rows[rows["base_year"] == (view.base_year if view and has_the_year else rows["base_year"].mode().min())]
    rows = rows.sort_values("excess_pct", ascending=False)
    sentences = [_of_a_pair(row) for row in pd.concat([rows.head(2), rows.tail(1)]).drop_duplicates().itertuples()]
    ahead = share((rows["excess_pct"] > 0).sum(), len(rows))
    span = years(next(rows.itertuples())) if rows["period"].nunique() == 1 else f"since {rows['base_year'].iloc[0]}"
    headline = f"In {place(region)}, {ahead} shelf prices outran the farm's price {span}"
    return [Finding(headline, " ".join([*sentences, SPREAD]))]


def _of_a_pair(row: Any) -> str:
    part = ""
    if pd.notna(row.farm_share_pct):
        part = f", so the farm's share of it went from {row.farm_share_base_pct:.0f}% to {row.farm_share_pct:.0f}%"
    return (
        f"In {place(row.region)} {years(row)}{on_months(row)}, the farm's price of {row.producer} "
        f"{moved(row.producer_change_pct)} and the shelf price of {row.product} {moved(row.change_pct)}{part}."
    )


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
