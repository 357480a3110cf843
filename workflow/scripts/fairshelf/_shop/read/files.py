"""Finds the grocer's files."""

from fairshelf._read.locate import locate
from fairshelf._settings.data import Source
from fairshelf._settings.shelf import Shelf


def shop_sources(shelf: Shelf) -> dict[str, Source]:
    """Return a grocer's `data` and `cpi` files, if the settings name any."""
    if not shelf.data or not shelf.cpi:
        return {}
    cpi = Source(path=shelf.cpi) if isinstance(shelf.cpi, str) else shelf.cpi
    return {
        "data": Source(path=locate(shelf.data, "shelf.data")),
        "cpi": Source(path=locate(cpi.path, "shelf.cpi"), region=cpi.region),
    }
