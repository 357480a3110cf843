"""The manual and the declared columns, held to the code."""

import ast
import importlib
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from fairshelf._numerics import drift, gaps
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_fitting import FitSettings, PoolSettings, RegularPriceSettings
from fairshelf._settings.shelf_reading import Export, ReadSettings
from fairshelf._shop import batches
from fairshelf._shop.demand import frames as demand_frames
from fairshelf._shop.demand.fit import fit_batch
from fairshelf._shop.demand.pool import pool_batches
from fairshelf._shop.prices import (
    approved,
    current,
    dips,
    families,
    patterns,
    price_steps,
    recent,
    regular,
    tags,
    usual,
)
from fairshelf._shop.prices import frames as price_frames
from fairshelf._shop.read import frames as read_frames
from fairshelf._shop.read.catalogue import frames as catalogue_frames
from fairshelf._shop.schema import Column, Schema
from helpers import ROOT
from shops import SIMULATED, read, saved
from simulate_shop import simulate

MANUAL = (ROOT / "docs" / "demand.md").read_text(encoding="utf-8")
DEMAND_FILES = sorted(Path(demand_frames.__file__).parent.glob("[a-z]*.py"))
SPECIFIED = [importlib.import_module(f"fairshelf._shop.demand.{file.stem}") for file in DEMAND_FILES]
SPECIFIED += [
    approved,
    batches,
    current,
    dips,
    drift,
    families,
    gaps,
    patterns,
    price_steps,
    recent,
    regular,
    tags,
    usual,
]
MARKERS = {"sample.NO_RIVAL"}
"""Numbers that decide nothing."""


def constants_of(module):
    """Yield the public numbers that a module defines, under the names that the manual gives them."""
    for statement in ast.parse(Path(module.__file__).read_text(encoding="utf-8")).body:
        if isinstance(statement, ast.Assign) and not (name := statement.targets[0].id).startswith("_"):
            label = f"{Path(module.__file__).stem}.{name}"
            value = getattr(module, name)
            if isinstance(value, dict):
                yield from ((f'{label}["{key}"]', (each,)) for key, each in value.items())
            elif isinstance(value, int | float | tuple) and label not in MARKERS:
                yield label, value if isinstance(value, tuple) else (value,)


def test_the_manual_has_every_constant_with_the_codes_value():
    rows = re.findall(r"^\| `(\w+\.[A-Z][^`]*)` \| ([^|]+) \| \S.* \|$", MANUAL, re.MULTILINE)
    documented = {name: tuple(float(each.replace(",", "")) for each in value.split(", ")) for name, value in rows}
    assert documented["estimator.ITERATIONS"]
    assert documented == {name: value for module in SPECIFIED for name, value in constants_of(module)}


def test_the_sections_that_the_code_names_are_in_the_manual():
    source = " ".join(Path(module.__file__).read_text(encoding="utf-8") for module in SPECIFIED)
    references = re.findall(r'See ((?:"[^"]+"(?: and )?)+) in docs/demand.md', source)
    named = {title for reference in references for title in re.findall(r'"([^"]+)"', reference)}
    assert "Shrinkage" in named
    assert named <= set(re.findall(r"^#+ (.*)", MANUAL, re.MULTILINE))


@pytest.mark.parametrize(("page", "module"), [("demand.md", demand_frames), ("shop-data.md", read_frames)])
def test_the_docs_have_each_public_table_as_it_is_declared(page, module):
    public = [each for each in vars(module).values() if isinstance(each, Schema) and each.name.startswith("shelf_")]
    assert public
    for schema in public:
        expected = f"`{schema.name}` has a row for {schema.row}.\n\n{schema.markdown()}\n"
        assert expected in (ROOT / "docs" / page).read_text(encoding="utf-8"), f"{page} should have:\n{expected}"


def test_every_frame_from_reading_to_demand_has_its_declared_columns(tmp_path):
    settings = SIMULATED | {"demand": {"cross": "full"}}
    shelf = Shelf(**settings)
    shop, account = read(saved(tmp_path, simulate(stores=2, weeks=40)), **settings)
    (batch,) = batches.batches(shop, shelf.batch_size)
    batch = replace(batch, sales=list(batch.sales))
    pricing_patterns = patterns.pricing_patterns(batches.best_sellers(shop))
    fit, today = fit_batch(batch, pricing_patterns, RegularPriceSettings.of(shelf), FitSettings.of(shelf))
    (assortment,), demand = pool_batches(fit, [today.baselines], shop.calendar, PoolSettings.of(shelf))

    frames = {"shelf_sales": pd.concat(account.sales), "assortment": assortment}
    frames |= {name: getattr(batch, name) for name in ("calendar", "catalogue", "availability", "layout")}
    frames |= {"sales": pd.concat(shop.sales), "cells": pd.concat(batch.sales)}
    frames |= {name.replace("_", " "): frame for name, frame in (vars(fit) | today._asdict()).items()}
    frames |= {"elasticities": demand.elasticities, **account.tables, **demand.tables()}
    frames["till cells"] = pd.concat(shop.till_cells)
    frames["shelf_availability"] = pd.concat(account.availability)
    frames["current prices"] = price_frames.CURRENT_PRICES.select(assortment)
    declared = [
        vars(module).values() for module in (read_frames, catalogue_frames, batches, price_frames, demand_frames)
    ]
    schemas = {each.name: each for values in declared for each in values if isinstance(each, Schema)}
    del schemas["sold"]  # It does not leave `read/`.
    del schemas["pledged"], schemas["remembered"]  # They come with a book: see test_pricing_manual.py.
    assert schemas.keys() == frames.keys()
    assert [fault for name, schema in schemas.items() for fault in schema.faults(frames[name])] == []
    assert not any(frame.empty for name, frame in frames.items() if name != "till cells")


def test_a_frame_that_departs_from_its_declaration_is_found_out():
    columns = Column("a", "text", ""), Column("b", "integer", ""), Column("flag NAME", "number", "", optional=True)
    schema = Schema("it", "", columns)
    frame = pd.DataFrame({"c": [1], "flag x y": [1.0], "b": [1.5]})
    assert schema.faults(frame) == [
        "it lacks `a`",
        "it has `c`, which is not declared",
        "it has `b` as float64, and not as integer",
    ]
    assert list(schema.select(frame.assign(a="x"))) == ["a", "b", "flag x y"]


def test_a_stage_refuses_settings_that_are_left_out_even_if_they_have_a_default():
    given = Export().model_dump() | {"cpi_index": "Food", "cpi_max_change": None}
    assert ReadSettings(**given).repeats == "drop"
    del given["repeats"]
    with pytest.raises(ValueError, match="ReadSettings was not given repeats"):
        ReadSettings(**given)
