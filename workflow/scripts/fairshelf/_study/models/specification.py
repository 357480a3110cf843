"""From a panel and the `model` settings to fitted ARDLs."""

from collections.abc import Iterator

import numpy as np

from fairshelf._settings.study import Model
from fairshelf._study.models import ardl
from fairshelf._study.models.ardl import Fit, Order, Series
from fairshelf._study.models.lag_orders import select_orders
from fairshelf._study.panel import Panel


def fixed_regressors(periods: list[str], model: Model) -> dict[str, np.ndarray]:
    months = np.array(periods)
    fixed: dict[str, np.ndarray] = {"constant": np.ones(len(months))}
    if model.trend:
        fixed["trend"] = np.arange(1.0, len(months) + 1)
    # Centred, so that the constant stays the mean level, which cases 2 and 4 of the bounds test restrict.
    if model.seasonal:
        fixed |= {f"month {n:02d}": np.char.endswith(months, f"-{n:02d}") - 1 / 12 for n in range(2, 13)}
    for dummy in model.fixed:
        fixed[f"dummy {dummy.name}"] = 1.0 * ((dummy.start <= months) & (months <= dummy.end))
    return fixed


def in_logs(panel: Panel, basis: str, model: Model) -> Series:
    deflator = panel.deflator(basis)
    x = np.log(panel.prices) - deflator[..., None]
    return Series(np.log(panel.sales) - deflator, x, fixed_regressors(panel.periods, model))


def fit_each(series: Series, products: np.ndarray, model: Model) -> Iterator[tuple[np.ndarray, Fit]]:
    """Fit every model, and yield them in groups of one order, each with its places in `series`."""
    # Early in a backtest a dummy may not have begun.
    series = Series(series.y, series.x, {name: values for name, values in series.fixed.items() if values.any()})
    sales = range(1, model.max_sales_lags + 1) if model.sales_lags == "auto" else [model.sales_lags]
    for lags, places in _grouped([tuple(map(model.lags_of, names)) for names in products]).items():
        choices = [sales, *(range(model.max_price_lags + 1) if q is None else [q] for q in lags)]
        if all(len(options) == 1 for options in choices):
            orders = [tuple(options[0] for options in choices)] * len(places)
        else:
            orders = list(map(tuple, select_orders(series.take(places), choices, model.criterion).tolist()))
        for (p, *q), chosen in _grouped(orders).items():
            yield places[chosen], ardl.fit(series.take(places[chosen]), Order(p, tuple(q)), model.errors == "hac")


def fit_panel(panel: Panel, basis: str, model: Model, train_end: str) -> Iterator[tuple[Panel, Fit]]:
    """Fit on the training months, and yield each group of like models with its part of the panel."""
    for part in panel.alike():
        training = in_logs(part, basis, model).first(part.months_to(train_end))
        for places, fit in fit_each(training, part.products, model):
            yield part.take(places), fit


def _grouped(labels: list[tuple]) -> dict[tuple, np.ndarray]:
    groups: dict[tuple, list[int]] = {}
    for place, label in enumerate(labels):
        groups.setdefault(label, []).append(place)
    return {label: np.array(places) for label, places in groups.items()}
