"""Keeps on disk what is too large to hold in memory."""

import copyreg
import io
import os
import pickle
import tempfile
import weakref
from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from fairshelf._shop.lookup import looked_up
from fairshelf._shop.names import SERIES

PRICES = 100_000
"""About the most prices that a job holds at once. Totals are added up by such parts, which decides their last bits."""

_CODEC = pa.Codec("lz4_raw")
_SAMPLED_ONE_IN = 16
_MOST_SAMPLED = 1 << 15
_WORTH_COMPRESSING = 0.3
"""Bytes are compressed if a sample of them shrinks to this share. Those that shrink less are also slow to compress."""

Section = TypeVar("Section")


def _by_name(kind: np.dtype) -> tuple[type, tuple[str]]:
    return np.dtype, (kind.str,)


class _Pickler(pickle.Pickler):
    """Gives an array back with NumPy's own object for its type. With a copy, `ufunc.at` takes twenty times as long."""

    dispatch_table = copyreg.dispatch_table | {type(np.dtype(code)): _by_name for code in "?bhilqBHILQfdM"}


class Spool:
    """Objects filed under keys. The file has no name, so it goes with the process however that ends.

    What compresses well is compressed, which saves disk and is quicker to write too.
    """

    def __init__(self, folder: Path | None) -> None:
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115 - it is closed when the spool goes
        weakref.finalize(self, self._file.close)
        self._places: dict[Any, array] = defaultdict(lambda: array("q"))

    def add(self, key: Hashable, content: Any) -> None:
        arrays: list[pickle.PickleBuffer] = []  # They are left out of the outline, and so are not copied.
        outline = io.BytesIO()
        _Pickler(outline, pickle.HIGHEST_PROTOCOL, buffer_callback=arrays.append).dump(content)
        buffers = [outline.getbuffer(), *(each.raw() for each in arrays)]
        written = [_CODEC.compress(each) if _compresses_well(each) else each for each in buffers]
        self._places[key].append(self._file.seek(0, os.SEEK_END))
        sizes = [(len(kept), None if kept is each else len(each)) for kept, each in zip(written, buffers, strict=True)]
        pickle.dump(sizes, self._file)
        self._file.writelines(written)

    def keys(self) -> list[Any]:
        return sorted(self._places)

    def each(self, key: Hashable) -> Iterator[Any]:
        for place in self._places.get(key, ()):
            self._file.seek(place)
            outline, *arrays = (self._next_buffer(*sizes) for sizes in pickle.load(self._file))
            yield pickle.loads(outline, buffers=arrays)

    def _next_buffer(self, size: int, size_uncompressed: int | None) -> pa.Buffer:
        written = pa.allocate_buffer(size)
        self._file.readinto(written)
        return written if size_uncompressed is None else _CODEC.decompress(written, size_uncompressed)


