"""Finds the rules in this folder and ranks them. The stage's entry is `constraints_of`."""

import inspect
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Cap, Constraints
from fairshelf._shop.rules.rule import CapRule, Rule
from fairshelf._shop.rules.zone import with_bounds_in_common


def _ranked_rules() -> dict[str, Rule]:
    rules = []
    for file in iter_modules([str(Path(__file__).parent)]):
        module = import_module(f"{__package__}.{file.name}")
        for _, found in inspect.getmembers(module, inspect.isclass):
            if found.__module__ == module.__name__ and issubclass(found, Rule) and not inspect.isabstract(found):
                rules.append(found())
    return {rule.name: rule for rule in sorted(rules, key=lambda rule: rule.rank)}


RULES = _ranked_rules()
"""Every rule by its name, from the one that never gives way to the one that gives way first."""
_CAP_RULES = [rule for rule in RULES.values() if isinstance(rule, CapRule)]
CAP_COLUMNS = sorted({"store", *(name for rule in _CAP_RULES for name in rule.columns)})


def constraints_of(rows: pd.DataFrame, settings: Rules) -> Constraints:
    """`rows` are a section of some whole zones, `PLANNED` and numbered from 0. `settings` are `resolved`."""
    ranked = [constraint for rule in RULES.values() for constraint in rule.constraints(rows, settings)]
    return with_bounds_in_common(Constraints.of(rows["current_price"].to_numpy(), ranked), rows)


def caps_of(rows: pd.DataFrame, settings: Rules) -> list[Cap]:
    """Return the caps alone. `rows` need only be some whole stores, with the `CAP_COLUMNS`."""
    return [each for rule in _CAP_RULES for each in rule.constraints(rows, settings) if isinstance(each, Cap)]


def tied_products(settings: Rules) -> list[list[str]]:
    return [names for rule in RULES.values() for names in rule.tied_products(settings)]


def resolved(products: pd.DataFrame, settings: Rules) -> Rules:
    """Return the settings in the whole shop's terms, such as its own spelling of each product."""
    values = settings.model_dump()
    for rule in RULES.values():
        values |= rule.resolved(products, settings)
    return Rules.model_validate(values)
