"""Finds a book's entries, and checks that none is missing or edited. It imports nothing heavy.

See docs/book.md, "The format".
"""

import fcntl
import json
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fairshelf._errors import InputError
from fairshelf._files import checksum, write_text

BOOK_FORMAT = 1
HEADER = "entry.json"
"""The member of an entry that has all but its tables."""
_DIGITS_IN_A_NAME = 12
_ENTRY = re.compile(rf"(\d{{4,}})-\d{{4}}-\d\d-\d\d-([0-9a-f]{{{_DIGITS_IN_A_NAME}}})\.zip")
_LAST = ".last"
"""It names the newest entry, whose loss no later entry could show."""
_RESTORE = "Restore it from a copy of the book."


def book_folder(setting: str) -> Path:
    """Return the folder that `shelf.book` names. It need not exist before the first approval."""
    folder = Path(setting).expanduser()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"shelf.book: {setting} is a file, and a price book is a folder. Name a folder, or a new one.")
    return folder


def entry_name(number: int, day: str, digest: str) -> str:
    return f"{number:04d}-{day}-{digest[:_DIGITS_IN_A_NAME]}.zip"


def checked_entries(folder: Path) -> list[Path]:
    """Return the entries, oldest first."""
    # This is read first, since an approval that is under way writes it last.
    last = (folder / _LAST).read_text(encoding="utf-8", errors="replace").strip() if (folder / _LAST).is_file() else ""
    files = sorted((file for file in folder.glob("*.zip") if _ENTRY.fullmatch(file.name)), key=_number)
    before: dict[str, str] | None = None
    for file in files:
        digest = checksum(file)
        if not digest.startswith(file.stem[-_DIGITS_IN_A_NAME:]):
            raise InputError(f"{file}: this entry of the price book was edited or damaged. {_RESTORE}")
        _check_place(file, header_of(file), before)
        before = {"name": file.name, "sha256": digest}
    if _ENTRY.fullmatch(last) and folder / last not in files:
        raise InputError(f"{folder / last}: the price book's newest entry is missing. {_RESTORE}")
    return files


def header_of(file: Path) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(file) as archive:
            header = json.loads(archive.read(HEADER))
        version = int(header["format"])
    except (zipfile.BadZipFile, LookupError, TypeError, ValueError):
        raise InputError(f"{file}: this is not an entry of a price book. {_RESTORE}") from None
    if version > BOOK_FORMAT:
        raise InputError(f"{file}: a later fairshelf wrote this entry, in format {version}. Upgrade to read it.")
    return header


def mark_as_newest(file: Path) -> None:
    write_text(file.with_name(_LAST), f"{file.name}\n")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait until no one else is writing to the book. The system lifts the lock of a process that dies."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / ".lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _number(file: Path) -> int:
    return int(file.name.partition("-")[0])


def _check_place(file: Path, header: dict[str, Any], before: dict[str, str] | None) -> None:
    """Each entry holds the name and the checksum of the one before it."""
    if not file.name.startswith(f"{header['number']:04d}-{header['day']}-"):
        proper = entry_name(header["number"], header["day"], file.stem[-_DIGITS_IN_A_NAME:])
        raise InputError(f"{file}: this entry of the price book was renamed. Name it {proper} again.")
    expected = header["previous"]
    if expected == before:
        return
    if before and _number(Path(before["name"])) == header["number"]:
        raise InputError(
            f"{file.parent}: {before['name']} and {file.name} have one number, as when two copies of a book were "
            "approved in and then merged. Keep only the one whose prices went to the till."
        )
    raise InputError(
        f"{file.with_name(expected['name'])}: this entry of the price book is missing or was replaced. "
        f"{file.name} follows it. {_RESTORE}"
    )
