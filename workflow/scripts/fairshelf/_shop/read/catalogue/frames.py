"""The columns of the catalogue."""

from fairshelf._settings.shelf_catalogue import product_amounts
from fairshelf._shop.read.frames import PRODUCT, STORE
from fairshelf._shop.schema import Column, Schema

CATALOGUE = Schema(
    "catalogue",
    "each product in a store that has sold it. Its money comes from the files of items and products, or else is NaN",
    (
        STORE,
        PRODUCT,
        Column("name", "text", "A name to show beside it, if it has one"),
        Column("category", "text", "Its category, if it has one"),
        Column("family", "text", "Names the products that have one price with it, if any do"),
        Column(
            "family_is_given", "boolean", "Whether any file has a column of families. If none has, prices show them"
        ),
        Column("line", "text", "Names the sizes of its food, if a file does"),
        Column("size", "number", "The size of its pack, if a file gives it"),
        Column("pack_size", "text", "That size as the file words it, with its unit if it has one, for a shelf label"),
        Column("item_id", "text", "The till's own id for it, if the sales have one"),
        Column("code", "text", "Its SKU or barcode, if the sales have one beside the product's name"),
        *(Column(name, "number", meaning) for name, meaning in product_amounts().items()),
        Column("price_source", "text", "`items` or `products`, if such a file gives its price"),
        Column("cost_source", "text", "The same for its cost"),
        Column("tax_rate", "number", "The tax within its shelf price, as a share of the price before tax. 0 is none"),
        Column("margin", "number", "The margin that a file gives in place of a cost, as a share of the net price"),
        Column("cost_doubt", "text", "Why its cost cannot be used to set a price, if it cannot"),
        Column("shared_price", "number", "The till's one price for it, if that also holds in another store"),
        Column("unpriced", "text", "Why it can be given no price, if it cannot"),
    ),
)

TILL_CELLS = Schema(
    "till cells",
    "each cell of an item export that holds the price of a product in a store",
    (
        STORE,
        PRODUCT,
        Column("file", "integer", "Which of the item exports, from 0"),
        Column("table", "integer", "Which of its sheets, from 0"),
        Column("line", "integer", "The row's line, from 1. In text it is the last line that the row takes"),
        Column("column", "integer", "The cell's place in the row, from 0"),
        Column("till_price", "number", "The price that it holds"),
    ),
)
