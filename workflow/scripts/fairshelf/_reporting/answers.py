"""What this run finds beyond the paper."""

import numpy as np
import pandas as pd

from fairshelf._errors import some
from fairshelf._reporting.finding import Finding, counted, figure, printable, relative, share
from fairshelf._reporting.results import Results


def anchor_of(results: Results) -> str:
    return "the month before" if results.settings.ceiling.anchor == "previous_month" else results.plan["base_month"]


def outrun(results: Results) -> list[Finding]:
    region = results.lead_region
    foods = results.where("outrun", is_food=True)
    rows = foods[foods["region"] == region]
    if rows.empty:
        return []
    above = rows[rows["excess_pct"] > 0]
    text = (
        f"A food's ceiling is its price in {anchor_of(results)}, grown by the CPI since. "
        f"These are means over {rows['first_period'].min()} to {rows['period'].max()}."
    )
    if len(above):
        text += (
            " Furthest above it: "
            + some(f"{r.product} ({r.excess_pct:+.1f}%)" for r in above.head(3).itertuples())
            + "."
        )
    if (last := rows.iloc[-1])["excess_pct"] < 0:
        text += f" Furthest below: {last['product']} ({last['excess_pct']:+.1f}%)."
    findings = [Finding(f"In {region}, {share(len(above), len(rows))} foods have outrun inflation", text)]
    if foods["region"].nunique() > 1:
        counts = (foods["excess_pct"] > 0).groupby(foods["region"]).agg(["sum", "size"])
        top = (
            foods.groupby("region").head(1).join(counts, on="region").sort_values("sum", ascending=False, kind="stable")
        )
        top = top.assign(above=list(map(share, top["sum"], top["size"])), by=top["excess_pct"].map("{:+.1f}%".format))
        table = printable(top, {"region": "Region", "above": "Foods above", "product": "Furthest above", "by": "By"})
        headline = f"{top['region'].iloc[0]} has the most foods above their ceiling"
        findings.append(Finding(headline, "Each region's foods are set against its own CPI.", table))
    return findings


def open_questions(results: Results) -> list[Finding]:
    return [finding for question in (_relation, _verdicts, _backtest, _frontier) if (finding := question(results))]


def _relation(results: Results) -> Finding:
    tests = results["cointegration"]
    counts = pd.crosstab([tests["specification"], tests["basis"]], tests["verdict"])
    counts = counts.reindex(columns=["cointegrated", "inconclusive", "degenerate", "none"], fill_value=0).reset_index()
    found = {
        name: share((rows["verdict"] == "cointegrated").sum(), len(rows))
        for name, rows in tests.groupby("specification")
    }
    text = (
        f"At 5%, the bounds tests find a lasting relation in {found['paper']} of the paper's models, and in "
        f"{found['selected']} with lags chosen by {results.settings.model.criterion.upper()}. A degenerate result "
        "means that sales return to a level of their own, or that the prices do, without one following the other. A "
        "shared trend such as inflation also passes as a relation."
    )
    if warned := tests["warning"].notna().sum():
        text += f" In {share(warned, len(tests))} tests a series looks I(2), and there the bounds do not apply."
    table = printable(counts, {name: name.capitalize() for name in counts})
    return Finding(f"Is the relation real? It lasts in {found['paper']} of the paper's models", text, table)


def _verdicts(results: Results) -> Finding:
    verdicts = results["elasticities"]["verdict"]
    counts = verdicts.value_counts().reset_index().sort_values(["count", "verdict"], ascending=[False, True])
    sound = (verdicts == "negative, and passes the checks").sum()
    return Finding(
        f"{share(sound, len(verdicts))} elasticities look like demand and pass the checks",
        "Each recommendation carries its elasticity's verdict. A price that rests on any other verdict shows what the "
        "paper's method does, and is no advice on what to charge.",
        printable(counts, {"verdict": "Verdict", "count": "Elasticities"}),
    )


def _backtest(results: Results) -> Finding:
    settings, ours = results.settings.backtest, results.where("backtest", model="recommended").set_index("region")
    if ours.empty:
        text = f"No origin from {settings.first_origin} on has 24 months before it and {settings.horizon} after it."
        return Finding("Can the forecast beat naive? Not tested", text)
    region = results.lead_region if results.lead_region in ours.index else ours.index[0]
    lead = ours.loc[region]
    if pd.isna(lead["dm_p_value"]):
        test = "There are too few origins to test the gap"
    else:
        test = (
            f"The gap {'is' if lead['dm_p_value'] < 0.05 else 'is not'} significant at 5% (Diebold-Mariano p = "
            f"{lead['dm_p_value']:.2f})"
        )
    text = (
        f"In {region}, from {counted(lead['origins'], 'origin')} and up to {settings.horizon} months ahead, the "
        f"recommended forecast has {lead['mape_vs_naive']:.2f} of naive's MAPE. It uses damped growth and no prices. "
        f"{test}. Its 80% and 95% intervals held {lead['coverage_80']:.0f}% and {lead['coverage_95']:.0f}% of the "
        "outcomes."
    )
    losses = ours[ours["mape_vs_naive"] >= 1]
    if len(ours) > 1:
        lost = some((f"{name} ({ratio:.2f})" for name, ratio in losses["mape_vs_naive"].items()), len(ours)) or "none"
        text += (
            f" Over {len(ours)} regions the geometric mean is {np.exp(np.log(ours['mape_vs_naive']).mean()):.2f}. It "
            f"loses in: {lost}."
        )
    rows = results.where("backtest", region=region)
    rows = rows.assign(given=rows["given_future_prices"].map({True: "yes", False: "no"}))
    means = rows.groupby(["model", "scope", "basis", "given"], dropna=False, as_index=False)[["mape", "mase"]].mean()
    headings = {
        "model": "Model",
        "scope": "Scope",
        "basis": "Basis",
        "given": "Given future prices",
        "mape": "MAPE (%)",
        "mase": "MASE",
    }
    answer = "The recommended one does" if lead["mape_vs_naive"] < 1 else "The recommended one does not"
    return Finding(
        f"Can the forecast beat naive? {answer} in {region}", text, printable(means.sort_values("mape"), headings)
    )


def _frontier(results: Results) -> Finding | None:
    rows = (
        results.where("frontier", region=results.lead_region, basis=results.settings.bases[0])
        if "frontier" in results
        else None
    )
    if rows is None or rows.empty:
        return None
    basket, basis = rows["basket"].iloc[0], rows["basis"].iloc[0]
    points = rows[rows["basket"] == basket].drop_duplicates("kind").set_index("kind")
    actual, cheapest, best = (points.loc[kind] for kind in ("actual", "cheapest", "lp"))
    months = results.where("cheapest_prices", region=results.lead_region, basis=basis, basket=basket).drop_duplicates(
        "period"
    )

    def against_actual(point: pd.Series) -> str:
        return (
            f"${point['basket_cost']:,.2f}, with sales {relative(100 * (point['sales'] / actual['sales'] - 1))} the "
            "forecast"
        )

    text = (
        f"In {results.lead_region} the basket '{basket}' cost ${actual['basket_cost']:,.2f} in the mean test month, "
        f"and the {basis} model forecasts sales of ${figure(actual['sales'])} at those prices. At the LP's prices it "
        f"costs {against_actual(best)}. At the cheapest prices that aim for the sales band it costs "
        f"{against_actual(cheapest)}, and they reach the band in "
        f"{share((months['status'] == 'ok').sum(), len(months))} months."
    )
    text += " These sales are the model's own, and are only as sound as its elasticities."
    return Finding("The price of fairness", text)
