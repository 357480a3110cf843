"""Divides a book's ids into parts on disk, so that no step holds all of a chain's. A part is used as the book is."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from fairshelf._shop import spool
from fairshelf._shop.book.book import Book
from fairshelf._shop.book.entry import read_tables_in_parts
from fairshelf._shop.book.frames import NAMES
from fairshelf._shop.schema import Schema
from fairshelf._shop.spool import Frames, filled

_UNPLACED = -1


class BookInParts:
    """`places` has the number of a part for each id. The ids that it leaves out are divided by range."""

    def __init__(self, book: Book, scratch: Path | None, places: np.ndarray | None = None) -> None:
        self._book = book
        self._scratch = scratch
        self._places = np.full(1, _UNPLACED) if places is None else places
        self._tables: dict[str, tuple[Frames, pd.DataFrame]] = {}

    @classmethod
    def like(cls, book: Book, ids: Iterable[pd.Series], scratch: Path | None) -> Self:
        """Give each series of ids a part, numbered from 0. An empty id is passed over."""
        places = np.full(book.last_id + 1, _UNPLACED, np.int16)
        for number, its_ids in enumerate(ids):
            places[its_ids.dropna().astype(int)] = number
        return cls(book, scratch, places)

    @classmethod
    def by_store(cls, book: Book, scratch: Path | None) -> Self:
        """Give each part some whole stores, by the names that the book last had for them."""
        codes: dict[str, int] = {}
        store_of_id = np.zeros(book.last_id + 1, np.int32)
        for rows in read_tables_in_parts(book.files, NAMES):
            names = rows.drop_duplicates("id", keep="last")
            for store in names["store"].unique():
                codes.setdefault(store, len(codes))
            store_of_id[names["id"]] = names["store"].map(codes)
        part_of_store = filled(np.bincount(store_of_id[1:])).astype(np.int16)
        return cls(book, scratch, part_of_store[store_of_id])

    def keys_of(self, ids: pd.Series) -> np.ndarray:
        """Return the part of each id. Those of the ranges are below zero."""
        places = self._places.take(ids, mode="clip")
        return np.where(places == _UNPLACED, -1 - ids // spool.PRICES, places)

    def keys(self) -> list[int]:
        """The ranges come in the order of their ids. An empty book has one part, with no rows."""
        names, _ = self._dealt(NAMES)
        return sorted(names.keys(), key=abs) or [0]

    def __getitem__(self, key: int) -> Book:
        return _Part(self._book.files, self._book.headers, self, key)

    def __iter__(self) -> Iterator[Book]:
        return map(self.__getitem__, self.keys())

    def items(self) -> Iterator[tuple[int, Book]]:
        return zip(self.keys(), self, strict=True)

    def unplaced(self) -> Iterator[Book]:
        """Yield the parts of the ids that `places` left out."""
        return (part for key, part in self.items() if key < 0)

    def rows_of(self, table: Schema, key: int) -> pd.DataFrame:
        parts, no_rows = self._dealt(table)
        return parts.read(key) if key in parts else no_rows.copy()

    def _dealt(self, table: Schema) -> tuple[Frames, pd.DataFrame]:
        """A table is read when it is first asked for."""
        if table.name not in self._tables:
            parts = Frames(self._scratch)
            for rows in read_tables_in_parts(self._book.files, table):
                parts.deal(self.keys_of(rows["id"]), rows)
            self._tables[table.name] = parts, rows.iloc[:0].copy()
        return self._tables[table.name]


@dataclass(frozen=True)
class _Part(Book):
    whole: BookInParts
    key: int

    def everything(self, table: Schema) -> pd.DataFrame:
        return self.whole.rows_of(table, self.key)
