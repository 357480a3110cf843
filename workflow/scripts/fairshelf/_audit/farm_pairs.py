"""Pairs foods with what the farm sells for them. See docs/audit.md, "The farm's price"."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._agency.members import csv_rows
from fairshelf._agency.names import Names
from fairshelf._errors import InputError, some, suggest
from fairshelf._read.text import fold
from fairshelf._settings.data import ProducerPair

_UNITS: dict[str, dict[str, float]] = {
    "count": {"dozen": 1, "douzaine": 1},
    "volume": {
        "litre": 1,
        "liter": 1,
        "l": 1,
        "ml": 0.001,
        "hectolitre": 100,
        "kilolitre": 1000,
        "gallon": 3.785411784,
    },
    "weight": {"kilogram": 1, "kg": 1, "gram": 0.001, "pound": 0.45359237, "hundredweight": 45.359237, "tonne": 1000},
}
_SOLD_AS_HARVESTED = "potato"
"""Other goods lose weight between the farm and the shelf, as cattle and wheat do, so their weights do not convert."""


def pairs_of(products: pd.DataFrame, producers: pd.DataFrame, named: Sequence[tuple[str, str]]) -> pd.DataFrame:
    """Return region, product and producer, with the `quantity` of the producer's unit in the product's, or NaN.

    Both frames are `about` their series. A plain pair's `rank` is its place in farm_pairs.csv, and a named one's is -1.
    """
    shelf = products["product"].drop_duplicates()
    farm = producers.drop_duplicates("producer")
    plain = [
        (product, producer.producer, rank)
        for rank, pair in enumerate(csv_rows(Path(__file__).with_name("farm_pairs.csv")))
        for producer in farm.itertuples()
        if re.search(pair["farm"], fold(producer.producer)) or re.search(pair["farm"], producer.code)
        for product in shelf
        if re.search(pair["shelf"], fold(product))
    ]
    wanted = pd.DataFrame([*plain, *((*pair, -1) for pair in named)], columns=["product", "producer", "rank"])
    rows = wanted.astype({"product": "str", "producer": "str"}).merge(products[["region", "product", "unit"]])
    rows = rows.merge(producers[["region", "producer", "unit"]], on=["region", "producer"], suffixes=("", "_of_farm"))
    rows = rows.sort_values("rank", kind="stable").drop_duplicates(["region", "product", "producer"])
    quantities = [_quantity(row.product, row.unit, row.producer, row.unit_of_farm) for row in rows.itertuples()]
    return rows[["region", "product", "producer", "rank"]].assign(quantity=np.array(quantities, float))


def named_pairs(
    pairs: Sequence[ProducerPair], prices: pd.DataFrame, farm: pd.DataFrame | None
) -> list[tuple[str, str]]:
    """Return `audit.producers` as the data spell them. Both frames are a reading's table."""
    if not pairs:
        return []
    if farm is None:
        raise InputError(
            "audit.producers: there are no farm prices to set them against. List some as `data.producer_prices`."
        )
    products = Names(prices, "product")
    producers = Names(farm, "product")
    return [
        (_spelled(pair.product, products, "prices"), _spelled(pair.producer, producers, "producer_prices"))
        for pair in pairs
    ]


def _spelled(name: str, names: Names, role: str) -> str:
    if (found := names.get(name)) is None:
        hint = suggest(name, names.known.values()) or f" It has: {some(names.known.values())}."
        raise InputError(f"audit.producers: there is no '{name}' in data.{role}.{hint}")
    return found


def _quantity(product: str, unit: str, producer: str, farm_unit: str) -> float:
    for kind, sizes in _UNITS.items():
        is_direct = kind != "weight" or all(_SOLD_AS_HARVESTED in fold(name) for name in (product, producer))
        # Milk is the one liquid that is sold as the farm gives it. Cream and ice cream go by the litre too.
        is_direct &= kind != "volume" or fold(product).removeprefix("whole ").startswith("milk")
        quantity = _amount(unit, sizes) / _amount(farm_unit, sizes)
        if is_direct and quantity > 0:
            return quantity
    return np.nan


def _amount(unit: str, sizes: dict[str, float]) -> float:
    found = re.fullmatch(r"(?:(?P<half>half )|(?P<number>\d+\.?\d*) ?)?(?:metric )?(?P<name>[a-z]+?)s?", fold(unit))
    if not found or found["name"] not in sizes:
        return np.nan
    return (0.5 if found["half"] else float(found["number"] or 1)) * sizes[found["name"]]
