"""A level that drifts as a random walk and is seen through noise, for many series at once.

Time is the last axis. `precision` is that of each observation, and 0 where there is none. `step` is the variance of
the level's move in one period.
"""

import numpy as np

_UNKNOWN = 1e3
"""The variance of the level before any observation."""


def _gains(precision: np.ndarray, step: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, with time first, the Kalman gain and the precision of the forecast of each observation."""
    seen = np.moveaxis(precision, -1, 0)
    variance = np.full(np.broadcast_shapes(seen.shape[1:], step.shape), _UNKNOWN)
    gain, sharpness = np.empty((2, len(seen), *variance.shape))
    for t, weight in enumerate(seen):
        sharpness[t] = weight / (1 + weight * variance)
        gain[t] = variance * sharpness[t]
        variance = variance * (1 - gain[t]) + step
    return gain, sharpness


def _surprises(values: np.ndarray, gain: np.ndarray) -> np.ndarray:
    seen = np.moveaxis(values, -1, 0)
    surprise = np.empty((len(seen), *np.broadcast_shapes(seen.shape[1:], gain.shape[1:])))
    level = np.zeros(surprise.shape[1:])
    for t, value in enumerate(seen):
        surprise[t] = value - level
        level += gain[t] * surprise[t]
    return surprise


def whitened(values: np.ndarray, precision: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Return standardised forecast errors. Least squares on these is generalised least squares on the values."""
    gain, sharpness = _gains(precision, step)
    return np.moveaxis(_surprises(values, gain) * np.sqrt(sharpness), 0, -1)


def log_likelihood(values: np.ndarray, precision: np.ndarray, step: np.ndarray) -> np.ndarray:
    gain, sharpness = _gains(precision, step)
    terms = np.log(np.where(sharpness > 0, sharpness, 1)) - sharpness * _surprises(values, gain) ** 2
    return terms.sum(axis=0) / 2


def smoothed(values: np.ndarray, precision: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Return the level's mean, given every observation (Durbin and Koopman's disturbance smoother)."""
    gain, sharpness = _gains(precision, step)
    pulls, pull = sharpness * _surprises(values, gain), 0.0
    for t in range(len(pulls) - 1, -1, -1):
        pull = pulls[t] = pulls[t] + (1 - gain[t]) * pull
    moves = pulls * step
    moves[0] = pulls[0] * _UNKNOWN
    return np.moveaxis(moves.cumsum(axis=0), 0, -1)
