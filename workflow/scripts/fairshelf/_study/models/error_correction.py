"""The ARDL rewritten in changes and lagged levels, and what that says of the long run.

    Δy[t] = fixed[t] c + a y[t-1] + sum_j θ[j] x[j,t-1] + terms in Δy and Δx

-a is the speed of adjustment, and -θ[j]/a a long-run elasticity. A price with no lags enters as its current level.
"""

import numpy as np

from fairshelf._study.models.ardl import Fit, Term


def error_correction(fit: Fit) -> tuple[list[Term], np.ndarray, np.ndarray]:
    """Return the terms, estimates and covariance. They are linear in the ARDL's, so nothing is fitted again."""
    terms, weights = [], []
    for kind, which, lag in fit.terms:
        own = np.array([term[:2] == (kind, which) for term in fit.terms])
        later = own & np.array([term.lag >= lag for term in fit.terms])
        if kind == "fixed":
            terms.append(Term(kind, which, 0))
            weights.append(own * 1.0)
        elif lag == (kind == "sales"):
            terms.append(Term(kind, which, int(kind == "sales" or fit.order.prices[which] > 0)))
            weights.append(own * 1.0)
        else:
            terms.append(Term(f"change in {kind}", which, lag - 1))
            weights.append(own * 1.0 - later if (kind, lag) == ("price", 1) else -1.0 * later)
    matrix = np.array(weights)
    estimates = (matrix @ fit.coefficients[..., None])[..., 0]
    estimates[:, fit.columns("sales", 1)] -= 1
    return terms, estimates, matrix @ fit.covariance @ matrix.T


def long_run(fit: Fit) -> dict[str, np.ndarray]:
    """Return the speed of adjustment and the long-run elasticities, with errors by the delta method."""
    _, estimates, covariance = error_correction(fit)
    (a,), theta = fit.columns("sales", 1), fit.columns("price", 0)
    variance = np.diagonal(covariance, axis1=1, axis2=2)
    speed = -estimates[:, [a]]
    elasticity = estimates[:, theta] / speed
    spread = variance[:, theta] + 2 * elasticity * covariance[:, a, theta] + elasticity**2 * variance[:, [a]]
    return {
        "elasticity": elasticity,
        "std_error": np.sqrt(spread) / np.abs(speed),
        "adjustment_speed": speed,
        "adjustment_std_error": np.sqrt(variance[:, [a]]),
    }
