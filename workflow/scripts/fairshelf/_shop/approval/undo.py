"""Takes the last approval back, with a new entry. See docs/book.md, "Undoing"."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from fairshelf._errors import InputError
from fairshelf._files import checksum
from fairshelf._settings.shelf_catalogue import ProductFile
from fairshelf._shop.approval.receipt import Approval, tags_in_words
from fairshelf._shop.approval.till_files import Till, files_in, folder_of, pages_in, staged
from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.entry import Header, write_entry
from fairshelf._shop.book.folder import checked_entries, locked
from fairshelf._shop.book.frames import NAMES, PRICES, STATUS
from fairshelf._shop.book.parts import BookInParts
from fairshelf._shop.names import SERIES
from fairshelf._shop.pricing.proposal import Proposal
from fairshelf._shop.read.catalogue.items import read_items
from fairshelf._shop.read.catalogue.till_prices import TillPrices
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.report.tags import changed_tags
from fairshelf._shop.spool import Frames, first_of_each, in_order


def undo(folder: Path, items: Sequence[ProductFile], decimal: str | None, newest: Proposal | None) -> Approval:
    """The old prices are back from the period of the `newest` list, which also has the sizes for their labels."""
    if not checked_entries(folder):
        raise InputError(f"{folder}: the price book has no approval to take back.")
    with locked(folder):
        book = Book.of(checked_entries(folder))
        if not book.approvals:
            raise InputError(f"{folder}: every approval in the price book has been taken back already.")
        undone = book.approvals[-1]
        periods = [(header.day, header.period) for header in book.headers.values()]
        if newest:
            periods.append((newest.summary.pledging.book.day, newest.summary.pledging.period))
        day, period = max(periods)
        header = Header(
            **book.place_of_next(),
            day=day,
            period=period,
            period_unit=undone.period_unit,
            currency=undone.currency,
            undoes=undone.number,
            item_exports=[checksum(file.path) for file in items],
        )
        scratch = newest.scratch if newest else None
        sizes = _pack_sizes(newest) if newest else pd.Series(dtype="str")
        restored = (_restored(part, undone, sizes) for part in BookInParts(book, scratch))
        parts = in_order(restored, ["store"], SERIES, scratch)
        # A fresh export knows the other prices better than the book does.
        till = _till(parts, items, decimal, only_changes=not book.item_exports.issuperset(header.item_exports))
        changes = (changed_tags(rows.assign(shelf_price=rows["current_price"], direction=0)) for rows in parts)
        destination = folder_of(folder, header)
        with staged(destination, header, parts, till, scratch):
            entry = write_entry(folder, header, {PRICES.name: changes})
    ends = " The pledge will begin with the next one." if len(book.approvals) == 1 else ""
    lines = [f"Took back the approval for {undone.period}.{ends}", *tags_in_words(parts)]
    return Approval(entry, files_in(destination, till), lines, pages=pages_in(destination))


def _pack_sizes(listed: Proposal) -> pd.Series:
    """By product."""
    sizes = first_of_each((rows[[*SERIES, "pack_size"]].dropna() for rows in listed.rows), ["product"])
    return sizes.set_index("product")["pack_size"]


def _restored(book: Book, undone: Header, pack_sizes: pd.Series) -> pd.DataFrame:
    """Return the products on sale, with the book's `current_price` and the `price` from before that approval."""
    prices = book.everything(PRICES)
    before = latest(prices[prices["entry"] == undone.number])["shelf_price"]
    status = latest(book.standing(STATUS))
    rows = (
        latest(prices)
        .join(latest(book.everything(NAMES)).drop(columns="entry"))
        .loc[status.index[status["is_on_sale"]]]
    )
    rows = rows.assign(current_price=rows["price"], price=before.reindex(rows.index).fillna(rows["price"]))
    return rows.assign(pack_size=rows["product"].map(pack_sizes).astype("str")).reset_index()


def _till(parts: Frames, items: Sequence[ProductFile], decimal: str | None, only_changes: bool) -> Till:
    """Find the prices in today's item exports, since an older one would take back the till's other changes too."""
    if not items:
        return Till([], [])
    exports = [read_items(file, decimal) for file in items]
    sold = in_order((rows.assign(revenue=1.0) for rows in parts), ["product"], SERIES, parts.folder)
    unread = Ledger([], [])
    till = TillPrices(sold, exports, {}, unread)

    def cells_of(rows: pd.DataFrame) -> pd.DataFrame:
        _, cells = till.of(rows)
        return cells.merge(changed_tags(rows)[SERIES]) if only_changes else cells

    cells = sold.mapped(cells_of)
    till.note_matches(unread)
    return Till([Path(file.path) for file in items], cells)
