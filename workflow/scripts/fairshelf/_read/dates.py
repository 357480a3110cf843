"""Reads one date, in each of the ways it could be meant."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

from fairshelf._read.text import fold

ORDERS = ("mdy", "dmy", "ymd")
_NAMES = (
    "january janvier",
    "february fevrier",
    "march mars",
    "april avril",
    "may mai",
    "june juin",
    "july juillet",
    "august aout",
    "september septembre",
    "october octobre",
    "november novembre",
    "december decembre",
)
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|[+-]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


class Date(NamedTuple):
    year: int
    month: int
    day: int | None = None
    short_year: bool = False
    """The year had two digits, and is taken as the latest such year that has begun."""

    def year_near(self, year: int) -> int:
        """Take a year of two digits for the one nearest to another, where a date may lie in a year to come."""
        return self.year + 100 * round((year - self.year) / 100) if self.short_year else self.year


def is_date(text: str) -> bool:
    return len(text) < 50 and any(read_date(text, order) for order in ORDERS)


@lru_cache(maxsize=1 << 16)
def read_date(text: str, order: str) -> Date | None:
    """Return the date or month, or None. `order` settles dates of three numbers that do not begin with the year."""
    text = _WEEKDAY.sub("", _TIME.sub("", fold(text).lstrip("'")))
    if week := re.fullmatch(r"(\d{4})-?w(\d\d)", text):
        try:
            return Date(*datetime.date.fromisocalendar(int(week[1]), int(week[2]), 1).timetuple()[:3])
        except ValueError:
            return None
    if not re.fullmatch(r"[a-z0-9][a-z0-9 ,./-]*", text):
        return None
    text = re.sub(r"^(\d{5,8})\.0+$|(?<=\d)(?:er|st|nd|rd|th)\b", r"\1", text)
    words = re.findall(r"[a-z]+", re.sub(r"^(\d{4})m(?=\d)", r"\1-", text))
    numbers = re.findall(r"\d+", text)
    if not words:
        return _numeric(numbers, order)
    months = [n for n, names in enumerate(_NAMES, 1) if any(name.startswith(words[0]) for name in names.split())]
    if len(words) > 1 or len(words[0]) < 3 or len(months) != 1 or len(numbers) not in (1, 2):
        return None
    if len(numbers) == 1:
        return _checked(numbers[0].zfill(2), months[0])
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _checked(year, months[0], day)


def _numeric(numbers: list[str], order: str) -> Date | None:
    match numbers, [len(number) for number in numbers]:
        case [serial], [5] if 5000 < int(serial) < 73000:
            return Date(*(_EXCEL_EPOCH + datetime.timedelta(int(serial))).timetuple()[:3])
        case [digits], [6 | 8]:
            return _checked(digits[:4], digits[4:6], digits[6:] or None)
        case ([year, month], [4, 1 | 2]) | ([month, year], [1 | 2, 4]):
            return _checked(year, month)
        case [year, month, day], [4, 1 | 2, 1 | 2]:
            return _checked(year, month, day)
        case _, [1 | 2, 1 | 2, 2 | 4]:
            part = dict(zip(order, numbers, strict=True))
            return _checked(part["y"], part["m"], part["d"])
    return None


def _checked(year: str, month: str | int, day: str | None = None) -> Date | None:
    this_year = datetime.date.today().year
    full = this_year - (this_year - int(year)) % 100 if len(year) == 2 else int(year)
    try:
        datetime.date(full, int(month), int(day or 1))
    except (ValueError, OverflowError):
        return None
    return Date(full, int(month), int(day) if day else None, len(year) == 2) if 1900 <= full < 2100 else None
