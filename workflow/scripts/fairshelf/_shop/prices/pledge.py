"""With no book, the pledge is a file of base prices that keeps the ceilings from creeping up as an export moves on.

See docs/price-list.md, "The pledge file".
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field, PositiveFloat, ValidationError

from fairshelf._errors import InputError
from fairshelf._files import FORMAT, read_json
from fairshelf._settings.shelf_pricing import CeilingSettings
from fairshelf._shop.book.index import scale_factors
from fairshelf._shop.book.pledged_names import KEYS, partly_matched, places_in_pledge
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.ceiling import ceilings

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
        earlier, place = matched_pledge(path, bases, facts)
        is_pledged = place >= 0
        kept = earlier[_BASES].iloc[place].set_axis(bases.index)
        bases = bases.assign(**{name: kept[name].where(is_pledged, bases[name]) for name in _BASES})
        absent = earlier.drop(index=place[is_pledged])  # A product may come back.
        pledged = pd.concat([bases[can_be_pledged | is_pledged], absent])
        is_on_sale = can_be_pledged & ~assortment["discontinued"]
        warnings = partly_matched(assortment[is_on_sale], is_pledged[is_on_sale], absent, path)
    rows = assortment.assign(**bases[_BASES])
    rows = rows.join(ceilings(rows, facts.cpi_now, settings.pass_on_costs))

    unused_keys = [key for key in KEYS if pledged[key].isna().all()]
    records = pledged.drop(columns=unused_keys).sort_values(SERIES).astype(object)
    records = records.where(records.notna(), None)
    return rows, {"format": FORMAT, "cpi": facts.cpi, "prices": records.to_dict("records")}, warnings


def matched_pledge(path: Path, rows: pd.DataFrame, facts: ShopFacts) -> tuple[pd.DataFrame, np.ndarray]:
    """Return a pledge file's bases, and the place of each row among them, or -1."""
    pledged = _read(path, facts.cpi)
    place = places_in_pledge(rows, pledged, facts.former_names)
    if (place < 0).all():
        raise InputError(f"{path}: it has none of this export's stores and products. Is it another shop's?")
    return pledged, place


def _read(path: Path, cpi: dict[str, float]) -> pd.DataFrame:
    """Return the pledge's bases, with its CPI put on the scale of today's file."""
    pledge = _parsed(path)
    scale = scale_factors(pledge.cpi, cpi, path).mean()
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
