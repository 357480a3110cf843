"""The limit on the size of an input."""

from pathlib import Path

from fairshelf._errors import InputError

SIZE_LIMIT = 2 << 30
"""Bytes, on disk and unpacked. The agency's largest table here has some 150 MB."""


def check_size(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    refuse_over_limit(str(path), path.stat().st_size, "is")


def refuse_over_limit(where: str, size: int, verb: str) -> None:
    if size > SIZE_LIMIT:
        raise InputError(f"{where}: the file {verb} over the limit of {SIZE_LIMIT >> 30} GiB. Download fewer series.")
