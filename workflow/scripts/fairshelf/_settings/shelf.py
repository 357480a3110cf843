"""The settings for pricing a grocer's own shelves."""

import datetime
import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, WithJsonSchema, model_validator

from fairshelf._errors import InputError
from fairshelf._settings.base import OnceEach, Section, about, refuse_twice
from fairshelf._settings.data import Source


def _day_or_month(value: Any) -> str:
    text = str(value)
    try:
        if re.fullmatch(r"\d{4}-\d\d(-\d\d)?", text) and datetime.date.fromisoformat(f"{text}-01"[:10]):
            return text
    except ValueError:
        pass
    raise ValueError(f"'{text}' is not a date. Write it as YYYY-MM-DD or YYYY-MM")


When = Annotated[str, BeforeValidator(_day_or_month)]
Ending = Annotated[str, Field(pattern=r"^\d{1,3}$"), WithJsonSchema({"type": ["integer", "string"]})]
Names = Annotated[list[str], OnceEach]


class Columns(Section):
    period: str = about("The date or time stamp, week or month.", "period")
    store: str | None = about("Used if the file has it. null: ignore it.", "store")
    product: str | None = about("A name or code. null: the file is of one product.", "product")
    variant: str | None = about("A size or flavour that makes it another product.", None)
    name: str | None = about("A name to show beside the product's code.", None)
    units: str | None = about("Units or weight sold. null: each line is one unit.", "units")
    price: str | None = about("The price of one unit.", "price")
    revenue: str | None = about("The line's total, in place of `price`.", None)
    cost: str | None = about("The cost of one unit. Used if the file has it. null: ignore it.", "cost")
    line_cost: str | None = about("The cost of the whole line, in place of `cost`.", None)
    category: str | None = about("Groups rivals. Used if the file has it. null: ignore it.", "category")

    @model_validator(mode="after")
    def _priced(self) -> Self:
        if not (self.price or self.revenue):
            raise ValueError("name the price of one unit as `price`, or the line's total as `revenue`")
        return self


def _cell(value: Any) -> str:
    return "" if value is None else str(value)


class RowRule(Section):
    column: str = about("The column to look in.")
    values: list[Annotated[str, BeforeValidator(_cell), WithJsonSchema({})]] = about(
        "The rows that have one of these. Case does not matter, and null is an empty cell.", min_length=1
    )
    order: str | None = about("A column that names the order, if only an order's first line has the value.", None)


class ProductColumns(Section):
    product: str | None = about("null: `product`, or the heading that the sales have for it. So for the rest.", None)
    store: str | None = about("An empty cell means every store.", None)
    name: str | None = about("A name to show.", None)
    category: str | None = about("Groups rivals.", None)
    cost: str | None = about("Today's cost of one unit.", None)
    current_price: str | None = about("Today's regular price on the shelf.", None)


class ProductFile(Section):
    path: str = about("The file.")
    columns: ProductColumns = about("The file's names for its columns.", ProductColumns())


class Export(Section):
    """How to read the grocer's file."""

    columns: Columns = about("The file's names for its columns.", Columns())
    period: Literal["day", "week", "month"] | None = about(
        "null: the file's own, or weeks where most of a product's days have no row.", None
    )
    exclude: list[RowRule] = about("Rows that are not sales, such as tips and refunded orders.", [])
    returns: list[RowRule] = about("Rows that are returns, though their numbers are not negative.", [])
    products: str | ProductFile | None = about("A second file, of names, categories, costs and today's prices.", None)
    currency: str | None = about("null: the sign that the file uses, or else $.", None, min_length=1, max_length=5)
    promotions: Names = about("Columns that mark promotions. 0 or empty is none.", [])
    instruments: Names = about("Columns that move the price and not demand, such as a wholesale cost.", [])
    repeats: Literal["drop", "add"] = about("Rows equal in every column count once, or are added up.", "drop")
    date_order: Literal["dmy", "mdy", "ymd"] | None = about("Needed only where the dates do not settle it.", None)
    decimal: Literal[".", ","] | None = about("Needed only where the numbers do not settle it.", None)


class BasePeriod(Section):
    start: When | None = about("null: the data's first day.", None)
    end: When | None = about("null: a year after the start.", None)


class Demand(Section):
    deals: bool = about("Tell deals from regular prices, and give each its own elasticity.", True)
    counts: bool = about("Fit the units as counts, zeros included. false: least squares on their logs.", True)
    drift: bool = about("Let each product's popularity drift, and have shocks that all stores share.", True)
    category_effect: bool = about("Allow for what the rest of the category did in each period.", True)
    borrow: bool = about("Shrink each elasticity towards its category's and the shop's.", True)
    lagged_units: bool = about("Include the units of the period before.", True)
    seasonality: bool = about("Include a yearly cycle, and weekdays for daily data.", True)
    trend: bool = about("Include a linear trend.", True)
    basis: Literal["nominal", "real"] = about("real divides prices by the CPI before fitting.", "real")
    cross: Literal["shrunk", "full", "none"] = about("How rivals' prices enter.", "shrunk")
    max_rivals: int = about("A category's best sellers, up to this many, are each product's rivals.", 12, ge=1)
    error_lags: int | None = about("Periods over which shocks may persist. null: by rule.", None, ge=0)
    holdout: int = about("The last weeks on which accuracy is measured.", 8, ge=1)


class Promotion(Section):
    product: str = about("The product on promotion next period.")
    store: str | None = about("null: every store.", None)
    values: dict[str, float] = about("The value of each promotion column, such as {feature: 1}.")


