"""Lets a rule name a product or store as the export did before it was renamed."""

from typing import Any

from fairshelf._settings.shelf_pricing import Rules

_NOT_PRODUCTS = ("endings", "zones")
"""All other text in the rules is the name of a product."""


def with_present_names(rules: Rules, former_names: dict[str, dict[str, str]]) -> Rules:
    """`former_names` is as `ShopFacts` has it."""
    stores, products = (
        {old.casefold(): new for old, new in former_names.get(key, {}).items()} for key in ("store", "product")
    )
    values = {
        key: value if key in _NOT_PRODUCTS else _renamed(value, products) for key, value in rules.model_dump().items()
    }
    # A list may have named a thing both before and after.
    values["locked"] = list(dict.fromkeys(values["locked"]))
    values["key_items"] = values["key_items"] and list(dict.fromkeys(values["key_items"]))
    for zone in values["zones"]:
        zone["stores"] = list(dict.fromkeys(_renamed(zone["stores"], stores)))
    if (cap := values["basket_cap"]) and cap["products"] and len(set(cap["products"])) < len(cap["products"]):
        weights = dict(zip(cap["products"], cap["weights"] or [1.0] * len(cap["products"]), strict=True))
        cap.update(products=list(weights), weights=list(weights.values()))
    return Rules.model_validate(values)


def _renamed(value: Any, names: dict[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _renamed(each, names) for key, each in value.items()}
    if isinstance(value, list):
        return [_renamed(each, names) for each in value]
    return names.get(value.casefold(), value) if isinstance(value, str) else value
