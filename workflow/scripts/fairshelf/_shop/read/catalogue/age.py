"""Warns of sales that are much older than the other files. See docs/till.md, "Old sales"."""

import datetime
import re
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pandas as pd

GREATEST_AGE = pd.Timedelta(weeks=4)
"""Sales that end longer than this before another file was made are not this week's."""
_DAY_IN_A_NAME = re.compile(r"(?<!\d)(20\d\d)([-_.]?)(\d\d)\2(\d\d)(?=\D|$|\d{4}(\d\d)?(\D|$))")
_CREATED = re.compile(rb":created[^>]*>(\d{4}-\d\d-\d\d)")


def age_warnings(sales_end: pd.Timestamp, cpi_month: str, item_files: Iterable[Path]) -> list[str]:
    """These are kept out of the notes, since a file's time stamp may date it and no table may depend on that."""
    dated = {f"the CPI has a figure for {cpi_month}": pd.Timestamp(cpi_month)}
    for path in item_files:
        if day := _in_name(path) or _in_workbook(path):
            dated[f"the item export {path} is of {day}"] = pd.Timestamp(day)
        elif path.suffix:  # A frame's scratch file has none.
            saved = pd.Timestamp.fromtimestamp(path.stat().st_mtime).normalize()
            dated[f"the item export {path} was saved over four weeks later"] = saved
    newer = [what for what, day in dated.items() if day - sales_end > GREATEST_AGE]
    if not newer:
        return []
    return [
        f"old sales: The sales end on {sales_end:%Y-%m-%d}, but {', and '.join(newer)}. "
        "The list is for the period after the sales, and not for today. Export the latest sales"
    ]


def _in_name(path: Path) -> datetime.date | None:
    for match in _DAY_IN_A_NAME.finditer(path.name):
        with suppress(ValueError):
            return datetime.date(int(match[1]), int(match[3]), int(match[4]))
    return None


def _in_workbook(path: Path) -> datetime.date | None:
    with suppress(zipfile.BadZipFile, KeyError, ValueError), zipfile.ZipFile(path) as workbook:
        if match := _CREATED.search(workbook.read("docProps/core.xml")):
            return datetime.date.fromisoformat(match[1].decode())
    return None
