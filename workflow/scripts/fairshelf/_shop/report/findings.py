"""What a price list comes to against today, for the person who signs it."""

from dataclasses import dataclass

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import counted, share
from fairshelf._pages.results import Results
from fairshelf._shop.names import money


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str

    def __str__(self) -> str:
        return f"{self.label}: {self.value}. {self.detail}"


def period_of(results: Results) -> str:
    unit, period = results.facts["unit"], results.facts["period"]
    return period if unit == "day" else f"the {unit} of {period}"


def measure_of(results: Results) -> str:
    return "profit" if "profit" in set(results["shelf_totals"]["measure"]) else "revenue"


def percent(part: float, whole: float) -> str:
    return f"{100 * part / abs(whole):+z.1f}%" if whole else "none"


def headlines(results: Results) -> list[Headline]:
    return [headline(results) for headline in (_shoppers, _earnings, _ceiling, _tags, _decisions)]


def _total(results: Results, measure: str) -> pd.Series:
    return results["shelf_totals"].set_index("measure").loc[measure]


def _amount(results: Results, value: float, plus: str = "") -> str:
    return money(value, results.facts["currency"], plus, 0 if abs(value) >= 1000 else 2)


def _shoppers(results: Results) -> Headline:
    now, change = _total(results, "bill")[["now", "change"]]
    then = f"{_amount(results, abs(change))} {'more' if change > 0 else 'less'}" if change else "the same"
    text = f"The last 52 weeks' purchases, {_amount(results, now)} at today's regular prices, would cost {then}."
    if results["price_list"]["gave_way"].str.contains("bill").any():
        text += " Higher rules leave no way to keep the limit on the bill in every store."
    return Headline("Shoppers pay", percent(change, now), text)


def _earnings(results: Results) -> Headline:
    measure = measure_of(results)
    now, change, low, high = _total(results, measure)[["now", "change", "change_low", "change_high"]]
    text = f"{_amount(results, change, '+')} a {results.facts['unit']} on {_amount(results, now)}. "
    text += f"The 95% range is {percent(low, now)} to {percent(high, now)}."
    if measure == "profit" and (uncosted := results["price_list"]["cost"].isna().sum()):
        text += f" That leaves out {counted(uncosted, 'price')} with no cost."
    return Headline(f"The shop's {measure}", percent(change, now), text)


def _ceiling(results: Results) -> Headline:
    rows, (cuts, change) = results["price_list"], _total(results, measure_of(results))[["change_from_cuts", "change"]]
    above, regained = (rows["current_price"] > rows["ceiling"] + 1e-9).sum(), change - cuts
    if not above:
        return Headline("The ceiling costs", "nothing", "No price is above its ceiling today.")
    text = f"A {results.facts['unit']}, from cutting the {share(above, len(rows))} prices that have outrun inflation. "
    if regained > 0.005 and cuts < 0:
        part = f"{regained / -cuts:.0%}" if regained < -cuts else "more than all"
        text += f"The list wins back {_amount(results, regained)}, {part} of it."
    else:
        text += f"The list's other changes come to {_amount(results, regained, '+')}."
    return Headline(f"The ceiling {'adds' if cuts > 0.005 else 'costs'}", _amount(results, abs(cuts)), text)


def _tags(results: Results) -> Headline:
    change = results["price_list"].eval("price - current_price")
    text = f"{(change > 0).sum():,} up, and {(change < 0).sum():,} down."
    return Headline("Tags to change", share((change != 0).sum(), len(change)), text)


def _decisions(results: Results) -> Headline:
    alarming = results["price_list"].dropna(subset="attention")
    count, losing = alarming["product"].nunique(), alarming.query("price < cost")["product"].nunique()
    kinds = {"would sell below cost": losing, "would be cut steeply by the ceiling": count - losing}
    text = ", and ".join(f"{number:,} {kind}" for kind, number in kinds.items() if number)
    return Headline("Needs a decision", counted(count, "product"), f"{text or 'None is below cost, or cut steeply'}.")


def in_order_of_need(rows: pd.DataFrame) -> pd.DataFrame:
    """Put first the prices that are below cost, then the other alarming ones, each by what is at stake."""
    alarming = rows["attention"].notna()
    keys = {
        "calm": ~alarming,
        "covered": ~(alarming & (rows["price"] < rows["cost"])),
        "stake": rows["bill_change"].where(alarming, 0),
    }
    return rows.loc[pd.DataFrame(keys).sort_values(list(keys), kind="stable").index]


def labels(rows: pd.DataFrame) -> pd.Series:
    return (rows["name"] + " (" + rows["product"] + ")").fillna(rows["product"])


def decisions(results: Results, most: int) -> list[str]:
    """Return the notes of the products that most need a decision."""
    rows = in_order_of_need(results["price_list"]).dropna(subset="attention").drop_duplicates("product")
    where = (", in store " + rows["store"]).fillna("") if results["price_list"]["store"].nunique() > 1 else ""
    notes = (labels(rows) + where + ": " + rows["attention"]).tolist()
    return notes if len(notes) <= most else [*notes[:most], f"And {len(notes) - most:,} more, at the top of the list."]


def by_category(results: Results) -> pd.DataFrame:
    """Return the cells of the totals, the largest category first."""
    rows, measure = results["price_list"], measure_of(results)
    rows = rows.assign(
        prices=1, changes=rows["price"] != rows["current_price"], category=rows["category"].fillna("None")
    )
    sums = ["prices", "changes", "bill_now", "bill_change", f"{measure}_now", f"{measure}_change"]
    totals = rows.groupby("category")[sums].sum().sort_values("bill_now", ascending=False, kind="stable")
    table = [
        (
            name,
            f"{prices:,}",
            f"{changes:,}",
            percent(bill_change, bill),
            percent(change, now),
            money(change, results.facts["currency"], "+"),
        )
        for name, prices, changes, bill, bill_change, now, change in totals.itertuples()
    ]
    earned = measure.capitalize()
    return pd.DataFrame(
        table, columns=["Category", "Prices", "Changes", "Shoppers pay", earned, f"{earned} a {results.facts['unit']}"]
    )


def shared_zones(results: Results) -> pd.DataFrame:
    zones = results["shelf_zones"].query("source != 'alone'")
    words = {"found": "They share their prices today", "named": "You named them"}
    rows = [
        (zone, some(each["store"], 100), words[source]) for (source, zone), each in zones.groupby(["source", "zone"])
    ]
    return pd.DataFrame(rows, columns=["Zone", "Stores", "Why"], dtype="str")
