"""Renders a page that holds its own data, styles and charting library."""

import json
from collections.abc import Hashable, Iterable, Iterator
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml
from markupsafe import Markup

from fairshelf._files import atomic
from fairshelf._pages.finding import CITATION
from fairshelf._pages.markup import is_numeric


def records(rows: pd.DataFrame) -> Markup:
    return _safe(rows.to_json(orient="records", double_precision=6))


def by_column(rows: pd.DataFrame) -> Markup:
    """Return many rows in little room, for `rowsOf`: a list for each column, with each distinct text held once."""
    return Markup("").join(by_column_in_pieces(rows.items()))


def by_column_in_pieces(columns: Iterable[tuple[Hashable, pd.Series]]) -> Iterator[Markup]:
    """Yield the same JSON a column at a time, for rows that are too many to hold as text."""
    yield Markup("{")
    for number, (name, values) in enumerate(columns):
        yield Markup(f'{"," if number else ""}"{name}":')
        if pd.api.types.is_numeric_dtype(values):
            yield as_json(values=Markup(values.to_json(orient="values", double_precision=6)))
        else:
            codes, texts = pd.factorize(values)
            yield as_json(values=Markup(pd.Series(codes).to_json(orient="values")), texts=texts.tolist())
    yield Markup("}")


def as_json(**parts: Any) -> Markup:
    """Return a JSON object. A part that is `Markup` is JSON already."""
    texts = (
        f'"{name}":{part if isinstance(part, Markup) else json.dumps(part, separators=(",", ":"))}'
        for name, part in parts.items()
    )
    return _safe("{" + ",".join(texts) + "}")


def _safe(text: str) -> Markup:
    """No name can end the script element that holds it."""
    return Markup(str(text).replace("<", "\\u003c"))


def without_folders(value: Any, folders: set[Path]) -> Any:
    """A page is passed around, and where its files lay is nobody else's business."""
    if isinstance(value, dict):
        return {key: without_folders(each, folders) for key, each in value.items()}
    if isinstance(value, list):
        return [without_folders(each, folders) for each in value]
    if not isinstance(value, str):
        return value
    for folder in sorted(folders, reverse=True):
        if folder.is_absolute() and folder.name:
            value = value.replace(f"{folder}/", "")
    return Path(value).name if value.startswith(("/", "~/")) else value


def write_page(path: Path, template: Path, provenance: dict[str, Any], **content: Any) -> None:
    """Render a page that has charts, and that says what it was made from."""
    shared = {
        "citation": CITATION,
        "provenance": provenance,
        "settings": yaml.safe_dump(provenance["settings"], allow_unicode=True, sort_keys=False),
        "plotly": Markup((resources.files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")),
    }
    render(path, template, **shared | content)


def render(path: Path, template: Path, **content: Any) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, Path(__file__).with_name("templates")]),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals["numeric_columns"] = lambda cells: [is_numeric(cells[name]) for name in cells]
    with atomic(path) as scratch:
        environment.get_template(template.name).stream(content).dump(str(scratch), encoding="utf-8")
