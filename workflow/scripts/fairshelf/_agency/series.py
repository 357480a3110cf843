"""Works out which series each observation belongs to, and keeps the ones that are wanted."""

import re
from array import array
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from fairshelf._agency import members
from fairshelf._agency.layouts.layout import DETAILS, Layout
from fairshelf._errors import InputError, some, suggest
from fairshelf._read.column import Column
from fairshelf._read.numbers import NO_VALUE, is_number
from fairshelf._read.text import clean, fold
from fairshelf._settings.data import Choice, Role

_NOUNS = {"prices": "prices", "sales": "retail sales", "cpi": "a price index"}
_NOUNS |= {"wages": "wages", "producer_prices": "farm or producer prices"}
EQUIVALENT_INDEXES = {"Food purchased from stores": "Food at home"}
"""What the BLS calls an index that the settings may name as Statistics Canada does."""
_POWERS = {"units": 0, "unites": 0, "tens": 1, "dizaines": 1, "hundreds": 2, "centaines": 2}
_POWERS |= {"thousands": 3, "milliers": 3, "millions": 6, "billions": 9, "milliards": 9}
_ARCHIVED_VECTORS = range(735165, 735226)
_OTHER_TABLE = {
    "wages": "this is no table of earnings that fairshelf can read. Download 14-10-0223 for database loading.",
    "producer_prices": "this is not the table of farm prices, 32-10-0077, whole or for database loading.",
}


@dataclass(frozen=True)
class Gathered:
    """The wanted observations of a table."""

    series: dict[int, dict[str, str]]
    """Each series' member of every dimension that the file has."""
    details: dict[int, dict[str, str]]
    """What else the file says of each: those of `DETAILS` that it has."""
    texts: dict[str, list[str]]
    """The distinct texts of `date` and of `value`."""
    cells: pd.DataFrame
    """For each observation: its series, date and value by number, its power of ten, and its line."""

    def column(self, name: str) -> Column:
        return Column(self.texts[name], self.cells[name].to_numpy(), self.cells["line"].to_numpy())


class WithYardsticks(Choice):
    """Takes Food and All-items too, beside the index that is chosen."""

    @classmethod
    def of(cls, choice: Choice) -> Self:
        return cls(**choice.model_dump(include=set(Choice.model_fields)))


def wanted(role: Role, choice: Choice) -> dict[str, list[str]]:
    """Return the members to take, by dimension, the most wanted first."""
    if role == "cpi":
        others = members.YARDSTICKS if isinstance(choice, WithYardsticks) else ()
        chosen = members.canonical("index", choice.cpi_index)
        return {"index": list(dict.fromkeys([chosen, EQUIVALENT_INDEXES.get(chosen, chosen), *others]))}
    if role != "sales":
        return {}
    stores = [choice.store_kind] if choice.store_kind else ["44-45", "445", "4451", "44511"]
    adjustments = [choice.adjustment] if choice.adjustment else ["seasonally_adjusted", "unadjusted"]
    return {
        "store_kind": [members.canonical("store_kind", store) for store in stores],
        "sales_kind": ["Total retail sales"],
        "adjustment": [name.replace("_", " ").capitalize() for name in adjustments],
    }


def wrong_role(layout: Layout, role: Role) -> str | None:
    """Say why this table cannot serve in this role, if it cannot."""
    number = re.search(r"(?i)table(?:au)?\W+(\d\d)-(\d\d)-(\d{4})", layout.title)
    marks = {"index": "cpi", "store_kind": "sales", "product": "prices"}
    held = next((held for mark, held in marks.items() if mark in layout.fields), "value")
    held = held if layout.measure == "value" else layout.measure
    is_the_users_own = not (layout.agency or layout.is_named)
    if held not in ("value", role) and not (is_the_users_own and (held, role) == ("prices", "producer_prices")):
        return f"this is the wrong table: it holds {_NOUNS[held]}, not {_NOUNS[role]}. Use it as `{held}`."
    if role not in members.TABLES:
        return None if not layout.agency else _OTHER_TABLE[role]
    if number and int("".join(number.groups())) != members.TABLES[role]:
        return f"this is the wrong table, {'-'.join(number.groups())}. {_download(role)}"
    if held == "value" and layout.agency and not {"vector", "coordinate"} & set(layout.fields):
        return f"this is the wrong table, or it lacks the column that names its series. {_download(role)}"
    return None


