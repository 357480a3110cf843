"""Finds the files that the settings name."""

from pathlib import Path

import fairshelf
from fairshelf._errors import InputError
from fairshelf._read.limits import TABLE, Limit

LIBRARY = Path(fairshelf.__file__).parent
HOME = LIBRARY / "_workflow" if (LIBRARY / "_workflow").is_dir() else LIBRARY.parents[2]
"""The folder of the Snakefile and the bundled figures, in the wheel or in a clone."""
SNAKEFILE = str(HOME / "Snakefile")


def locate(name: str, setting: str, limit: Limit = TABLE) -> str:
    """Return a file's path. The bundled files are found from any folder that has none of the same name."""
    path = Path(name).expanduser()
    if not path.exists() and path.parts[:1] in (("data",), ("examples",)) and (HOME / path).is_file():
        path = HOME / path
    try:
        limit.check_file(path)
    except InputError as error:
        raise InputError(f"{setting}: {error}") from None
    return str(path)
