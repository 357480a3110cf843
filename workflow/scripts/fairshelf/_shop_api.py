"""The price list for notebooks: the workflow's own steps, on frames or files."""

import os
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from fairshelf._errors import InputError
from fairshelf._settings.load import check
from fairshelf._shop.steps import run_steps

File = str | os.PathLike[str]


class PriceList(dict[str, pd.DataFrame]):
    """The workflow's tables by name. `pledge` has what price_pledge.json would."""

    pledge: dict[str, Any]


def price_list(
    sales: pd.DataFrame | File | Sequence[File], cpi: pd.DataFrame | File | dict[str, str], **settings: Any
) -> PriceList:
    """Price a shop. `settings` are those under `shelf`, and `cpi_index`, `cpi_max_change` and `glpsol`.

    `sales`, `cpi` and each of the settings' `items` and `products` may be a frame or a file. Warnings about the data
    are Python's.
    """
    index = {key: settings.pop(key) for key in ("cpi_index", "cpi_max_change") if key in settings}
    others = {"data": index, "glpsol": settings.pop("glpsol", None)}
    with tempfile.TemporaryDirectory() as scratch:
        given = settings | {"data": sales, "cpi": cpi}
        shelf = {
            key: _as_file(value, Path(scratch, f"the frame of {key.replace('data', 'sales')}"))
            for key, value in given.items()
        }
        checked = check(others | {"shelf": shelf})
        try:
            tables, pledge, found = run_steps(checked.shelf, checked.data, checked.glpsol)
        except InputError as error:
            raise InputError(str(error).replace(scratch + os.sep, "")) from None
    for warning in found:
        warnings.warn(warning.replace(scratch + os.sep, ""), stacklevel=2)
    tables["shelf_notes"]["action"] = tables["shelf_notes"]["action"].str.replace(scratch + os.sep, "")
    made = PriceList(tables)
    made.pledge = pledge
    return made


def _as_file(value: Any, scratch: Path) -> Any:
    """A frame goes through the reader of files, so that it gets the same checks."""
    if isinstance(value, list | tuple):
        return [_as_file(each, scratch.with_name(f"{scratch.name} {n}")) for n, each in enumerate(value, 1)]
    if isinstance(value, dict) and "path" in value:
        return value | {"path": _as_file(value["path"], scratch)}
    if not isinstance(value, pd.DataFrame):
        return os.fspath(value) if isinstance(value, os.PathLike) else value
    frame = (value.reset_index() if any(value.index.names) else value).rename(columns=str)
    try:
        frame.to_parquet(scratch, index=False)
    except (pa.ArrowException, ValueError):  # Its cells are of mixed types, or two columns have one name.
        frame.to_csv(scratch, index=False)
    return str(scratch)
