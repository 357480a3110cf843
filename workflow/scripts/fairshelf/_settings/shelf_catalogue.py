"""The settings that name a grocer's files of products, and the till's item export."""

from typing import Annotated

from pydantic import ConfigDict

from fairshelf._settings.base import Section, about

_IS_AMOUNT = object()
Amount = Annotated[str | None, _IS_AMOUNT]
"""The heading of a column of money. Such a field of `ProductColumns` is all that a new column needs: it is then read,
checked, and handed to the later stages under the field's name."""


class ProductColumns(Section):
    model_config = ConfigDict(serialize_by_alias=True)

    product: str | None = about("null: `product`, or the heading that the sales have for it. So for the rest.", None)
    store: str | None = about("An empty cell means every store.", None)
    name: str | None = about("A name to show.", None)
    category: str | None = about("Groups rivals.", None)
    family: str | None = about("Names the products that have one price, such as the flavours of one size.", None)
    line: str | None = about("Names the sizes of one food.", None)
    size: str | None = about("The size of the pack, as a number in one unit for its whole line.", None)
    size_unit: str | None = about("The unit of that size, such as g or ml, for the unit price on a label.", None)
    cost: Amount = about("Today's cost of one unit.", None)
    current_price: Amount = about("Today's regular price on the shelf.", None)
    competitor_price: Amount = about("A competitor's price, for `rules.competitor`.", None)
    tax_rate: str | None = about("The rate of tax, as 13%, 13 or 0.13.", None)
    case_size: str | None = about("The units in a case. The cost is then a case's.", None)
    from_: str | None = about("The day on which a row's figures start.", None, alias="from")
    margin: str | None = about("The margin as a share of the price, for rows that have no cost.", None)


def product_amounts() -> dict[str, str]:
    """Return the columns of money in the file of products, each with its meaning."""
    fields = ProductColumns.model_fields.items()
    return {name: str(field.description).removesuffix(".") for name, field in fields if _IS_AMOUNT in field.metadata}


class ProductFile(Section):
    path: str = about("The file.")
    columns: ProductColumns = about("The file's names for its columns.", ProductColumns())


Files = str | ProductFile | list[str | ProductFile] | None
