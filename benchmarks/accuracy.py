"""Prints how near the shop's estimates and promises come to the truth. Name sections to run only those."""

import sys
import warnings
from typing import Any

import pandas as pd

import fairshelf
import rounds
import substitutes
from measure import SHARED
from trials import persistent_coverage, trial

SHORT = ["price", "ceiling", "listed", "bias", "error", "cover", "bill", "gain", "true", "promised", "low", "high"]
REAL: dict[str, dict[str, Any]] = {
    "vegetables": {
        "columns": {"period": "销售日期", "product": "单品编码", "units": "total_qty", "price": "avg_price"}
        | {"cost": "批发价格(元/千克)", "category": "分类名称"}
    },
    "bakery_till_lines": {
        "columns": {"period": "Bakery[Date]", "product": "Bakery[Name]", "units": "Bakery[Quantity]"}
        | {"price": "Bakery[Bakery price.price]"}
    },
    "m5_daily": {"columns": {"period": "ds", "product": "unique_id", "units": "y", "price": "sell_price"}},
    "orange_juice": {"promotions": ["coupon", "feature"]},
}


def _scores(**options: Any) -> dict[str, float]:
    run = trial(**options)
    errors = run.tables["shelf_elasticities"].query("product == price_of")["std_error"]
    return dict(zip(SHORT, run.score.values(), strict=False)) | {"stated error": errors.mean()}


def seeds() -> None:
    table = pd.DataFrame([_scores(seed=seed) for seed in range(20)])
    print(table.round(2).to_string())
    print(f"The promised range holds the true change in profit in {table.eval('low <= true <= high').sum()} of 20.")
    print(f"The promise is {table.eval('promised - true').mean():+.2f} points from the truth on average.")


def traits() -> None:
    cases: dict[str, dict[str, Any]] = {
        "one store": {"stores": 1},
        "1.5 units a week": {"median_units": 1.5},
        "weak deals": {"deal_boost": 1.0},
        "strong deals": {"deal_boost": 2.5},
        "no flags": {"without": ["flyer"]},
        "no costs": {"without": ["cost"]},
        "no categories": {"without": ["category"]},
    }
    print(pd.DataFrame({name: _scores(seed=0, **options) for name, options in cases.items()}).T.round(2).to_string())


def town() -> None:
    for has_catalogue in (True, False):
        table = pd.DataFrame([substitutes.scores(seed, has_catalogue) for seed in range(4)])
        table.loc["mean"] = table.mean()
        print("With a file of families and lines:" if has_catalogue else "With none:")
        print(table.round(2).to_string())


def short_and_persistent() -> None:
    print(f"The 95% intervals hold {persistent_coverage(40):.0%} of 280 true elasticities.")


def real_shops() -> None:
    """Set the revenue that is expected beside that of the last four weeks, in a way that owes nothing to the model."""
    folder = SHARED / "samples" / "retail"
    if not folder.is_dir():
        print(f"skipped: it needs the files of docs/samples.md in {folder}")
        return
    for name, settings in REAL.items():
        tables = fairshelf.price_list(
            folder / f"{name}.csv.gz", folder / "us_food_cpi.csv", objective="revenue", **settings
        )
        sales = tables["shelf_sales"].query("~part_period").fillna({"store": ""})
        dates = pd.to_datetime(sales["period"])
        daily = dates.drop_duplicates().sort_values().diff().dt.days.median() == 1
        recent = sales[dates > dates.max() - pd.Timedelta(weeks=4)]
        taken = recent["revenue"].sum() / (28 if daily else 4)
        if "promotions" in settings:  # Here deals are most of the trade, so only the weeks at the top price count.
            quarter = sales[dates > dates.max() - pd.Timedelta(weeks=13)]
            top = quarter["price"] >= 0.95 * quarter.groupby(["store", "product"])["price"].transform("max")
            taken = quarter[top].groupby(["store", "product"])["revenue"].mean().sum()
        expected, test = tables["price_list"]["revenue_now"].sum(), tables["shelf_backtest"].iloc[0]
        print(
            f"{name}: expects {expected:,.0f} against {taken:,.0f} ({expected / taken - 1:+.0%}); "
            f"slope {test['slope']:.2f} ({test['low']:.2f} to {test['high']:.2f}) on {test['products']} products"
        )


def trials() -> None:
    """Forty draws in eight shops of 1,200 products. The true effect is taken with the weeks' deals, and without."""
    found = rounds.draws(8, 5, products=1200)
    for truth in ("true", "true_regular"):
        held = found.eval(f"low_pct <= {truth} <= high_pct").mean()
        print(f"{truth}: mean {found[truth].mean():+.2f}, held by {held:.0%} of the intervals")
    errors = found.eval("found_pct - true"), found.eval("found_without_deals_pct - true_regular")
    print("Bias and standard deviation, with and without deals:", *(f"{e.mean():+.2f} {e.std():.2f}" for e in errors))
    print(f"Median width {found.eval('high_pct - low_pct').median():.2f}; {found['verdict'].value_counts().to_dict()}")
    same = rounds.draws(4, 10, lambda rows: rows["control_price"], products=1200)
    print(f"The same prices in both arms: {same['verdict'].value_counts().to_dict()}")
    losing = rounds.draws(2, 5, lambda rows: (0.85 * rows["control_price"]).round(2), products=1200)
    print(f"A list that cuts every price by 15%: {losing['verdict'].value_counts().to_dict()}")


def placebos() -> None:
    if not (folder := SHARED / "samples" / "retail").is_dir():
        print(f"skipped: it needs the files of docs/samples.md in {folder}")
        return
    cpi = fairshelf.read(folder / "us_food_cpi.csv", "cpi", region="United States")
    found = rounds.placebos(pd.read_csv(folder / "orange_juice.csv.gz"), cpi, 100, **REAL["orange_juice"])
    print(
        "Share of 100 draws whose interval holds zero:",
        found.eval("low_pct <= 0 <= high_pct").groupby(found["measure"]).mean(),
    )


def learning() -> None:
    print(pd.concat(map(rounds.learning, range(4))).groupby(level=0).mean().round(3).to_string())


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for section in (seeds, traits, town, short_and_persistent, real_shops, trials, placebos, learning):
        if section.__name__ in (sys.argv[1:] or [section.__name__]):
            print(f"\n== {section.__name__}", flush=True)
            section()
