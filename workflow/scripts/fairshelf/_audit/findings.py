"""What the audit finds, in sentences."""

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import Finding, printable, share


def outrun_findings(outrun: pd.DataFrame, region: str, anchor: str) -> list[Finding]:
    foods = outrun[outrun["is_food"]]
    rows = foods[foods["region"] == region]
    if rows.empty:
        return []
    above = rows[rows["excess_pct"] > 0]
    text = f"A food's ceiling is its price in {anchor}, grown by the CPI since. "
    text += f"These are means over {rows['first_period'].min()} to {rows['period'].max()}."
    if len(above):
        text += f" Furthest above it: {_with_excess(above.head(3))}."
    if rows["excess_pct"].iloc[-1] < 0:
        text += f" Furthest below: {_with_excess(rows.tail(1))}."
    finding = Finding(f"In {region}, {share(len(above), len(rows))} foods have outrun inflation", text)
    return [finding, _across_regions(foods)] if foods["region"].nunique() > 1 else [finding]


def _with_excess(foods: pd.DataFrame) -> str:
    return some(f"{food.product} ({food.excess_pct:+.1f}%)" for food in foods.itertuples())


def _across_regions(foods: pd.DataFrame) -> Finding:
    counts = (foods["excess_pct"] > 0).groupby(foods["region"]).agg(["sum", "size"])
    top = foods.groupby("region").head(1).join(counts, on="region").sort_values("sum", ascending=False, kind="stable")
    top = top.assign(above=list(map(share, top["sum"], top["size"])), by=top["excess_pct"].map("{:+.1f}%".format))
    table = printable(top, {"region": "Region", "above": "Foods above", "product": "Furthest above", "by": "By"})
    headline = f"{top['region'].iloc[0]} has the most foods above their ceiling"
    return Finding(headline, "Each region's foods are set against its own CPI.", table)
