"""Holds the manual's pages on pricing to the code, and real frames to their declared columns."""

import ast
import re
from importlib import import_module

import numpy as np
import pytest

from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_pricing import CeilingSettings, PledgeSettings, PricingSettings
from fairshelf._shop import fitting_steps
from fairshelf._shop.book.memory import recall
from fairshelf._shop.pricing import frames
from fairshelf._shop.pricing.batch import price_batch
from fairshelf._shop.pricing.pledging import plan_under_a_book, plan_with_no_book
from fairshelf._shop.pricing.price_list import price_list
from fairshelf._shop.review import frames as review_frames
from fairshelf._shop.rules.ranking import RULES
from fairshelf._shop.spool import joined
from helpers import ROOT
from shops import CASES, read

SHOP = ROOT / "workflow" / "scripts" / "fairshelf" / "_shop"
SPECIFIED = [
    "constraints.py",
    "book/index.py",
    "book/pledged_names.py",
    *(f"prices/{name}.py" for name in ("bases", "ceiling", "cost_moves", "pledge", "standing", "targets", "weights")),
    "rules/*",
    "optimise/*",
    "pricing/*",
    "review/*",
]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def files(*patterns):
    return [file for pattern in patterns for file in SHOP.glob(pattern) if file.suffix == ".py"]


def constants_in_code():
    """Return the public constants that are numbers, or tuples of them, by module and name."""
    found = {}
    for file in files(*SPECIFIED):
        module = ".".join(file.relative_to(SHOP).with_suffix("").parts)
        names = re.findall(r"^([A-Z][A-Z_0-9]*) = ", file.read_text(encoding="utf-8"), re.MULTILINE)
        for name in names:
            value = getattr(import_module(f"fairshelf._shop.{module}"), name)
            numbers = value if isinstance(value, tuple) else (value,)
            if all(isinstance(number, int | float) for number in numbers):
                found[f"{module}.{name}"] = numbers
    return found


def test_the_manual_has_every_constant_with_the_codes_value():
    rows = re.findall(
        r"^\| `([a-z_.]+\.[A-Z_0-9]+)` \| (.*?) \|", page("optimiser.md") + page("trial.md"), re.MULTILINE
    )
    documented = {name: [float(number) for number in values.split(",")] for name, values in rows}
    in_code = constants_in_code()
    assert sorted(documented) == sorted(in_code)
    for name, numbers in in_code.items():
        np.testing.assert_allclose(documented[name], numbers, rtol=1e-6, err_msg=name)


def test_the_manual_has_every_rule_with_its_rank():
    ranked = re.findall(r"^\| (\d+) \| `(\w+)` \|", page("optimiser.md"), re.MULTILINE)
    assert ranked == [(str(rule.rank), rule.name) for rule in RULES.values()]
    assert len({rule.rank for rule in RULES.values()}) == len(RULES)
    section = page("price-list.md").split("\n## Rules\n")[1].split("\n## ")[0]
    assert re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE) == list(RULES)


def test_each_section_that_a_docstring_names_is_in_the_manual():
    named = []
    for file in files(*SPECIFIED):
        text = " ".join(file.read_text(encoding="utf-8").split())
        named += re.findall(r'docs/([a-z-]+\.md), "(.*?)"', text)
    assert len(named) > 15
    assert [(name, heading) for name, heading in named if f"# {heading}\n" not in page(name)] == []


def test_the_optimiser_names_no_rule():
    for file in files("optimise/*"):
        nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
        assert not {node.value for node in nodes if isinstance(node, ast.Constant)} & set(RULES), file.name
        assert "rule" not in {node.attr for node in nodes if isinstance(node, ast.Attribute)}, file.name


@pytest.mark.parametrize(
    ("name", "schemas"),
    [
        ("price-list.md", [frames.PRICE_LIST, frames.TOTALS, frames.SOLVER, frames.ZONES]),
        ("price-list.md", [frames.BILLS, frames.EVENTS, frames.DISCONTINUED, frames.UNPRICED]),
        ("trial.md", [review_frames.TRIAL, review_frames.REVIEW, review_frames.REVIEW_PRICES]),
    ],
)
def test_the_manuals_tables_are_the_declared_ones(name, schemas):
    for schema in schemas:
        section = f"### `{schema.name}`\n\nA row is {schema.row}.\n\n{schema.markdown()}\n"
        assert section in page(name), f"docs/{name} should have:\n{section}"


@pytest.mark.parametrize("has_book", [False, True])
def test_each_step_of_pricing_gives_its_declared_columns(tmp_path, has_book):
    shelf = Shelf(objective="revenue")
    shop, account = read(CASES / "discontinued.csv")
    assortment, demand = fitting_steps.fitted(shop, shelf)
    settings = PricingSettings.of(shelf)
    if has_book:
        memory = recall(tmp_path, [], shop.catalogues, shop.calendar, account.facts, [])
        terms = PledgeSettings.of(shelf)
        plan, *_ = plan_under_a_book([assortment], memory.rows, memory.facts, account.facts, terms, settings)
    else:
        plan, *_ = plan_with_no_book([assortment], account.facts, CeilingSettings.of(shelf), settings)
    priced, solved = price_batch(plan.rows, demand.elasticities, plan.settings, None)
    listed = price_list(priced, demand.elasticities, account.facts, plan.settings)
    in_parts = plan.tables | {"planned": plan.rows, "priced": priced, "price_list": listed.prices}
    made = {name: joined(parts) for name, parts in in_parts.items()} | listed.tables | {"shelf_solver": solved}
    schemas = [value for value in vars(frames).values() if isinstance(value, frames.Schema) and value.name in made]
    assert len(schemas) == len(made)
    assert [fault for schema in schemas for fault in schema.faults(made[schema.name])] == []
