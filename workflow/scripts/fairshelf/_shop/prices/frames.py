"""The columns of the frames that `prices/` hands on."""

from fairshelf._shop.book.frames import REMEMBERED
from fairshelf._shop.names import SERIES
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
        Column("file_price", "number", "The price that a file of products gives, even where a price book's wins"),
        Column("refused_family", "text", "The family that a file gives it, if their prices are too unlike to be one"),
        Column("is_fresh", "boolean", "Whether its price is set afresh in most periods, as produce's is"),
        Column("usual_price", "number", "The median regular price in the last 52 weeks"),
        Column("usual_margin", "number", "That median before tax, less the median regular cost in the sales"),
        Column("usual_cost", "number", "The median regular cost in the last few weeks of sales"),
        Column("always_promoted", "boolean", "Whether every sale was flagged as a promotion"),
        Column("weeks_unsold", "number", "Weeks since any store sold it"),
        Column("weeks_off_the_shelf", "number", "Weeks since it was on sale in this store"),
        Column("discontinued", "boolean", "Whether either is so long that it gets no price"),
    ),
)

PLEDGED = Schema(
    "pledged",
    "each product in a store, in a shop that has a price book",
    (
        *(column for column in REMEMBERED.columns if column.name not in SERIES),
        Column("cause", "text", "Why its base is new or changed, if it is"),
        Column("given_cost", "number", "Today's real cost as the data give it, or else the book's"),
        Column("believed_cost", "number", "That cost, or where it may be a slip, the one before"),
        Column("cost_is_a_slip", "boolean", "Whether the given cost has trebled or fallen to a third"),
        Column("cost_change", "number", "The change in the believed cost since the last approval, with tax"),
        Column("growth", "number", "r: the index's highest figure since it joined, over its figure then"),
        Column("is_key_item", "boolean", "Whether it gets no headroom"),
        Column("headroom", "number", "How far its price may pass its own ceiling, as a share"),
        Column("target", "number", "The price that the plain rule aims at"),
        Column("target_at_given_cost", "number", "The same, if a cost that may be a slip is right"),
        Column("weights_are_new", "boolean", "Whether this list sets the weights"),
        Column("difference", "text", "How the shelf came to differ from the book, if it does"),
        Column("may_not_move", "number", "The way, up (1) or down (-1), that would undo a recent change. 0 is none"),
        Column("decided_price", "number", "The price that it must keep, if the owner has decided or has yet to"),
        Column("decided_why", "text", "The reason for that, in a sentence"),
        Column("is_decided", "boolean", "Whether the owner has seen this price beside this cost, and let it stand"),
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
