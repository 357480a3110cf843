"""Finds the files that the settings name."""

from pathlib import Path

import fairshelf
from fairshelf._errors import InputError
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.study import Data, Role, Source
from fairshelf._sources import snapshots
from fairshelf._sources.limits import check_size

LIBRARY = Path(fairshelf.__file__).parent
HOME = LIBRARY / "_workflow" if (LIBRARY / "_workflow").is_dir() else LIBRARY.parents[2]
"""The folder of the Snakefile and the bundled figures, in the wheel or in a clone."""
SNAKEFILE = str(HOME / "Snakefile")


def locate(name: str, setting: str) -> str:
    """Return a file's path. The bundled files are found from any folder that has none of the same name."""
    path = Path(name).expanduser()
    if not path.exists() and path.parts[:1] in (("data",), ("examples",)) and (HOME / path).is_file():
        path = HOME / path
    try:
        check_size(path)
    except InputError as error:
        raise InputError(f"{setting}: {error}") from None
    return str(path)


def sources(data: Data, role: Role, snapshot: Path | None) -> list[Source]:
    """Return the files of one role, the one that wins last."""
    listed = [Source(path=item) if isinstance(item, str) else item for item in getattr(data, role)]
    found = [Source(path=locate(item.path, f"data.{role}"), region=item.region) for item in listed]
    return found + ([Source(path=str(snapshots.file_of(snapshot, role)))] if snapshot else [])


def shop_sources(shelf: Shelf) -> dict[str, Source]:
    """Return a grocer's `data` and `cpi` files, if the settings name any."""
    if not shelf.data or not shelf.cpi:
        return {}
    cpi = Source(path=shelf.cpi) if isinstance(shelf.cpi, str) else shelf.cpi
    return {
        "data": Source(path=locate(shelf.data, "shelf.data")),
        "cpi": Source(path=locate(cpi.path, "shelf.cpi"), region=cpi.region),
    }
