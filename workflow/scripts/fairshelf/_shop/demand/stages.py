"""Fits the stages of a shopper's choice: a line in its category, and a family in its line.

See "Stages" in docs/demand.md.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import ratio
from fairshelf._settings.shelf_fitting import Demand
from fairshelf._shop.demand.aggregation import aggregated, shares_of_lines
from fairshelf._shop.demand.estimates import (
    Estimate,
    impact_estimate,
    own_estimates,
    persistence,
    price_changes,
    rival_estimates,
)
from fairshelf._shop.demand.estimator import fit_model
from fairshelf._shop.demand.model import specify
from fairshelf._shop.demand.nests import Nests, first_members
from fairshelf._shop.demand.sample import Sample
from fairshelf._shop.demand.terms import DEAL, PRICE, Coefficients

_WITHIN_A_LINE = {"cross": "none", "category_effect": False, "seasonality": False, "lagged_units": False}
"""What a line's families have in common drops out of their shares."""
_NOTHING_WITHIN = {"within": 0.0, "within_variance": np.inf, "within_deal": 0.0, "within_deal_variance": np.inf}


@dataclass(frozen=True)
class StagedFit:
    """Everything is by product."""

    estimates: pd.DataFrame
    """The columns of `ESTIMATES` but `sample`."""
    rival_estimates: pd.DataFrame
    coefficients: Coefficients
    """What each of a product's own terms does to its units."""
    persistence: np.ndarray


def fit_lines(sample: Sample, nests: Nests, products: pd.Index, settings: Demand) -> StagedFit:
    """Fit each line as one product. Each product gets its line's results."""
    names = products[nests.first_of_line]
    model = specify(aggregated(sample, nests.line, nests.pack_size), settings)
    fit = fit_model(model)
    estimates = own_estimates(model, fit, names).iloc[nests.line].reset_index(drop=True)
    estimates = estimates.assign(
        product=products,
        fitted_line=names[nests.line],
        fitted_family=products[nests.first_of_family][nests.family],
        pack_size=nests.pack_size,
        price_changes=price_changes(sample),
        observations=np.where(_is_alone(nests.line), estimates["observations"], sample.is_usable.sum(axis=(1, 2))),
        **_NOTHING_WITHIN,
    )
    return StagedFit(
        estimates=estimates,
        rival_estimates=rival_estimates(model, fit, names),
        coefficients={name: fit.coefficients[name][nests.line] for name in sample.own_terms.names},
        persistence=persistence(model, fit.coefficients)[nests.line],
    )


def fit_stages(sample: Sample, nests: Nests, products: pd.Index, settings: Demand) -> StagedFit:
    """Fit the lines, and then the choice within those that have several families."""
    lines = fit_lines(sample, nests, products, settings)
    has_choice = ~_is_alone(nests.line[nests.first_of_family])[nests.family]
    if not has_choice.any():
        return lines

    chosen = np.flatnonzero(has_choice)
    family, _ = pd.factorize(nests.family[chosen])
    first = chosen[first_members(family)]
    line, _ = pd.factorize(nests.line[first])
    families = aggregated(sample.of_products(chosen), family, pack_size=np.ones(len(chosen)))
    model = specify(shares_of_lines(families, line), settings.model_copy(update=_WITHIN_A_LINE))
    fit = fit_model(model)

    estimates = lines.estimates.copy()
    for name, term in {"within": PRICE, "within_deal": DEAL}.items():
        if term in fit.terms:
            by_line = _mean_by_line(impact_estimate(model, fit, term), line)
            estimates.loc[chosen, name] = by_line.value[line][family]
            estimates.loc[chosen, f"{name}_variance"] = by_line.variance[line][family]

    # An offer is one family's. A line's regular prices mostly move together, so the price keeps the line's coefficient.
    volume = np.bincount(family, (sample.units.sum(axis=(1, 2)) * nests.pack_size)[chosen])
    share = ratio(volume, np.bincount(line, volume)[line])[family]
    coefficients = {name: values.copy() for name, values in lines.coefficients.items()}
    for name in sample.offer_terms.names:
        coefficients[name][chosen] = share * coefficients[name][chosen] + (1 - share) * fit.coefficients[name][family]
    return replace(lines, estimates=estimates, coefficients=coefficients)


def _mean_by_line(of_families: Estimate, line: np.ndarray) -> Estimate:
    """Weigh each family by its precision. Shares add up to one, so n families give only n - 1 comparisons."""
    precision = 1 / of_families.variance
    total_precision = np.bincount(line, precision)
    families = np.bincount(line)
    mean = ratio(np.bincount(line, precision * of_families.value), total_precision)
    return Estimate(mean, ratio(families / (families - 1), total_precision, np.inf))


def _is_alone(nest: np.ndarray) -> np.ndarray:
    return np.bincount(nest)[nest] == 1
