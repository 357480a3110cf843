"""Pesaran, Shin and Smith's bounds tests, with critical values simulated for the model at hand."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from fairshelf._files import atomic
from fairshelf._models import ardl
from fairshelf._models.ardl import Fit, Order, Series
from fairshelf._models.error_correction import error_correction, levels
from fairshelf._models.ols import wald
from fairshelf._settings.study import Cointegration

LEVEL = 0.05
_RESTRICTED = {2: "constant", 4: "trend"}
_CHUNK = 500
_drawn: dict[str, np.ndarray] = {}


def bounds_test(fit: Fit, settings: Cointegration, cache: Path | None = None) -> dict[str, np.ndarray]:
    """Test each model for a relation in levels, at 5%.

    F tests all the levels, t that of sales, and a second F those of the prices. Without the last two, a large F may
    only mean that one side is stationary on its own (McNown, Sam and Goh's degenerate cases).
    """
    case = settings.case
    if "trend" in fit.series.fixed and case < 4:
        case = 4 if case == 2 else 5
    fit = ardl.fit(_for_case(fit.series, case), fit.order)
    observed = statistics(fit, case)
    draws = _null_draws(fit, case, settings, cache)
    result: dict[str, np.ndarray] = {"case": np.full(len(observed[0]), case)}
    rejects, accepts = [], []
    for name, sign, value, null in zip(("f", "t", "f_prices"), (1, -1, 1), observed, draws, strict=True):
        lower, upper = sign * np.quantile(sign * null, 1 - LEVEL, axis=1)
        beyond = [len(row) - np.searchsorted(np.sort(sign * row), sign * value) for row in null]
        p_lower, p_upper = np.where(np.isnan(value), np.nan, (np.array(beyond) + 1) / (null.shape[1] + 1))
        result |= {f"{name}_statistic": value, f"{name}_lower": np.full(len(value), lower)}
        result |= {f"{name}_upper": np.full(len(value), upper), f"{name}_p_lower": p_lower, f"{name}_p_upper": p_upper}
        rejects.append(sign * value > max(sign * lower, sign * upper))
        accepts.append(sign * value < min(sign * lower, sign * upper))
    cases = [accepts[0], np.all(rejects, axis=0), rejects[0] & (accepts[1] | accepts[2])]
    return result | {"verdict": np.select(cases, ["none", "cointegrated", "degenerate"], "inconclusive")}


def statistics(fit: Fit, case: int) -> np.ndarray:
    """Return F, t and the prices' F for each model."""
    _, estimates, covariance = error_correction(fit)
    sales, *prices = levels(fit)
    restricted = [list(fit.series.fixed).index(_RESTRICTED[case])] if case in _RESTRICTED else []

    def f(columns: list[int]) -> np.ndarray:
        return wald(estimates[:, columns], covariance[:, columns][:, :, columns])

    t = estimates[:, sales] / np.sqrt(covariance[:, sales, sales])
    return np.array([f([sales, *prices, *restricted]), t, f(prices)])


def _for_case(series: Series, case: int) -> Series:
    months = series.y.shape[1]
    fixed = {name: values for name, values in series.fixed.items() if name not in ("constant", "trend")}
    deterministic = {"constant": np.ones(months)} if case > 1 else {}
    deterministic |= {"trend": np.arange(1.0, months + 1)} if case > 3 else {}
    return replace(series, fixed=deterministic | fixed)


def _null_draws(fit: Fit, case: int, settings: Cointegration, cache: Path | None) -> np.ndarray:
    """Return draws by statistic and bound. The prices are interchangeable, so models that differ in their order share them."""
    order, months, fixed = (
        Order(fit.order.sales, tuple(sorted(fit.order.prices))),
        fit.series.y.shape[1],
        fit.series.fixed,
    )
    identity = repr((order, months, case, settings.replications, settings.seed)).encode()
    key = hashlib.sha256(identity + b"".join(values.tobytes() for values in fixed.values())).hexdigest()[:32]
    file = cache / f"{key}.npy" if cache else None
    if key not in _drawn and file and file.exists():
        _drawn[key] = np.load(file)
    if key not in _drawn:
        _drawn[key] = _simulate(order, months, fixed, case, settings)
        if file:
            with atomic(file) as scratch:
                np.save(scratch, _drawn[key])
    return _drawn[key]


def _simulate(
    order: Order, months: int, fixed: dict[str, np.ndarray], case: int, settings: Cointegration
) -> np.ndarray:
    """Sales are a random walk. The prices are white noise for the lower bound, and random walks for the upper."""
    random = np.random.default_rng(settings.seed)
    chunks = []
    for done in range(0, settings.replications, _CHUNK):
        shocks = random.standard_normal((min(_CHUNK, settings.replications - done), months, 1 + len(order.prices)))
        walks = shocks.cumsum(axis=1)
        fits = (ardl.fit(Series(walks[..., 0], x[..., 1:], fixed), order) for x in (shocks, walks))
        chunks.append(np.stack([statistics(fit, case) for fit in fits], axis=1))
    return np.concatenate(chunks, axis=2)
