"""Divides a chain's exports among the jobs that parse them. It imports nothing heavy. See docs/cluster.md, "Pieces"."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fairshelf._files import read_json
from fairshelf._read.grid import can_be_cut
from fairshelf._settings.shelf_reading import Export

BYTES_OF_A_PRICE = 6400
"""About what two years of one product's weekly sales in one store take as CSV. A piece is of `batch_size` such."""
_FOR_PARSING = {"columns", "exclude", "returns", "promotions", "instruments"}


@dataclass(frozen=True)
class Piece:
    """One job's share: some whole files, or a range of one."""

    checksums: dict[str, str]
    """Of its files, by path."""
    cut_as: str | None = None
    """For a range: the name that its file's list of ranges has."""
    number: int = 0
    ranges: int = 1
    """It is that one, from 0, of so many."""


def for_parsing(export: Export) -> Export:
    """Return the settings that parsing uses, so that a change of another has no file parsed again."""
    return Export(**export.model_dump(include=_FOR_PARSING))


def pieces_of(checksums: Mapping[str, str], export: Export, size: int, folder: Path, method: str) -> dict[str, Piece]:
    """Return the pieces by name, each of about `size` bytes. `method` is a digest of how they are parsed.

    A bundle that `folder` already has stays as it is, so that a new file has no old one parsed again.
    """

    def name_of(files: Mapping[str, str]) -> str:
        return hashlib.sha256(json.dumps([method, files]).encode()).hexdigest()[:16]

    pieces = {}
    left = dict(checksums)
    for name, paths in _earlier_bundles(folder):
        files = {path: left.get(path, "") for path in paths}
        if name == name_of(files):
            pieces[name] = Piece(files)
            for path in files:
                del left[path]

    # A line of an order may need any other line of its file.
    goes_by_order = export.columns.order or any(rule.order for rule in (*export.exclude, *export.returns))
    bundles: list[dict[str, str]] = []
    room = -1
    for path, digest in checksums.items():
        if path not in left:
            room = -1  # A bundle is of adjoining files, so that none depends on which others are parsed by now.
            continue
        its_size = Path(path).stat().st_size
        if its_size > size and not goes_by_order and can_be_cut(Path(path)):
            count = math.ceil(its_size / size)
            name = f"{name_of({path: digest})}-{count}"
            pieces |= {f"{name}-{number + 1}": Piece({path: digest}, name, number, count) for number in range(count)}
            continue
        if its_size > room:
            bundles.append({})
            room = size
        bundles[-1][path] = digest
        room -= its_size
    pieces |= {name_of(files): Piece(files) for files in bundles}
    return dict(sorted(pieces.items()))


def _earlier_bundles(folder: Path) -> Iterator[tuple[str, list[str]]]:
    """Yield the name and the files of each. One that cannot be made out is passed over."""
    for contents in sorted(folder.glob("*.json")):
        with suppress(OSError, ValueError, KeyError, TypeError):
            yield contents.stem, [str(file["path"]) for file in read_json(contents)["files"]]
