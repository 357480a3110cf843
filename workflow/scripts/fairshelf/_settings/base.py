"""What all sections of the settings share."""

import datetime
import re
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


class Section(BaseModel):
    # Jobs import these classes, so each builds only the validators that it uses.
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, coerce_numbers_to_str=True
    )


def about(description: str, default: Any = ..., **limits: Any) -> Any:
    """Declare a setting. Editors show the description, through the schema."""
    return Field(default, description=description, **limits)


def _month(value: Any) -> str:
    # YAML makes a date of 2017-01-01, and leaves 2017-01 as text.
    text = value.isoformat()[:7] if isinstance(value, datetime.date) else str(value)
    if not re.fullmatch(r"[12]\d{3}-(0[1-9]|1[0-2])", text):
        raise ValueError(f"'{text}' is not a month. Write it as YYYY-MM")
    return text


def refuse_twice(items: list[Any], cause: str) -> None:
    if twice := [item for item in items if items.count(item) > 1]:
        raise ValueError(cause.format(twice[0]))


def _once_each(items: Any) -> Any:
    if isinstance(items, list):
        refuse_twice(items, "'{}' is listed twice")
    return items


Month = Annotated[str, BeforeValidator(_month)]
OnceEach = BeforeValidator(_once_each)
