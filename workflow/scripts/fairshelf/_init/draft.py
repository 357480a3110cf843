"""Looks at an export, and drafts the settings that read it. Whatever it is unsure of, it says."""

from collections.abc import Sequence
from pathlib import Path

from fairshelf._errors import InputError
from fairshelf._init.by_headings import by_headings
from fairshelf._init.line_details import draft_line_details, draft_tax
from fairshelf._init.not_sales import draft_rows_that_are_no_sales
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
    whole = survey([path, *others], sample, draft.columns.get("product"))
    if not till:
        draft_line_details(draft, sample)
        draft_rows_that_are_no_sales(draft, sample, whole.values)
    draft_store(draft, whole)
    draft_tax(draft, sample, till.tax_in_sales if till else None)
    in_rules = {rule["column"] for key in ("exclude", "returns") for rule in draft.settings.get(key, [])}
    keys = {fold(name) for names in USUAL_KEYS.values() for name in names}
    draft.unused = [name for name in sample if name not in draft.used() | in_rules and fold(name) not in keys]
    return draft
