"""Fetches the series that the settings ask for, as tidy rows."""

import datetime
import math
import re
from dataclasses import dataclass
from itertools import product
from typing import Any

import pandas as pd
from tqdm import tqdm

from fairshelf import _months
from fairshelf._agency import members
from fairshelf._agency.reader import VALUE, keys
from fairshelf._agency.series import WithYardsticks, wanted
from fairshelf._agency.wds import Service
from fairshelf._errors import InputError, some, suggest
from fairshelf._read.numbers import is_empty, is_number, read_number
from fairshelf._read.text import fold
from fairshelf._settings.data import Role
from fairshelf._settings.root import Settings

Wish = dict[str, list[str] | None]
"""The names to fetch of region and product. None is all of them."""

_CONFIDENTIAL = 1
_NO_FIGURE = {1, 8, 9, 10}
"""The values of a point's `statusCode` that a download shows as `..`, `F`, `...` and `<LOD`: not available, too
unreliable to publish, not applicable, and under the limit of detection. 2 is a rounded zero, and 3 to 7 are the grades
A to E of a figure that is published."""


@dataclass(frozen=True)
class Fetched:
    table: pd.DataFrame
    record: dict[str, Any]
    warnings: list[str]
    others: pd.DataFrame
    """For the CPI, the rows of Food and All-items where they are not the chosen index."""


def not_stored(role: Role, cause: str) -> InputError:
    return InputError(f"Table {members.TABLES[role]}: {cause} Nothing was stored.")


def fetch(service: Service, role: Role, settings: Settings, wish: Wish, first: str) -> Fetched:
    """Fetch from the month `first` on."""
    table, choice = members.TABLES[role], WithYardsticks.of(settings.data)
    preferred, failed = wanted(role, choice), []
    cube = service.metadata(table)
    try:
        dimensions = sorted(cube["dimension"], key=lambda dimension: dimension["dimensionPositionId"])
        chosen = {
            name: _members(name, dimension["member"], role, preferred.get(name), wish)
            for name, dimension in zip(members.DIMENSIONS[role], dimensions, strict=True)
        }
        named = {}
        for ids in product(*chosen.values()):
            coordinate = ".".join(map(str, ids)) + ".0" * (10 - len(ids))
            named[coordinate] = {name: chosen[name][id_] for name, id_ in zip(chosen, ids, strict=True)}
        today = max(datetime.date.today().isoformat(), cube.get("cubeEndDate") or "")
        rows = []
        replies = service.series(table, list(named), len(_months.span(first, today)))
        for coordinate, points in tqdm(replies, role, len(named), unit=" series"):
            if points is None:
                failed.append(named[coordinate])
            rows += [{**named[coordinate], **_point(point)} for point in points or () if point["refPer"][:7] >= first]
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise not_stored(role, f"the service's reply has an unknown form ({error!r}).") from None
    frame = pd.DataFrame(rows, columns=[*chosen, "period", "value", "released"]).dropna(subset="value")
    frame = frame.rename(columns={"value": VALUE[role]}).drop_duplicates().sort_values(keys(role), ignore_index=True)
    everything, warnings, ranks = frame, [], []
    for name, choices in wanted(role, settings.data).items():
        held = set(map(fold, frame[name].unique()))
        best = next((each for each in choices if fold(each) in held), choices[-1])
        frame = frame[frame[name].map(fold) == fold(best)]
        if best != choices[0]:
            warnings.append(f"the service has no '{choices[0]}' series of {role}, so '{best}' is taken")
        rank = {fold(each): place for place, each in enumerate(choices)}
        ranks.append((name, rank, rank[fold(best)]))
    if role == "sales":  # Only a failure of what would have been taken matters.
        taken = [place for _, _, place in ranks]
        failed = [series for series in failed if [rank[fold(series[name])] for name, rank, _ in ranks] <= taken]
    names = some(", ".join(series.values()) for series in failed)
    if failed and role != "prices":
        raise not_stored(role, f"the service failed to send {names}, however often it was asked. Try again later.")
    _check_complete(frame, role, wish)
    if failed:  # Not every region has every product, and the caller refuses to lose one that was named or held.
        warnings.append(f"the service failed to send the prices of {names}, so they are left out")
    series = ", ".join(frame[name].iloc[0] for name in preferred)
    record = {
        "product_id": table,
        "release_time": cube.get("releaseTime"),
        "values_released": frame["released"].max(),
        "series": series,
    }
    others = everything.drop(frame.index) if role == "cpi" else frame[:0]
    return Fetched(frame, record, warnings, others)


def _members(
    dimension: str, listed: list[dict[str, Any]], role: Role, preferred: list[str] | None, wish: Wish
) -> dict[int, str]:
    english: dict[int, str] = {}
    by_name: dict[str, int] = {}
    for member in listed:
        english[member["memberId"]] = name = members.canonical(dimension, member["memberNameEn"])
        by_name |= {fold(spelling): member["memberId"] for spelling in (name, member.get("memberNameFr") or name)}
    names = preferred or wish.get(dimension)
    if names is None:
        return english
    ids = {name: by_name.get(fold(members.canonical(dimension, name))) for name in names}
    missing = [name for name, id_ in ids.items() if id_ is None]
    # The wish for sales and CPI covers every region with prices, and those tables need not have them all.
    needed = role == "prices" or (dimension == "index" and names[0] in missing)
    if len(missing) == len(ids) or (missing and needed):
        hint = suggest(missing[0], english.values())
        raise not_stored(role, f"it has no {dimension.replace('_', ' ')} '{missing[0]}'.{hint}")
    return {id_: english[id_] for id_ in ids.values() if id_ is not None}


def _point(point: dict[str, Any]) -> dict[str, Any]:
    is_withheld = point.get("securityLevelCode") == _CONFIDENTIAL or point.get("statusCode") in _NO_FIGURE
    text = "" if point.get("value") is None or is_withheld else str(point["value"])
    if not (is_empty(text) or is_number(text)) or not re.match(r"\d{4}-\d\d", point["refPer"]):
        raise ValueError(f"the value {text!r} for {point['refPer']!r}")
    value = read_number(text, ".", int(point.get("scalarFactorCode") or 0))
    # No price, index or sales figure is zero. A zero stands where the status says that there is no figure.
    return {"period": point["refPer"][:7], "value": value or math.nan, "released": point.get("releaseTime") or ""}


def _check_complete(frame: pd.DataFrame, role: Role, wish: Wish) -> None:
    lacking = ["any series"] if frame.empty else []
    if role == "prices":
        for dimension, names in wish.items():
            held = set(map(fold, frame[dimension].unique()))
            lacking += [name for name in names or () if fold(members.canonical(dimension, name)) not in held]
    if lacking:
        raise not_stored(role, f"the service sent no {role} for {some(lacking)}.")
