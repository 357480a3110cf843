"""Snapshots are folders of tidy files with a manifest. Once stored, one never changes."""

import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fairshelf._errors import InputError, some
from fairshelf._files import FORMAT, checksum, read_json, write_json, write_text
from fairshelf._read.locate import locate
from fairshelf._settings.data import Choice, Data, Role, Source

MANIFEST = "manifest.json"
OTHER_INDEXES = "other_indexes"
"""A table that a snapshot may have beside those of the roles."""
_NAME = r"\d+-\d{4}-\d\d-\d\d"


def names(folder: Path) -> list[str]:
    """Return the stored snapshots, the oldest first."""
    found = [path.name for path in folder.glob("*") if re.fullmatch(_NAME, path.name)]
    return sorted(found, key=lambda name: int(name.split("-")[0]))


def choice_of(data: Choice) -> dict[str, Any]:
    """Return the settings that decide which series a snapshot holds."""
    return data.model_dump(include={"cpi_index", "store_kind", "adjustment"})


def chosen(data: Data) -> Path | None:
    """Return the snapshot that the settings ask for, once it has proved whole."""
    folder = Path(data.snapshots)
    stored = names(folder)
    if data.snapshot == "latest":
        # A snapshot of another index or kind of store belongs to other settings.
        fitting = (folder / name for name in reversed(stored) if manifest(folder / name)["choice"] == choice_of(data))
        snapshot = next(fitting, None)
    elif data.snapshot is None:
        snapshot = None
    elif data.snapshot not in stored:
        raise InputError(
            f"data.snapshot: {folder} has no snapshot '{data.snapshot}'. It has: {some(stored) or 'none'}."
        )
    elif (fetched := manifest(snapshot := folder / data.snapshot)["choice"]) != choice_of(data):
        raise InputError(f"data.snapshot: {snapshot} was fetched with other settings under `data`: {fetched}.")
    if snapshot is None:
        return None
    for name, record in manifest(snapshot)["tables"].items():
        file = file_of(snapshot, name)
        if not file.is_file() or checksum(file) != record["sha256"]:
            raise InputError(
                f"{file}: the file is missing or has changed since it was stored. "
                f"Restore it, delete {snapshot}, or pin another with `data.snapshot`."
            )
    return snapshot


def file_of(snapshot: Path, table: str) -> Path:
    return snapshot / f"{table}.csv"


def holds(file: Path) -> bool:
    return bool(re.fullmatch(_NAME, file.parent.name)) and file.with_name(MANIFEST).exists()


def manifest(snapshot: Path) -> dict[str, Any]:
    try:
        content = read_json(snapshot / MANIFEST)
        stored_as = content["format"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{snapshot / MANIFEST}: it cannot be read ({error}). Restore it, or delete {snapshot}."
        ) from None
    if stored_as > FORMAT:
        raise InputError(f"{snapshot}: a later fairshelf stored this, in format {stored_as}. Upgrade to read it.")
    return content


def store(folder: Path, files: Mapping[str, str], record: dict[str, Any]) -> Path:
    """Store the CSV texts with their checksums. The snapshot appears whole or not at all."""
    folder.mkdir(parents=True, exist_ok=True)
    count = max((int(name.split("-")[0]) for name in names(folder)), default=0) + 1
    scratch = Path(tempfile.mkdtemp(prefix=".", dir=folder))
    try:
        for role, text in files.items():
            write_text(file_of(scratch, role), text)
            record["tables"][role]["sha256"] = checksum(file_of(scratch, role))
        write_json(scratch / MANIFEST, {"format": FORMAT, **record})
        for file in scratch.iterdir():
            file.chmod(0o444)
        scratch.chmod(0o755)
        return scratch.rename(folder / f"{count:04d}-{record['fetched'][:10]}")
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def sources(data: Data, role: Role, snapshot: Path | None) -> list[Source]:
    """Return the files of one role, the one that wins last."""
    listed = [Source(path=item) if isinstance(item, str) else item for item in getattr(data, role)]
    found = [item.model_copy(update={"path": locate(item.path, f"data.{role}")}) for item in listed]
    tables = [role, OTHER_INDEXES] if role == "cpi" else [role]
    stored = [file_of(snapshot, name) for name in tables if name in manifest(snapshot)["tables"]] if snapshot else []
    return found + [Source(path=str(file)) for file in stored]
