"""The tables of an entry, and the frames in which the book reaches the later stages.

The tables are a stored format: see "What must keep working" in CONTRIBUTING.md before changing one.
"""

from fairshelf._shop.read.frames import PRODUCT, STORE
from fairshelf._shop.schema import Column, Schema

_ID = Column("id", "integer", "The book's number for a product in a store. It outlasts a change of name")
_NOTE = Column("note", "text", "The owner's note, if any")

NAMES = Schema(
    "names",
    "a product in a store that is new, or is described otherwise than before",
    (
        _ID,
        Column("store", "text", "The store, or no text if the export names none"),
        Column("product", "text", "Its code or name, as the export has it"),
        Column("name", "text", "A name to show beside the code"),
        Column("category", "text", "Its category"),
        Column("item_id", "text", "The till's own id for it"),
        Column("code", "text", "Its SKU or barcode"),
        Column("family", "text", "Its family"),
    ),
)

BASES = (
    Column("pledged_price", "number", "The base price, as on the tag"),
    Column("pledged_tax_rate", "number", "The tax within that price. Empty until a seeded product is on sale"),
    Column("pledged_cost", "number", "The base cost, if it was known"),
    Column("pledged_margin", "number", "The base margin in money, before tax. Empty until a real cost is known"),
    Column("pledged_cpi", "number", "The book's index at the base"),
    Column("pledged_month", "text", "The month from which the index's highest figure is taken"),
    Column("price_before", "number", "The median regular price in the 52 weeks before it joined"),
    Column("was_fresh", "boolean", "Whether its price was set afresh each period when it joined"),
)

PLEDGE = Schema(
    "pledge",
    "a base that is new or changed",
    (
        _ID,
        *BASES,
        Column("cause", "text", "`joined`, `backdated`, `seeded`, `cost known` or `corrected`"),
        _NOTE,
    ),
)

WEIGHTS = Schema(
    "weights",
    "a product in a store, when the weights are set",
    (
        _ID,
        Column("weight", "number", "The units sold in the 52 weeks before"),
        Column("link", "number", "The store's chain link: the factor on its cap under these weights"),
    ),
)

PRICES = Schema(
    "prices",
    "a price that is new to the book, that changes, or that was found to differ from the book's",
    (
        _ID,
        Column("shelf_price", "number", "The regular price that was on the shelf"),
        Column("price", "number", "The price from this entry's period on"),
        Column("price_step", "number", "The least by which two of its tags can differ"),
        Column(
            "direction", "integer", "1 if the list or someone at the till raised it, -1 if lowered, and otherwise 0"
        ),
        Column("cost", "number", "The real cost at the time, if it was known"),
    ),
)

STATUS = Schema(
    "status",
    "a product in a store of which any of these has changed",
    (
        _ID,
        Column("is_on_sale", "boolean", "Whether it is on the list"),
        Column("cost", "number", "The regular cost of one unit before tax, if a real one is known and believed"),
        Column("tax_rate", "number", "The tax within its price, as a share of the price before tax"),
        Column("is_key_item", "boolean", "Whether it gets no headroom"),
        Column("file_price", "number", "The price that a file of products last gave"),
    ),
)

DECISIONS = Schema(
    "decisions",
    "a decision of the owner's",
    (
        _ID,
        Column("decision", "text", "`accept`, `keep` or `set`"),
        Column("price", "number", "The price that it gave"),
        Column(
            "until", "text", "The last day on which a period may begin with that price. Empty: until the cost moves"
        ),
        Column("cost", "number", "The real cost that the list was given, believed or not"),
        _NOTE,
    ),
)

EXCEPTIONS = Schema(
    "exceptions",
    "a limit that the approved prices break",
    (
        Column("store", "text", "The store"),
        Column("product", "text", "The product. Empty for the bill"),
        Column("rule", "text", "`ceiling`, `bill`, `cost` or `family`"),
        Column("amount", "number", "The price, or the bill before tax"),
        Column("limit", "number", "The ceiling, the cap, the cost with tax, or the family's lowest price"),
        _NOTE,
    ),
)

ARMS = Schema("arms", "a product in a store that joins a trial", (_ID, Column("arm", "text", "`list` or `control`")))

EXPECTED = Schema(
    "expected",
    "a price that changes, or that joins a trial",
    (
        _ID,
        Column("units_now", "number", "The units expected in a period at the prices that were on the shelf"),
        Column("units_change", "number", "The change in that at the approved prices"),
        Column("list_price", "number", "In a trial: the price in the list's arm"),
        Column("control_price", "number", "In a trial: the price in the control"),
        Column("units_at_list", "number", "In a trial: the units expected if all had `list_price`"),
        Column("units_at_control", "number", "In a trial: the same at `control_price`"),
    ),
)

TABLES = {
    table.name: table for table in (NAMES, PLEDGE, WEIGHTS, PRICES, STATUS, DECISIONS, EXCEPTIONS, ARMS, EXPECTED)
}

REMEMBERED = Schema(
    "remembered",
    "each product in a store that both the book and the export have",
    (
        STORE,
        PRODUCT,
        Column("id", "number", "The book's number for it. Empty if it is new"),
        *BASES[:-1],
        Column("was_fresh", "number", "1 if its price was set afresh each period when it joined"),
        Column("book_family", "text", "Its family at the last approval"),
        Column("book_cost", "number", "The cost that was last believed"),
        Column("was_on_sale", "number", "1 if it was on the last list that was approved"),
        Column("weight", "number", "Its weight in the bill, if it has one"),
        Column("link", "number", "Its store's chain link"),
        Column("approved_price", "number", "The last price that the book has"),
        Column("replaced_price", "number", "The price whose place that took"),
        Column("last_changed", "text", "The period in which it last moved, if it has since the pledge"),
        Column("last_direction", "number", "Whether that was up (1) or down (-1)"),
        Column("cost_when_changed", "number", "Its cost then"),
        Column("decision", "text", "The owner's last decision on it"),
        Column("decision_price", "number", "That decision's price"),
        Column("decision_until", "text", "Its last day"),
        Column("decision_cost", "number", "The cost when it was made"),
        Column("decision_note", "text", "Its note"),
        Column("drawn_arm", "text", "Its arm in the trial that is running"),
    ),
)

APPROVED = Schema(
    "approved",
    "each price that the book has for a product in a store",
    (
        STORE,
        PRODUCT,
        Column("step", "integer", "The period in which it began, from 0. An earlier one is -1"),
        Column("price", "number", "The price"),
        Column("replaced_price", "number", "The price whose place it took"),
        Column("file_price", "number", "The price that a file of products gave at the last approval"),
        Column("items_were_seen", "boolean", "Whether the book has seen every item export before"),
        Column("pledge_stands", "boolean", "Whether any approval stands. The prices of one that was undone stay known"),
    ),
)
