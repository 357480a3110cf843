"""Writes a shop's first settings, and tries them on the export."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import yaml

from fairshelf._errors import InputError, some
from fairshelf._init.draft import draft_for
from fairshelf._init.endings import usual_endings
from fairshelf._init.settings import KEYS, Draft
from fairshelf._read.text import fold
from fairshelf._settings.data import Choice
from fairshelf._settings.load import check
from fairshelf._settings.shelf_reading import ReadSettings
from fairshelf._shop.inputs import check_rewritable, exports, shop_sources
from fairshelf._shop.read.catalogue.files import item_files
from fairshelf._shop.read.catalogue.till_prices import ITEMS_READ, REVENUE_MATCHED
from fairshelf._shop.read.shop import Shop, read_shop

BUNDLED_CPI = "data/cpi.csv"
ASSUMED_MARGIN = 0.3
"""A round figure for a grocer's gross margin. It is only a start, and is marked for the user to check."""
BOOK = "price-book"
_PLEDGE = f"""\
  # The pledge begins with the first list that you approve: on a fixed basket, your margin does not outrun the CPI.
  book: {BOOK}
  pass_on_costs: true
"""
MOST_WITHOUT_COST = 0.2
"""If a larger share of the products has no cost, a margin is assumed. Fewer are held, which does little harm."""


@dataclass(frozen=True)
class _Findings:
    """What the drafted settings give when they are tried."""

    lines: list[str]
    share_without_cost: float
    endings: list[str] | None = None
    """Those of the shop's prices, unless they are the default's."""


def first_settings(data: list[str], cpi: str | None, items: Sequence[str] = ()) -> tuple[str, list[str]]:
    """Return the settings as commented YAML, and the lines that say what was found."""
    check_rewritable(file.path for file in item_files(list(items)))
    first, *others = map(Path, exports(data, but=items))
    draft = draft_for(first, others)
    if not cpi:
        draft.doubts["cpi"] = "This is Canada's Food CPI, which comes with fairshelf. Elsewhere, name your own file."
    if items:
        draft.settings["items"] = _one_or_all(items)
    as_yaml = partial(_as_yaml, draft, _one_or_all(data), cpi or BUNDLED_CPI)
    findings = _tried(as_yaml(), has_costs=any(map(draft.columns.get, ("cost", "line_cost", "margin"))))
    if findings.share_without_cost > MOST_WITHOUT_COST:
        _assume_a_margin(draft, findings.share_without_cost)
    text = as_yaml() + _PLEDGE

    lines = [f"This looks like {draft.source}."]
    lines += [f"  {key}: {_headings(draft.columns[key])}" for key in KEYS if key in draft.columns]
    lines += [_left_out(rule) for rule in draft.settings.get("exclude", [])]
    lines += [f"CHECK {key}: {doubt}" for key, doubt in draft.doubts.items()]
    lines += findings.lines
    if Path(BOOK).exists():
        lines.append(f"CHECK book: {BOOK} is here already. If it is another shop's, name a new folder as `book`.")
    if findings.endings is not None:
        doubt = "New prices will end as most of the shop's do. [] allows any."
        text += f"  rules:\n    # CHECK: {doubt}\n    endings: {_quoted(findings.endings)}\n"
        lines.append(f"CHECK endings: {doubt}")
    return text, ["".join(filter(str.isprintable, line)) for line in lines]


def _one_or_all(files: Sequence[str]) -> str | list[str]:
    return files[0] if len(files) == 1 else list(files)


def _headings(named: str | list[str] | None) -> str:
    return some(named) if isinstance(named, list) else named or "none"


def _left_out(rule: dict[str, Any]) -> str:
    values = some(value or "empty" for value in rule.get("values") or rule["other_than"])
    return f"  leaving out {rule['column']}: {'' if rule.get('values') else 'all but '}{values}"


