"""Declares the columns of a frame that passes between stages, with their types and meanings.

The tables in the docs are printed from these declarations, and the tests hold real frames to them.

pandera does this and more, but importing it costs each job 0.25 s of CPU on top of pandas (version 0.37), and a
price list has ten jobs or more. Its checks of values are not needed either, since the readers check all input.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from pandas.api import types

Kind = Literal["text", "integer", "number", "boolean", "date"]


@dataclass(frozen=True)
class Column:
    name: str
    """A name such as `promotion NAME` stands for any number of columns, each with its own last word or words."""
    kind: Kind
    meaning: str
    optional: bool = False
    """Whether a frame may lack the column. It says nothing of empty cells, which `meaning` explains."""

    def matches(self, name: str) -> bool:
        if self.name.endswith(" NAME"):
            return name.startswith(self.name.removesuffix("NAME"))
        return name == self.name


@dataclass(frozen=True)
class Schema:
    name: str
    row: str
    """What there is a row for, such as "each product in a store"."""
    columns: tuple[Column, ...]

    @property
    def names(self) -> list[str]:
        """The columns that every such frame has, in order."""
        return [column.name for column in self.columns if not column.optional]

    def as_optional(self) -> tuple[Column, ...]:
        """Return its columns for a frame that has them only under some settings."""
        return tuple(replace(column, optional=True) for column in self.columns)

    def select(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Return just the declared columns, in their order. A stage ends with this, so nothing else leaves it."""
        chosen = []
        for column in self.columns:
            chosen += [name for name in frame.columns if column.matches(name)] if column.optional else [column.name]
        return frame[chosen]

    def typed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Do as `select` does, and give each column its declared type, so that all of a table's parts agree."""
        chosen = self.select(frame)
        kinds = {name: column.kind for column in self.columns for name in chosen if column.matches(name)}
        dtypes = {name: _DTYPES[kind] for name, kind in kinds.items() if chosen[name].dtype != _DTYPES[kind]}
        return chosen.astype(dtypes) if dtypes else chosen

    def completed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Do as `typed` does, with an empty column of text or numbers for each that the frame lacks."""
        nowhere = np.full(len(frame), -1)
        blanks = {"text": pd.array([], "str").take(nowhere, allow_fill=True), "number": np.nan}
        lacking = [column for column in self.columns if not column.optional and column.name not in frame]
        return self.typed(frame.assign(**{column.name: blanks[column.kind] for column in lacking}))

    def empty(self) -> pd.DataFrame:
        """Return such a frame with no rows."""
        required = [column for column in self.columns if not column.optional]
        return pd.DataFrame({column.name: pd.Series(dtype=_DTYPES[column.kind]) for column in required})

    def faults(self, frame: pd.DataFrame) -> list[str]:
        """Say how a frame departs from the declaration."""
        found = [f"{self.name} lacks `{name}`" for name in self.names if name not in frame]
        for name, values in frame.items():
            declared = next((column for column in self.columns if column.matches(str(name))), None)
            if declared is None:
                found.append(f"{self.name} has `{name}`, which is not declared")
            elif values.notna().any() and not _IS_OF_KIND[declared.kind](values):
                found.append(f"{self.name} has `{name}` as {values.dtype}, and not as {declared.kind}")
        return found

    def markdown(self) -> str:
        """Return the table of its columns, as the docs have it."""
        lines = ["| Column | Type | Meaning |", "|---|---|---|"]
        for column in self.columns:
            kind = f"{column.kind}, optional" if column.optional else column.kind
            lines.append(f"| `{column.name}` | {kind} | {column.meaning} |")
        return "\n".join(lines)


def _is_text(values: pd.Series) -> bool:
    is_categorical = isinstance(values.dtype, pd.CategoricalDtype)
    return types.infer_dtype(values.cat.categories if is_categorical else values, skipna=True) == "string"


_DTYPES: dict[Kind, str] = {
    "text": "str",
    "integer": "int64",
    "number": "float64",
    "boolean": "bool",
    "date": "datetime64[us]",
}
_IS_OF_KIND: dict[Kind, Callable[[pd.Series], bool]] = {
    "text": _is_text,
    "integer": types.is_integer_dtype,
    "number": types.is_any_real_numeric_dtype,
    "boolean": types.is_bool_dtype,
    "date": types.is_datetime64_any_dtype,
}