def gather(layout: Layout, role: Role, choice: Choice, where: str, notes: list[str]) -> Gathered:
    """Stream the observations, and keep those of the wanted series."""
    namer = _Namer(layout, role, choice, where)
    found: dict[tuple[str, ...], tuple[int, dict[str, str]]] = {}
    targets: dict[tuple[str, ...], tuple[int, int, bool] | None] = {}
    details: dict[int, dict[str, str]] = {}
    unnamed: dict[str, int] = {}
    dates: dict[str, int] = {}
    values: dict[str, int] = {}
    nameless: dict[tuple[str, ...], str] = {}
    cells = array("i")
    for labels, date, value, line in layout.observations:
        if labels not in targets:
            given = dict(zip(layout.fields, labels, strict=True))
            names = namer.names(given)
            targets[labels] = None
            if names is None and (blank := namer.blank(given)):
                nameless[labels] = blank
            if names is not None:
                series, _ = found.setdefault(tuple(map(fold, names.values())), (len(found), names))
                _take_details(details.setdefault(series, {}), given, f"{where}, line {line}")
                targets[labels] = series, namer.power(given, line), fold(given.get("status", "")) in NO_VALUE
        if target := targets[labels]:
            series, power, withheld = target
            text = values.setdefault("" if withheld else value, len(values))
            cells.extend((series, dates.setdefault(date, len(dates)), text, power, line))
        elif nameless and labels in nameless and is_number(value):
            unnamed.setdefault(nameless.pop(labels), line)
    for blank, line in unnamed.items():
        notes.append(f"warning: {where}, line {line}: this row has a value and no {blank}, so all such are left out")
    if namer.passed_over:
        notes.append(f"passed over what is not the agency's: {some(namer.passed_over)}")
    if layout.other_dimension and found and not namer.has_known_member:
        raise InputError(
            f"{where}: this is the wrong table. Its '{layout.other_dimension}' are "
            f"{some(dict.fromkeys(list(names.values())[-1] for _, names in found.values()), 2)}. {_download(role)}"
        )
    best = namer.best(dict(found.values()), notes)
    frame = pd.DataFrame(np.asarray(cells).reshape(-1, 5), columns=["series", "date", "value", "power", "line"])
    return Gathered(best, details, {"date": list(dates), "value": list(values)}, frame[frame["series"].isin(best)])


def _take_details(details: dict[str, str], given: dict[str, str], place: str) -> None:
    for key in DETAILS:
        if text := clean(given.get(key, "")):
            before = details.setdefault(key, text)
            if key in ("per", "currency") and fold(before) != fold(text):
                noun = "unit" if key == "per" else key
                raise InputError(
                    f"{place}: this series has the {noun} '{text}' here and '{before}' above, so its values cannot be "
                    "compared. Convert them, or give each its own name."
                )


def _download(role: Role) -> str:
    return f"Download table {members.table_number(role)}, {members.TITLES[role]}."


