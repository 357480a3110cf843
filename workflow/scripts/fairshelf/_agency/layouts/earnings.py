"""Statistics Canada's tables of average earnings, such as 14-10-0223, with one row for each observation."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from fairshelf._agency.layouts.layout import STATISTICS_CANADA, Layout, Observation, field_of
from fairshelf._agency.layouts.long import long_rows
from fairshelf._errors import InputError, some
from fairshelf._read.grid import Grid
from fairshelf._read.text import clean, fold, heading

_MEASURES = ("estimate", "estimation", "estimations", "wages", "salaires")
"""The headings that mark such a table."""
_PAY = re.compile(r"earnings|wage|remuneration|salaire")
_PREFERRED = re.compile(
    r"average|moyen|industrial aggregate excluding|^total|^all |^both "
    r"|15 years and over|15 ans et plus|^ensemble|^tous |^les deux"
)
"""The member of a dimension that stands for everyone, or for the mean."""
_VECTOR_OF_CANADA = "v79311153"
"""Average weekly earnings in all industries, in table 14-10-0223."""
Members = tuple[str, ...]


def earnings(grid: Grid, role: str) -> Layout | None:
    for index, (_, cells) in enumerate(grid.head[:20]):
        fields = [field_of(cell) for cell in cells[:100]]
        if not {"period", "region", "unit", "value"} <= set(fields):
            continue
        dimensions = _dimensions(cells, fields)
        if not dimensions:
            return None
        first_rows = " ".join(cell for _, row in grid.head[index + 1 :] for cell in row)
        if role != "wages" and not re.search(f"{_PAY.pattern}|employ", fold(first_rows)):
            return None
        marks = [name for name in ("scale_id", "status") if name in fields]
        places = [*map(fields.index, ("region", "unit", *marks)), *dimensions]
        rows = long_rows(grid, index, places, fields.index("period"), fields.index("value"), closed=False)
        number = re.search(r"(14)-?(10)-?(\d{4})", grid.where)
        usual = "table 14-10-0223" if _VECTOR_OF_CANADA in first_rows else "average earnings"
        table = f"table {'-'.join(number.groups())}" if number else usual
        return Layout(
            "the agency's earnings",
            ("region", "title", "per", *marks),
            _of_everyone(rows, len(marks), grid.where),
            "",
            measure="wages",
            details={"publisher": STATISTICS_CANADA, "table": table, "currency": "$"},
            is_named=True,
        )
    return None


def _dimensions(cells: list[str], fields: list[str | None]) -> list[int]:
    """Return the places of the columns that say whose pay a row is, or none if this is no table of earnings."""
    names = [heading(cell) for cell in cells[: len(fields)]]
    # The agency has them between the region and the unit. A user's own columns tend to lie outside.
    between = range(fields.index("region") + 1, fields.index("unit"))
    places = [n for n, name in enumerate(names) if name in _MEASURES or fields[n] == "store_kind" or n in between]
    if set(names).isdisjoint(_MEASURES):
        return []
    return [n for n in places if names[n] != "dguid" and fields[n] in (None, "store_kind", "wages")]


def _of_everyone(rows: Iterator[Observation], marks: int, where: str) -> Iterator[Observation]:
    """Keep the series that is nearest to the mean pay of all workers. An entire table has hundreds of others."""
    best: dict[Members, list[Observation]] = defaultdict(list)
    best_rank = (0, False)
    for (region, unit, *labels), date, value, line in rows:
        members = tuple(map(clean, labels[marks:]))
        if "dollar" not in unit.lower() or not _is_pay(members) or (rank := _rank(members)) < best_rank:
            continue
        if rank > best_rank:
            best.clear()
            best_rank = rank
        best[members].append(((region, *labels[:marks]), date, value, line))
    if len(best) > 1:
        kinds = some((", ".join(members) for members in best), 3)
        raise InputError(f"{where}: it has several kinds of earnings, and none for all workers: {kinds}. Download one.")
    for members, observations in best.items():
        unit = "hour" if _is_hourly(members) else "week" if re.search("week|hebdo", fold(" ".join(members))) else ""
        title = _title(members, unit)
        for (region, *rest), date, value, line in observations:
            yield (region, title, unit, *rest), date, value, line


@cache
def _is_pay(members: Members) -> bool:
    return any(_PAY.search(fold(member)) for member in members)


@cache
def _rank(members: Members) -> tuple[int, bool]:
    """Of two that are as general, hourly pay wins, since it gives a price in minutes of work."""
    return sum(bool(_PREFERRED.search(fold(member))) for member in members), _is_hourly(members)


def _is_hourly(members: Members) -> bool:
    return any(re.search(r"hourly (earnings|wage)|horaire", fold(member)) for member in members)


def _title(members: Members, unit: str) -> str:
    """Name whatever makes it less than the mean of all workers."""
    narrower = [clean(member.partition(" [")[0]) for member in members if not _PREFERRED.search(fold(member))]
    title = f"average {unit}ly earnings" if unit else "earnings"
    return f"{title.removeprefix('average ')} ({'; '.join(narrower)})" if narrower else title
