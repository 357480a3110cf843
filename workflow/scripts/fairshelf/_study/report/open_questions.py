"""This run's answers to the questions that the paper leaves open."""

import numpy as np
import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import Finding, counted, money, number_text, printable, relative, share
from fairshelf._study.evaluation.integration import I2_WARNING, SERIAL_WARNING
from fairshelf._study.report.results import StudyResults

LEVEL = 0.05


def open_questions(results: StudyResults) -> list[Finding]:
    return [finding for question in (_relation, _verdicts, _backtest, _frontier) if (finding := question(results))]


def _relation(results: StudyResults) -> Finding:
    tests = results["cointegration"]
    counts = pd.crosstab([tests["specification"], tests["basis"]], tests["verdict"])
    counts = counts.reindex(columns=["cointegrated", "inconclusive", "degenerate", "none"], fill_value=0).reset_index()
    lasting = (tests["verdict"] == "cointegrated").groupby(tests["specification"])
    found = {name: share(flags.sum(), len(flags)) for name, flags in lasting}
    text = (
        f"At 5%, the bounds tests find a lasting relation in {found['paper']} of the paper's models, and in "
        f"{found['selected']} with lags chosen by {results.settings.model.criterion.upper()}. A degenerate result "
        "means that sales return to a level of their own, or that the prices do, without one following the other. A "
        "shared trend such as inflation also passes as a relation."
    )
    warnings = tests["warning"].fillna("")
    if warned := warnings.str.startswith(I2_WARNING).sum():
        text += f" In {share(warned, len(tests))} tests a series looks I(2), and there the bounds do not apply."
    headline = f"Is the relation real? It lasts in {found['paper']} of the paper's models"
    serial = warnings.str.endswith(SERIAL_WARNING)
    if serial.any():
        text += (
            f" Warning: in {share(serial.sum(), (tests['verdict'] == 'cointegrated').sum())} cointegrated verdicts the "
            "model fails the test for serial correlation, so the bounds may mislead. More lags may mend that."
        )
    if doubtful := (serial & (tests["specification"] == "paper")).sum():
        headline += f", {doubtful:,} of them with serially correlated errors"
    return Finding(headline, text, printable(counts, {name: name.capitalize() for name in counts}))


def _verdicts(results: StudyResults) -> Finding:
    verdicts = results["elasticities"]["verdict"]
    counts = verdicts.value_counts().reset_index().sort_values(["count", "verdict"], ascending=[False, True])
    sound = (verdicts == "negative, and passes the checks").sum()
    text = (
        "Each recommendation carries its elasticity's verdict. A price that rests on any other verdict shows what the "
        "paper's method does, and is no advice on what to charge."
    )
    if results.has_price_lags:
        text += " Where a model has price lags, the verdict is on the long-run elasticity."
    return Finding(
        f"{share(sound, len(verdicts))} elasticities look like demand and pass the checks",
        text,
        printable(counts, {"verdict": "Verdict", "count": "Elasticities"}),
    )


def _backtest(results: StudyResults) -> Finding:
    settings, ours = results.settings.backtest, results.where("backtest", model="recommended").set_index("region")
    if ours.empty:
        text = f"No origin from {settings.first_origin} on has 24 months before it and {settings.horizon} after it."
        return Finding("Can the forecast beat naive? Not tested", text)
    region = results.lead_region if results.lead_region in ours.index else ours.index[0]
    lead = ours.loc[region]
    if pd.isna(lead["dm_p_value"]):
        test = "There are too few origins to test the gap"
    else:
        verb = "is" if lead["dm_p_value"] < LEVEL else "is not"
        test = f"The gap {verb} significant at 5% (Diebold-Mariano p = {lead['dm_p_value']:.2f})"
    text = (
        f"In {region}, from {counted(lead['origins'], 'origin')} and up to {settings.horizon} months ahead, the "
        f"recommended forecast has {lead['mape_vs_naive']:.2f} of naive's MAPE. It uses damped growth and no prices. "
        f"{test}. Its 80% and 95% intervals held {lead['coverage_80']:.0f}% and {lead['coverage_95']:.0f}% of the "
        "outcomes."
    )
    losses = ours[ours["mape_vs_naive"] >= 1]
    if len(ours) > 1:
        lost = some((f"{name} ({ratio:.2f})" for name, ratio in losses["mape_vs_naive"].items()), len(ours)) or "none"
        mean = np.exp(np.log(ours["mape_vs_naive"]).mean())
        text += (
            f" Over {len(ours)} regions the geometric mean is {mean:.2f}, and the test finds it better than naive in "
            f"{_beats_naive(ours).sum()}. Its error is at least naive's in: {lost}."
        )
    rows = results.where("backtest", region=region)
    rows = rows.assign(given=rows["given_future_prices"].map({True: "yes", False: "no"}))
    means = rows.groupby(["model", "scope", "basis", "given"], dropna=False, as_index=False)[["mape", "mase"]].mean()
    headings = {name: name.capitalize() for name in ("model", "scope", "basis")}
    headings |= {"given": "Given future prices", "mape": "MAPE (%)", "mase": "MASE"}
    table = printable(means.sort_values("mape"), headings)
    if _beats_naive(ours)[region]:
        answer = f"The recommended one does in {region}"
    elif not lead["mape_vs_naive"] < 1:
        answer = f"The recommended one does not in {region}"
    elif pd.isna(lead["dm_p_value"]):
        answer = f"Not shown in {region}: there are too few origins for a test"
    else:
        answer = f"Not shown in {region}: the gap could be chance (p = {lead['dm_p_value']:.2f})"
    return Finding(f"Can the forecast beat naive? {answer}", text, table)


def _beats_naive(scores: pd.DataFrame) -> pd.Series:
    return (scores["mape_vs_naive"] < 1) & (scores["dm_p_value"] < LEVEL)


def _frontier(results: StudyResults) -> Finding | None:
    if "frontier" not in results:
        return None
    if not results.has_test_months:
        return Finding("The price of fairness: not traced", "This needs test months, which the settings leave out.")
    rows = results.where("frontier", region=results.lead_region, basis=results.settings.bases[0])
    if rows.empty:
        return None
    basket, basis = rows["basket"].iloc[0], rows["basis"].iloc[0]
    points = rows[rows["basket"] == basket].drop_duplicates("kind").set_index("kind")
    actual, cheapest, best = (points.loc[kind] for kind in ("actual", "cheapest", "lp"))
    months = results.where("cheapest_prices", region=results.lead_region, basis=basis, basket=basket)
    months = months.drop_duplicates("period")

    currency = results.facts["currency"]

    def against_actual(point: pd.Series) -> str:
        gap = relative(100 * (point["sales"] / actual["sales"] - 1))
        return f"{money(point['basket_cost'], currency)}, with sales {gap} the forecast"

    text = (
        f"In {results.lead_region} the basket '{basket}' cost {money(actual['basket_cost'], currency)} in the mean "
        f"test month, and the {basis} model forecasts sales of {currency}{number_text(actual['sales'])} at those "
        "prices. "
        f"At the LP's prices it costs {against_actual(best)}. "
        "At the cheapest prices that aim for the sales band it costs "
        f"{against_actual(cheapest)}, and they reach the band in "
        f"{share((months['status'] == 'ok').sum(), len(months))} months."
    )
    if results.has_price_lags:
        text += " With price lags, part of the prices' effect comes after these months, and is not in these means."
    text += " These sales are the model's own, and are only as sound as its elasticities."
    return Finding("The price of fairness", text, stands_alone=False)
