"""The settings that say how to read a grocer's files."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, WithJsonSchema, model_validator

from fairshelf._settings.base import Section, about
from fairshelf._settings.shelf_catalogue import Files
from fairshelf._settings.shelf_stage import Names, StageSettings

USUAL = "auto"
"""As the name of a column, it stands for whichever usual heading the file has."""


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
    item_id: str | None = about("The till's own id for an item. auto: a usual heading. null: ignore it.", USUAL)
    code: str | None = about("Its SKU or barcode. auto: a usual heading. null: ignore it.", USUAL)
    order: str | None = about("The order or receipt, where only its first line has the store or the date.", None)
    weight: str | None = about("The weight of goods sold by it. Where it is filled, it replaces the units.", None)
    add_ons: str | None = about("The line's add-ons. A line that has any does not show the shelf price.", None)
    discount: str | Names | None = about("The line's discount in money, or several columns that add up to it.", None)
    tax: str | None = about("The line's tax, in money.", None)
    tax_rate: str | None = about("Its rate, such as 13% or 0.13.", None)
    margin: str | None = about("The margin as a share of the price, for lines that have no cost.", None)

    @property
    def discounts(self) -> list[str]:
        return [self.discount] if isinstance(self.discount, str) else self.discount or []

    @model_validator(mode="after")
    def _priced(self) -> Self:
        if not (self.price or self.revenue):
            raise ValueError("name the price of one unit as `price`, or the line's total as `revenue`")
        return self


def _cell(value: Any) -> str:
    return "" if value is None else str(value)


Cells = list[Annotated[str, BeforeValidator(_cell), WithJsonSchema({})]]


class RowRule(Section):
    column: str = about("The column to look in.")
    values: Cells = about("The rows that have one of these. Case does not matter, and null is an empty cell.", [])
    other_than: Cells = about("In place of `values`: the rows that have none of these.", [])
    order: str | None = about("A column that names the order, if only an order's first line has the value.", None)

    @model_validator(mode="after")
    def _one_list(self) -> Self:
        if bool(self.values) == bool(self.other_than):
            raise ValueError("give either `values` or `other_than`, with at least one item")
        return self


class Tax(Section):
    included: bool = about("Whether the price on the shelf includes tax.", False)
    rate: float | None = about("The rate of a product that has none of its own, such as 0.13.", None, ge=0, lt=1)
    in_sales: bool | None = about("Whether the sales' amounts include `columns.tax`. null: as the amounts show.", None)


class Export(Section):
    """How to read the grocer's file."""

    columns: Columns = about("The file's names for its columns.", Columns())
    period: Literal["day", "week", "month"] | None = about(
        "null: the file's own, or weeks where most of a product's days have no row.", None
    )
    exclude: list[RowRule] = about("Rows that are not sales, such as tips and refunded orders.", [])
    returns: list[RowRule] = about("Rows that are returns, though their numbers are not negative.", [])
    items: Files = about("The till's own item export, or several. The list is written back into it.", None)
    products: Files = about("Files of names, categories, costs and today's prices. They win over `items`.", None)
    tax: Tax = about("Whether shelf prices include tax.", Tax())
    before_discount: bool | None = about(
        "Whether the price or revenue is before the discount. null: as lines show.", None
    )
    per_unit: bool | None = about("Whether the discount and tax are for one unit. null: as the lines show.", None)
    currency: str | None = about("null: the sign that the file uses, or else $.", None, min_length=1, max_length=5)
    promotions: Names = about("Columns that mark promotions. 0 or empty is none.", [])
    instruments: Names = about("Columns that move the price and not demand, such as a wholesale cost.", [])
    repeats: Literal["drop", "add"] = about("Rows equal in every column count once, or are added up.", "drop")
    date_order: Literal["dmy", "mdy", "ymd"] | None = about("Needed only where the dates do not settle it.", None)
    decimal: Literal[".", ","] | None = about("Needed only where the numbers do not settle it.", None)


class ReadSettings(Export, StageSettings):
    """What `read/` uses. Make it with `ReadSettings.of(settings.shelf, settings.data)`."""

    cpi_index: str
    cpi_max_change: float | None
