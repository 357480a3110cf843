"""The columns of the frames within `compliance/`, and of its public tables."""

from fairshelf._shop.schema import Column, Schema

_STORE = Column("store", "text", "Empty if the export names no stores")

SEEN = Schema(
    "seen",
    "each change in what the sales show of a product in a store",
    (
        Column("id", "integer", "The book's number for it"),
        Column("step", "integer", "The export's period in which the figures began, from 0"),
        Column("price", "number", "The regular price: the book's, unless sales clearly show another"),
        Column("cost", "number", "The regular cost, if it is the sales that give it"),
    ),
)

COMPLIANCE = Schema(
    "shelf_pledge",
    "a store in a period, from the first that was approved",
    (
        _STORE,
        Column("period", "text", "The period's first day, or its month"),
        Column("bill_pct", "number", "The change in the basket's regular prices since the pledge, before tax"),
        Column("cpi_pct", "number", "The change in the index's highest figure since the pledge"),
        Column(
            "from_cost_pct", "number", "The suppliers' part of the gap between those two. Empty if a cost is not known"
        ),
        Column("from_margin_pct", "number", "The shop's part: the rest of the gap"),
        Column("held", "boolean", "False once the bill has been above its cap for over two weeks running"),
        Column("exceptions", "integer", "How many prices stood above their ceilings"),
        Column("over_cap_pct", "number", "How far the bill was above its cap, or below. Empty if it has no cap"),
        Column("above_cap", "boolean", "Whether it was above"),
        Column("approved", "boolean", "Whether a list was approved for the period"),
        Column("source", "text", "`sales` if the export has the period, and otherwise `book`"),
        Column("share", "number", "The store's share of all the stores' baskets"),
    ),
)

ABOVE_CEILING = Schema(
    "shelf_pledge_exceptions",
    "a run of periods in which a product stood above its ceiling in a store",
    (
        _STORE,
        Column("product", "text", "Its code or name, as the book last had it"),
        Column("name", "text", "A name to show beside the code, if there is one"),
        Column("first_period", "text", "The run's first period"),
        Column("last_period", "text", "Its last"),
        Column("price", "number", "The highest regular price in the run"),
        Column("price_step", "number", "The least by which two of its tags can differ"),
    ),
)
