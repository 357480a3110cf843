"""The `shelf` section as the user writes it. Each stage copies its share into a `StageSettings` of its own."""

from typing import Self

from pydantic import model_validator

from fairshelf._settings.base import about
from fairshelf._settings.data import IndexSource
from fairshelf._settings.shelf_fitting import BasePeriod, Demand, Promotion
from fairshelf._settings.shelf_pricing import Objective, Review, Rules, Trial
from fairshelf._settings.shelf_reading import Export
from fairshelf._settings.shelf_stage import Names


class Shelf(Export):
    data: str | Names | None = about(
        "The grocer's sales: files or patterns of CSV, xlsx, xls, Parquet, zip or gz.", None
    )
    cpi: str | IndexSource | None = about("A file of the monthly CPI.", None)
    book: str | None = about("The folder of the price book, which `fairshelf approve` writes.", None, min_length=1)
    headroom: float = about("With a book: how far one price may pass its own ceiling, as a share.", 0, ge=0, le=1)
    base_period: BasePeriod = about("The prices that the ceiling grows from.", BasePeriod())
    pledge: str | None = about("A copy of the price_pledge.json of an earlier run, whose base prices then stay.", None)
    pass_on_costs: bool = about("Let a supplier's rise through the ceiling.", False)
    margin: float | None = about(
        "The share of the price to assume as margin, where there is no cost.", None, gt=0, lt=1
    )
    objective: Objective = about("What to make the most of.", "profit")
    demand: Demand = about("The demand model.", Demand())
    next_promotions: list[Promotion] = about("Promotions that will run in the period being priced.", [])
    rules: Rules = about("What a price must obey.", Rules())
    trial: Trial | None = about("Try the list on part of the shop. null: price all of it.", None)
    review: Review | None = about("The list that the `price_review` target judges. null: the book's last.", None)
    time_limit: int = about("Seconds that GLPK has for one programme, before the fallback takes over.", 60, ge=1)
    batch_size: int = about("About how many prices, each a product in a store, go to one job.", 80_000, ge=1)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.data and not self.cpi:
            raise ValueError("`cpi` must name a file of the monthly CPI, such as data/cpi.csv for Canada")
        if unknown := [name for item in self.next_promotions for name in item.values if name not in self.promotions]:
            raise ValueError(f"next_promotions names '{unknown[0]}', which is not among `promotions`")
        if not self.book and (self.headroom or self.rules.key_items is not None):
            raise ValueError("`headroom` and `rules.key_items` need a price book. Add `book: price-book`")
        return self
