"""Turns the regions, products and baskets that the settings name into those of the data."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from fairshelf._agency import members
from fairshelf._agency.names import Names
from fairshelf._errors import InputError, some, suggest
from fairshelf._settings.study import Basket

DEFAULT_BASKET = "Listed products"


@dataclass(frozen=True)
class Selection:
    regions: list[str]
    products: list[str]
    baskets: list[Basket]
    regions_named: bool
    products_named: bool
    baskets_named: bool

    @property
    def every_product(self) -> set[str]:
        return {*self.products, *(product for basket in self.baskets for product in basket.products)}


def select(
    prices: pd.DataFrame, regions: list[str] | str, products: list[str] | str, baskets: list[Basket]
) -> Selection:
    spellings = {dimension: Names(prices, dimension) for dimension in ("region", "product")}
    in_data = {dimension: sorted(prices[dimension].unique()) for dimension in spellings}
    files = ", ".join(prices["file"].unique())

    def named(dimension: str, names: Iterable[str], setting: str) -> list[str]:
        known = in_data[dimension]
        found: list[str] = []
        for name in names:
            match = spellings[dimension].get(name)
            if match is None:
                hint = suggest(name, known) or f" It has: {some(known)}."
                raise InputError(f"{setting}: there is no {dimension} '{name}' in {files}.{hint}")
            if match in found:
                raise InputError(f"{setting}: '{match}' is listed twice, once as '{name}'.")
            found.append(match)
        return found

    chosen_regions = in_data["region"] if regions == "all" else named("region", regions, "regions")
    if products == "all":
        chosen = sorted(prices.loc[prices["region"].isin(chosen_regions), "product"].unique())
    else:
        chosen = named("product", products, "products")
    if baskets:
        groups = [
            basket.model_copy(update={"products": named("product", basket.products, f"baskets, '{basket.name}'")})
            for basket in baskets
        ]
    elif products == "all":
        members_held = {name: [p for p in group if p in chosen] for name, group in members.food_groups().items()}
        groups = [Basket(name=name, products=held) for name, held in members_held.items() if held]
    else:
        groups = [Basket(name=DEFAULT_BASKET, products=chosen)]
    listed = products != "all"
    return Selection(chosen_regions, chosen, groups, regions != "all", listed, listed or bool(baskets))
