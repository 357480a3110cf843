"""A list that awaits approval, with the files that it was made from."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._files import checksum
from fairshelf._read.locate import locate
from fairshelf._settings.shelf import Shelf
from fairshelf._shop.approval.approve import AGAIN, approve
from fairshelf._shop.approval.decisions import read_decisions
from fairshelf._shop.approval.receipt import Approval
from fairshelf._shop.approval.till_files import Till
from fairshelf._shop.book.folder import book_folder
from fairshelf._shop.inputs import can_be_rewritten, shop_sources
from fairshelf._shop.pricing.proposal import Proposal
from fairshelf._shop.spool import Sections

_ROLES = {
    "data": "sales",
    "cpi": "CPI",
    "items": "item export",
    "products": "file of products",
    "pledge": "pledge file",
}


@dataclass(frozen=True)
class Pending:
    proposal: Proposal
    shelf: Shelf
    book: Path
    till: Till
    files: dict[Path, str]
    """Those that must stay as they are, with their checksums. The book is compared later, under its lock."""

    @classmethod
    def of(
        cls, proposal: Proposal, shelf: Shelf, till_cells: Iterable[pd.DataFrame], frames: Path | None = None
    ) -> Self:
        """Take the files that the settings name today. Those in the folder `frames` stand for a notebook's frames."""
        sources = shop_sources(shelf)
        files: dict[Path, str] = {}
        for role, words in _ROLES.items():
            paths = [Path(source.path) for source in sources[role]]
            digests = proposal.summary.origin.checksums[role]
            if len(paths) != len(digests):
                raise InputError(
                    f"nothing was approved, since the list was made from other files as its {words}. {AGAIN}"
                )
            files |= {path: digest for path, digest in zip(paths, digests, strict=True) if path.parent != frames}

        # A frame or an archive cannot be written again, and no till would import one.
        exports = [Path(source.path) for source in sources["items"]]
        kept = [number for number, path in enumerate(exports) if path in files and can_be_rewritten(path)]
        of_kept = (cells[cells["file"].isin(kept)] for cells in till_cells)
        renumbered = (cells.assign(file=cells["file"].map(kept.index)) for cells in of_kept)
        # A notebook's list may be pickled, so it keeps nothing on disk.
        cells = list(renumbered) if frames else Sections(renumbered, proposal.scratch)
        book = book_folder(shelf.book or "")
        if frames:  # A notebook may change its working folder before it approves.
            book = book.absolute()
            exports = [path.absolute() for path in exports]
            files = {path.absolute(): digest for path, digest in files.items()}
        return cls(proposal, shelf, book, Till([exports[number] for number in kept], cells), files)

    def approve(self, decisions: Path | None, accept_all: bool) -> Approval:
        for path, digest in self.files.items():
            if not path.is_file() or checksum(path) != digest:
                raise InputError(
                    f"{path}: nothing was approved, since this file has changed since the list was made. {AGAIN}"
                )
        read = None
        if decisions:
            file = Path(locate(str(decisions), "decisions"))
            read = read_decisions(file, self.proposal, self.shelf.decimal, self.shelf.date_order)
        return approve(self.proposal, self.book, self.till, read, accept_all)
