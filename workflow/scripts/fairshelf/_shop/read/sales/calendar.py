"""Puts sales into calendar periods. See "Periods" in docs/shop-data.md."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._numerics.runs import starts_a_run
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.ledger import Ledger

MIN_MONTHLY_GAP_DAYS = 26
"""Dates at least this far apart may be one a month: February's length, less a weekend."""
MIN_WEEKLY_SHARE = 0.9
"""A file is of weeks if this share of its dates are whole weeks apart. A holiday may move the others."""
MIN_WEEKLY_GAP_DAYS = 6
"""Its last dates must be this far apart too, or else it has gone over to days."""
MAX_GAP_DAYS = {"day": 7, "week": 7, "month": 45}
"""Dates that are all further apart than this are of a longer period than fairshelf has, such as a quarter."""
LONG_SILENCE_DAYS = 27
"""More days than this without a sale, four weeks, suggest a missing export."""
LONG_SILENCE_MULTIPLE = 1.5
"""The silence must also be this many times the usual gap, so that a file of months has none."""
NEAR_DAYS = 56
"""The shop's weekdays of trading at an end of the export are judged by eight weeks of each."""
MIN_TRADING_SHARE = 1 / 3
"""A weekday is one of trading if the shop sold on it this often, beside its busiest."""
NEAR_PERIODS = 7
"""An end of a file of sums is judged by this many of the periods next to it."""

_FREQUENCY = {"day": "D", "week": "7D", "month": "MS"}


class Remark(NamedTuple):
    """A note on the lines of some days."""

    rule: str
    days: pd.DatetimeIndex
    action: str
    warn: bool = True


