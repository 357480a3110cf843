"""Series with gaps. Time is the last axis, and a gap is NaN."""

import numpy as np

from fairshelf._numerics.metropolis import compiled

FIRST_AND_LAST = 5
"""About the units of a series' first and last purchases. These bound its span at any rate of sale, so show none."""


def neighbours(known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the places of the nearest known values at or before, and at or after: -1 and the length if none."""
    before, after = _neighbours(_as_rows(known)).reshape(2, *known.shape)
    return before, after


def either_side(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the series carried forwards, and carried backwards."""
    forwards, backwards = (_carried(_as_rows(values), way, False).reshape(values.shape) for way in (1, -1))
    return forwards, backwards


def carried(values: np.ndarray) -> np.ndarray:
    """Fill each gap with the value before it, or at the start with the first."""
    return _carried(_as_rows(values), 1, True).reshape(values.shape)


def _as_rows(values: np.ndarray) -> np.ndarray:
    return np.require(values, requirements=["C", "W"]).reshape(-1, values.shape[-1])


@compiled
def _neighbours(known: np.ndarray) -> np.ndarray:
    count, steps = known.shape
    places = np.empty((2, count, steps), np.int32)
    for row in range(count):
        before, after = -1, steps
        for step in range(steps):
            back = steps - 1 - step
            before, after = step if known[row, step] else before, back if known[row, back] else after
            places[0, row, step], places[1, row, back] = before, after
    return places


@compiled
def _carried(values: np.ndarray, way: int, to_the_start: bool) -> np.ndarray:
    count, steps = values.shape
    filled = np.empty((count, steps))
    for row in range(count):
        first = 0
        while to_the_start and first < steps - 1 and np.isnan(values[row, first]):
            first += 1
        last = values[row, first] if to_the_start else np.nan
        for step in range(steps) if way > 0 else range(steps - 1, -1, -1):
            last = filled[row, step] = last if np.isnan(values[row, step]) else values[row, step]
    return filled


def nearest(values: np.ndarray) -> np.ndarray:
    """Fill each half of a gap from its own end."""
    steps = np.arange(values.shape[-1])
    before, after = neighbours(~np.isnan(values))
    later = (after < len(steps)) & ((before < 0) | (after - steps < steps - before))
    return np.take_along_axis(values, np.where(later, after, before).clip(0), -1)


def shifted(values: np.ndarray, by: int, fill: float = np.nan) -> np.ndarray:
    """Return each step's value from `by` steps earlier."""
    moved = np.roll(values, by, axis=-1)
    moved[..., slice(None, by) if by > 0 else slice(by, None)] = fill
    return moved


def middle(values: np.ndarray, axis: int = -1, upper: bool = False) -> np.ndarray:
    """Return the median of the known values, or the upper of the two middle ones."""
    ordered, count = np.sort(values, axis), (~np.isnan(values)).sum(axis, keepdims=True)
    low, high = (
        np.take_along_axis(ordered, place.clip(0), axis).squeeze(axis) for place in ((count - 1) // 2, count // 2)
    )
    return high if upper else (low + high) / 2


def ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float = 0.0) -> np.ndarray:
    return np.divide(top, bottom, out=np.full(np.broadcast(top, bottom).shape, float(otherwise)), where=bottom > 0)


def mean(values: np.ndarray, axis: int = -1) -> np.ndarray:
    return ratio(np.nansum(values, axis), (~np.isnan(values)).sum(axis), np.nan)


def empty_runs(listed: np.ndarray, sold: np.ndarray, trading: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, at each step that is not `listed`, its run's length in steps of trading, and what would have sold."""
    lengths, lives = _runs(_as_rows(listed), _as_rows(np.broadcast_to(trading, listed.shape)))
    run, between = lengths.reshape(listed.shape), (sold.sum(axis=-1, keepdims=True) - FIRST_AND_LAST).clip(0)
    return run, run * between / lives.reshape(*listed.shape[:-1], 1).clip(1)


@compiled
def _runs(listed: np.ndarray, trading: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the lengths, and each series' steps of trading from the first that is listed to the last."""
    lengths, lives = np.zeros(listed.shape, np.int32), np.zeros(len(listed))
    for row in range(len(listed)):
        start, length = 0, 0
        for step in range(listed.shape[1]):
            if listed[row, step]:
                lengths[row, start:step] = length
                lives[row] += trading[row, step] + (length if start else 0)
                start, length = step + 1, 0
            else:
                length += trading[row, step]
        lengths[row, start:] = length
    return lengths, lives
