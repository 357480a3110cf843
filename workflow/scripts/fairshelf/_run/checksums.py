"""Checksums of files and folders, computed as seldom as is safe."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from fairshelf._errors import InputError
from fairshelf._files import atomic, checksum, write_text

CACHE = "FAIRSHELF_CACHE"
"""The environment variable that names the folder for what can always be computed again."""
_LARGE = 1 << 22
"""From this many bytes, a checksum is kept between runs."""
_CACHED = 1 << 25
"""After so many more bytes of a `streamed` file, the system is told that it need not keep them."""
_SETTLED = 2
"""The seconds within which a file system may give two changes one time."""


def remembered(path: str | Path) -> str:
    """Return a file's checksum. A large one is not read again by each job, or by a run with nothing to do."""
    status = Path(path).stat()
    if time.time() - status.st_ctime < _SETTLED:
        return checksum(path)
    return _of_version(path, _version(path), status.st_size >= _LARGE and CACHE in os.environ)


@contextmanager
def streamed(path: Path) -> Iterator[Callable[[Any], None]]:
    """Write a file atomically, in pieces of bytes, so that no job has to read it again for its checksum.

    It is for files that only people read. A chain's would crowd out of the system's cache those that jobs still need.
    """
    digest = hashlib.sha256()

    def write(piece: Any) -> None:
        digest.update(piece)
        before = stream.tell()
        stream.write(piece)
        if stream.tell() // _CACHED > before // _CACHED:
            with suppress(AttributeError, OSError):  # It is only advice, and not every system takes it.
                os.posix_fadvise(stream.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)

    with atomic(path) as scratch, scratch.open("wb") as stream:
        yield write
    if path.stat().st_size >= _LARGE and CACHE in os.environ:
        with suppress(OSError):
            write_text(_memo(_version(path) or ""), digest.hexdigest())


def of_output(path: Path) -> str | None:
    """Return the checksum of a file or of a whole folder, or None if it is missing."""
    if not path.is_dir():
        return remembered(path) if path.exists() else None
    # Snakemake and file browsers leave files of their own, whose names start with a dot.
    files = sorted(file for file in path.rglob("[!.]*") if file.is_file())
    listing = "".join(f"{remembered(file)} {file.relative_to(path).as_posix()}\n" for file in files)
    return hashlib.sha256(listing.encode()).hexdigest()


@contextmanager
def unchanged(checksums: Mapping[str, str]) -> Iterator[None]:
    """Make sure that the block reads the very files that the run started with.

    A file that is still being copied may make the block fail. Its change is then the cause to report.
    """
    versions = {path: _version(path) for path in checksums}
    for path, expected in checksums.items():
        _verify(path, expected)
    try:
        yield
    finally:
        for path, expected in checksums.items():
            if _version(path) != versions[path]:
                _verify(path, expected)


def _verify(path: str, expected: str) -> None:
    if of_output(Path(path)) != expected:
        raise InputError(
            f"{path}: the file was changed or removed during the run, so nothing that was read from it is kept. "
            "Run again once it is complete."
        )


def _version(path: str | Path) -> str | None:
    """Tell one state of a file from another. Unlike its time stamp, no copy can set back its time of last change."""
    try:
        status = Path(path).stat()
    except FileNotFoundError:
        return None
    return f"{Path(path).absolute()} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"


@cache
def _of_version(path: str | Path, version: str, is_kept: bool) -> str:
    if not is_kept:
        return checksum(path)
    memo = _memo(version)
    if memo.exists():
        return memo.read_text()
    found = checksum(path)
    with suppress(OSError):
        write_text(memo, found)
    return found


def _memo(version: str) -> Path:
    return Path(os.environ[CACHE], "checksums", hashlib.sha256(os.fsencode(version)).hexdigest())