@dataclass(frozen=True)
class Periods:
    unit: str
    export_unit: str
    """The period that one date of the export stands for."""
    calendar: pd.DataFrame
    """`CALENDAR`, but for its CPI."""
    step_of_date: pd.Series
    remarks: list[Remark]

    def with_steps(self, rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
        dates = self.step_of_date.index
        day = dates.get_indexer(rows["date"])
        for remark in self.remarks:
            ledger.note(remark.rule, rows[dates.isin(remark.days)[day]], remark.action, remark.warn)
        return rows.assign(step=self.step_of_date.to_numpy(np.int32).take(day))


def daily_takings(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the number of `lines`, the `first` and `last` of them and the `revenue` of each table, store and date."""
    keys = (rows["table"].to_numpy(), rows["store"].array.codes, rows["date"].to_numpy().view(np.int64))
    firsts = np.flatnonzero(starts_a_run(*keys))
    line = rows["line"].to_numpy()
    runs = rows[["table", "store", "date"]].take(firsts)
    runs["lines"] = np.diff(firsts, append=len(rows))
    runs["first"] = np.minimum.reduceat(line, firsts)
    runs["last"] = np.maximum.reduceat(line, firsts)
    runs["revenue"] = np.add.reduceat(rows["revenue"].fillna(0).to_numpy(), firsts)
    return joined_takings([runs])


def joined_takings(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Add up the `daily_takings` of several parts."""
    by_day = pd.concat(parts).groupby(["table", "store", "date"], sort=False, as_index=False)
    return by_day.agg({"lines": "sum", "first": "min", "last": "max", "revenue": "sum"})


def periods_of(takings: pd.DataFrame, lines: Iterable[pd.DataFrame], chosen: str | None, ledger: Ledger) -> Periods:
    """`takings` are from `daily_takings`, and `chosen` is the setting `period`. The `lines` are seldom needed."""
    trading_days = takings[["table", "store", "date"]].drop_duplicates().sort_values("date")
    export_unit = _export_unit(trading_days, ledger)
    remarks = _long_silence(trading_days)
    unit = chosen or ("week" if export_unit == "day" and _mostly_empty(lines) else export_unit)

    day_of_takings, days = pd.factorize(takings["date"], sort=True)
    if export_unit == "month" and unit != "month" and len(days) > 2:
        raise InputError(f"shelf.period: {ledger.tables[0]} has one date a month, which cannot be split into {unit}s.")
    if export_unit == "week" and unit != "week":
        action = f"The export has one date a week, and each row falls in the {unit} of its date."
        remarks.append(Remark("weekly rows", days, action))

    starts = _period_starts(days, np.bincount(day_of_takings, takings["lines"]), unit, export_unit)
    count = len(pd.date_range(starts[0], starts[-1], freq=_FREQUENCY[unit]))
    dates = pd.date_range(starts[0], periods=count + 1, freq=_FREQUENCY[unit], unit="s")
    steps = dates.get_indexer(starts)

    if export_unit == unit:
        part_steps = _ends_that_took_little(np.bincount(steps[day_of_takings], takings["revenue"]))
        action = f"The first or last {unit} took under half of any near it, so it is kept but not fitted."
    else:
        part_steps = _ends_that_lack_days(days, dates)
        action = f"The export covers only part of its first or last {unit}. Those sales are kept, but not fitted."
    remarks.append(Remark("part period", days[np.isin(steps, part_steps)], action, warn=False))

    calendar = pd.DataFrame({"step": range(len(dates)), "date": dates})
    calendar = calendar.assign(part=calendar["step"].isin(part_steps), sold=calendar["step"].isin(steps))
    return Periods(unit, export_unit, calendar, pd.Series(steps, days), remarks)


def _period_starts(days: pd.DatetimeIndex, lines: np.ndarray, unit: str, export_unit: str) -> pd.DatetimeIndex:
    """Return the date of the period to which each day belongs. `lines` counts each day's."""
    if unit == "day":
        return days
    if unit == "month":
        return days - pd.to_timedelta(days.day - 1, "D")
    if export_unit != "week":
        return days - pd.to_timedelta(days.day_of_week, "D")
    # The file's own weeks. Stores may close theirs on different days, so each goes to the nearest usual weekday.
    usual_weekday = np.bincount(days.day_of_week, lines).argmax()
    days_after_it = (days.day_of_week - usual_weekday + 3) % 7 - 3
    return days - pd.to_timedelta(days_after_it, "D")


def _export_unit(trading_days: pd.DataFrame, ledger: Ledger) -> str:
    """Return the period that one date of the export stands for."""
    by_table = {table: _unit(days) for table, days in trading_days.groupby("table") if days["date"].nunique() > 2}
    monthly = [table for table, unit in by_table.items() if unit == "month"]
    if monthly and (others := by_table.keys() - monthly):
        raise InputError(
            f"{ledger.tables[monthly[0]]}: it has one date a month, and {ledger.tables[min(others)]} has more. "
            "Use one of them, or sum both by month."
        )
    unit = _unit(trading_days)
    gaps = _gaps(trading_days)
    if len(gaps) > 2 and gaps.min() > MAX_GAP_DAYS[unit]:
        period = "month" if unit == "month" else "week"
        action = f"The dates are {gaps.min():.0f} days or more apart. Each is taken for the sales of one {period}."
        ledger.note("dates far apart", len(trading_days), action, warn=True)
    return unit


def _long_silence(trading_days: pd.DataFrame) -> list[Remark]:
    days = trading_days["date"].drop_duplicates()
    silence = days.diff().dt.days
    if not silence.max() > max(LONG_SILENCE_DAYS, LONG_SILENCE_MULTIPLE * silence.median()):
        return []
    last = days.shift()[silence.idxmax()]
    again = days[silence.idxmax()]
    action = f"Nothing sold between {last:%Y-%m-%d} and {again:%Y-%m-%d}. Is an export missing, or a date mistyped?"
    return [Remark("a long gap", pd.DatetimeIndex([again]), action)]


def _gaps(trading_days: pd.DataFrame) -> pd.Series:
    """Return the days from each of a store's dates to its next."""
    return trading_days.drop_duplicates(["store", "date"]).groupby("store")["date"].diff().dt.days.dropna()


def _unit(trading_days: pd.DataFrame) -> str:
    gaps = _gaps(trading_days)
    days = trading_days[["store", "date"]].drop_duplicates()
    if gaps.min() >= MIN_MONTHLY_GAP_DAYS and not days.assign(date=days["date"].dt.to_period("M")).duplicated().any():
        return "month"
    is_weekly = (gaps % 7 == 0).mean() >= MIN_WEEKLY_SHARE and gaps.tail(3).min() >= MIN_WEEKLY_GAP_DAYS
    return "week" if is_weekly else "day"


def _mostly_empty(lines: Iterable[pd.DataFrame]) -> bool:
    """Say whether half the products or more have no row on most of the days from their first to their last."""
    series = sparse = 0
    for rows in lines:
        days = rows.groupby(SERIES)["date"].agg(["min", "max", "nunique"])
        span = (days["max"] - days["min"]).dt.days + 1
        series += (span > 1).sum()
        sparse += ((span > 1) & (days["nunique"] < span / 2)).sum()
    return 2 * sparse >= series


def _ends_that_lack_days(days: pd.DatetimeIndex, dates: pd.DatetimeIndex) -> list[int]:
    """Return the steps at either end that lack a weekday on which the shop traded in the weeks next to them."""
    span = pd.date_range(days[0], days[-1])
    one_day = pd.Timedelta(days=1)
    last_step = len(dates) - 2
    ends = [
        (0, span[:NEAR_DAYS], pd.date_range(dates[0], days[0] - one_day)),
        (last_step, span[-NEAR_DAYS:], pd.date_range(days[-1] + one_day, dates[-1] - one_day)),
    ]
    steps = []
    for step, near, missing in ends:
        share_traded = pd.Series(near.isin(days)).groupby(near.day_of_week).mean().reindex(range(7), fill_value=1)
        if (share_traded[missing.day_of_week] >= share_traded.max() * MIN_TRADING_SHARE).any():
            steps.append(step)
    return steps


def _ends_that_took_little(revenue: np.ndarray) -> list[int]:
    """Sums do not say which days they cover, so an end is judged by the periods next to it. `revenue` is by step."""
    traded = revenue[revenue > 0]
    if len(traded) <= NEAR_PERIODS:
        return []
    ends = {0: traded[1:][:NEAR_PERIODS], len(revenue) - 1: traded[:-1][-NEAR_PERIODS:]}
    steps = []
    for step, near in ends.items():
        is_steady = near.min() > near.max() / 2  # A shop that sells little has poor periods by chance.
        if is_steady and 0 < revenue[step] < near.min() / 2:
            steps.append(step)
    return steps
