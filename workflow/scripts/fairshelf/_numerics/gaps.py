"""Series with gaps. Time is the last axis, and a gap is NaN."""

import numpy as np


def neighbours(known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the places of the nearest known values at or before, and at or after: -1 and the length if none."""
    steps = np.arange(known.shape[-1], dtype=np.int32)
    before = np.maximum.accumulate(np.where(known, steps, -1), axis=-1)
    after = np.minimum.accumulate(np.where(known, steps, len(steps))[..., ::-1], axis=-1)[..., ::-1]
    return before, after


def either_side(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the series carried forwards, and carried backwards."""
    before, after = neighbours(~np.isnan(values))
    last = values.shape[-1] - 1
    return np.take_along_axis(values, before.clip(0), -1), np.take_along_axis(values, after.clip(max=last), -1)


def carried(values: np.ndarray) -> np.ndarray:
    """Fill each gap with the value before it, or at the start with the first."""
    forwards, backwards = either_side(values)
    return np.where(np.isnan(forwards), backwards, forwards)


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
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def mean(values: np.ndarray, axis: int = -1) -> np.ndarray:
    return ratio(np.nansum(values, axis), (~np.isnan(values)).sum(axis), np.nan)


def empty_runs(listed: np.ndarray, sold: np.ndarray, trading: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, at each step that is not `listed`, its run's length in steps of trading, and what would have sold."""
    before, after = neighbours(listed)
    opened = np.broadcast_to(
        np.insert(trading.cumsum(axis=-1), 0, 0, axis=-1), (*listed.shape[:-1], listed.shape[-1] + 1)
    )

    def between(first: np.ndarray, end: np.ndarray) -> np.ndarray:
        return np.take_along_axis(opened, end, -1) - np.take_along_axis(opened, first, -1)

    run = np.where(listed, 0, between(before + 1, after))
    life = between(after[..., :1], before[..., -1:] + 1).clip(1)
    return run, run * sold.sum(axis=-1, keepdims=True) / life
