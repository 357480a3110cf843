"""Decides which models the data can support, before any is fitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._agency.indexes import for_every_region
from fairshelf._agency.selection import Selection, select
from fairshelf._errors import InputError, some, suggest
from fairshelf._settings.root import Settings
from fairshelf._settings.study import Basket, Control, Model, Window
from fairshelf._study.calendar_terms import fixed_regressors
from fairshelf._study.inputs import Inputs, align

LEAST_TRAINING = 24
ROWS_PER_COEFFICIENT = 5
INDISTINCT = 2000
"""The variance inflation past which prices differ by little more than their rounding to cents."""
REDUNDANT = 1e-4
"""A control adds nothing but rounding if the other regressors leave less than this share of its standard deviation."""

Fault = tuple[str, str] | None


@dataclass(frozen=True)
class Item:
    """One model's series: a product or a basket in a region, or the region's sales alone."""

    region: str
    basket: str | None = None
    products: tuple[str, ...] = ()
    weights: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        return self.basket or "".join(self.products)


@dataclass(frozen=True)
class Plan:
    window: Window
    base_month: str
    items: dict[str, list[Item]]
    """By scope. The baskets are always there, so that what they lack is listed whatever is modelled."""
    skipped: pd.DataFrame

    @property
    def every_item(self) -> list[Item]:
        return self.items["single"] + self.items["multi"]


def plan_study(
    prices: pd.DataFrame,
    sales: pd.DataFrame,
    cpi: pd.DataFrame,
    settings: Settings,
    controls: Mapping[Control, pd.DataFrame] | None = None,
) -> tuple[Inputs, Selection, Plan]:
    months = [*settings.window.model_dump().values(), settings.ceiling.base_month]
    dated = [month for month in months if month and month != "latest"]
    inputs = align(prices, sales, for_every_region(cpi, prices), controls or {}, dated, settings.data.interpolate)
    selection = select(prices, settings.regions, settings.products, settings.baskets)
    window = _dated(settings.window, inputs, selection)
    _check_model(settings.model, selection, window)
    return inputs, selection, _plan(inputs, selection, window, settings)


def _check_model(model: Model, selection: Selection, window: Window) -> None:
    products = selection.every_product
    if isinstance(model.price_lags, dict) and (unknown := [name for name in model.price_lags if name not in products]):
        raise InputError(f"model.price_lags: the tables have no product '{unknown[0]}'.{suggest(unknown[0], products)}")
    for dummy in model.fixed:
        if not max(dummy.start, window.start) <= min(dummy.end, window.last_trained):
            raise InputError(f"model.fixed: '{dummy.name}' covers no training month, so it cannot be fitted.")


def _plan(inputs: Inputs, selection: Selection, window: Window, settings: Settings) -> Plan:
    scopes = settings.scopes
    training = len(_months.span(window.start, window.last_trained))
    if training < LEAST_TRAINING:
        raise InputError(
            f"window: {window.start} to {window.last_trained} gives too few training months: {training}, "
            f"where at least {LEAST_TRAINING} are needed."
        )
    checker = _Checker(inputs, selection, window, settings.ceiling.base_month or window.start, settings.model)
    items: dict[str, list[Item]] = {"single": [], "multi": []}
    for region in filter(checker.region_serves, selection.regions):
        if "single" in scopes:
            items["single"] += filter(None, (checker.single(region, product) for product in selection.products))
        items["multi"] += filter(
            None, (checker.basket(region, basket, "multi" in scopes) for basket in selection.baskets)
        )
        if "multi" in scopes and not selection.baskets_named:
            checker.list_ungrouped(region)
    if not any(items[name] for name in scopes):
        raise InputError(f"No series can be modelled. {some((row[-1] for row in checker.skipped), 3)}.")
    columns = ["region", "basket", "product", "cause", "reason"]
    return Plan(window, checker.base_month, items, pd.DataFrame(checker.skipped, columns=columns, dtype="str"))


def _dated(window: Window, inputs: Inputs, selection: Selection) -> Window:
    """Replace `latest` by the last month that all inputs share."""
    if window.end != "latest":
        return window
    products, ends = selection.every_product, []
    for region in selection.regions:
        prices = [inputs.prices.last((region, name)) for name in products if (region, name) in inputs.prices.values]
        regional = inputs.sales, inputs.cpi, *inputs.controls.values()
        others = [role.last((region,)) for role in regional if (region,) in role.values]
        if prices and len(others) == len(regional):
            # Under `all`, a series that was discontinued is skipped rather than holding the others back.
            ends.append(min(min(prices) if selection.products_named else max(prices), *others))
    end = (min if selection.regions_named else max)(ends, default=inputs.months[-1])
    if window.train_end and end <= window.train_end:
        raise InputError(
            f"window: the data end in {end}, which leaves no month to price after {window.train_end}. "
            "To fit on the whole sample, set `window.train_end: null`."
        )
    return window.model_copy(update={"end": end})


@dataclass
class _Checker:
    """What the user named must work. What `all` brought in is skipped and listed."""

    inputs: Inputs
    selection: Selection
    window: Window
    base_month: str
    model: Model
    skipped: list[tuple[str, str | None, str | None, str, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        inputs, window = self.inputs, self.window
        self.months = np.arange(inputs.at(window.start), inputs.at(window.end) + 1)
        self.with_base = np.union1d(self.months, [inputs.at(self.base_month)])
        self.fitted = inputs.between(_months.shift(window.start, 2), window.last_trained)

    def passes(
        self, fault: Fault, named: bool, region: str, basket: str | None = None, product: str | None = None
    ) -> bool:
        if fault and named:
            raise InputError(f"{fault[1]}.")
        if fault:
            self.skipped.append((region, basket, product, *fault))
        return not fault

    def region_serves(self, region: str) -> bool:
        fault = self.inputs.sales.fault((region,), self.months, self.fitted)
        fault = fault or self.inputs.cpi.fault((region,), self.with_base) or self.control_fault(region)
        return self.passes(fault, self.selection.regions_named, region)

    def control_fault(self, region: str, products: Sequence[str] = ()) -> Fault:
        """Each control must have its values, and add to the fixed terms, these prices and the controls before it."""
        if not self.inputs.controls:
            return None
        others = fixed_regressors(self.inputs.months[self.fitted], self.model)
        for product in products:
            others[f"price of {product}"] = np.log(self.inputs.prices.values[region, product][self.fitted])
        for control, series in self.inputs.controls.items():
            if fault := series.fault((region,), self.months, self.fitted):
                return fault
            values = series.values[region,][self.fitted]
            own = np.log(values) if control.log else values
            design = np.column_stack(list(others.values()))
            slopes = np.linalg.lstsq(design, own)[0]
            if np.std(own - design @ slopes) < REDUNDANT * own.std():
                twin = list(others)[int(np.argmax(np.abs(slopes) * design.std(axis=0)))]
                return "collinear", (
                    f"{series.files((region,))}: in {region} the control '{control.name}' is collinear with other "
                    f"regressors, chiefly the {twin}, so their effects cannot be told apart. Keep one of them"
                )
            others[control.term] = (own - own.mean()) / own.std()
        return None

    def single(self, region: str, product: str) -> Item | None:
        fault = self.price_fault(region, product, []) or self.size_fault(f"'{product}'", [product])
        named = self.selection.regions_named and self.selection.products_named
        return Item(region, None, (product,), (1.0,)) if self.passes(fault, named, region, None, product) else None

    def basket(self, region: str, basket: Basket, modelled: bool) -> Item | None:
        named = self.selection.regions_named and self.selection.baskets_named
        weights = dict(zip(basket.products, basket.weights or [1.0] * len(basket.products), strict=True))
        kept: list[str] = []
        if modelled and self.selection.baskets_named:
            self.passes(self.size_fault(f"the basket '{basket.name}'", basket.products), True, region)
        for product in basket.products:
            fault = self.price_fault(region, product, kept if modelled else [])
            if self.passes(fault, named, region, basket.name, product):
                kept.append(product)
        too_large = self.size_fault(f"the basket '{basket.name}'", kept) if modelled else None
        if kept and self.passes(too_large, False, region, basket.name):
            return Item(region, basket.name, tuple(kept), tuple(weights[product] for product in kept))
        return None

    def list_ungrouped(self, region: str) -> None:
        grouped = {product for basket in self.selection.baskets for product in basket.products}
        for product in (product for product in self.selection.products if product not in grouped):
            reason = f"'{product}' is in no food group, so it has no multi-product model. Name it in `baskets`"
            self.passes(("no group", reason), False, region, None, product)

    def price_fault(self, region: str, product: str, beside: list[str]) -> Fault:
        prices = self.inputs.prices
        if fault := prices.fault((region, product), self.with_base, self.fitted):
            return fault
        logs = np.log([prices.values[region, name][self.fitted] for name in (*beside, product)]).T
        for terms in (logs, logs - np.log(self.inputs.cpi.values[region,][self.fitted, None])):
            *others, own = (terms - terms.mean(axis=0)).T
            if own.std() < 1e-9:
                files = prices.files((region, product))
                return "constant", f"{files}: the real price of {product} in {region} never changes"
            if others:
                slopes = np.linalg.lstsq(np.transpose(others), own)[0]
                if np.var(own - slopes @ others) * INDISTINCT < own.var():
                    twin = beside[int(np.argmax(np.abs(slopes) * np.std(others, axis=1)))]
                    return "collinear", (
                        f"{prices.files((region, product))}: in {region} the price of {product} is collinear with "
                        f"others in its basket, chiefly {twin}, so their effects cannot be told apart. Keep one of "
                        "them"
                    )
        return self.control_fault(region, [*beside, product])

    def size_fault(self, what: str, products: list[str]) -> Fault:
        rows, coefficients = self.fitted.stop - self.fitted.start, 3 + len(products)
        if rows < ROWS_PER_COEFFICIENT * coefficients:
            return "too large", (
                f"baskets: {what} has {len(products)} products, which leaves {rows} training rows for {coefficients} "
                f"coefficients, fewer than {ROWS_PER_COEFFICIENT} for each. Use baskets of at most "
                f"{rows // ROWS_PER_COEFFICIENT - 3} products, or more training months"
            )
        model = self.model
        sales_lags = 1 if model.sales_lags == "auto" else model.sales_lags
        lags = [model.lags_of(product) or 0 for product in products]
        fixed = 1 + model.trend + 11 * model.seasonal + len(model.fixed) + len(model.controls)
        coefficients = fixed + sales_lags + len(lags) + sum(lags)
        rows += 2 - max(sales_lags, *lags, 0)
        if rows < 2 * coefficients:
            raise InputError(
                f"model: for {what} these settings give {coefficients} coefficients on {rows} training rows. "
                "Use fewer lags or terms, so that there are at least 2 rows for each."
            )
        return None
