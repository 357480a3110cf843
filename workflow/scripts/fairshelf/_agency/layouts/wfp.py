"""The World Food Programme's file of one country's prices. A market is a region."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from fairshelf._agency.layouts.layout import Layout, Observation, header_with
from fairshelf._agency.layouts.long import long_rows
from fairshelf._read.grid import Grid
from fairshelf._read.text import clean, fold, heading

_COLUMNS = ("market", "commodity", "unit", "currency", "pricetype", "priceflag", "category", "admin1", "admin2")


def wfp(grid: Grid, notes: list[str]) -> Layout | None:
    if not (found := header_with(grid, "date", "price", *_COLUMNS[:5])):
        return None
    details = {"publisher": "World Food Programme", "table": "Food Prices"}
    fields = ("region", "product", "code", "per", "currency", "is_food")
    rows = _observations(grid, *found, notes)
    return Layout(
        "the World Food Programme's prices", fields, rows, "", measure="prices", details=details, is_named=True
    )


def _observations(grid: Grid, index: int, places: dict[str, int], notes: list[str]) -> Iterator[Observation]:
    """Two units or currencies make two products, and two markets of one name two regions, so the file is read first."""
    columns = [name for name in _COLUMNS if name in places]
    rows = long_rows(grid, index, [places[name] for name in columns], places["date"], places["price"], closed=False)
    kept = []
    series: dict[tuple[str, ...], dict[str, str]] = {}
    left_out: Counter[str] = Counter()
    for labels, date, value, line in rows:
        row = series.setdefault(labels, defaultdict(str, zip(columns, map(clean, labels), strict=True)))
        if date.startswith("#"):  # The second row has the tags of the Humanitarian Exchange Language.
            del series[labels]
        elif "forecast" in fold(row["priceflag"]):
            left_out["forecast"] += 1
        elif fold(row["pricetype"]) != "retail":
            left_out[fold(row["pricetype"]) or "unmarked"] += 1
        else:
            kept.append((labels, date, value, line))
    notes += [f"{count:,} {kind} prices are passed over" for kind, count in left_out.items()]

    currencies = defaultdict(set)
    districts = defaultdict(set)
    for row in (series[labels] for labels in {labels for labels, *_ in kept}):
        currencies[row["commodity"], fold(row["unit"])].add(row["currency"])
        districts[heading(row["market"])].add(heading(_district(row)))
    named = {}
    for labels, row in series.items():
        unit = _unit(row["unit"])
        product = f"{row['commodity']}, per {unit}"
        if len(currencies[row["commodity"], fold(row["unit"])]) > 1:
            product += f", in {row['currency']}"
        market = f"{row['market']} ({_district(row)})" if len(districts[heading(row["market"])]) > 1 else row["market"]
        is_food = str(fold(row["category"]) != "non-food").lower()
        named[labels] = (market, product, row["commodity"], unit, row["currency"], is_food)
    for labels, date, value, line in kept:
        yield named[labels], date, value, line


def _district(row: dict[str, str]) -> str:
    return ", ".join(dict.fromkeys(filter(None, (row["admin2"], row["admin1"]))))


def _unit(text: str) -> str:
    words = text.lower().split()
    return " ".join("litre" if words == ["l"] else "L" if word == "l" else word for word in words)
