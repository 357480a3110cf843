"""Which of the paper's claims this run bears out."""

import numpy as np

from fairshelf._pages.finding import Finding, counted, relative, share
from fairshelf._study.report.results import StudyResults


def claims(results: StudyResults) -> list[Finding]:
    return [claim(results) for claim in (_positive, _at_the_ceiling, _naive_wins, _annealing, _out_of_reach)]


def _ruling(claim: str, part: int, whole: int) -> str:
    """A claim about every case holds only if it holds in all."""
    return f"{claim}: {'holds' if part == whole else 'holds in part' if part > whole / 2 else 'fails'}"


def _untested(claim: str, needs: str) -> Finding:
    return Finding(f"{claim}: not tested", f"This needs {needs}, which the settings leave out.")


def _positive(results: StudyResults) -> Finding:
    claim = "Nominal elasticities are positive"
    nominal, real = (
        results.where("elasticities", scope="single", basis=basis)["elasticity"] for basis in ("nominal", "real")
    )
    if nominal.empty:
        return _untested(claim, "the single scope on the nominal basis")
    text = (
        f"In {share((nominal > 0).sum(), len(nominal))} single-product models, sales rise with the price "
        f"(elasticities from {nominal.min():.3f} to {nominal.max():.3f})."
    )
    if not real.empty:
        lower = (real.to_numpy() < nominal.to_numpy()).sum()
        text += (
            f" In real terms {share(lower, len(real))} are lower, and {share((real < 0).sum(), len(real))} are "
            "negative."
        )
    return Finding(_ruling(claim, (nominal > 0).sum(), len(nominal)), text)


def _at_the_ceiling(results: StudyResults) -> Finding:
    claim = "The LP prices at the ceiling"
    rows = results.model_months.query("scope == 'single' and basis == 'nominal' and solver == 'lp'")
    if rows.empty:
        return _untested(claim, "the LP with the single scope on the nominal basis")
    at = np.isclose(rows["price"], rows["ceiling"], rtol=1e-9)
    text = f"The price is at its ceiling in {share(at.sum(), len(rows))} nominal single-product months."
    if not at.all():
        text += " In the others the elasticity is negative, or the cap on sales binds first."
    return Finding(_ruling(claim, at.sum(), len(rows)), text)


def _naive_wins(results: StudyResults) -> Finding:
    ardl = results.where("forecast_accuracy", model="ardl")
    naive = results.where("forecast_accuracy", model="naive").set_index("region")["mape"]
    wins = (ardl["region"].map(naive) < ardl["mape"]).groupby(ardl["basis"]).agg(["sum", "size"])
    means = ardl[ardl["region"] == results.lead_region].groupby(["basis", "scope"])["mape"].mean()
    text = (
        "Over the test months, repeating the last known month beats "
        + " and ".join(f"{share(row['sum'], row['size'])} {basis} ARDLs" for basis, row in wins.iterrows())
        + f", though they are given the actual prices. In {results.lead_region} naive's MAPE is "
        + f"{naive[results.lead_region]:.2f}%, against "
        + ", ".join(f"{mape:.2f}% for {basis} {scope}" for (basis, scope), mape in means.items())
        + "."
    )
    # The paper compares the nominal models.
    return Finding(_ruling("Naive beats the ARDL", *wins.iloc[0]), text)


def _annealing(results: StudyResults) -> Finding:
    claim = "Annealing's lower prices still meet the sales target"
    basis = "nominal" if "nominal" in results.settings.bases else "real"
    months = results.model_months.query("solver == 'sa' and basis == @basis")
    if months.empty:
        return _untested(claim, "the sa solver")
    multiple = results.settings.sales_band.min or 1
    lower = months[months["price"] < months["actual_price"]]
    met = lower["sales"] >= multiple * lower["forecast"] * (1 - 1e-9)

    def mean(value: str, against: str) -> float:
        return 100 * (lower[value] / lower[against] - 1).mean()

    target = "the forecast" if multiple == 1 else f"{multiple:g} times the forecast"
    text = (
        f"The target is {target}. On the {basis} basis, annealing's prices are below the actual ones in "
        f"{share(len(lower), len(months))} model-months"
    )
    if lower.empty:
        return Finding(f"{claim}: fails", f"{text}.")
    text += (
        f", and {met.sum():,} of those meet it. On average in those months its prices are "
        f"{relative(mean('price', 'actual_price'))} the actual ones and {relative(mean('price', 'ceiling'))} the "
        f"ceiling, and the model's own sales are {relative(mean('sales', 'forecast'))} the forecast."
    )
    return Finding(_ruling(claim, met.sum(), len(lower)), text)


def _out_of_reach(results: StudyResults) -> Finding:
    settings = results.settings
    if settings.sales_band.min is None:
        return Finding("No sales target is enforced", "sales_band.min is null, so no month can be out of its reach.")
    solver = "lp" if "lp" in settings.solvers else "sa"
    months = results.model_months.query("solver == @solver")
    flags = months.assign(below=months["status"] == "below_floor", above=months["status"] == "above_cap")
    counts = flags.groupby(["scope", "basis"], as_index=False).agg(
        months=("below", "size"), below=("below", "sum"), above=("above", "sum")
    )
    counts = counts.sort_values("scope", ascending=False, kind="stable")
    missed = [f"{share(row.below, row.months)} {row.basis} {row.scope}" for row in counts.itertuples()]
    text = (
        f"No price between floor and ceiling reaches the target in {', '.join(missed)} months ({solver}; status "
        "below_floor)."
    )
    if below := flags["below"].sum():
        over = (flags["below"] & (flags["actual_price"] > flags["ceiling"])).sum()
        text += (
            f" The forecast rests on actual prices, which are already above the ceiling in {share(over, below)} of "
            "these."
        )
    if above := flags["above"].sum():
        text += f" In {counted(above, 'month')} no such price keeps sales under the cap (above_cap)."
    return Finding(f"The sales target is out of reach in {share(below, len(months))} model-months", text)
