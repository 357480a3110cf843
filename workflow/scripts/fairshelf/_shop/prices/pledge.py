"""The ceilings, and the file of base prices that keeps them from creeping up as an export moves on."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import BaseModel, Field, PositiveFloat, ValidationError

from fairshelf._errors import InputError
from fairshelf._files import FORMAT, read_json
from fairshelf._numerics.ceiling import ceiling
from fairshelf._shop.names import SERIES

BASES = ["base_price", "base_cost", "base_cpi"]
Positive = Annotated[PositiveFloat, Field(allow_inf_nan=False)]


@dataclass
class _Base:
    store: str
    product: str
    base_price: Positive
    base_cost: Positive | None
    base_cpi: Positive


class _Pledge(BaseModel):
    format: int
    cpi: dict[str, Positive]
    """By month. It tells how another file of the same index is scaled."""
    prices: list[_Base]


def with_ceilings(
    standing: pd.DataFrame, cpi: dict[str, float], cpi_now: float, pledge: Path | None, pass_on_costs: bool
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the rows with their `growth` and `ceiling`, and the pledge as it now stands."""
    bases = standing[[*SERIES, *BASES]]
    if pledge:
        old = _read(pledge, cpi)
        matched = _folded(old).get_indexer(_folded(standing))
        if (matched < 0).all():
            raise InputError(f"{pledge}: it has none of this export's stores and products. Is it another shop's?")
        known = old[BASES].iloc[matched].set_axis(standing.index)
        bases = bases.assign(**{name: known[name].where(matched >= 0, bases[name]) for name in BASES})
        everything = pd.concat([bases, old.drop(index=matched[matched >= 0])])  # A product may come back.
    else:
        everything = bases
    rows = standing.assign(**bases[BASES], growth=cpi_now / bases["base_cpi"])
    rows["ceiling"] = ceiling(rows["base_price"], rows["base_cpi"], cpi_now).round(8)
    passed_on = (rows["cost"] + (rows["base_price"] - rows["base_cost"]) * rows["growth"]).round(8)
    rows["ceiling_with_costs"] = rows["ceiling"].mask(passed_on > rows["ceiling"], passed_on)
    if pass_on_costs:
        rows["ceiling"] = rows["ceiling_with_costs"]
    records = everything.sort_values(SERIES).astype(object)
    return rows, {"format": FORMAT, "cpi": cpi, "prices": records.where(records.notna(), None).to_dict("records")}


def _folded(rows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([rows[key].str.casefold() for key in SERIES])


def _read(path: Path, cpi: dict[str, float]) -> pd.DataFrame:
    """Return the pledge's bases, with its CPI put on the scale of today's file."""
    try:
        content = read_json(path)
        if isinstance(content, dict) and isinstance(content.get("format"), int) and content["format"] > FORMAT:
            raise InputError(
                f"{path}: a later fairshelf wrote this, in format {content['format']}. Upgrade to read it."
            )
        pledge = _Pledge.model_validate(content)
    except InputError:
        raise
    except ValidationError as invalid:
        error = invalid.errors()[0]
        place = ".".join(map(str, error["loc"])) or "the top"
        raise InputError(f"{path}, at {place}: this is not a whole pledge ({error['msg']}). Restore it.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: this is not a price_pledge.json that can be read ({error}).") from None
    scales = (pd.Series(cpi) / pd.Series(pledge.cpi)).dropna()
    if scales.empty:
        raise InputError(f"{path}: its CPI shares no month with `shelf.cpi`. Use a CPI file that reaches back to it.")
    recent = scales.sort_index().tail(60)
    if recent.max() > 1.02 * recent.min():
        raise InputError(
            f"{path}: it was made with another index than `shelf.cpi`, not just another base year. Use that index."
        )
    bases = pd.DataFrame(map(vars, pledge.prices), columns=[*SERIES, *BASES])
    bases = bases.astype(dict.fromkeys(SERIES, "str") | dict.fromkeys(BASES, float))
    if (twice := _folded(bases).duplicated()).any():
        raise InputError(f"{path}: '{bases['product'][twice].iloc[0]}' has two base prices in one store. Keep one.")
    return bases.assign(base_cpi=bases["base_cpi"] * recent.mean())
