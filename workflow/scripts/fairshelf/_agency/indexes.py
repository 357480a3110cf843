"""Which index leads, and which serves a region that has none of its own. See docs/audit.md, "The index"."""

import pandas as pd

from fairshelf._agency import members
from fairshelf._agency.bls_ids import NATIONAL
from fairshelf._agency.series import EQUIVALENT_INDEXES
from fairshelf._errors import InputError, some


def leading_index(indexes: pd.DataFrame, name: str) -> str:
    """Return the index that `data.cpi_index` names. Failing that, a file's only index stands in, food's first."""
    chosen = members.canonical("index", name)
    held = list(indexes["index"].unique())
    if match := next((each for each in (chosen, EQUIVALENT_INDEXES.get(chosen)) if each in held), None):
        return match
    standing_in = indexes.loc[indexes["stands_in"], "index"].unique()
    if not len(standing_in):
        raise InputError(
            f"{some(indexes['file'].unique())}: there is no {name} series, only {some(held)}. "
            "Download it, or choose another with `data.cpi_index`."
        )
    return min(standing_in, key=lambda each: (not each.startswith("Food"), each not in members.YARDSTICKS, each))


def chosen_index(indexes: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return the rows of the leading index."""
    return indexes[indexes["index"] == leading_index(indexes, name)].drop(columns="index").reset_index(drop=True)


def for_every_region(series: pd.DataFrame, prices: pd.DataFrame) -> pd.DataFrame:
    """Give a country's index, or its wages, to those of its markets that have none. `own_region` says whose each is.

    Canada's provinces have their own, and none of them is given another's.
    """
    series = series.assign(own_region=series["region"])
    currencies = prices.drop_duplicates("region").set_index("region")["currency"]
    own = set(series["region"].unique())
    markets = [region for region in currencies.index if region not in own and not members.known("region", region)]
    country = next(iter(own)) if len(own) == 1 else None
    if NATIONAL in own:
        country = NATIONAL
        markets = [region for region in markets if currencies[region] == "$"]
    elif country is None or country in currencies.index or members.known("region", country):
        return series
    national = series[series["region"] == country].drop(columns="region")
    lent = pd.DataFrame({"region": markets}, dtype="str").merge(national, how="cross")
    return pd.concat([series, lent], ignore_index=True) if markets else series
