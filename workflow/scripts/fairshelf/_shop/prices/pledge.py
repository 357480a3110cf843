"""With no book, the pledge is a file of base prices that keeps the ceilings from creeping up as an export moves on.

See docs/price-list.md, "The pledge file".
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field, PositiveFloat, ValidationError
from pydantic_core import to_json

from fairshelf._errors import InputError
from fairshelf._files import FORMAT, atomic, read_json
from fairshelf._settings.shelf_pricing import CeilingSettings
from fairshelf._shop.book.index import scale_factors
from fairshelf._shop.book.pledged_names import KEYS, partly_matched, places_in_pledge
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.ceiling import ceilings
from fairshelf._shop.spool import Frames, in_order, joined
from fairshelf._tables import as_records

_BASES = ["base_price", "base_cost", "base_cpi"]
_RECORDS_AT_ONCE = 20_000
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


@dataclass(frozen=True)
class PledgeFile:
    """What price_pledge.json has."""

    cpi: dict[str, float]
    bases: Frames
    """By store and product."""

    def contents(self) -> dict[str, Any]:
        return {"format": FORMAT, "cpi": self.cpi, "prices": [each for part in self._records() for each in part]}

    def write(self, path: Path) -> None:
        """Write the `contents`, without holding all of them."""
        start = to_json({"format": FORMAT, "cpi": self.cpi, "prices": []}, indent=2).removesuffix(b"]\n}")
        with atomic(path) as scratch, scratch.open("wb") as file:
            for number, records in enumerate(self._records()):
                items = to_json(records, indent=2).removeprefix(b"[").removesuffix(b"\n]")
                file.writelines([b"," if number else start, items.replace(b"\n", b"\n  ")])
            file.write(b"\n  ]\n}\n")

    def _records(self) -> Iterator[list[dict[str, Any]]]:
        used = {key for part in self.bases for key in KEYS if part[key].notna().any()}
        for part in self.bases:
            rows = part.drop(columns=list(set(KEYS) - used))
            yield from (as_records(rows[start:][:_RECORDS_AT_ONCE]) for start in range(0, len(rows), _RECORDS_AT_ONCE))


def with_ceilings(
    assortment: Frames, facts: ShopFacts, settings: CeilingSettings
) -> tuple[Frames, PledgeFile, list[str]]:
    """Return the assortment with its pledged bases and its `CEILINGS`, the pledge as it now stands, and warnings."""
    kept = None
    absent = []
    warnings = []
    if settings.pledge:
        path = Path(settings.pledge).expanduser()
        names = names_of(assortment)
        earlier, place = matched_pledge(path, names, facts)
        is_pledged = place >= 0
        kept = names[SERIES][is_pledged].assign(**{name: earlier[name].array[place[is_pledged]] for name in _BASES})
        absent.append(earlier.drop(index=place[is_pledged]))  # A product may come back.
        is_on_sale = names["is_on_sale"] & names["base_price"].notna()
        warnings = partly_matched(names[is_on_sale & ~is_pledged], is_on_sale.sum(), absent[0], path)

    with_limits = Frames(assortment.folder)
    pledged = Frames(assortment.folder)
    for key, rows in assortment.items():
        has_a_base = rows["unpriced"].isna() & rows["base_price"].notna()
        if kept is not None:
            bases = rows[SERIES].merge(kept, how="left")
            was_pledged = bases["base_price"].notna()
            rows = rows.assign(**{name: bases[name].where(was_pledged, rows[name]) for name in _BASES})
            has_a_base |= was_pledged
        with_limits.add(key, rows.join(ceilings(rows, facts.cpi_now, settings.pass_on_costs)))
        pledged.add(key, rows.loc[has_a_base, [*SERIES, *_BASES, *KEYS]])
    by_store = in_order(chain(pledged, absent), ["store"], SERIES, assortment.folder)
    return with_limits, PledgeFile(facts.cpi, by_store), warnings


def names_of(assortment: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Return what it takes to set the whole shop against a pledge file, which is itself read whole."""
    parts = (
        rows[[*SERIES, *KEYS, "base_price"]].assign(is_on_sale=~rows["discontinued"] & rows["unpriced"].isna())
        for rows in assortment
    )
    return joined(parts).sort_values(SERIES, ignore_index=True)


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
