"""`fairshelf approve`: finds the list that the workflow made, and approves it or takes the last one back."""

import os
from contextlib import suppress
from pathlib import Path

from fairshelf._errors import InputError, some
from fairshelf._run.outdated import PROPOSAL
from fairshelf._settings.root import Settings
from fairshelf._shop.approval.approve import AGAIN
from fairshelf._shop.approval.pending import Pending
from fairshelf._shop.approval.receipt import Approval
from fairshelf._shop.approval.undo import undo
from fairshelf._shop.book.folder import book_folder
from fairshelf._shop.inputs import deciding_settings
from fairshelf._shop.pricing.proposal import Proposal
from fairshelf._shop.read.catalogue.files import item_files
from fairshelf._tables import ByPart

_TILL_CELLS = "work/shop/batches/till_cells.parquet"
_WHAT_PEOPLE_READ = ("tables/price_list.parquet", "price_list.html")


def approve_last_list(settings: Settings, decisions: Path | None, accept_all: bool) -> Approval:
    _book_of(settings)
    proposal = _proposal(settings)
    then = proposal.summary.origin.settings
    now = deciding_settings(settings.shelf, settings.data)
    if changed := [f"`{key}`" for key in now if then.get(key) != now[key]]:
        raise InputError(
            f"nothing was approved, since the list was made with other settings: {some(changed)}. Give `approve` the "
            f"same --configfile as `run`. If you have changed them since: {AGAIN.lower()}"
        )
    cells = ByPart(Path(settings.results).expanduser() / _TILL_CELLS)
    return Pending.of(proposal, settings.shelf, cells).approve(decisions, accept_all)


def undo_last_approval(settings: Settings) -> Approval:
    book = _book_of(settings)
    listed = None
    with suppress(InputError):  # An undo needs no list. One only tells how far the sales have come.
        proposal = _proposal(settings)
        if proposal.summary.origin.settings["book"] == settings.shelf.book:
            listed = proposal
    return undo(book, item_files(settings.shelf.items), settings.shelf.decimal, listed)


def _book_of(settings: Settings) -> Path:
    if not settings.shelf.book:
        raise InputError(
            "the settings name no price book to approve into. Add `book: price-book` under `shelf`, or name your "
            "settings with --configfile."
        )
    return book_folder(settings.shelf.book)


def _proposal(settings: Settings) -> Proposal:
    results = Path(settings.results).expanduser()
    if all((results / name).is_file() for name in (*PROPOSAL, *_WHAT_PEOPLE_READ, _TILL_CELLS)):
        with suppress(ValueError):  # It is damaged, or another version of fairshelf made it.
            rows, summary = (results / name for name in PROPOSAL)
            return Proposal.read(rows, summary, rows.parent if os.access(rows.parent, os.W_OK) else None)
    raise InputError(f"{results}: there is no whole list here to approve. Make one with: fairshelf run price_list")
