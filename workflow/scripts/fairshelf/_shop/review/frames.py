"""The columns of the frames within `review/`, and of its public tables."""

from fairshelf._shop.schema import Column, Schema

OBSERVED = Schema(
    "observed",
    "a row of the earlier list",
    (
        Column("units", "number", "The units sold since the list began"),
        Column("revenue", "number", "Their revenue, before tax"),
        Column("profit", "number", "Their profit. Empty with no cost"),
        Column("last_paid", "number", "The price paid in the last period with a sale"),
        Column("highest_paid", "number", "The highest price paid in the last few such periods"),
        Column("last_cost", "number", "The last cost that the sales give outside a deal, since the list began"),
        Column("units_before", "number", "The mean units of the periods before the list"),
        Column("regular_units", "number", "The mean units of the periods since, of those with no deal"),
        Column("regular_revenue", "number", "The mean revenue of the same periods"),
        Column("regular_profit", "number", "Their mean profit, at the list's costs or at the book's of the time"),
    ),
)

HISTORY = Schema(
    "history",
    "a row under review, each time that a price book's figures for it change",
    (
        Column("row", "integer", "Its place among the rows. The history is in order of this, and then of `step`"),
        Column("step", "integer", "The first whole period in which the figures hold. Before the review, -1"),
        Column("price", "number", "The approved price"),
        Column("replaced_price", "number", "The price whose place that took, if it did so under review"),
        Column("price_from", "number", "The `step` at which it did"),
        Column("cost", "number", "The regular cost of one unit"),
        Column("tax_rate", "number", "The tax within its price"),
    ),
)

REVIEW = Schema(
    "shelf_review",
    "a measure, over the whole shop",
    (
        Column("measure", "text", "`units`, `revenue`, `profit`, or the `bill`: the list's basket at the shelf prices"),
        Column("promised_pct", "number", "The change that the list promised, in percent"),
        Column("found_pct", "number", "The change that was found"),
        Column("low_pct", "number", "The low end of its 95% interval"),
        Column("high_pct", "number", "The high end"),
        Column("method", "text", "`trial`, or `model` where there was none"),
        Column("found_without_deals_pct", "number", "The change in the periods with no deal"),
        Column("start", "text", "The day on which the prices went up"),
        Column("periods", "integer", "The whole periods since"),
        Column("assumed_costs", "integer", "How many of the list's costs were assumed from `shelf.margin`"),
        Column("verdict", "text", "On the objective's row alone"),
        Column("control", "text", "In a trial, what the control has: `the plain rule`, or `the ceiling's cuts`"),
        Column("approvals", "integer", "How many of the price book's approvals were judged. 0 for a copied list"),
        Column("last_approval", "text", "The period of the last of them"),
        Column("last_entry", "text", "The name of its file in the book"),
    ),
)

REVIEW_PRICES = Schema(
    "shelf_review_prices",
    "a row of the earlier list",
    (
        Column("store", "text", "Empty if the export names no stores"),
        Column("product", "text", "As the newer export spells it"),
        Column("name", "text", "A name to show beside the code, if there is one"),
        Column("arm", "text", "In a trial: `list` or `control`"),
        Column("old_price", "number", "The price before the list, or before a book's last change under review"),
        Column("listed_price", "number", "The price that the list put on the shelf, or the last that was approved"),
        Column("shelf_price", "number", "The price that was paid lately"),
        Column(
            "status",
            "text",
            "`on the shelf`, `old price`, `another price`, `only cheaper` (on offer, or cut further) or `not sold` "
            "(in no line that shows its price)",
        ),
        Column("ceiling_now", "number", "The ceiling at today's CPI, and under `pass_on_costs` at today's cost"),
        Column("above_ceiling", "boolean", "Whether `shelf_price` is above that"),
        Column("price_step", "number", "The least by which two of its tags can differ"),
    ),
)

TRIAL = Schema(
    "shelf_trial",
    "a length of the trial",
    (
        Column("weeks", "integer", "The length. 0 if the export is too short to test any"),
        Column("shows_pct", "number", "The gain that so long a trial shows four times in five, in percent"),
        Column("measure", "text", "The objective"),
        Column("promised_pct", "number", "The gain that the list promises against the control"),
        Column("enough", "boolean", "Whether the promise is at least `shows_pct`"),
        Column("drawn", "text", "What was drawn whole, such as `store and category`"),
    ),
)
