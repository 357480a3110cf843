"""A level that drifts as a random walk and is seen through noise, for many series at once, by Kalman's filter.

Arrays are by series first and by time last. `precision` is that of each observation, and 0 where there is none. `step`
is the variance of the level's move in one period.
"""

import math

import numpy as np

from fairshelf._numerics.metropolis import compiled

_UNKNOWN = 1e3
"""The variance of the level before any observation."""


@compiled
def _filtered(values: np.ndarray, precision: np.ndarray, step: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the forecast errors of each series' columns, the precision of those forecasts, and the Kalman gain."""
    surprise, sharpness, gain = np.empty(values.shape), np.empty(precision.shape), np.empty(precision.shape)
    for series in range(len(values)):
        variance, levels = _UNKNOWN, np.zeros(values.shape[1])
        for t in range(values.shape[2]):
            sharpness[series, t] = precision[series, t] / (1 + precision[series, t] * variance)
            gain[series, t] = variance * sharpness[series, t]
            variance = variance * (1 - gain[series, t]) + step[series]
            for column in range(len(levels)):
                surprise[series, column, t] = values[series, column, t] - levels[column]
                levels[column] += gain[series, t] * surprise[series, column, t]
    return surprise, sharpness, gain


def whitened(values: np.ndarray, precision: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Return each column's standardised forecast errors. Least squares on these is generalised least squares."""
    surprise, sharpness, _ = _filtered(values, precision, step)
    return surprise * np.sqrt(sharpness)[:, None]


def smoothed(values: np.ndarray, precision: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Return the level's mean, given every observation (Durbin and Koopman's disturbance smoother)."""
    surprise, sharpness, gain = _filtered(values.reshape(len(values), 1, -1), precision, step)
    pulls = _backwards(sharpness * surprise[:, 0], gain)
    return pulls[:, :1] * (_UNKNOWN - step[:, None]) + (pulls * step[:, None]).cumsum(axis=1)


@compiled
def _backwards(pulls: np.ndarray, gain: np.ndarray) -> np.ndarray:
    for series in range(len(pulls)):
        for t in range(pulls.shape[1] - 2, -1, -1):
            pulls[series, t] += (1 - gain[series, t]) * pulls[series, t + 1]
    return pulls


@compiled
def log_likelihood(values: np.ndarray, precision: np.ndarray, shocks: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Return it for each series and each pair of variances. A shock adds to the noise of every observation."""
    scores = np.zeros((len(values), len(steps)))
    for series, score in enumerate(scores):
        variance, level, product = np.full(len(steps), _UNKNOWN), np.zeros(len(steps)), np.ones(len(steps))
        for t in range(values.shape[1]):
            weight, value = precision[series, t], values[series, t]
            for pair in range(len(steps)):
                sharpness, surprise = weight / (1 + weight * (variance[pair] + shocks[pair])), value - level[pair]
                score[pair] -= sharpness * surprise**2 / 2
                product[pair] *= sharpness if weight > 0 else 1.0
                level[pair] += variance[pair] * sharpness * surprise
                variance[pair] += steps[pair] - variance[pair] ** 2 * sharpness
            if t % 16 == 15 or t == values.shape[1] - 1:  # One logarithm does for many periods.
                for pair in range(len(steps)):
                    score[pair], product[pair] = score[pair] + math.log(product[pair]) / 2, 1.0
    return scores
