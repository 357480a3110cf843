"""The audit for notebooks: the workflow's own steps, on frames or files."""

import os
import warnings
from collections.abc import Sequence
from typing import Any, TypeAlias

import pandas as pd

from fairshelf._agency import snapshots
from fairshelf._agency.overlay import laid_indexes, laid_over
from fairshelf._agency.reader import Reading, read_by_index, read_frame, read_frame_by_index, read_source
from fairshelf._audit.steps import run_audit
from fairshelf._errors import InputError
from fairshelf._settings.data import OPTIONAL_ROLES, Role, Source
from fairshelf._settings.load import check

Given: TypeAlias = pd.DataFrame | str | os.PathLike[str] | dict[str, Any]


def audit(prices: Given | Sequence[Given], cpi: Given | Sequence[Given], **settings: Any) -> dict[str, pd.DataFrame]:
    """Return the audit's tables by name. `settings` are those of config.yaml, and `wages` and `producer_prices`.

    Each kind of figures may be a frame, a file, a mapping such as {path, region}, or a list of those. Unless they are
    named, the regions and products are all those of `prices`. Warnings about the data are Python's.
    """
    data = dict(settings.pop("data", {}))
    given: dict[Role, Any] = {"prices": prices, "cpi": cpi}
    given |= {role: settings.pop(role, data.pop(role, None)) for role in OPTIONAL_ROLES}
    checked = check({"regions": "all", "products": "all", "data": data} | settings)
    readings: dict[str, Reading] = {}
    for role, items in given.items():
        parts = _parts(items, role)
        if not parts and role not in OPTIONAL_ROLES:
            raise InputError(f"{role}: no frame or file is given.")
        if role == "cpi":
            by_index = [
                (read_by_index if isinstance(part, Source) else read_frame_by_index)(part, checked.data)
                for part in parts
            ]
            readings[role] = laid_indexes(by_index, checked.data)
        elif parts:
            each = [
                (read_source if isinstance(part, Source) else read_frame)(part, role, checked.data) for part in parts
            ]
            readings[role] = laid_over(each, role)
    audited = run_audit({role: reading.table for role, reading in readings.items()}, checked)
    for warning in [*(each for reading in readings.values() for each in reading.warnings), *audited.facts["warnings"]]:
        warnings.warn(warning, stacklevel=2)
    return audited.tables


def _parts(items: Any, role: Role) -> list[Any]:
    """Return each as a frame, or as a `Source` that has been checked and found."""
    listed = [] if items is None else items if isinstance(items, list | tuple) else [items]
    return [item if isinstance(item, pd.DataFrame) else _source(item, role) for item in listed]


def _source(item: Any, role: Role) -> Source:
    named = item if isinstance(item, dict) else {"path": item}
    if isinstance(named.get("path"), os.PathLike):
        named = named | {"path": os.fspath(named["path"])}
    return snapshots.sources(check({"data": {role: [named]}}).data, role, None)[0]