class OwnBrand(Section):
    own: str = about("The grocer's own brand.")
    national: str = about("The national brand that it must stay below.")
    gap: float = about("The least gap, as a share of the national price. It is always at least a cent.", 0, ge=0, lt=1)


class Pack(Section):
    product: str = about("One size of a product.")
    size: PositiveFloat = about("Its size, in any unit that the family shares.")


class Zone(Section):
    name: str = about("The zone's name.")
    stores: Names = about("Stores that share each product's price.", min_length=1)


class BasketCap(Section):
    products: Names | None = about("The basket. null: every product.", None)
    weights: list[PositiveFloat] | None = about("Units of each product, in the same order. null: one of each.", None)
    max_cost: PositiveFloat | None = about("The cap in money. null: set by max_rise.", None)
    max_rise: float = about("The cap as a rise on today's cost, in each store.", 0, gt=-1)

    @model_validator(mode="after")
    def _weights_match(self) -> Self:
        if self.weights is not None and len(self.weights) != len(self.products or []):
            raise ValueError("give one weight for each of `products`")
        return self


class Rules(Section):
    max_change: float | None = about("The largest change, as a share of the current price.", 0.10, ge=0, le=1)
    max_bill_rise: float | None = about(
        "The most that a store's last 52 weeks of sales may cost more at the new prices, as a share. null: no limit.",
        0,
        gt=-1,
    )
    max_changes: Annotated[int, Field(ge=0, strict=True)] | Annotated[float, Field(ge=0, le=1)] | None = about(
        "The most tags to change: a count such as 200, or a share such as 0.1. null: no limit.", None
    )
    min_gain: float = about(
        "What a change must gain, as a share of the mean product's revenue in a store.", 0.0005, ge=0
    )
    find_zones: bool = about("Give one price to stores that share their prices today.", True)
    min_margin: float | None = about("The least (price - cost) / price.", None, lt=1)
    endings: list[Ending] | None = about(
        "The last digits of the price in cents, such as [9] or [49, 99]. Empty: any.", ["9"]
    )
    locked: Names = about("Products that keep their price.", [])
    packs: list[list[Pack]] = about("Families of sizes. A larger pack is never dearer per unit.", [])
    own_brands: list[OwnBrand] = about("Own brands that stay below national ones.", [])
    zones: list[Zone] = about("Groups of stores with one price.", [])
    basket_cap: BasketCap | None = about("A cap on the cost of the shopper's basket.", None)
    beyond_seen: float = about("How far a price may go outside those ever seen, as a share.", 0.05, ge=0, lt=1)

    @model_validator(mode="after")
    def _one_zone_each(self) -> Self:
        refuse_twice([store for zone in self.zones for store in zone.stores], "the store '{}' is in two zones")
        return self


class Trial(Section):
    control_share: float = about(
        "The share of sales that stays at today's prices, cut to the ceiling.", 0.5, gt=0, lt=1
    )
    seed: int = about("Another seed gives another draw.", 0, ge=0)


class Review(Section):
    list: str = about("A copy of an earlier run's tables/price_list.parquet or .csv.")
    start: When | None = about("The day on which its prices went up. null: the list's own `period`.", None)


class Shelf(Export):
    data: str | Names | None = about("The grocer's sales: files or patterns of CSV, xlsx, Parquet, zip or gz.", None)
    cpi: str | Source | None = about("A file of the monthly CPI.", None)
    base_period: BasePeriod = about("The prices that the ceiling grows from.", BasePeriod())
    pledge: str | None = about("A copy of the price_pledge.json of an earlier run, whose base prices then stay.", None)
    pass_on_costs: bool = about("Let a supplier's rise through the ceiling.", False)
    objective: Literal["profit", "revenue", "units"] = about("What to make the most of.", "profit")
    demand: Demand = about("The demand model.", Demand())
    next_promotions: list[Promotion] = about("Promotions that will run in the period being priced.", [])
    rules: Rules = about("What a price must obey.", Rules())
    trial: Trial | None = about("Try the list on part of the shop. null: price all of it.", None)
    review: Review | None = about("The list that the `price_review` target judges.", None)
    time_limit: int = about("Seconds that GLPK has for one programme, before the fallback takes over.", 60, ge=1)
    batch_size: int = about("About how many prices, each a product in a store, go to one job.", 40_000, ge=1)

    def for_fitting(self) -> Self:
        """With a pledge the export may have moved past the base period, so new products take the default one."""
        return self.model_copy(update={"base_period": BasePeriod()}) if self.pledge else self

    def cost_needed_by(self) -> str | None:
        if self.objective == "profit":
            return "profit"
        return None if self.rules.min_margin is None else "min_margin"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.data and not self.cpi:
            raise ValueError("`cpi` must name a file of the monthly CPI, such as data/cpi.csv for Canada")
        if unknown := [name for item in self.next_promotions for name in item.values if name not in self.promotions]:
            raise ValueError(f"next_promotions names '{unknown[0]}', which is not among `promotions`")
        return self


def no_cost(where: str, needed_by: str) -> InputError:
    other = "`shelf.objective: revenue`" if needed_by == "profit" else "`shelf.rules.min_margin: null`"
    return InputError(
        f"{where}: there is no cost, and {needed_by} needs one. Name it as `shelf.columns.cost` or `line_cost`, "
        f"give it in `shelf.products`, or set {other}."
    )