class _Namer:
    """Names the series of one table, and remembers what it met, for the messages."""

    def __init__(self, layout: Layout, role: Role, choice: Choice, where: str) -> None:
        self.layout, self.role, self.where = layout, role, where
        self.wanted = wanted(role, choice)
        self.seen: dict[str, dict[str, None]] = {dimension: {} for dimension in self.wanted}
        self.passed_over: dict[str, None] = {}
        self.has_known_member = False

    def names(self, given: dict[str, str]) -> dict[str, str] | None:
        """Return the series' member of each dimension, or None if the series is not wanted."""
        if self.role == "prices" and int("0" + re.sub(r"\D", "", given.get("vector", ""))) in _ARCHIVED_VECTORS:
            raise InputError(
                f"{self.where}: this is the wrong table: the archived 18-10-0002, whose prices were collected in "
                f"another way and cannot be joined to today's. {_download('prices')}"
            )
        names: dict[str, str] = {}
        for dimension in members.DIMENSIONS[self.role]:
            text = clean(given.get(dimension, given.get("series", "") if dimension == "product" else ""))
            name = self._known_member(dimension, text, given, names.get("region"))
            self.has_known_member |= bool(name) and dimension != "region"
            if not name and self.layout.displayed and text:
                text = re.sub(r"( \d{1,2})+$", "", text)  # footnote numbers
                if self._added_by_user(dimension, text):
                    self.passed_over[text] = None
                    return None
            if name or text or dimension in given:
                names[dimension] = name or text
            elif self.layout.agency and dimension in ("product", "index", "store_kind"):
                return None
        return names if self._is_wanted(names) else None

    def blank(self, given: dict[str, str]) -> str | None:
        """Return a dimension that the file has, and that a series' labels leave empty."""
        return next((each.replace("_", " ") for each in self.wanted if not given.get(each, "?").strip()), None)

    def _known_member(self, dimension: str, text: str, given: dict[str, str], region: str | None) -> str | None:
        """Names come before ids, since a spreadsheet turns the coordinate 6.10 into 6.1."""
        if (self.layout.is_named or self.role == "producer_prices") and dimension != "region":
            return None
        if name := members.known(dimension, text, footnotes=self.layout.agency or self.layout.displayed):
            return name
        if dimension != "region" and (name := members.by_vector(dimension, given.get("vector", ""))):
            return name
        # Every table counts its coordinates from 1, so one can only stand in for a name that is lost or garbled.
        if (text and text.isascii()) or self.layout.other_dimension:
            return None
        coordinate = given.get("coordinate", "")
        if dimension == "region":
            return members.region_by_id(self.role, coordinate)
        return members.by_coordinate(self.role, dimension, region, coordinate)

    def _is_wanted(self, names: dict[str, str]) -> bool:
        for dimension, choices in self.wanted.items():
            if dimension in names:
                self.seen[dimension][names[dimension]] = None
                if fold(names[dimension]) not in map(fold, choices):
                    return False
        return True

    @staticmethod
    def _added_by_user(dimension: str, text: str) -> bool:
        """The agency's newer products are still written `name, size`. An added average or change is not."""
        if dimension == "product":
            return not re.search(r"(?i), (per |par |unit|\d)", text) or bool(re.search(r"(?i)%$|change|average", text))
        return dimension == "region" and bool(re.search(r"(?i)total|sum\b|average|mean|change|%|somme|moyenne", text))

    def power(self, given: dict[str, str], line: int) -> int:
        unit = fold(given.get("unit", ""))
        fits = re.search("=" if self.role == "cpi" else "dollar", unit) and not re.search(r"dollars? p[ae]r ", unit)
        if unit and not fits and not unit.startswith("#"):
            raise InputError(f"{self.where}, line {line}: this is the wrong table: its unit is '{given['unit']}'.")
        if number := re.fullmatch(r"(\d)([.,]0*)?", given.get("scale_id", "").strip()):
            return int(number[1])
        if fold(given.get("scale", "")) in _POWERS:
            return _POWERS[fold(given["scale"])]
        if times := re.search(r"[x×] ?1((?:[ ,.]*000)+)", fold(self.layout.title)):
            return times[1].count("0")
        if self.role == "sales" and self.layout.agency and "store_kind" in given:
            raise InputError(
                f"{self.where}, line {line}: nothing gives the scale, and the agency counts sales in thousands. "
                "Keep the SCALAR_ID column, or the title with its (x 1,000)."
            )
        return 0

    def best(self, found: dict[int, dict[str, str]], notes: list[str]) -> dict[int, dict[str, str]]:
        """Keep the most wanted member of each dimension that the table has, but every index that is wanted."""
        for dimension, choices in self.wanted.items():
            held = {fold(names[dimension]) for names in found.values() if dimension in names}
            first, seen = choices[0], self.seen[dimension]
            if seen and set(map(fold, seen)).isdisjoint(map(fold, choices)):
                setting = {"index": "cpi_index", "sales_kind": None}.get(dimension, dimension)
                mend = f"Download it, or choose another with `data.{setting}`." if setting else "Download it."
                hint = "" if first == "Food" else suggest(first, seen)
                raise InputError(f"{self.where}: there is no {first} series. The file has: {some(seen)}. {mend}{hint}")
            if self.role != "cpi" and (chosen := next((each for each in choices if fold(each) in held), None)):
                found = {n: names for n, names in found.items() if fold(names.get(dimension, "")) == fold(chosen)}
                if chosen != first:
                    notes.append(f"warning: the file has no '{first}' series, so '{chosen}' is taken")
        return found
