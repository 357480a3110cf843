"""The settings that say where published series come from."""

from typing import Literal

from fairshelf._settings.base import Section, about

Role = Literal["prices", "sales", "cpi", "wages", "producer_prices"]
ROLES: tuple[Role, ...] = ("prices", "sales", "cpi")
"""Those that the study needs, and that `fairshelf refresh` fetches."""
OPTIONAL_ROLES: tuple[Role, ...] = ("wages", "producer_prices")
"""Those that only the audit takes."""


class IndexSource(Section):
    path: str = about("The file.")
    region: str | None = about("Selects one region of the file, or names it where the file does not.", None)


class Source(IndexSource):
    product: str | None = about("Selects one product of the file, or names it where the file does not.", None)
    unit: str | None = about("What a price or a wage is for, where the file does not say: kg, dozen or hour.", None)
    currency: str | None = about("Its sign or code, where the file does not show it.", None)


class Choice(Section):
    """Which series to take from a file that holds several."""

    cpi_index: str = about("The member of the CPI table that sets the ceiling.", "Food")
    store_kind: str | None = about("Name or NAICS code. null: all retail trade, or else food stores.", None)
    adjustment: Literal["seasonally_adjusted", "unadjusted"] | None = about(
        "null: seasonally adjusted where the file has it.", None
    )
    cpi_max_change: float | None = about(
        "A CPI that moves by more than this share in a month is refused. null: any move is believed.", 0.15, gt=0
    )


class Data(Choice):
    prices: list[str | Source] = about("Files of prices. The later file wins.", ["data/prices.csv"])
    sales: list[str | Source] = about("Files of sales. The later file wins.", ["data/sales.csv"])
    cpi: list[str | Source] = about("Files of the CPI. The later file wins.", ["data/cpi.csv"])
    wages: list[str | Source] = about("Files of average earnings, for the audit. The later file wins.", [])
    producer_prices: list[str | Source] = about("Files of farm prices, for the audit. The later file wins.", [])
    interpolate: bool = about(
        "Let the study fill a single missing month from the two beside it, with a warning.", False
    )
    snapshot: str | None = about("The refresh to lay over the files: latest, a snapshot's name, or null.", "latest")
    snapshots: str = about("The folder in which `fairshelf refresh` keeps snapshots.", "snapshots")


class ProducerPair(Section):
    product: str = about("A food in `data.prices`.")
    producer: str = about("What it is made from, in `data.producer_prices`, by name or id.")


class Audit(Section):
    base_year: int | None = about("The year that the headlines start from. null: the first whole one.", None, ge=1900)
    producers: list[ProducerPair] = about("Foods to set against a farm price, beside the plain pairs.", [])


class Refresh(Section):
    url: str = about("The Web Data Service.", "https://www150.statcan.gc.ca/t1/wds/rest/")
    timeout: float = about("Seconds to wait for a reply.", 60, gt=0)
    retries: int = about("Further tries after a request fails.", 3, ge=0, le=10)
