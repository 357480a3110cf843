"""Looks at an export, and drafts the settings that read it. Whatever it is unsure of, it says."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._init.by_headings import by_headings
from fairshelf._init.line_details import draft_line_details, draft_tax
from fairshelf._init.not_sales import draft_rows_that_are_no_sales, order_column
from fairshelf._init.sample import first_rows, survey
from fairshelf._init.settings import Draft
from fairshelf._init.stores import draft_store
from fairshelf._init.tills import draft_of_till, till_of
from fairshelf._read.text import fold
from fairshelf._shop.read.tables.header import USUAL_KEYS, laid_across


def draft_for(path: Path, others: Sequence[Path] = ()) -> Draft:
    """The columns are chosen by the first rows at `path`. Stores and marks are looked for in the `others` too."""
    header, sample = first_rows(path)
    till = till_of(sample)
    if not till and (cause := laid_across(header)):
        raise InputError(cause)
    draft = draft_of_till(till, sample) if till else by_headings(sample)
    order = draft.columns.get("order") if till else order_column(draft, sample)
    whole = survey([path, *others], sample, draft.columns.get("product"), order)
    if not till:
        draft_line_details(draft, sample)
        draft_rows_that_are_no_sales(draft, sample, whole.values, order)
    draft_store(draft, whole, till.otherwise_store if till else None)
    if order and _is_ever_empty(sample, draft.columns.get("store"), draft.columns.get("period")):
        draft.columns["order"] = order
    draft_tax(draft, sample, till.tax_in_sales if till else None)
    in_rules = {rule["column"] for key in ("exclude", "returns") for rule in draft.settings.get(key, [])}
    keys = {fold(name) for names in USUAL_KEYS.values() for name in names}
    draft.unused = [name for name in sample if name not in draft.used() | in_rules and fold(name) not in keys]
    return draft


def _is_ever_empty(sample: pd.DataFrame, *names: str | None) -> bool:
    return any((sample[name] == "").any() for name in names if name)
