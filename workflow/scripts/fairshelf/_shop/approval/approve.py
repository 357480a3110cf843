"""Approves a list: one entry in the book, and the files for the till. See docs/book.md, "Approving"."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._files import checksum
from fairshelf._pages.finding import counted
from fairshelf._shop.approval.changes import changes_of
from fairshelf._shop.approval.checks import exceptions_of, in_words
from fairshelf._shop.approval.deciding import CHOICE, decided
from fairshelf._shop.approval.receipt import Approval, tags_in_words
from fairshelf._shop.approval.till_files import Till, files_in, folder_of, pages_in, staged
from fairshelf._shop.book.book import Book
from fairshelf._shop.book.entry import Header, write_entry
from fairshelf._shop.book.folder import checked_entries, locked
from fairshelf._shop.book.frames import EXCEPTIONS
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.weights import bills
from fairshelf._shop.pricing.proposal import Proposal, Summary
from fairshelf._shop.spool import Frames, distinct
from fairshelf._tables import as_records

AGAIN = "Make the list again, read it, and then approve it."


def approve(proposal: Proposal, folder: Path, till: Till, decisions: pd.DataFrame | None, accept_all: bool) -> Approval:
    """`folder` is the book's, and `decisions` are from `read_decisions`."""
    summary = proposal.summary
    pledging = summary.pledging
    scratch = proposal.scratch
    parts = decided(proposal, decisions, accept_all)
    by_store = pd.concat(bills(rows, rows["price"], pledging.settings["rules"]["max_bill_rise"]) for rows in parts)
    exceptions = exceptions_of(parts, by_store)
    broken = in_words(exceptions, pledging.currency, min(1, *(rows["price_step"].min() for rows in parts)))
    lines = [*tags_in_words(parts), *_findings(parts, broken, by_store)]

    with locked(folder):
        book = Book.of(checked_entries(folder))
        header = _header(book, summary, parts, by_store, accept_all)
        if [checksum(file) for file in book.files.values()] != summary.origin.checksums["book"]:
            return _repeated(book, header, parts, till, folder, exceptions, scratch)
        tables = changes_of(parts, pledging.dormant, book, scratch)
        if _adds_nothing(book, header, tables):
            said = f"The prices for {pledging.period} are approved already, and this list changes nothing."
            return Approval(book.files[book.approvals[-1].number], [], [said], exceptions)
        destination = folder_of(folder, header)
        with staged(destination, header, parts, till, scratch):
            entry = write_entry(folder, header, {**tables, EXCEPTIONS.name: [exceptions]})
    begins = "" if book.approvals else " The pledge begins with it."
    said = f"Approved the list for {pledging.period}.{begins}"
    return Approval(entry, files_in(destination, till), [said, *lines], exceptions, pages_in(destination))


def _findings(parts: Iterable[pd.DataFrame], broken: list[str], by_store: pd.DataFrame) -> list[str]:
    bill = ", and each store's bill is under its cap" if by_store["cap"].notna().any() else ""
    lines = [f"No price is above its ceiling{bill}."]
    if broken:
        lines = ["The book records these exceptions:", *(f"  {line}" for line in broken)]
    waiting = (rows[rows["cost_is_a_slip"] & rows["choice"].isna() & ~rows["is_decided"]] for rows in parts)
    if len(products := distinct(waiting, "product")):
        lines.append(
            f"The price of {counted(len(products), 'product')} stays until you decide on its cost: {some(products)}."
        )
    return lines


def _header(
    book: Book, summary: Summary, parts: Iterable[pd.DataFrame], by_store: pd.DataFrame, accept_all: bool
) -> Header:
    pledging = summary.pledging
    held = book.cpi
    return Header(
        **book.place_of_next(),
        day=pledging.book.day,
        period=pledging.period,
        period_unit=pledging.period_unit,
        currency=pledging.currency,
        list_id=summary.list_id,
        decisions_id=_digest_of_decisions(parts),
        accepted_all=accept_all,
        item_exports=summary.origin.checksums["items"],
        cpi={month: value for month, value in pledging.book.cpi.items() if month not in held},
        settings=pledging.settings,
        trial=pledging.settings["trial"] and ("goes on" if book.trial_start else "begins"),
        bills=as_records(by_store.reset_index()),
        expected=summary.expected,
    )


def _digest_of_decisions(parts: Iterable[pd.DataFrame]) -> str:
    """Each decision goes in with its row's place in the whole list."""
    digest = hashlib.sha256()
    start = 0
    for rows in parts:
        chosen = rows.loc[rows["choice"].notna(), [*SERIES, *CHOICE]]
        digest.update(chosen.set_axis(chosen.index + start).to_csv(header=not start).encode())
        start += len(rows)
    return digest.hexdigest()


def _adds_nothing(book: Book, header: Header, tables: dict[str, Frames]) -> bool:
    if not book.approvals or header.cpi or any(parts.keys() for parts in tables.values()):
        return False
    last = book.approvals[-1]
    has_seen_the_items = set(header.item_exports) <= book.item_exports
    return (last.day, last.settings) == (header.day, header.settings) and has_seen_the_items


def _repeated(
    book: Book,
    header: Header,
    parts: Iterable[pd.DataFrame],
    till: Till,
    folder: Path,
    exceptions: pd.DataFrame,
    scratch: Path | None,
) -> Approval:
    """The book has changed since the list was made. That is in order only if this very approval changed it."""
    newest = book.newest
    if newest is None or newest.list_id != header.list_id:
        raise InputError(f"{folder}: nothing was approved, since the book has changed since the list was made. {AGAIN}")
    if newest.decisions_id != header.decisions_id:
        raise InputError(
            f"{book.files[newest.number]}: this list was approved with other decisions. To change them, make the list "
            "again and approve that. To take the approval back first: fairshelf approve --undo"
        )
    destination = folder_of(folder, newest)
    files = files_in(destination, till)
    if not all(file.exists() for file in (*files, *pages_in(destination))):
        with staged(destination, newest, parts, till, scratch):
            pass  # The entry is there, but the approval was cut short, or its files were deleted since.
    said = f"The list for {newest.period} is approved already. Nothing was changed."
    return Approval(book.files[newest.number], files, [said], exceptions, pages_in(destination))
