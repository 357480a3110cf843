"""The columns of the frames that `demand/` makes."""

from fairshelf._shop.prices.frames import CURRENT_PRICES
from fairshelf._shop.schema import Column, Schema

_PRODUCT = Column("product", "text", "The product")
_UNITS = (
    Column("units", "number", "Baseline units: those expected in the priced period at today's price"),
    Column("units_error", "number", "Their standard error, as a share of them"),
)
_HELD = Column("held", "text", "Why the product's elasticity cannot be used, if it cannot")
_OBSERVATIONS = Column("observations", "integer", "The pairs of store and period that were fitted")
_FIRST_STAGE_F = Column("first_stage_f", "number", "The robust F of the instruments, if there are any")
_PRICE_CHANGES = Column("price_changes", "integer", "Changes of regular price, in the store that had the most")
_PAIR = (
    Column("product", "text", "The product whose units respond"),
    Column("price_of", "text", "The product whose price changes. In an own elasticity the two are the same"),
    Column("elasticity", "number", "The long-run elasticity to the regular price"),
)
_FORECAST_ERRORS = (
    Column("holdout_rows", "integer", "The pairs of store and period whose forecasts were scored"),
    Column("model_wape", "number", "The model's absolute errors in those, in percent of the units sold"),
    Column("naive_wape", "number", "The same for repeating the period before"),
)

# From each batch's fit to the pooling.

BASELINES = Schema(
    "baselines",
    "each product in a store",
    (
        *CURRENT_PRICES.columns,
        *_UNITS,
        Column("promotion NAME", "number", "The coefficient of that promotion", optional=True),
    ),
)

ESTIMATES = Schema(
    "estimates",
    "each product in one sample, before any shrinkage. A line is fitted as one, so its products share its figures",
    (
        _PRODUCT,
        Column("sample", "text", "`full`, or for the backtest `training` or `test`"),
        Column("fitted_line", "text", "The first product of its line, which may be a line of one"),
        Column("fitted_family", "text", "The first product of its family, which may be a family of one"),
        Column("pack_size", "number", "What one unit holds, in a measure that is the same throughout its line"),
        Column("price", "number", "The long-run elasticity to the regular price"),
        Column("price_variance", "number", "Its variance. Here and below, that is infinite if the sales say nothing"),
        Column("deal", "number", "The elasticity to a deal's price, within the period"),
        Column("deal_variance", "number", "Its variance"),
        Column("within", "number", "The elasticity of a family's share of the line to its price against the line's"),
        Column("within_variance", "number", "Its variance"),
        Column("within_deal", "number", "The same elasticity for a deal's price"),
        Column("within_deal_variance", "number", "Its variance"),
        Column("diversion", "number", "The diversion ratio of the product's group"),
        Column("diversion_variance", "number", "Its variance. Only a group's first line has one, to count it once"),
        Column("persistence", "number", "The share of a price's effect that is carried into the next period"),
        _FIRST_STAGE_F,
        _PRICE_CHANGES,
        Column("price_departure", "number", "Its last log price, less the mean of those that were fitted"),
        Column("periods_with_sales", "integer", "The periods that were fitted in which any store sold it"),
        _OBSERVATIONS,
        Column("degrees_of_freedom", "integer", "The periods that were fitted, less the coefficients"),
        Column("relative_size", "number", "Its usual units, as a multiple of those of the rest of its group"),
        Column("group_size", "integer", "The lines in its group"),
    ),
)

RIVAL_ESTIMATES = Schema(
    "rival estimates",
    "each product and each of its rivals, under `cross: full`",
    (*_PAIR, Column("variance", "number", "The elasticity's variance")),
)

COEFFICIENTS = Schema(
    "coefficients",
    "each product, with what its baseline needs of the fit",
    (
        _PRODUCT,
        Column("category", "text", "Its category, if it has one"),
        Column("persistence", "number", "The share of a price's effect that is carried into the next period"),
        Column("coefficient NAME", "number", "What that term of its own does to its log units", optional=True),
    ),
)

FORECAST_ERRORS = Schema("forecast errors", "each product that was backtested", (_PRODUCT, *_FORECAST_ERRORS))

# From the pooling to the later stages, and to the user.

ASSORTMENT = Schema("assortment", "each product in a store", (*CURRENT_PRICES.columns, *_UNITS, _HELD))

PUBLIC_ELASTICITIES = Schema(
    "shelf_elasticities",
    "each product and each price that moves it",
    (
        *_PAIR,
        Column("std_error", "number", "Its standard error"),
        Column("low", "number", "The lower end of its 95% interval"),
        Column("high", "number", "The upper end"),
        _FIRST_STAGE_F,
        Column("deal_elasticity", "number", "The elasticity to a deal's price, within the period"),
        _PRICE_CHANGES,
        Column("own_weight", "number", "The share of the elasticity that comes from the product's own sales"),
        Column(
            "family",
            "text",
            "The family of `product`, if it has one. Its own elasticity is for the whole family's price",
        ),
    ),
)

_ERRORS = (
    Column("own_error", "number", "The part of the error that is shared by the rows of one `source`"),
    Column("category_error", "number", "The part from the category's mean, shared by the rows of one `category`"),
    Column("shop_error", "number", "The part from the shop's mean, shared by all rows"),
    Column("switching_error", "number", "The part from switching within a line, shared by the rows of one `source`"),
    Column("shop_switching_error", "number", "The part from the mean of such switching, shared by all rows"),
    Column("curvature_error", "number", "The part from today's price not being the mean, shared within a `source`"),
    Column("diversion_error", "number", "The part from the diversion ratio, shared by all rows"),
    Column("size_error", "number", "The part from using usual sizes and not today's, shared by all rows"),
)
ERRORS = [column.name for column in _ERRORS]
"""The independent parts of an elasticity's error. Each has a sign, and their squares add up to its variance."""

ELASTICITIES = Schema(
    "elasticities",
    PUBLIC_ELASTICITIES.row,
    (
        *PUBLIC_ELASTICITIES.columns,
        *_ERRORS,
        Column("source", "text", "Names the one estimate from which the row comes"),
        Column("category", "text", "The category of `price_of`, if it has one"),
    ),
)

ACCURACY = Schema(
    "shelf_accuracy",
    "each product",
    (_PRODUCT, Column("method", "text", "`OLS`, `GLS` or `2SLS`"), _OBSERVATIONS, _HELD, *_FORECAST_ERRORS),
)

BACKTEST = Schema(
    "shelf_backtest",
    "the whole shop",
    (
        Column("first_period", "text", "The first day of the test sample"),
        Column("products", "integer", "The products that have both a prediction and a price change to test it"),
        Column("price_changes", "integer", "Their changes of regular price in the test sample"),
        Column("slope", "number", "The response that was found, as a multiple of the one predicted"),
        Column("low", "number", "The lower end of its 95% interval"),
        Column("high", "number", "The upper end"),
    ),
)
