"""The settings for choosing a shop's prices, trying them and reviewing them."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, WithJsonSchema, model_validator

from fairshelf._errors import InputError
from fairshelf._settings.base import Section, about, refuse_twice
from fairshelf._settings.shelf_fitting import BasePeriod
from fairshelf._settings.shelf_stage import Names, StageSettings, When

Objective = Literal["profit", "revenue", "units"]
Ending = Annotated[str, Field(pattern=r"^\d{1,3}$"), WithJsonSchema({"type": ["integer", "string"]})]


class OwnBrand(Section):
    own: str = about("The grocer's own brand.")
    national: str = about("The national brand that it must stay below.")
    gap: float = about("The least gap, as a share of the national price. It is always at least a step.", 0, ge=0, lt=1)


class Pack(Section):
    product: str = about("One size of a product.")
    size: PositiveFloat = about("Its size, in any unit that the family shares.")


class Zone(Section):
    name: str = about("The zone's name.")
    stores: Names = about("Stores that share each product's price.", min_length=1)


class BasketCap(Section):
    products: Names | None = about("The basket. null: every product.", None)
    weights: list[PositiveFloat] | None = about("Units of each product, in the same order. null: one of each.", None)
    max_cost: PositiveFloat | None = about("The cap in money. null: set by max_rise.", None)
    max_rise: float = about("The cap as a rise on today's cost, in each store.", 0, gt=-1)

    @model_validator(mode="after")
    def _weights_match(self) -> Self:
        if self.weights is not None and len(self.weights) != len(self.products or []):
            raise ValueError("give one weight for each of `products`")
        return self


class Competitor(Section):
    max_gap: float = about("How far a price may be above `competitor_price`, as a share. Negative: below it.", gt=-1)


class Rules(Section):
    max_change: float | None = about("The largest change, as a share of the current price.", 0.10, ge=0, le=1)
    max_bill_rise: float | None = about(
        "How far a store's bill may pass today's, or with a book its targets', as a share. null: no limit.",
        0,
        gt=-1,
    )
    max_changes: Annotated[int, Field(ge=0, strict=True)] | Annotated[float, Field(ge=0, le=1)] | None = about(
        "The most tags to change: a count such as 200, or a share such as 0.1. null: no limit.", None
    )
    min_gain: float | None = about(
        "What a change must gain, as a share of the mean product's revenue. null: 0.005, or with no book 0.0005.",
        None,
        ge=0,
    )
    key_items: Names | None = about("With a book: products that get no headroom. null: the best-selling tenth.", None)
    find_zones: bool = about("Give one price to stores that share their prices today.", True)
    min_margin: float | None = about("The least (price - cost) / price, before tax.", None, lt=1)
    competitor: Competitor | None = about("Stay near the `competitor_price` of the `products` file.", None)
    endings: list[Ending] | None = about("The last digits of the price, such as [9] or [49, 99]. Empty: any.", ["9"])
    locked: Names = about("Products that keep their price.", [])
    packs: list[list[Pack]] = about("Families of sizes. A larger pack is never dearer per unit.", [])
    own_brands: list[OwnBrand] = about("Own brands that stay below national ones.", [])
    zones: list[Zone] = about("Groups of stores with one price.", [])
    basket_cap: BasketCap | None = about("A cap on the cost of the shopper's basket.", None)
    beyond_seen: float = about("How far a price may go outside those ever seen, as a share.", 0.05, ge=0, lt=1)

    @model_validator(mode="after")
    def _one_zone_each(self) -> Self:
        refuse_twice([store for zone in self.zones for store in zone.stores], "the store '{}' is in two zones")
        return self


class Trial(Section):
    control_share: float = about(
        "The share of sales that follows the plain rule, or with no book stays at today's prices cut to the ceiling.",
        0.5,
        gt=0,
        lt=1,
    )
    seed: int = about("Another seed gives another draw.", 0, ge=0)


class Review(Section):
    list: str = about("A copy of an earlier run's tables/price_list.parquet or .csv.")
    start: When | None = about("The day on which its prices went up. null: the list's own `period`.", None)


class CeilingSettings(StageSettings):
    """What the ceilings use."""

    pledge: str | None
    pass_on_costs: bool


class PledgeSettings(StageSettings):
    """What the targets and ceilings of a price book use. Each approval records them."""

    pledge: str | None
    base_period: BasePeriod
    pass_on_costs: bool
    headroom: float
    margin: float | None
    objective: Objective
    rules: Rules
    trial: Trial | None


class PricingSettings(StageSettings):
    """What `pricing/` uses. It hands `rules` on to `rules/`."""

    objective: Objective
    margin: float | None
    rules: Rules
    trial: Trial | None
    time_limit: int
    batch_size: int

    def cost_needed_by(self) -> str | None:
        if self.margin is not None:
            return None
        if self.objective == "profit":
            return "profit"
        return None if self.rules.min_margin is None else "min_margin"


class PlannedSettings(PricingSettings):
    """The same once the whole shop has been seen, with `rules` in its own spellings and counts."""

    menu_cost: float
    """What a change of one tag must gain, in the objective's units."""


class PageSettings(StageSettings):
    """What the price list's page uses, to draw each ceiling's past."""

    pass_on_costs: bool


class TrialLengthSettings(StageSettings):
    """What the estimate of a trial's length uses."""

    objective: Objective


class ReviewSettings(StageSettings):
    """What the review of an earlier list uses."""

    review: Review | None
    objective: Objective
    pass_on_costs: bool
    decimal: Literal[".", ","] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None


def no_cost(where: str, needed_by: str) -> InputError:
    other = "`shelf.objective: revenue`" if needed_by == "profit" else "`shelf.rules.min_margin: null`"
    return InputError(
        f"{where}: there is no cost, and {needed_by} needs one. Name it as `shelf.columns.cost` or `line_cost`, "
        f"give it in `shelf.products`, assume a margin such as `shelf.margin: 0.3`, or set {other}."
    )
