"""Reads the named columns of one table as cells, and those of names as text."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._read.blocks import blocks_after
from fairshelf._read.column import Column
from fairshelf._read.text import clean, fold
from fairshelf._shop.read.tables.header import Header

_BESIDE_THE_DAY = re.compile(
    r"(?i)(?<=\d) \d\d:\d\d:\d\d( [a-z]{3,4})?(?= \d{4}$)"  # a time before the year, as Unix writes it
    r"|(?<=\d)(t|,? +(at |à |- )?)\d\d?( ?[:h] ?\d\d.*|\.\d\d(\.\d\d)?$| ?[ap]m$)"  # or last, with any zone
    r"|^\d\d?:\d\d(:\d\d)?( ?[ap]m)?,? +"  # or first
    r"|(?<=^\d{8})t?\d{6}$|(?<=^\d{5})[.,]\d+$"  # or run on, or as a spreadsheet's fraction of a day
    r"|(?<=\d) (-|–|to|au) (\d+[-/.]\d|\w+ \w+,? \d{4}).*"  # the end of a range
    r"|^(lun|mar|mercre|jeu|vendre|same)di,? |^dimanche,? "
)


class Cells(NamedTuple):
    columns: dict[str, Column]
    fingerprints: np.ndarray
    """A number for each row, from every one of its cells and their headings, whatever the columns' order."""


def day_of(stamp: str) -> str:
    """Cut a time stamp down to its date, as the till wrote it."""
    return _BESIDE_THE_DAY.sub("", stamp.strip())


def gather(header: Header) -> Iterator[Cells]:
    """Yield the rows that are not empty, a block at a time."""
    salts = _hashes([fold(cell) for cell in header.cells])
    for block in blocks_after(header.grid, header.index):
        fingerprints = np.zeros(len(block[0].codes), np.uint64)
        for salt, column in zip(salts, block, strict=True):
            cells = list(map(str.strip, column.texts))
            is_filled = np.fromiter(map(bool, cells), bool, len(cells))
            cell_hashes = pd.util.hash_array(_hashes(cells) ^ salt) * is_filled
            fingerprints += cell_hashes.take(column.codes)
        filled = fingerprints != 0
        if filled.any():
            columns = {key: block[place].take(filled) for key, place in header.places.items()}
            if "period" in columns:
                columns["period"] = columns["period"].mapped(day_of)
            yield Cells(columns, fingerprints[filled])


def _hashes(texts: list[str]) -> np.ndarray:
    return pd.util.hash_array(np.array(texts, object), categorize=False)


def names(columns: Mapping[str, Column], used: np.ndarray, where: str) -> dict[str, pd.Categorical]:
    """Return the `name_columns`, for a frame."""
    return {key: as_categorical(column) for key, column in name_columns(columns, used, where).items()}


def name_columns(columns: Mapping[str, Column], used: np.ndarray, where: str) -> dict[str, Column]:
    """Return the columns of names. They stay text, leading zeros and all, and a variant joins its product's name."""
    found = {}
    for key in [key for key in ("store", "product", "variant", "name", "category") if key in columns]:
        if key != "name" and any("E+" in text for text in columns[key].texts):
            _refuse_rounded_codes(columns[key].take(used), key, where)
        found[key] = columns[key].mapped(clean)
    if (variant := found.pop("variant", None)) is not None and "product" in found:
        product = found["product"]
        codes, pairs = pd.MultiIndex.from_arrays([product.codes, variant.codes]).factorize()
        texts = [", ".join(filter(None, (product.texts[first], variant.texts[second]))) for first, second in pairs]
        found["product"] = Column(texts, codes, product.lines).mapped(str)
    return found


def _refuse_rounded_codes(column: Column, key: str, where: str) -> None:
    for text, line in column.first_lines().items():
        if re.fullmatch(r"\d[.,]\d+E\+\d\d", text.strip()):
            raise InputError(
                f"{where}, line {line}: a spreadsheet has rounded the {key} code to {text}. Export it as text."
            )


def as_categorical(column: Column) -> pd.Categorical:
    """Its texts must be distinct."""
    return pd.Categorical.from_codes(column.codes, pd.Index(column.texts, dtype="str"))
