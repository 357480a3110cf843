"""Series with gaps. Time is the last axis, and a gap is NaN."""

from typing import NamedTuple

import numpy as np

from fairshelf._numerics.metropolis import compiled

FIRST_AND_LAST_UNITS = 5
"""About the units of a series' first and last purchases. These bound its span at any rate of sale, so show none."""


class Neighbours(NamedTuple):
    before: np.ndarray
    """The position of the nearest known value at or before each period, or -1."""
    after: np.ndarray
    """The position of the nearest at or after it, or the length of the series."""


def neighbours(known: np.ndarray) -> Neighbours:
    before, after = _neighbours(_as_rows(known))
    return Neighbours(before.reshape(known.shape), after.reshape(known.shape))


def forward_fill(values: np.ndarray) -> np.ndarray:
    """Fill each gap with the value before it. A gap at the start stays."""
    return _fill(_as_rows(values), backwards=False, fill_the_start=False).reshape(values.shape)


def backward_fill(values: np.ndarray) -> np.ndarray:
    """Fill each gap with the value after it. A gap at the end stays."""
    return _fill(_as_rows(values), backwards=True, fill_the_start=False).reshape(values.shape)


def fill_gaps(values: np.ndarray) -> np.ndarray:
    """Fill each gap with the value before it, and a gap at the start with the first value."""
    return _fill(_as_rows(values), backwards=False, fill_the_start=True).reshape(values.shape)


def nearest_fill(values: np.ndarray) -> np.ndarray:
    """Fill each half of a gap from its own end."""
    length = values.shape[-1]
    period = np.arange(length)
    before, after = neighbours(~np.isnan(values))
    after_is_nearer = (after < length) & ((before < 0) | (after - period < period - before))
    source = np.where(after_is_nearer, after, before).clip(0)
    return values.take(flat_places(source))


def flat_places(periods: np.ndarray) -> np.ndarray:
    """Turn places within each series into places in the flattened array, which are far quicker to index by."""
    *series, length = periods.shape
    return periods + np.arange(0, periods.size, length).reshape(*series, 1)


def shifted(values: np.ndarray, by: int, fill: float = np.nan) -> np.ndarray:
    """Return each period's value from `by` periods earlier, or later if that is negative."""
    moved = np.roll(values, by, axis=-1)
    wrapped_round = slice(None, by) if by > 0 else slice(by, None)
    moved[..., wrapped_round] = fill
    return moved


def zero_filled(values: np.ndarray) -> np.ndarray:
    """Fill each gap with 0. NumPy's `nan_to_num` takes several times as long."""
    return np.where(np.isnan(values), 0.0, values)


def nanmedian(values: np.ndarray, axis: int = -1, upper: bool = False) -> np.ndarray:
    """Return the median of the known values, or the `upper` of the two middle ones.

    Unlike NumPy's, this and `nanmean` give NaN for an empty series without a warning.
    """
    ordered = np.sort(values, axis)
    count = np.expand_dims(count_marked(~np.isnan(values), axis), axis)
    high = np.take_along_axis(ordered, count // 2, axis).squeeze(axis)
    if upper:
        return high
    low = np.take_along_axis(ordered, ((count - 1) // 2).clip(0), axis).squeeze(axis)
    return (low + high) / 2


def nanmean(values: np.ndarray, axis: int = -1) -> np.ndarray:
    is_known = ~np.isnan(values)
    return ratio(np.where(is_known, values, 0.0).sum(axis), count_marked(is_known, axis), np.nan)


def count_marked(marks: np.ndarray, axis: int | tuple[int, ...] = -1) -> np.ndarray:
    """Do as `marks.sum` does, in a fraction of the time, by adding narrow integers."""
    return marks.view(np.uint8).sum(axis, np.uint32).astype(int)


def ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float = 0.0) -> np.ndarray:
    """Divide where `bottom` is above zero."""
    quotient = np.empty(np.broadcast(top, bottom).shape)
    with np.errstate(divide="ignore", invalid="ignore"):
        np.divide(np.asarray(top), np.asarray(bottom), out=quotient)
    is_above_zero = np.asarray(bottom) > 0
    if not is_above_zero.all():
        np.putmask(quotient, np.broadcast_to(~is_above_zero, quotient.shape), otherwise)
    return quotient


def expected_in_empty_runs(has_sale: np.ndarray, units: np.ndarray, trading: np.ndarray) -> np.ndarray:
    """Return what each period's run without a sale would have sold at the series' usual rate, or 0 if it has a sale.

    Only periods of `trading` count.
    """
    lengths, spans = _runs(_as_rows(has_sale), _as_rows(np.broadcast_to(trading, has_sale.shape)))
    span = spans.reshape(*has_sale.shape[:-1], 1)
    return expected_in_runs(lengths.reshape(has_sale.shape), units.sum(axis=-1, keepdims=True), span)


def expected_in_runs(length: np.ndarray, units: np.ndarray, span: np.ndarray) -> np.ndarray:
    """Return what runs would have sold, if their series sold so many `units` in the `span` from first sale to last."""
    return length * (units - FIRST_AND_LAST_UNITS).clip(0) / span.clip(1)


def _as_rows(values: np.ndarray) -> np.ndarray:
    """Give every array one layout, so that Numba compiles each loop once."""
    return np.require(values, requirements=["C", "W"]).reshape(-1, values.shape[-1])


@compiled
def _neighbours(known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows, periods = known.shape
    before = np.empty((rows, periods), np.int32)
    after = np.empty((rows, periods), np.int32)
    for row in range(rows):
        nearest = -1
        for period in range(periods):
            nearest = period if known[row, period] else nearest
            before[row, period] = nearest
        nearest = periods
        for period in range(periods - 1, -1, -1):
            nearest = period if known[row, period] else nearest
            after[row, period] = nearest
    return before, after


@compiled
def _fill(values: np.ndarray, backwards: bool, fill_the_start: bool) -> np.ndarray:
    rows, periods = values.shape
    filled = np.empty((rows, periods))
    for row in range(rows):
        latest = np.nan
        if fill_the_start:
            for period in range(periods):
                latest = values[row, period]
                if not np.isnan(latest):
                    break
        for period in range(periods - 1, -1, -1) if backwards else range(periods):
            latest = latest if np.isnan(values[row, period]) else values[row, period]
            filled[row, period] = latest
    return filled


@compiled
def _runs(has_sale: np.ndarray, trading: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the runs' lengths, and each series' periods of trading from its first sale to its last."""
    rows, periods = has_sale.shape
    lengths = np.zeros((rows, periods), np.int32)
    spans = np.zeros(rows)
    for row in range(rows):
        start = 0
        length = 0
        for period in range(periods):
            if has_sale[row, period]:
                lengths[row, start:period] = length
                spans[row] += trading[row, period] + (length if start else 0)
                start = period + 1
                length = 0
            else:
                length += trading[row, period]
        lengths[row, start:] = length
    return lengths, spans
