"""The pledge: a file of base prices that keeps the ceilings from creeping up as an export moves on.

See docs/price-list.md, "The pledge".
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field, PositiveFloat, ValidationError

from fairshelf._errors import InputError, some
from fairshelf._files import FORMAT, read_json
from fairshelf._settings.shelf_pricing import CeilingSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.ceiling import ceilings
from fairshelf._shop.prices.pledged_names import KEYS, places_in_pledge

COMPARED_MONTHS = 60
"""The pledge's CPI is set against today's file over this many of the last months that they share."""
MOST_INDEX_DRIFT = 1.02
"""Over those months, two base years of one index differ by a constant factor, but for rounding and revisions."""
MAX_NEW_SHARE = 0.1
"""A pledge that lacks more than this share of the prices on sale gets a warning."""

_BASES = ["base_price", "base_cost", "base_cpi"]
_Positive = Annotated[PositiveFloat, Field(allow_inf_nan=False)]


@dataclass
class _Base:
    store: str
    product: str
    base_price: _Positive
    base_cost: _Positive | None
    base_cpi: _Positive
    item_id: str | None = None
    code: str | None = None
    """These two let a product be found again under a new name."""


class _Pledge(BaseModel):
    format: int
    cpi: dict[str, _Positive]
    """By month. It tells how another file of the same index is scaled."""
    prices: list[_Base]


def with_ceilings(
    assortment: pd.DataFrame, facts: ShopFacts, settings: CeilingSettings
) -> tuple[pd.DataFrame, dict[str, Any], list[str]]:
    """Return the assortment with its pledged bases and its `CEILINGS`, the pledge as it now stands, and warnings."""
    bases = assortment[[*SERIES, *_BASES, *KEYS]]
    can_be_pledged = assortment["unpriced"].isna() & assortment["base_price"].notna()
    pledged = bases[can_be_pledged]
    warnings = []
    if settings.pledge:
        path = Path(settings.pledge).expanduser()
        earlier = _read(path, facts.cpi)
        place = places_in_pledge(bases, earlier, facts.former_names)
        is_pledged = place >= 0
        if not is_pledged.any():
            raise InputError(f"{path}: it has none of this export's stores and products. Is it another shop's?")
        kept = earlier[_BASES].iloc[place].set_axis(bases.index)
        bases = bases.assign(**{name: kept[name].where(is_pledged, bases[name]) for name in _BASES})
        absent = earlier.drop(index=place[is_pledged])  # A product may come back.
        pledged = pd.concat([bases[can_be_pledged | is_pledged], absent])
        is_on_sale = can_be_pledged & ~assortment["discontinued"]
        warnings = _partly_matched(assortment[is_on_sale], is_pledged[is_on_sale], absent, path)
    rows = assortment.assign(**bases[_BASES])
    rows = rows.join(ceilings(rows, facts.cpi_now, settings.pass_on_costs))

    unused_keys = [key for key in KEYS if pledged[key].isna().all()]
    records = pledged.drop(columns=unused_keys).sort_values(SERIES).astype(object)
    records = records.where(records.notna(), None)
    return rows, {"format": FORMAT, "cpi": facts.cpi, "prices": records.to_dict("records")}, warnings


def _partly_matched(rows: pd.DataFrame, is_pledged: np.ndarray, absent: pd.DataFrame, path: Path) -> list[str]:
    """A few new products are usual. Many, or any beside pledged ones that are gone, may be old ones under new names."""
    new = rows[~is_pledged]
    if new.empty or (absent.empty and len(new) <= MAX_NEW_SHARE * len(rows)):
        return []
    gone = f" It has {len(absent):,} that the export lacks: {_examples(absent)}." if len(absent) else ""
    return [
        f"{path}: the pledge matches only {is_pledged.sum():,} of the {len(rows):,} prices on sale. The others start "
        f"with new ceilings: {_examples(new)}.{gone} If they were only renamed, give them their pledged names"
    ]


def _examples(rows: pd.DataFrame) -> str:
    return some((rows["product"] + " in " + rows["store"]).str.removesuffix(" in "), 3)


def _read(path: Path, cpi: dict[str, float]) -> pd.DataFrame:
    """Return the pledge's bases, with its CPI put on the scale of today's file."""
    pledge = _parsed(path)
    scale = _index_scale(pledge, cpi, path)
    bases = pd.DataFrame(map(vars, pledge.prices), columns=[*SERIES, *_BASES, *KEYS])
    bases = bases.astype(dict.fromkeys([*SERIES, *KEYS], "str") | dict.fromkeys(_BASES, float))
    if (twice := bases[SERIES].apply(lambda names: names.str.casefold()).duplicated()).any():
        raise InputError(f"{path}: '{bases['product'][twice].iloc[0]}' has two base prices in one store. Keep one.")
    return bases.assign(base_cpi=bases["base_cpi"] * scale)


def _parsed(path: Path) -> _Pledge:
    try:
        content = read_json(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: this is not a price_pledge.json that can be read ({error}).") from None
    if isinstance(content, dict) and isinstance(content.get("format"), int) and content["format"] > FORMAT:
        raise InputError(f"{path}: a later fairshelf wrote this, in format {content['format']}. Upgrade to read it.")
    try:
        return _Pledge.model_validate(content)
    except ValidationError as invalid:
        first = invalid.errors()[0]
        place = ".".join(map(str, first["loc"])) or "the top"
        raise InputError(f"{path}, at {place}: this is not a whole pledge ({first['msg']}). Restore it.") from None


def _index_scale(pledge: _Pledge, cpi: dict[str, float], path: Path) -> float:
    """Return the factor from the pledge's CPI to today's file, which may have another base year."""
    factors = (pd.Series(cpi) / pd.Series(pledge.cpi)).dropna()
    if factors.empty:
        raise InputError(f"{path}: its CPI shares no month with `shelf.cpi`. Use a CPI file that reaches back to it.")
    recent = factors.sort_index().tail(COMPARED_MONTHS)
    if recent.max() > MOST_INDEX_DRIFT * recent.min():
        raise InputError(
            f"{path}: it was made with another index than `shelf.cpi`, not just another base year. Use that index."
        )
    return recent.mean()
