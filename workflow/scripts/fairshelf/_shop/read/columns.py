"""Reads the named columns of one table as names and numbers."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._read.blocks import blocks_after
from fairshelf._read.cells import Typed
from fairshelf._read.column import Column
from fairshelf._read.numbers import CURRENCY, decimal_marks, is_number, read_number
from fairshelf._read.text import clean, fold
from fairshelf._shop.read.header import Header

MONEY = ("price", "revenue", "cost", "line_cost", "current_price")
_FLAGS = dict.fromkeys(["y", "yes", "true", "x", "oui", "vrai"], "1")
_FLAGS |= dict.fromkeys(["n", "no", "false", "non", "faux"], "0")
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


def gather(header: Header) -> Cells:
    """Read the rows that are not empty."""
    texts: dict[str, dict[str, int]] = {key: {} for key in header.places}
    parts: dict[str, list[np.ndarray]] = {key: [np.empty(0, np.int32)] for key in (*texts, "line")}
    salts, fingerprints = _hashes([fold(cell) for cell in header.cells]), [np.empty(0, np.uint64)]
    for block in blocks_after(header.grid, header.index):
        prints = np.zeros(len(block[0].codes), np.uint64)
        for salt, column in zip(salts, block, strict=True):
            cells = [text.strip() for text in column.texts]
            prints += (pd.util.hash_array(_hashes(cells) ^ salt) * np.array(list(map(bool, cells)), bool))[column.codes]
        filled = prints != 0
        for key, place in header.places.items():
            known, column = texts[key], block[place]
            cells = list(map(day_of, column.texts)) if key == "period" else column.texts
            codes = np.array([known.setdefault(cell, len(known)) for cell in cells], np.int32)
            parts[key].append(codes[column.codes[filled]])
        parts["line"].append(block[0].lines[filled])
        fingerprints.append(prints[filled])
    lines = np.concatenate(parts["line"])
    columns = {key: Column(list(known), np.concatenate(parts.pop(key)), lines) for key, known in texts.items()}
    return Cells(columns, np.concatenate(fingerprints))


def _hashes(texts: list[str]) -> np.ndarray:
    return pd.util.hash_array(np.array(texts, object), categorize=False)


def names(columns: Mapping[str, Column], used: np.ndarray, where: str) -> dict[str, pd.Categorical]:
    """Return the columns of names. They stay text, leading zeros and all, and a variant joins its product's name."""
    found = {}
    for key in columns.keys() & {"store", "product", "variant", "name", "category"}:
        for text, line in columns[key].take(used).first_lines().items():
            if key != "name" and re.fullmatch(r"\d[.,]\d+E\+\d\d", text.strip()):
                raise InputError(
                    f"{where}, line {line}: a spreadsheet has rounded the {key} code to {text}. Export it as text."
                )
        found[key] = _categories(list(map(clean, columns[key].texts)), columns[key].codes)
    if (variant := found.pop("variant", None)) is not None and "product" in found:
        codes, pairs = pd.MultiIndex.from_arrays([found["product"], variant]).factorize()
        found["product"] = _categories([", ".join(filter(None, pair)) for pair in pairs], codes)
    return found


def _categories(texts: list[str], codes: np.ndarray) -> pd.Categorical:
    places, distinct = pd.factorize(pd.Index(texts, dtype="str"))
    return pd.Categorical.from_codes(places[codes], distinct)


def numbers(
    columns: Mapping[str, Column], used: np.ndarray, header: Header, decimal: str | None
) -> dict[str, np.ndarray]:
    """Return the columns of numbers. Only the `used` rows must have numbers in them."""
    wanted = {key: columns[key] for key in columns if key in ("units", *MONEY)}
    for key, column in columns.items():
        if key.startswith(("promotion ", "instrument ")):
            wanted[key] = Column([_FLAGS.get(fold(text), text) for text in column.texts], column.codes, column.lines)
    lines = {key: column.take(used).first_lines() for key, column in wanted.items()}
    for key, texts in lines.items():
        # The agency's footnote marks are no part of a shop's numbers, and 95p is not 95.
        if marked := [text for text in texts if re.search(r"\d ?[A-Eprts]+$", text) and not CURRENCY.search(text)]:
            raise InputError(
                f"{header.grid.where}, line {texts[marked[0]]}: the {key} '{marked[0]}' is not a plain number."
            )
    headings = {key: header.cells[header.places[key]] for key in wanted}
    marks = {key: decimal_marks(lines[key], f"{header.grid.where}, column '{headings[key]}'") for key in wanted}
    # A column of numbers like 1,234 takes its mark from the other columns.
    shared = {decimal} if decimal else {".", ","}.intersection(*marks.values())
    found = {}
    for key, column in wanted.items():
        fitting = marks[key] if len(marks[key]) == 1 else shared
        if len(fitting) != 1:
            _refuse_two_ways(lines[key], key, header)
        found[key] = column.each({text: _number(text, fitting) for text in column.texts}.__getitem__, float)
        if len(too_large := column.lines[np.isinf(found[key]) & used]):
            raise InputError(f"{header.grid.where}, line {too_large[0]}: the {key} is too large to be a number.")
    return found


def _number(text: str, marks: set[str]) -> float:
    try:
        return read_number(text, max(marks, default="."))
    except ValueError:  # in a row that is not used
        return np.nan


def _refuse_two_ways(lines: Mapping[str, int], key: str, header: Header) -> None:
    unsettled = [text for text in lines if re.search("[.,]", text) and is_number(text) and not isinstance(text, Typed)]
    plain = "commas" in header.grid.form and not any("," in text for text in unsettled)
    if unsettled and not plain:
        raise InputError(
            f"{header.grid.where}, line {lines[unsettled[0]]}: the {key} '{unsettled[0]}' could be read two ways. "
            "Set `shelf.decimal` to '.' or ','."
        )


def currency_signs(columns: Mapping[str, Column], used: np.ndarray, header: Header) -> dict[str, str]:
    """Return the signs in a column of currencies, the cells of money or their headings, each with its first place."""
    coded = columns["currency"].take(used).first_lines() if "currency" in columns else {}
    if codes := {clean(code).upper(): line for code, line in coded.items() if re.fullmatch(r"\s*[A-Za-z]{3}\s*", code)}:
        return {code: f"{header.grid.where}, line {line}" for code, line in codes.items()}
    signs: dict[str, str] = {}
    money = [key for key in MONEY if key in columns]
    for key in money:
        for text, line in columns[key].take(used).first_lines().items():
            if sign := CURRENCY.search(text):
                signs.setdefault(sign[0], f"{header.grid.where}, line {line}")
    in_headings = (CURRENCY.search(header.cells[header.places[key]]) for key in money)
    return signs or {sign[0]: header.where for sign in in_headings if sign}
