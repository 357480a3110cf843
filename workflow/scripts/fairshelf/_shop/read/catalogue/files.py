"""Finds the files of items and of products that the settings name. It imports nothing heavy."""

from pathlib import Path

from fairshelf._read.locate import locate
from fairshelf._settings.shelf_catalogue import Files, ProductFile


def files_of(given: Files, setting: str) -> list[ProductFile]:
    """Return the files in their order, each with its path as found."""
    files = []
    for each in given if isinstance(given, list) else filter(None, [given]):
        file = ProductFile(path=each) if isinstance(each, str) else each
        files.append(file.model_copy(update={"path": locate(file.path, f"shelf.{setting}")}))
    return files


def item_files(given: Files) -> list[ProductFile]:
    """An export that is named twice counts once, since it is written once."""
    return list({Path(file.path).resolve(): file for file in files_of(given, "items")}.values())
