"""The columns of the frames that `prices/` hands on."""

from fairshelf._shop.read.catalogue.frames import CATALOGUE
from fairshelf._shop.read.frames import PRODUCT, STORE
from fairshelf._shop.schema import Column, Schema

CURRENT_PRICES = Schema(
    "current prices",
    "each product in a store",
    (
        *(column for column in CATALOGUE.columns if column.name not in ("current_price", "cost")),
        Column("current_price", "number", "Today's regular price"),
        Column("current_price_error", "number", "The standard error of its log, from the time since it was last seen"),
        Column("price_step", "number", "The least by which two of its tags can differ"),
        Column("recent_price", "number", "If a file gives its price: what recent sales outside deals paid, if any"),
        Column("cost", "number", "Today's regular cost of one unit, if it is known"),
        Column("base_price", "number", "The median regular price in the base period"),
        Column("base_cost", "number", "The median regular cost in those same periods, if it is known"),
        Column("base_cpi", "number", "The mean CPI in those same periods"),
        Column("lowest_seen", "number", "The least that was paid in any store, or today's price if that is less"),
        Column("highest_seen", "number", "The most that was paid in any store, or today's price if that is more"),
        Column("year_units", "number", "The units sold in the last 52 weeks"),
        Column("always_promoted", "boolean", "Whether every sale was flagged as a promotion"),
        Column("weeks_unsold", "number", "Weeks since any store sold it"),
        Column("weeks_off_the_shelf", "number", "Weeks since it was on sale in this store"),
        Column("discontinued", "boolean", "Whether either is so long that it gets no price"),
    ),
)

PRICE_HISTORY = Schema(
    "price history",
    "each change in a product's regular price in a store",
    (
        STORE,
        PRODUCT,
        Column("step", "integer", "The period in which the price began, counted from 0"),
        Column("regular", "number", "The regular price from then on"),
    ),
)
