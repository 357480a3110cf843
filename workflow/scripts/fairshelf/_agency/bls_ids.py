"""What a series' id at the Bureau of Labor Statistics says of it. FRED uses those ids, and a few of its own."""

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from fairshelf._agency.members import csv_rows
from fairshelf._settings.data import Role

BLS = "U.S. Bureau of Labor Statistics"
NATIONAL = "U.S. city average"
_CONSUMER = re.compile(r"(?:(?P<index>CU|CW|SU)[SU]R|APU)(?P<area>[0-9A-Z]{4})(?P<item>[0-9A-Z]+)")
_PRODUCER = re.compile(r"WP[SU](?P<item>[0-9A-Z]{2,})|PCU[0-9A-Z-]{6,}")
_EARNINGS = re.compile(r"CE[SU](?P<industry>\d{8})(?P<kind>\d\d)")
_FREDS_OWN = {
    "CPIAUCNS": "CUUR0000SA0",
    "CPIAUCSL": "CUSR0000SA0",
    "CPIUFDNS": "CUUR0000SAF1",
    "CPIUFDSL": "CUSR0000SAF1",
    "CPIFABNS": "CUUR0000SAF",
    "CPIFABSL": "CUSR0000SAF",
    "AHETPI": "CES0500000008",
}
_PAY = {"03": ("hour", ""), "11": ("week", ""), "08": ("hour", "production "), "30": ("week", "production ")}
"""By an id's last two digits: the unit, and whose earnings they are. Its other kinds count jobs and hours."""
_ALL_PRIVATE = "05000000"
_POPULATIONS = {"CU": "CPI", "CW": "CPI-W", "SU": "chained CPI"}


@dataclass(frozen=True)
class Series:
    role: Role
    name: str
    """The product or the index. It is the id itself where that is not known."""
    region: str = NATIONAL
    details: dict[str, str] = field(default_factory=dict)


@cache
def _codes(kind: str) -> dict[str, dict[str, str]]:
    return {row["code"]: row for row in csv_rows(Path(__file__).with_name("bls_codes.csv")) if row["kind"] == kind}


def area_named(code: str) -> str:
    return _codes("area").get(code, {}).get("name", f"BLS area {code}")


@cache
def described(code: str) -> Series | None:
    """Return None for an id that is not the Bureau's, or that is of no price, index or earnings."""
    own = _FREDS_OWN.get(code, code)
    if parts := _CONSUMER.fullmatch(own):
        return _index(code, parts) if parts["index"] else _price(code, parts)
    if parts := _PRODUCER.fullmatch(own):
        commodity = _codes("commodity").get(parts["item"])
        return Series("producer_prices", f"{commodity['name']} ({code})" if commodity else code)
    if (parts := _EARNINGS.fullmatch(own)) and parts["kind"] in _PAY:
        unit, whose = _PAY[parts["kind"]]
        where = "the private sector" if parts["industry"] == _ALL_PRIVATE else f"industry {parts['industry']}"
        title = f"the average {unit}ly pay of {whose}workers in {where}"
        return Series("wages", code, details={"title": title, "per": unit, "currency": "$"})
    return None


def _price(code: str, parts: re.Match[str]) -> Series:
    item = _codes("item").get(parts["item"])
    if item is None:
        # Drinks and fuels have the numbers from 72 on.
        is_food = str(not re.match("7[2-9]", parts["item"])).lower()
        return Series(
            "prices", f"BLS item {parts['item']}", area_named(parts["area"]), {"currency": "$", "is_food": is_food}
        )
    details = {"per": item["unit"].removeprefix("per "), "currency": "$", "is_food": item["is_food"]}
    return Series("prices", f"{item['name']}, {item['unit']}", area_named(parts["area"]), details)


def _index(code: str, parts: re.Match[str]) -> Series:
    item = _codes("index").get(parts["item"])
    title = f"the {item['name']} {_POPULATIONS[parts['index']]}" if item else f"the index {code}"
    return Series("cpi", item["name"] if item else code, area_named(parts["area"]), {"title": title})
