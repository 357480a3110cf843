"""The price list for notebooks: the workflow's own steps, on frames or files."""

import os
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from fairshelf._errors import InputError
from fairshelf._settings.load import check
from fairshelf._shop.approval.pending import Pending
from fairshelf._shop.approval.receipt import Approval
from fairshelf._shop.steps import run_steps

File = str | os.PathLike[str]


class PriceList(dict[str, pd.DataFrame]):
    """The workflow's tables by name. With no book, `pledge` has what price_pledge.json would."""

    pledge: dict[str, Any]
    _pending: Pending | None = None

    def approve(self, decisions: pd.DataFrame | File | None = None, accept_all: bool = False) -> Approval:
        """Write the list into its price book, as `fairshelf approve` does. Each broken limit is also a warning.

        It is the list as it was made that is approved. Give other prices as `decisions`, not by editing its tables.
        """
        if self._pending is None:
            raise InputError("this list has no price book to be approved into. Make it with `book=FOLDER`.")
        with _scratch_folder() as scratch:
            file = None if decisions is None else Path(_as_file(decisions, scratch / "the frame of decisions"))
            approval = self._pending.approve(file, accept_all)
        if len(approval.exceptions):
            warnings.warn(str(approval), stacklevel=2)
        return approval


def price_list(
    sales: pd.DataFrame | File | Sequence[File], cpi: pd.DataFrame | File | dict[str, str], **settings: Any
) -> PriceList:
    """Price a shop. `settings` are those under `shelf`, and `cpi_index`, `cpi_max_change` and `glpsol`.

    `sales`, `cpi` and each of the settings' `items` and `products` may be a frame or a file. Warnings about the data
    are Python's.
    """
    index = {key: settings.pop(key) for key in ("cpi_index", "cpi_max_change") if key in settings}
    others = {"data": index, "glpsol": settings.pop("glpsol", None)}
    with _scratch_folder() as scratch:
        given = settings | {"data": sales, "cpi": cpi}
        shelf = {
            key: _as_file(value, scratch / f"the frame of {key.replace('data', 'sales')}")
            for key, value in given.items()
        }
        checked = check(others | {"shelf": shelf})
        made = run_steps(checked.shelf, checked.data, checked.glpsol)
        listed = PriceList(made.tables)
        listed.pledge = made.pledge
        if made.proposal:
            listed._pending = Pending.of(made.proposal, checked.shelf, made.till_cells, frames=scratch)
    for warning in made.warnings:
        warnings.warn(warning.replace(f"{scratch}{os.sep}", ""), stacklevel=2)
    listed["shelf_notes"]["action"] = listed["shelf_notes"]["action"].str.replace(f"{scratch}{os.sep}", "")
    return listed


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    """Yield a folder for the files that frames become. An error names such a file without it."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            yield Path(scratch)
        except InputError as error:
            raise InputError(str(error).replace(scratch + os.sep, "")) from None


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