def _compresses_well(content: memoryview) -> bool:
    """Go by its middle, since trying the whole is what takes the time."""
    sample = content[len(content) // 2 :][: min(len(content) // _SAMPLED_ONE_IN, _MOST_SAMPLED)]
    return len(_CODEC.compress(sample)) < _WORTH_COMPRESSING * len(sample)


class Frames:
    """A frame of any columns, in parts. Each part is read back numbered from 0, and sorted by `order` if it has one."""

    def __init__(self, folder: Path | None, order: Sequence[str] = ()) -> None:
        self.folder = folder
        self._order = list(order)
        self._spool = Spool(folder)

    @classmethod
    def of(cls, parts: Iterable[pd.DataFrame], folder: Path | None = None) -> Self:
        frames = cls(folder)
        for number, part in enumerate(parts):
            frames.add(number, part)
        return frames

    def add(self, key: Hashable, rows: pd.DataFrame) -> None:
        self._spool.add(key, rows)

    def deal(self, keys: pd.Series | np.ndarray, rows: pd.DataFrame) -> None:
        """Add each row to the part of its key, keeping their order."""
        for key, places in pd.Series(np.asarray(keys)).groupby(np.asarray(keys)).indices.items():
            self.add(key, rows if len(places) == len(rows) else rows.take(places))

    def keys(self) -> list[Any]:
        return self._spool.keys()

    def read(self, key: Hashable) -> pd.DataFrame:
        rows = joined(self._spool.each(key))
        if not self._order:
            return rows
        # Moving every column takes longer than sorting, and the rows have often come in order.
        order = rows[self._order].sort_values(self._order, na_position="first").index
        return rows if order.is_monotonic_increasing else rows.take(order).reset_index(drop=True)

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return map(self.read, self.keys())

    def __contains__(self, key: Hashable) -> bool:
        return key in self.keys()

    def items(self) -> Iterator[tuple[Any, pd.DataFrame]]:
        return zip(self.keys(), self, strict=True)

    def mapped(self, function: Callable[[pd.DataFrame], pd.DataFrame]) -> "Frames":
        """Return what the function makes of each part, under the same key."""
        made = Frames(self.folder)
        for key, part in self.items():
            made.add(key, function(part))
        return made


def joined(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Put frames end to end, and number the rows from 0."""
    first, *others = parts
    return pd.concat([first, *others], ignore_index=True) if others else first.reset_index(drop=True)


class Sections(Sequence[Section]):
    """Things of which only one is to be in memory at a time. If there is only one, it stays there."""

    def __init__(self, sections: Iterable[Section], folder: Path | None) -> None:
        self.folder = folder
        self._spool: Spool | None = None
        self._held: list[Section] = []
        self._count = 0
        for section in sections:
            self._add(section)
            del section

    def _add(self, section: Section) -> None:
        if self._count == 0:
            self._held.append(section)
        else:
            if self._spool is None:
                self._spool = Spool(self.folder)
                self._spool.add(0, self._held.pop())
            self._spool.add(self._count, section)
        self._count += 1

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, number: Any) -> Any:
        if not 0 <= number < self._count:
            raise IndexError(number)
        return next(self._spool.each(number)) if self._spool else self._held[0]


def filled(sizes: Iterable[int]) -> np.ndarray:
    """Give things of so many prices, in turn, the numbers of their parts. Only one alone makes a part too large."""
    parts = []
    part = -1
    room = 0
    for size in sizes:
        if size > room:
            part += 1
            room = PRICES
        room -= size
        parts.append(max(part, 0))
    return np.array(parts, int)


def in_order(parts: Iterable[pd.DataFrame], together: list[str], order: list[str], folder: Path | None) -> Frames:
    """Sort on disk. Rows that agree in `together` come out in one part, and each part is sorted by `order`."""
    sizes = None

    def counted(part: pd.DataFrame) -> pd.DataFrame:
        nonlocal sizes
        sizes = with_counts_of(part[together], sizes)
        return part

    unsorted = Sections(map(counted, parts), folder)
    return in_order_by_sizes(unsorted, sizes, order, folder)


def with_counts_of(keys: pd.DataFrame, sizes: pd.Series | None) -> pd.Series:
    """Add the count of each distinct row to the `sizes` of earlier parts, if there were any."""
    counts = keys.value_counts(dropna=False)
    return counts if sizes is None else sizes.add(counts, fill_value=0)


def in_order_by_sizes(parts: Iterable[pd.DataFrame], sizes: pd.Series, order: list[str], folder: Path | None) -> Frames:
    """Do the same in one pass. `sizes` are from `with_counts_of` the columns that keep rows together."""
    together = list(sizes.index.names)
    keys = sizes.rename("size").reset_index().sort_values(together, na_position="first")
    keys["part"] = filled(keys["size"])
    ordered = Frames(folder, order)
    for part in parts:
        if keys["part"].any():
            ordered.deal(part[together].merge(keys, how="left")["part"], part)
        elif len(part) or keys.empty:  # An empty table still has columns to pass on.
            ordered.add(0, part)
        del part
    return ordered


def paired(
    parts: Iterable[pd.DataFrame], column: str, others: Iterable[pd.DataFrame], folder: Path | None
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Yield each part with the rows of another table whose `product` it has in a column. No two parts share one.

    The `parts` are gone through twice.
    """
    part_of = {name: number for number, part in enumerate(parts) for name in part[column].unique().tolist()}
    by_part = Frames(folder)
    for rows in others:
        by_part.deal(looked_up(rows["product"], part_of).fillna(-1), rows)
    for number, part in enumerate(parts):
        yield part, by_part.read(number) if number in by_part else rows[:0]


def distinct(parts: Iterable[pd.DataFrame], column: str) -> pd.Series:
    """Return each text of a column once, in the order in which they come."""
    found: dict[str, None] = {}
    for part in parts:
        found |= dict.fromkeys(part[column].unique())
    return pd.Series(list(found), name=column, dtype="str")


def first_of_each(parts: Iterable[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    """Return the first row of each distinct value of some columns, as the whole would have them by store and product.

    Each part is sorted so.
    """
    found: list[pd.DataFrame] = []
    for part in parts:
        rows = joined([*found, part.drop_duplicates(columns)])
        found = [rows.sort_values(SERIES).drop_duplicates(columns, ignore_index=True) if found else rows]
    return found[0]
