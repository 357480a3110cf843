"""The columns of the frames that pass between the steps of `pricing/`, and of its public tables."""

from fairshelf._shop.demand.frames import ASSORTMENT
from fairshelf._shop.prices.ceiling import CEILINGS
from fairshelf._shop.prices.frames import PLEDGED
from fairshelf._shop.schema import Column, Schema

_STORE = Column("store", "text", "Empty if the export names no stores")
_PRODUCT = Column("product", "text", "Its code or name, as the export has it")
_NAME = Column("name", "text", "A name to show beside the code, if there is one")
_CATEGORY = Column("category", "text", "Its category, if it has one")
_CURRENT_PRICE = Column("current_price", "number", "Today's regular price")
_ZONE = Column("zone", "text", "The store's zone")
_ARM = Column("arm", "text", "In a trial: `list` or `control`", optional=True)
_PRICE = Column("price", "number", "The new price, which goes on the shelf")
_WITHOUT_CEILING = Column("price_without_ceiling", "number", "Its price in the best list under the other rules")
_REASONS = (
    Column("binding_rule", "text", "The first rule that forbids the next step that would help, or `none`, or `trial`"),
    Column("gave_way", "text", "The rules that this price breaks, if any"),
    Column("reason", "text", "Why the price is where it is, in a sentence"),
)

PLANNED = Schema(
    "planned",
    "a product that is on sale in a store",
    (
        *ASSORTMENT.columns,
        *CEILINGS.columns,
        Column("row", "integer", "It rises through the finished list"),
        _ZONE,
        Column("price_group", "integer", "Rows with the same number share a price"),
        Column("problem", "integer", "Rows with the same number are optimised together"),
        Column("section", "integer", "The part of its problem that it is held with"),
        _ARM,
        *PLEDGED.as_optional(),
        Column(
            "family_group", "integer", "With a book: rows with the same number cannot be priced apart", optional=True
        ),
        Column("plain_price", "number", "With a book: its price under the plain rule", optional=True),
        Column("follows", "text", "With a book: why it takes that price, if it does", optional=True),
        Column("price_at_given_cost", "number", "With a book: that price, if a doubted cost is right", optional=True),
    ),
)

PRICED = Schema(
    "priced",
    "a product that is on sale in a store",
    (
        *PLANNED.columns,
        _PRICE,
        Column("list_price", "number", "The optimiser's price. It differs from `price` only in a trial's control"),
        Column("cut_price", "number", "Today's price, cut to the ceiling"),
        _WITHOUT_CEILING,
        Column("units_at_price", "number", "The units expected when every row has its `price`"),
        Column("units_at_list", "number", "The same at `list_price`"),
        Column("units_at_cut", "number", "The same at `cut_price`"),
        Column("units_at_plain", "number", "With a book: the same at `plain_price`", optional=True),
        Column("units_without_ceiling", "number", "The same at `price_without_ceiling`"),
        Column("own_elasticity", "number", "0 for a product that is held"),
        Column("ceiling_cut", "number", "The share of today's price that the ceiling takes off"),
        Column("must_move", "boolean", "Whether today's price breaks a rule that the new one keeps"),
        Column("change_cause", "text", "As the list has it"),
        *_REASONS,
    ),
)


def _expected(measure: str, note: str = "") -> tuple[Column, ...]:
    return (
        Column(f"{measure}_now", "number", f"The {measure} expected in the period at today's prices{note}"),
        Column(f"{measure}_change", "number", "The change in that at the new prices"),
        Column(f"{measure}_change_low", "number", "The low end of the change's 95% range"),
        Column(f"{measure}_change_high", "number", "Its high end"),
    )


