"""From prices and indexes to the audit's tables. No model has a say in them."""

import pandas as pd

from fairshelf._agency.layouts.layout import STATISTICS_CANADA
from fairshelf._audit import sample_change
from fairshelf._audit.like_for_like import COMPARED, NOTES, compared, latest_year, ranked, with_excess
from fairshelf._audit.observed import WAGES, Observed, sources_of

_PLACE = {"region": "str", "index": "str"}
_ENDED = {"region": "str", "product": "str", "last_period": "str"}
_FIGURES = [
    *("region", "item", "index", "base_year", "price_base", "price_now", "change_pct", "index_change_pct"),
    *("excess_pct", "rank", "is_food", "first_period", "period", "price_at_index", "overlaps", "base_years"),
    *("base_years_above", "same_side"),
]
_DESCRIPTION = ["months", "minutes_base", "minutes_now", "currency", "source", "yardstick", "index_source"]
_MINUTES_IN_AN_HOUR = 60


def audit_tables(seen: Observed) -> dict[str, pd.DataFrame]:
    rows = {item: [_empty(COMPARED | _PLACE)] for item in ("product", "basket")}
    left_out = seen.baskets.dropna(subset="left_out")
    notes = left_out.assign(reason=left_out["left_out"] + ", so the basket goes without it").to_dict("records")
    ended = [_empty(_ENDED)]
    marks = [_empty(sample_change.MARKS)]
    levels = {key: its.set_index("period")["cpi"] for key, its in seen.indexes.groupby(["region", "index"])}
    for region, wide in seen.by_region():
        products = seen.products[seen.products["region"] == region].set_index("product").loc[wide["product"].columns]
        marks.append(sample_change.steps(wide["product"], region, products["publisher"] == STATISTICS_CANADA))
        for name in sorted(seen.indexes["index"].unique()) or [None]:
            place = {"region": region, "index": name}
            index = levels.get((region, name), pd.Series(dtype=float))
            now = latest_year(wide["product"], index, products)
            if now.end is None:
                reason = "the index shares no month with the prices" if len(index) else "no index is given for it"
                notes.append(place | {"reason": reason})
                continue
            ended.append(now.ended.rename_axis("product").reset_index(name="last_period").assign(region=region))
            living = wide | {"product": wide["product"].drop(columns=now.ended.index)}
            for item, values in living.items():
                found, missing = compared(values, index, now.end)
                rows[item].append(found.assign(**place))
                notes += [note | place | {item: note.get("item")} for note in missing]

    products = seen.products.merge(pd.concat(marks).astype(sample_change.MARKS))
    audit = _described(pd.concat(rows["product"]), products, "product", seen, ["sample_break", "sample_step_pct"])
    baskets = _described(
        pd.concat(rows["basket"]), _about_baskets(seen, products), "basket", seen, ["products", "sample_break"]
    )
    return {
        "audit": audit.merge(products[["region", "product", "unit"]], how="left"),
        "audit_baskets": baskets,
        "audit_ended": pd.concat(ended).drop_duplicates().sort_values(list(_ENDED), ignore_index=True).astype(_ENDED),
        "audit_notes": pd.DataFrame(notes, columns=list(NOTES)).astype(NOTES).drop_duplicates(ignore_index=True),
    }


def _empty(kinds: dict) -> pd.DataFrame:
    return pd.DataFrame(columns=list(kinds)).astype(kinds)


def _about_baskets(seen: Observed, products: pd.DataFrame) -> pd.DataFrame:
    members = seen.priced.merge(products)
    baskets = members.groupby(["region", "basket"]).agg(
        products=("product", "size"),
        sample_break=("sample_break", "any"),
        is_food=("is_food", "all"),
        currency=("currency", "max"),
    )
    return baskets.assign(source=sources_of(members, ["region", "basket"]).astype("str")).reset_index()


def _described(rows: pd.DataFrame, about: pd.DataFrame, item: str, seen: Observed, marks: list[str]) -> pd.DataFrame:
    """Turn `COMPARED` into the public table of the products or the baskets."""
    names = {"source": "index_source", "unit": "pay_period", "currency": "pay_currency"}
    yardsticks = seen.yardsticks[["region", "index", "yardstick", *names]].rename(columns=names)
    table = with_excess(rows.astype(_PLACE)).merge(about.rename(columns={item: "item"})).merge(yardsticks)
    is_one_currency = (table["currency"] == table["pay_currency"]) | (table[["currency", "pay_currency"]] == "").any(
        axis=1
    )
    is_hourly = (
        (table["index"] == WAGES) & table["pay_period"].str.fullmatch("hours?|hr?|heure", case=False) & is_one_currency
    )
    for when in ("base", "now"):
        table[f"minutes_{when}"] = (_MINUTES_IN_AN_HOUR * table[f"price_{when}"] / table[f"index_{when}"]).where(
            is_hourly
        )
    return ranked(table)[[*_FIGURES, *marks, *_DESCRIPTION]].rename(columns={"item": item})
