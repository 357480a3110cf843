"""Snakemake and the API give the same tables, with every `shelf` setting off its default."""

import json
import shutil
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from pydantic import BaseModel

from fairshelf._settings.data import Choice
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_catalogue import product_amounts
from fairshelf._shop.steps import reviewed
from helpers import ROOT, snakemake
from shops import tables_of
from simulate_shop import PRODUCTS, simulate

NATIONAL, OWN_BRAND, LARGE_PACK, MILK, LARGE_MILK, BUTTER, SALT = PRODUCTS
OF_ITEMS = ("product", "store", "name", "category", "tax_rate", *product_amounts())
OF_PRODUCTS = (*OF_ITEMS, "case_size", "from", "margin", "family", "line", "size", "size_unit")


def first_settings(folder):
    return {
        "data": [str(folder / "sales.csv")],
        "cpi": {"path": str(ROOT / "data" / "cpi.csv"), "region": "Canada"},
        "columns": {
            "period": "Day",
            "store": "Branch",
            "product": "Item",
            "variant": "Size",
            "name": "Label",
            "units": "Qty",
            "price": "Each",
            "cost": "Buying",
            "category": "Aisle",
            "item_id": "Key",
            "code": "Bar",
            "order": "Order",
            "weight": "Kilos",
            "add_ons": "Extras",
            "discount": "Off",
            "tax": "Duty",
            "tax_rate": "Rate",
            "margin": "Share",
        },
        "before_discount": False,
        "per_unit": True,
        "tax": {"included": True, "rate": 0.02, "in_sales": True},
        "margin": 0.25,
        "period": "week",
        "exclude": [
            {"column": "Status", "values": ["void"], "order": "Order"},
            {"column": "Kind", "other_than": ["Sale"]},
        ],
        "returns": [
            {"column": "Status", "values": ["back"], "order": "Order"},
            {"column": "Way", "other_than": ["Out"]},
        ],
        "items": {"path": str(folder / "items.csv"), "columns": {key: f"Our {key}" for key in OF_ITEMS}},
        "products": [{"path": str(folder / "products.csv"), "columns": {key: f"Our {key}" for key in OF_PRODUCTS}}],
        "currency": "CHF",
        "promotions": ["flyer"],
        "instruments": ["Buying"],
        "repeats": "add",
        "date_order": "dmy",
        "decimal": ",",
        "base_period": {"start": "2025-01", "end": "2025-06-30"},
        "pass_on_costs": True,
        "objective": "revenue",
        "demand": {
            **dict.fromkeys(["deals", "counts", "drift", "category_effect", "borrow"], False),
            **dict.fromkeys(["lagged_units", "seasonality", "trend"], False),
            "basis": "nominal",
            "cross": "full",
            "max_rivals": 1,
            "error_lags": 2,
            "holdout": 5,
        },
        "next_promotions": [{"product": BUTTER, "store": "002", "values": {"flyer": 1}}],
        "rules": {
            "max_change": 0.07,
            "max_bill_rise": 0.01,
            "max_changes": 0.8,
            "min_gain": 0.001,
            "find_zones": False,
            "min_margin": 0.2,
            "competitor": {"max_gap": 0.02},
            "endings": ["5", "9"],
            "locked": [MILK],
            "packs": [[{"product": OWN_BRAND, "size": 340}, {"product": LARGE_PACK, "size": 900}]],
            "own_brands": [{"own": OWN_BRAND, "national": NATIONAL, "gap": 0.1}],
            "zones": [{"name": "City", "stores": ["001", "002"]}],
            "basket_cap": {"products": [LARGE_MILK, BUTTER], "weights": [2, 1], "max_cost": 23, "max_rise": 0.01},
            "beyond_seen": 0.02,
        },
        "trial": {"control_share": 0.4, "seed": 3},
        "time_limit": 120,
        "batch_size": 10,
    }


def second_settings(folder):
    """A line's totals take the place of its price and cost, and a pledge file seeds a book."""
    first = first_settings(folder)
    return first | {
        "columns": first["columns"] | {"revenue": "Total", "line_cost": "Total cost"},
        "pledge": str(folder / "price_pledge.json"),
        "review": {"list": str(folder / "price_list.parquet"), "start": "2026-03-02"},
        "demand": {},
        "trial": None,
        "book": str(folder / "book"),
        "headroom": 0.03,
        "rules": first["rules"] | {"key_items": [MILK]},
    }