PRICE_LIST = Schema(
    "price_list",
    "a product that is on sale in a store",
    (
        _STORE,
        _PRODUCT,
        _CURRENT_PRICE,
        Column("ceiling", "number", "The most that it may cost"),
        _PRICE,
        *_REASONS,
        Column("change_pct", "number", "The change from today's price, in percent"),
        Column("cost", "number", "Today's regular cost of one unit before tax, if it is known or assumed"),
        Column("base_price", "number", "The price that the ceiling grows from"),
        *_expected("units"),
        *_expected("revenue", ", before tax"),
        *_expected("profit", ". Empty with no cost"),
        Column("ceiling_cost", "number", "The profit, or with no costs the revenue, given up to the ceiling"),
        Column("shopper_saving", "number", "The gap to `price_without_ceiling`, times the units at the new price"),
        _WITHOUT_CEILING,
        Column("bill_now", "number", "What the last 52 weeks' units cost at today's price"),
        Column("bill_change", "number", "The change in that at the new price"),
        _NAME,
        _CATEGORY,
        Column("base_cost", "number", "The cost in the base period"),
        Column(
            "excess_from_cost", "number", "The supplier's part of a price's excess over `index_ceiling`, before tax"
        ),
        Column("excess_from_margin", "number", "The shop's part of the new price's excess"),
        Column("current_excess_from_margin", "number", "The shop's part of today's price's excess"),
        Column("index_ceiling", "number", "The base price, grown by the CPI"),
        _ZONE,
        Column("period", "text", "The period that the list is for"),
        Column("attention", "text", "Why the row needs a decision, with the remedy. Empty if it needs none"),
        Column("period_unit", "text", "`day`, `week` or `month`"),
        Column("price_source", "text", "Where `current_price` is from: `items`, `products`, `book` or `sales`"),
        Column("cost_source", "text", "The same for `cost`, or `assumed` from `shelf.margin`. Empty with no cost"),
        Column("margin_pct", "number", "The margin at the new price, in percent of that price before tax"),
        Column("price_step", "number", "The least by which two of its tags can differ, such as 0.01"),
        Column(
            "attention_causes", "text", "`below cost`, `steep cut`, `price in doubt` or `cost in doubt`, between commas"
        ),
        Column("tax_rate", "number", "The tax within its prices, as a share of the price before tax"),
        Column("target", "number", "With a book: the cost, plus the base margin grown by the CPI, with tax"),
        Column("family", "text", "The flavours of one size that it is among, if any"),
        Column(
            "last_changed", "text", "With a book: the period in which its price last moved, if it has since the pledge"
        ),
        Column("change_cause", "text", "If the price changes: `cost`, `ceiling`, `target`, `rule` or `better price`"),
        Column("plain_price", "number", "With a book: its price under the plain rule", optional=True),
        Column(
            "weight", "number", "With a book: its units in the fixed basket. Empty for a new product", optional=True
        ),
        Column("is_key_item", "boolean", "With a book: whether it gets no headroom", optional=True),
        Column("approved_price", "number", "With a book: the last price that was approved", optional=True),
        Column(
            "difference",
            "text",
            "With a book: `did not reach the till` or `changed by hand`, if today's is another",
            optional=True,
        ),
        _ARM,
        Column("list_price", "number", "In a trial: the price in the list's arm", optional=True),
        Column("control_price", "number", "In a trial: the price in the control", optional=True),
        Column("units_at_list", "number", "In a trial: the units expected if all had `list_price`", optional=True),
        Column("units_at_control", "number", "In a trial: the same at `control_price`", optional=True),
    ),
)

TOTALS = Schema(
    "shelf_totals",
    "a measure, over the whole shop",
    (
        Column("measure", "text", "`units`, `revenue` or `profit` in a period, or the `bill` for 52 weeks"),
        Column("now", "number", "Its value at today's prices"),
        Column("change", "number", "The change in that at the new prices"),
        Column("change_low", "number", "The low end of the change's 95% range"),
        Column("change_high", "number", "Its high end"),
        Column("ceiling_cost", "number", "How much more it would be in the best list with no ceiling"),
        Column("change_from_cuts", "number", "What cutting today's prices to the ceiling would do alone"),
        Column("gain_over_plain_rule", "number", "With a book: how much more it is than under the plain rule"),
        Column("gain_over_plain_rule_low", "number", "The low end of that gain's 95% range"),
        Column("gain_over_plain_rule_high", "number", "Its high end"),
    ),
)

BILLS = Schema(
    "shelf_bills",
    "a store, in a shop that has a price book",
    (
        _STORE,
        Column("bill_now", "number", "What the fixed basket costs at today's prices, before tax"),
        Column("bill", "number", "The same at the new prices"),
        Column("cap", "number", "The most that it may cost. Empty if `max_bill_rise` is null"),
    ),
)

EVENTS = Schema(
    "shelf_events",
    "something that has happened to a product in a store since the price book's last approval",
    (
        _STORE,
        _PRODUCT,
        _NAME,
        Column("event", "text", "`did not reach the till`, `changed by hand`, `new` or `ended`"),
        Column("approved_price", "number", "The last price that was approved, if any"),
        Column("current_price", "number", "Today's regular price. Empty for one that has ended"),
    ),
)

SOLVER = Schema(
    "shelf_solver",
    "a zone, or under `max_changes` the whole shop",
    (
        Column("zone", "text", "Empty for several zones, or if the export names no stores"),
        Column("prices", "integer", "How many prices it has"),
        Column("objective", "text", "`profit`, `revenue` or `units`"),
        Column("value", "number", "The objective in a period, at the list's prices"),
        Column("gain", "number", "How much more that is than at today's prices cut to the ceiling"),
        Column("gap", "number", "The duality gap: the most that another list could gain"),
        Column("glpk", "text", "`used`, `not needed` or `timed out`"),
    ),
)

ZONES = Schema(
    "shelf_zones",
    "a store",
    (
        _STORE,
        _ZONE,
        Column("source", "text", "`named` in the settings, `found` by its prices, joined by the `till`, or `alone`"),
    ),
)

DISCONTINUED = Schema(
    "shelf_discontinued",
    "a product that a store no longer sells",
    (
        _STORE,
        _PRODUCT,
        _NAME,
        _CATEGORY,
        _CURRENT_PRICE,
        Column("weeks_unsold", "number", "Weeks since it last sold, or since it left this store's shelf if longer"),
    ),
)

UNPRICED = Schema(
    "shelf_unpriced",
    "a product that can be given no price in a store, and that counts in no total",
    (_STORE, _PRODUCT, _NAME, Column("reason", "text", "Why it can be given none, such as an open price")),
)

NO_STORE = {"store": {"": None}, "zone": {"": None}}
"""For `DataFrame.replace`. A shop with no stores has one called "" inside, and an empty cell in the public tables."""
