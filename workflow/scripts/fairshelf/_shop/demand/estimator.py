"""Iterated generalised least squares, for all of a panel's products at once. See "Estimation" in docs/demand.md.

With `counts`, `drift` and `category_effect` off and no diversion, it is one pass of least squares on log units.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fairshelf._numerics.gaps import ratio
from fairshelf._shop.demand.averages import mean_over_time
from fairshelf._shop.demand.error_model import ErrorModel
from fairshelf._shop.demand.generated import Generated, generate, nothing_generated
from fairshelf._shop.demand.model import Model
from fairshelf._shop.demand.priors import prior_for
from fairshelf._shop.demand.regression import Prior, Regression, Whitened
from fairshelf._shop.demand.terms import Coefficients, Terms
from fairshelf._shop.demand.variances import estimate_variances, starting_variances

ITERATIONS = 5
"""The number of iterations is fixed, so that no product's result depends on when another's converges."""
VARIANCE_ITERATIONS = (1, 3, 4)
"""The iterations after which the variances are estimated. The second, the first with every term, is left to settle."""
OUTLIER_MULTIPLE = 5
"""A count is capped at this many times its mean, plus as many units, so that one bulk order does not set the fit."""
MAX_LOG_DEVIATION = 5
"""A fitted log mean stays this near to the log of the store's mean units, so that an iteration cannot diverge."""
MIN_MEAN_UNITS = 0.001
"""A stand-in for the mean of a store that sold nothing, which has no log."""
_CELLS_AT_ONCE = 15_000
"""Products are whitened so many cells at a time, which a processor's cache can hold. It changes no result."""
_CELLS_KEPT = 600_000
"""A larger panel is whitened again when it is needed, rather than held in memory."""


@dataclass(frozen=True)
class State:
    """What one iteration hands to the next."""

    coefficients: Coefficients | None
    """None before the first."""
    log_mean: np.ndarray
    """The linear predictor, by product, store and period."""
    level: np.ndarray
    errors: ErrorModel


@dataclass(frozen=True)
class Fit:
    """One iteration's regression. The last one is the result."""

    regression: Regression
    prior: Prior
    coefficients: Coefficients
    generated: Generated
    terms: dict[str, np.ndarray]
    """Before whitening, as are the arrays below."""
    weights: np.ndarray
    store_effects: np.ndarray
    response: np.ndarray
    """The working response, less the offset and the store effects."""


def fit_model(model: Model) -> Fit:
    settings = model.settings
    has_variances = settings.counts or settings.drift
    is_linear = not (has_variances or settings.category_effect or settings.cross == "shrunk")
    iterations = 1 if is_linear else ITERATIONS

    state = _starting_state(model)
    for iteration in range(1, iterations):
        reestimate_variances = has_variances and iteration in VARIANCE_ITERATIONS
        state = _next_state(model, state, _regress(model, state), reestimate_variances)
    return _regress(model, state, is_last=True)


def _starting_state(model: Model) -> State:
    """Start each mean halfway between the observation and its store's mean, as is usual for a Poisson regression."""
    sample = model.sample
    return State(
        coefficients=None,
        log_mean=np.log((model.mean_units.clip(MIN_MEAN_UNITS) + sample.units) / 2),
        level=np.zeros((len(sample.group), 1, 1)),
        errors=starting_variances(sample, model.settings.drift),
    )


def _regress(model: Model, state: State, is_last: bool = False) -> Fit:
    """Take steps 1 to 4 of the manual."""
    working_response, weights = _working_response(model, state)

    if state.coefficients is None:
        generated = nothing_generated(model)
    else:
        generated = generate(model, state.coefficients, state.errors, working_response, weights)
    terms = model.terms | generated.terms

    response = working_response - generated.offset
    store_effects = mean_over_time(response - state.level, weights)
    response = response - store_effects

    # Each standard error goes through the last iteration's data again. With rivals there are many of those.
    is_kept = is_last and (bool(model.rival_terms) or weights.size <= _CELLS_KEPT)
    regression = _whitened_regression(model, state.errors, terms, response, weights, is_kept)
    prior = prior_for(regression, model.sample.group, model.settings)
    coefficients = regression.posterior(prior).mean
    return Fit(regression, prior, coefficients, generated, terms, weights, store_effects, response)


def _working_response(model: Model, state: State) -> tuple[np.ndarray, np.ndarray]:
    """Return it with its weights. See "Step 1: the working response" in docs/demand.md."""
    idiosyncratic = state.errors.idiosyncratic[:, None, None]
    if model.log_units is not None:
        return model.log_units, model.is_observed / idiosyncratic
    mean = np.exp(state.log_mean)
    mean_count = mean * model.sample.exposure
    highest = OUTLIER_MULTIPLE * ratio(mean_count + 1, mean_count)
    response = state.log_mean + np.minimum(model.sample.units / mean, highest) - 1
    weights = model.is_observed * mean_count / (1 + mean_count * idiosyncratic)
    return response, weights


def _whitened_regression(
    model: Model,
    errors: ErrorModel,
    terms: dict[str, np.ndarray],
    response: np.ndarray,
    weights: np.ndarray,
    is_kept: bool,
) -> Regression:
    instruments = model.sample.instruments
    spread = {name: np.broadcast_to(term, weights.shape) for name, term in terms.items()}
    at_once = max(1, _CELLS_AT_ONCE // weights[0].size)

    def whitened(first: int) -> Whitened:
        products = slice(first, first + at_once)
        own_errors = errors.of_products(products)
        own_weights = weights[products]
        stacked = Terms.of({name: term[products] for name, term in spread.items()}, own_weights.shape)
        return Whitened(
            products=products,
            terms=stacked.with_values(own_errors.whiten(stacked.values, own_weights, demean=True)),
            response=own_errors.whiten(response[products, None], own_weights, demean=False)[:, 0],
            instruments=instruments.with_values(
                own_errors.whiten(instruments.values[products], own_weights, demean=True)
            ),
        )

    part = cache(whitened) if is_kept else whitened
    periods = model.is_observed.any(axis=1).sum(axis=1)
    return Regression.of(tuple(terms), lambda: map(part, range(0, len(weights), at_once)), periods, model.error_lags)


def _effect(terms: dict[str, np.ndarray], coefficients: Coefficients, shape: tuple[int, ...]) -> np.ndarray:
    """Return the sum of the terms, each times its coefficient. Those that all stores share are added up first."""
    products, _, periods = shape
    shared = np.zeros((products, 1, periods))
    total = np.zeros(shape)
    for name, term in terms.items():
        so_far = total if term.shape == shape else shared
        so_far += coefficients[name][:, None, None] * term
    total += shared
    return total


def _next_state(model: Model, state: State, fit: Fit, reestimate_variances: bool) -> State:
    """Take steps 5 and 6 of the manual."""
    explained = _effect(fit.terms, fit.coefficients, fit.weights.shape)
    explained -= mean_over_time(explained, fit.weights)
    residuals = fit.response - explained

    errors = state.errors
    if reestimate_variances:
        errors = estimate_variances(errors, residuals, fit.weights, model.sample)
    level = errors.smoothed_level(residuals, fit.weights)

    log_mean = fit.store_effects + explained + fit.generated.offset + level
    usual = np.log(model.mean_units.clip(MIN_MEAN_UNITS))
    log_mean = log_mean.clip(usual - MAX_LOG_DEVIATION, usual + MAX_LOG_DEVIATION)
    return State(fit.coefficients, log_mean, level, errors)