def write_files(folder):
    random = np.random.default_rng(0)
    rows = simulate(stores=4, weeks=80)
    rows = pd.concat([rows, rows.tail(3)], ignore_index=True)
    names = rows["product"].str.split(", ", n=1, expand=True)
    export = {
        "Day": rows["week"].dt.strftime("%d/%m/%Y"),
        "Branch": rows["store"],
        "Item": names[0],
        "Size": names[1],
        "Label": rows["product"].str.upper(),
        "Aisle": rows["category"],
        "Qty": rows["units"],
        "Each": rows["price"],
        "Total": (0.98 * rows["units"] * rows["price"]).round(2),
        "Buying": rows["cost"],
        "Total cost": (1.02 * rows["units"] * rows["cost"]).round(2),
        "flyer": rows["flyer"],
        "Order": rows["week"].dt.strftime("%y%m%d") + rows["store"] + rows["category"],
        "Status": random.choice(["", "void", "back"], len(rows), p=[0.994, 0.004, 0.002]),
        "Key": "K" + rows["product"].str.len().astype(str) + rows["product"].str[:9],
        "Bar": rows["product"].map(list(PRODUCTS).index),
        "Kilos": rows["units"].where(rows["product"] == SALT) / 2,
        "Extras": random.choice(["", "Gift wrap"], len(rows), p=[0.98, 0.02]),
        "Off": random.choice([0, 0.1], len(rows), p=[0.95, 0.05]),
        "Duty": (rows["price"] / 21).round(2),
        "Rate": "5%",
        "Share": "30%",
        "Kind": random.choice(["Sale", "Sample"], len(rows), p=[0.995, 0.005]),
        "Way": random.choice(["Out", "In"], len(rows), p=[0.998, 0.002]),
    }
    pd.DataFrame(export).to_csv(folder / "sales.csv", index=False, sep=";", decimal=",")

    last = rows.drop_duplicates(["store", "product"], keep="last")
    items = last.assign(name="", tax_rate=5, current_price=last["price"], competitor_price=last["price"] + 1)
    items[list(OF_ITEMS)].add_prefix("Our ").to_csv(folder / "items.csv", index=False, sep=";", decimal=",")

    amounts = dict.fromkeys(product_amounts(), 6.25) | {"cost": 8.2, "current_price": 6.59, "case_size": 2}
    butter = {"product": BUTTER, "store": "003", "name": "Butter", "category": "Pantry", **amounts}
    butter |= {"tax_rate": 0, "from": "2025-01-31", "margin": None, "family": "Butter", "line": "Butter", "size": 454}
    butter["size_unit"] = "g"
    pd.DataFrame([butter]).add_prefix("Our ").to_csv(folder / "products.csv", index=False, sep=";", decimal=",")


def settings_under(section, prefix=""):
    """Yield the dotted name of every setting that a section's class allows."""
    for name, field in section.model_fields.items():
        yield prefix + name
        kinds = [field.annotation]
        while kinds:
            kind = kinds.pop()
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from settings_under(kind, f"{prefix}{name}.")
            kinds.extend(get_args(kind))


def settings_off_their_default(value, prefix=""):
    if isinstance(value, list):
        for item in value:
            yield from settings_off_their_default(item, prefix)
    elif isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            if getattr(value, name) != field.default:
                yield prefix + name
                yield from settings_off_their_default(getattr(value, name), f"{prefix}{name}.")


def test_the_two_configs_leave_no_setting_at_its_default(tmp_path):
    configs = [Shelf(**settings(tmp_path)) for settings in (first_settings, second_settings)]
    names = ("case_size", "from_", "margin", "family", "line", "size", "size_unit")
    only_for_products = {f"items.columns.{name}" for name in names}
    assert set(settings_off_their_default(configs)) == set(settings_under(Shelf)) - only_for_products


def assert_agree(run, tables):
    theirs = run.tables()
    assert theirs.keys() == tables.keys()
    for name, table in tables.items():
        pd.testing.assert_frame_equal(table, theirs[name], obj=name, check_dtype=False, check_exact=True)


@pytest.mark.slow
def test_snakemake_and_the_api_agree_with_every_setting_off_its_default(tmp_path):
    write_files(tmp_path)
    settings = first_settings(tmp_path)
    run = snakemake(tmp_path / "first", "price_list", config={"shelf": settings}, cores=2)
    made = tables_of(settings.pop("data"), **settings)
    assert_agree(run, made)
    assert made["price_list"].eval("price != current_price").any()

    results = run.folder / "results"
    assert made.pledge == json.loads((results / "price_pledge.json").read_text())
    shutil.copy(results / "price_pledge.json", tmp_path)
    shutil.copy(results / "tables" / "price_list.parquet", tmp_path)
    settings = second_settings(tmp_path)
    run = snakemake(tmp_path / "second", "price_list", "price_review", config={"shelf": settings}, cores=2)
    review = reviewed(tmp_path / "price_list.parquet", Shelf(**settings), Choice())
    assert_agree(run, tables_of(settings.pop("data"), **settings) | review)
