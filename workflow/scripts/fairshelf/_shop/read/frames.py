"""The columns of the frames that `read/` makes."""

from fairshelf._shop.schema import Column, Schema

STORE = Column("store", "text", "The store. It is empty text in a shop that names none")
PRODUCT = Column("product", "text", "The product")
STEP = Column("step", "integer", "The period's number, counted from 0")
_STATE = Column("state", "text", "`on sale`, `not launched`, `off the shelf`, `withdrawn` or `store shut`")
_SPELL_PRODUCT = Column("product", "text", "The product. A spell with none is that of a shut store")
_UNITS = Column("units", "number", "The units or weight sold, net of returns")
_REVENUE = Column("revenue", "number", "What was paid for them")
_PRICE = Column("price", "number", "The mean price of a unit, if the period has one")
_SHELF_PRICE = Column(
    "shelf_price",
    "number",
    "The price on the tag, if the period shows one. Only an export of days, or with add-ons, discounts or tax, has it",
    optional=True,
)
_COST_MEANING = "The mean cost of a unit, if it is known"

# For the later stages.

SALES = Schema(
    "sales",
    "each product in a store in a period for which the export has a line",
    (
        STORE,
        PRODUCT,
        STEP,
        _UNITS,
        _REVENUE,
        _PRICE,
        _SHELF_PRICE,
        Column("discount", "number", "The share of it that was taken off, if most shoppers got that", optional=True),
        Column("odd_price", "number", "Above 0 if its price is not to be believed. NaN is 0", optional=True),
        Column("odd_units", "number", "The part of the units that one odd line added. NaN is 0", optional=True),
        Column("cost", "number", _COST_MEANING, optional=True),
        Column("promotion NAME", "number", "The largest value of that column in the period", optional=True),
        Column("instrument NAME", "number", "The mean of that column, if it is known", optional=True),
    ),
)

CALENDAR = Schema(
    "calendar",
    "each period. The last is the one to be priced",
    (
        STEP,
        Column("date", "date", "Its first day"),
        Column("part", "boolean", "Whether the export covers only a part of it"),
        Column("sold", "boolean", "Whether the export has any line in it"),
        Column("cpi", "number", "The CPI of its month, or the latest before"),
    ),
)

SOLD = Schema(
    "sold",
    "each product in a store that has sold it, as the sales describe it",
    (
        STORE,
        PRODUCT,
        Column("name", "text", "A name to show beside it, if it has one"),
        Column("category", "text", "Its category, if it has one"),
        Column("item_id", "text", "The till's own id for it, if the sales have one"),
        Column("code", "text", "Its SKU or barcode, if the sales have one beside the product's name"),
        Column("tax_rate", "number", "The tax on its latest sales, as a share of the price before tax, if it is known"),
        Column("unpriced", "text", "Why the sales do not show its price on the shelf, if they do not"),
        Column("revenue", "number", "What it took in the whole export"),
    ),
)

AVAILABILITY = Schema(
    "availability",
    "each spell of periods in one state",
    (
        STORE,
        _SPELL_PRODUCT,
        _STATE,
        Column("first", "integer", "The step of its first period"),
        Column("last", "integer", "The step of its last"),
    ),
)

# For the user.

_PUBLIC_STORE = Column("store", "text", "The store, if the export names any")

PUBLIC_SALES = Schema(
    "shelf_sales",
    "each product, store and period with sales that were kept, in that order",
    (
        Column("period", "text", "The period's first day, or its month"),
        _PUBLIC_STORE,
        PRODUCT,
        _UNITS,
        _REVENUE,
        _PRICE,
        Column("cost", "number", _COST_MEANING),
        Column("part_period", "boolean", "Whether the export covers only a part of the period"),
        _SHELF_PRICE,
    ),
)

RECONCILIATION = Schema(
    "shelf_reconciliation",
    "each entry. The first, less those between, is the last",
    (
        Column("entry", "text", "`in the export`, a rule that left rows out, or `kept`"),
        Column("rows", "integer", "Its rows of the export"),
        Column("units", "number", "Their units"),
        Column("revenue", "number", "Their revenue"),
    ),
)

NOTES = Schema(
    "shelf_notes",
    "each thing that was done to the data",
    (
        Column("rule", "text", "What was found"),
        Column("rows", "integer", "How many rows, periods or tables it touched"),
        Column("action", "text", "What was done"),
        Column("lines", "text", "The first of their lines in the export"),
    ),
)

PUBLIC_AVAILABILITY = Schema(
    "shelf_availability",
    AVAILABILITY.row,
    (
        _PUBLIC_STORE,
        _SPELL_PRODUCT,
        _STATE,
        Column("first_period", "text", "The spell's first period"),
        Column("last_period", "text", "Its last"),
    ),
)