def _assume_a_margin(draft: Draft, share_without_cost: float) -> None:
    lack = "No cost was found" if share_without_cost == 1 else f"{share_without_cost:.0%} of the products have no cost"
    draft.settings["margin"] = ASSUMED_MARGIN
    doubt = f"{lack}, so this share of the price is assumed to be margin. Write your own, or give costs in `products`."
    draft.doubts["margin"] = f"{draft.doubts.get('margin', '')} {doubt}".strip()


def _tried(text: str, has_costs: bool) -> _Findings:
    """`has_costs` says whether the sales have a column for them, which is all that is known if they cannot be read."""
    if "FILL IN" in text:
        return _Findings(["The file has columns to FILL IN before it can be read."], float(not has_costs))
    try:
        shelf = check(yaml.safe_load(text)).shelf
        files = shop_sources(shelf)
        shop, account = read_shop(
            [Path(file.path) for file in files["data"]], files["cpi"][0], ReadSettings.of(shelf, Choice())
        )
    except InputError as error:
        return _Findings([f"CHECK: these settings do not yet read the export. {error}"], float(not has_costs))
    kept = account.tables["shelf_reconciliation"].iloc[-1]
    facts = account.facts
    sales = next(account.sales)
    products = shop.catalogue["product"].nunique()
    found = (
        f"They give {kept['units']:,.0f} units and {kept['revenue']:,.2f} in revenue, for {products:,} "
        f"products, by {facts.period_unit} from {sales['period'].cat.categories[0]} to {facts.last_period}."
    )
    notes = account.tables["shelf_notes"]
    of_items = notes.loc[notes["rule"].isin([ITEMS_READ, REVENUE_MATCHED]), "action"]
    lines = [found, *of_items, *(f"warning: {warning}." for warning in facts.warnings)]
    endings = usual_endings(sales.get("shelf_price", sales["price"]), facts.currency)
    return _Findings(lines, _share_without_cost(shop), endings)


def _share_without_cost(shop: Shop) -> float:
    """Count among the products that can be given a price, if any can."""
    has_a_price = shop.catalogue["unpriced"].isna()
    to_price = shop.catalogue[has_a_price | ~has_a_price.any()]
    costed = set(to_price.loc[to_price["cost_source"].notna(), "product"])
    for sales in shop.sales:
        if "cost" in sales:
            costed.update(sales.loc[sales["cost"].notna(), "product"].unique())
    products = to_price["product"].drop_duplicates()
    return float((~products.isin(costed)).mean()) if len(products) else 0.0


def _as_yaml(draft: Draft, data: str | list[str], cpi: str) -> str:
    def line(key: str, value: Any, indent: str = "  ") -> list[str]:
        # A column may have the name of a setting, such as `tax`. The doubt is then the setting's.
        is_doubted = key in draft.doubts and (indent == "  " or key not in draft.settings)
        doubt = [f"{indent}# CHECK: {draft.doubts[key]}"] if is_doubted else []
        return [*doubt, f"{indent}{key}: {_quoted(value)}"]

    lines = [f"# Drafted by `fairshelf init --shop` from {draft.source}. Settle each CHECK.", "version: 1", "shelf:"]
    lines += [*line("data", data), *line("cpi", cpi), "  columns:"]
    for key in KEYS:
        if key in draft.columns:
            lines += line(key, draft.columns[key], "    ")
        elif key in draft.doubts and key not in (*draft.settings, "tax"):
            lines += [f"    # CHECK: {draft.doubts[key]}", f"    {key}: FILL IN"]
        elif key in ("store", "cost", "category") and key in map(fold, draft.unused):
            lines += line(key, None, "    ")
    if draft.unused:
        lines.append(f"    # Not used: {some(draft.unused, 12)}")
    for key, value in draft.settings.items():
        lines += line(key, value)
    return "".join("".join(filter(str.isprintable, text)) + "\n" for text in lines)


def _quoted(value: Any) -> str:
    """JSON is YAML, and keeps any name as text."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in text)
